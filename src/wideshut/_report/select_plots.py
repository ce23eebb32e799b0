"""The frontier of a selection, and each item's share of the load."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from wideshut._model.errors import InputError
from wideshut._report import canvas
from wideshut._report.lettering import legible, wrapped
from wideshut._report.select_terms import Terms
from wideshut._selection.result import Selection
from wideshut._tables.printing import percent

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_BARS = 25
# Names share so many lines of so many letters, which fit a printed page.
_MOST_LINES, _COLUMNS = 50, 22


def plot_frontier(selection: Selection, *, ax: canvas.Panels = None) -> Figure:
    """Plot the objective at each size or price, on the periods used to choose and those held out.

    Args:
        selection: The result of `select` with `frontier=True`. Any other raises `InputError`.
    """
    if not selection.frontier:
        raise InputError("there is no frontier to plot: it needs frontier=True, and an item chosen")
    return canvas.figure_of([Terms(selection)], _draw_frontier, 3.0, ax)


def _draw_frontier(axes: Axes, terms: Terms) -> None:
    from matplotlib.ticker import MaxNLocator

    selection, by_price = terms.selection, terms.by_price
    objective = selection.objective
    sizes = [point.price if by_price else len(point.items) for point in terms.frontier]
    scores = [(point.fit, point.held_out) for point in terms.frontier]
    fit = [_plotted(score.of(objective)) for score, _ in scores]
    held = [score for _, score in scores if score]
    key: list[tuple[Artist, str]] = []
    if held:
        values = [_plotted(score.of(objective)) for score in held]
        low, high = zip(*(score.interval or (math.nan,) * 2 for score in held), strict=True)
        band = axes.fill_between(sizes, low, high, color=canvas.BLUE, alpha=0.16, linewidth=0)
        key.append(
            (
                axes.plot(sizes, values, **canvas.line_style(0))[0],
                f"on later, held-out {terms.period}s",
            )
        )
        key.append((band, "its 95% interval"))
    line = axes.plot(sizes, fit, **canvas.line_style(1 if held else 0))[0]
    key.append((line, "on the demand that it was chosen on"))
    if (target := selection._question.target) is not None and objective == "coverage":
        key.append((axes.axhline(target, color=canvas.INK, linewidth=0.9), "target"))
    size = selection.price if by_price else len(selection.items)
    key.append((axes.axvline(size, color=canvas.GREY, linewidth=0.9, linestyle=":"), "the choice"))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=not by_price, min_n_ticks=1))
    axes.xaxis.set_major_formatter(canvas.plain_numbers)
    what = f"{'new ' * bool(selection.owned)}{terms.noun}s"
    axes.set(xlabel=f"price of the {what}" if by_price else what, ylim=(0, None))
    if objective == "coverage":
        axes.set(ylim=(0, 1.03), ylabel=legible(terms.measure))
        axes.yaxis.set_major_formatter(lambda share, _: f"{share:.0%}")
    else:
        unit = f" ({selection._unit})" if selection._unit else ""
        axes.set_ylabel(legible(terms.measure + unit))
        axes.yaxis.set_major_formatter(canvas.plain_numbers)
    canvas.add_legend(axes, key)


def _plotted(value: float | None) -> float:
    return math.nan if value is None else value


def plot_loads(selection: Selection, *, ax: canvas.Panels = None) -> Figure:
    """Plot the share of the demand that each item serves, the busiest first.

    Args:
        selection: The result of `select`.
    """
    return selection_loads(Terms(selection), ax=ax)


def selection_loads(terms: Terms, *, whole: bool = False, ax: canvas.Panels = None) -> Figure:
    it, names, loads = terms.selection, terms.names, terms.assignment.loads
    # A capacity as a share of the demand, like the load beside it.
    capacities = {
        names[load.item]: loads[load.item] * load.capacity / load.per_period
        for load in it.loads
        if load.capacity is not None and load.per_period
    }
    shares = {names[item]: loads[item] for item in terms.open}
    owned = [names[item] for item in it.owned]
    return load_bars(shares, owned, capacities=capacities, whole=whole, ax=ax)


def load_bars(
    shares: Mapping[str, float],
    owned: Sequence[str],
    *,
    capacities: Mapping[str, float] = {},
    whole: bool = False,
    ax: canvas.Panels = None,
) -> Figure:
    """A page's plot is `whole`: it has all the rows of its table, or is left out."""
    if whole and len(shares) > _MOST_BARS:
        raise InputError("there are too many loads to plot them all")
    if not shares:
        raise InputError("there is no load to plot: no item serves any demand")
    names = sorted(shares, key=lambda name: -shares[name])[:_MOST_BARS]
    room = _COLUMNS * (_MOST_LINES // len(names))
    labels = [wrapped(_shortened(name, room), _COLUMNS) for name in names]
    lines = max(label.count("\n") for label in labels) + 1

    def draw(axes: Axes, _: None) -> None:
        values = [shares[name] for name in names]
        colours = [canvas.GREEN if name in owned else canvas.BLUE for name in names]
        bars = axes.barh(range(len(names)), values, 0.7, color=colours)
        ends = [max(capacities.get(name, 0), shares[name]) for name in names]
        limits = axes.barh(range(len(names)), ends, 0.7, fill=False, ec=canvas.INK, linewidth=0)
        for limit, name in zip(limits, names, strict=True):
            limit.set_linewidth(0.8 * (name in capacities))
        axes.bar_label(limits, list(map(percent, values)), padding=3, color=canvas.INK)
        axes.set_yticks(range(len(names)), labels)
        axes.set(xlim=(0, 1.25 * max(ends) or 1), ylim=(len(names) - 0.4, -0.6), xticks=[])
        axes.spines["bottom"].set_visible(False)
        axes.grid(False)
        if len(shares) > len(names):
            canvas.add_title(axes, f"The busiest {len(names)} of {len(shares):,}")
        key: list[tuple[Artist, str]] = []
        if canvas.GREEN in colours and canvas.BLUE in colours:
            kinds = (canvas.GREEN, "owned"), (canvas.BLUE, "new")
            key += [(bars[colours.index(colour)], kind) for colour, kind in kinds]
        key += [(limit, "capacity") for limit in limits if limit.get_linewidth()][:1]
        if key:
            canvas.add_legend(axes, key, 3)

    height = 0.5 + (0.4 + 0.8 * lines) * canvas.LINE_HEIGHT * len(names)
    return canvas.figure_of([None], draw, height, ax)


def _shortened(name: str, room: int) -> str:
    half = room // 2
    return name if len(name) <= room else f"{name[: half - 1]}…{name[-half:]}"
