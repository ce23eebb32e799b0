"""The ratio against a parameter or an option that was given several values."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from attrs import evolve, frozen

from wideshut._experiments import verdict
from wideshut._experiments.results import Comparison
from wideshut._experiments.rows import IDENTITY, NAMED_KINDS, ComparisonRow
from wideshut._model.errors import InputError
from wideshut._registry.entry import split_spec
from wideshut._report import canvas
from wideshut._report.drawn_rows import (
    Group,
    extent,
    short_groups,
    shortlist,
    split_headings,
    whole_groups,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

AXIS_LABELS = {
    "samples": "past runs",
    "markup": "markup λ",
    "fraction": "fraction α",
    "arrivals": "arrivals",
    "gamma": "trust in the adviser, γ",
}
# The fields that make a panel.
_CASE = ("instance", "setting", "samples", "markup", "fraction", "arrivals")
_MOST_LEVELS = 3


@frozen
class _Sweep:
    """A panel: the rows of each line by its name, and the lines that are left out.

    `levels` are rows that lack the swept option, and so have one ratio at all its values.
    """

    parameter: str
    lines: dict[str, Group]
    levels: Group
    left_out: Group


def plot_sweep(
    comparison: Comparison,
    parameter: str | None = None,
    *,
    rows: Iterable[ComparisonRow] | None = None,
    ax: canvas.Panels = None,
) -> Figure:
    """Plot ratios, with 95% intervals, against a parameter that was given several values.

    The values are evenly spaced, in order. There is a panel for each instance, setting and swept
    parameter, with the other parameters held. A strategy that lacks the swept option is a level
    line. The figure names the rows that it leaves out. Raises `InputError` if nothing was swept.

    Args:
        comparison: The result of `compare` or `backtest`.
        parameter: "samples", "markup", "fraction", "arrivals", "gamma", or a plugin's option such
            as "radius" or "problem.radius". The default is every swept parameter, but where there
            is another, each γ is a line and not a panel.
        rows: The rows to follow. The default is the recommended row, those that were asked for by
            name, and a few others.
    """
    given = None if rows is None else list(rows)
    groups = whole_groups(comparison, None) if given is None else short_groups(comparison, given)
    known = sweepable(comparison)
    wanted = [name for name in known if parameter in (None, name, name.partition(".")[2])]
    if not wanted:
        raise InputError(f"parameter must be one of {', '.join(known)}, not {parameter!r}")
    lines = {swept: _lines(comparison, swept) for swept in wanted}
    panels: dict[tuple[str, object], dict[ComparisonRow, Group]] = {}
    for group, swept in itertools.product(groups, wanted):
        for row in group:
            if len(line := lines[swept].get(_held(row, swept), ())) > 1:
                panel = panels.setdefault((swept, _held(row, swept, _CASE)), {})
                if line not in panel.values():
                    panel[row] = line
    if not panels:
        names = parameter or "samples, markup, fraction, arrivals, gamma or a plugin's option"
        raise InputError(f"there is no sweep to plot: it needs ratios at several values of {names}")
    if parameter is None and any(swept != "gamma" for swept, _ in panels):
        panels = {key: panel for key, panel in panels.items() if key[0] != "gamma"}
    sweeps = []
    for (swept, case), panel in panels.items():
        shown = {row: panel[row] for row in (panel if given else shortlist(list(panel)))}
        others = [
            _unswept(line[-1], swept)
            for line in lines[swept].values()
            if len(line) > 1 and line not in shown.values() and _held(line[0], swept, _CASE) == case
        ]
        named = {verdict.full_name(_unswept(row, swept)): line for row, line in shown.items()}
        fixed = _without_option(comparison, swept, case)
        levels = [row for row in given if row in fixed] if given else _few_levels(fixed)
        others += [row for row in fixed if row not in levels]
        sweeps.append(_Sweep(swept, named, levels, others))
    return canvas.figure_of(sweeps, _draw, 3.0, ax)


def sweepable(comparison: Comparison) -> dict[str, str]:
    """The parameters and the plugins' options, each with its name on an axis."""
    options = [key for row in comparison.rows for key in row.options]
    return {key: _in_words(key) for key in (*AXIS_LABELS, *options)}


def _in_words(parameter: str) -> str:
    kind, _, option = parameter.partition(".")
    return AXIS_LABELS.get(parameter, f"the {kind}'s {option}")


def _coordinates(row: ComparisonRow) -> dict[str, Any]:
    names = {kind: (getattr(row, kind) or "").partition(":")[0] for kind in NAMED_KINDS}
    # A row with no γ is a level line in a sweep of it.
    keys = [key for key in IDENTITY if key != "gamma" or row.gamma is not None]
    return {key: getattr(row, key) for key in keys} | names | dict(row.options)


def _held(row: ComparisonRow, swept: str, only: Sequence[str] = IDENTITY) -> frozenset[object]:
    """What the rows of one line have in common, or with `_CASE`, those of one panel."""
    return frozenset(
        (key, value)
        for key, value in _coordinates(row).items()
        if key != swept and key.partition(".")[0] in (*only, "problem")
    )


def _lines(comparison: Comparison, swept: str) -> dict[object, Group]:
    """The rows with a ratio, by all else than `swept`, in the order of its values."""
    rows = [row for row in comparison.rows if row.ratio is not None and swept in _coordinates(row)]
    places = _values(rows, swept)
    lines: dict[object, Group] = {}
    for row in sorted(rows, key=lambda row: places.index(_coordinates(row)[swept])):
        lines[_held(row, swept)] = [*lines.get(_held(row, swept), ()), row]
    return lines


def _without_option(comparison: Comparison, swept: str, case: object) -> Group:
    """The rows of a panel that a sweep over one strategy's option does not touch."""
    return sorted(
        (
            row
            for row in comparison.rows
            if row.ratio is not None
            and swept not in _coordinates(row)
            and _held(row, swept, _CASE) == case
        ),
        key=lambda row: row.mean_cost or 0.0,
    )


def _few_levels(fixed: Group) -> Group:
    return [row for at, row in enumerate(shortlist(fixed)) if row._named or at < _MOST_LEVELS]


def _values(rows: Group, swept: str) -> list[Any]:
    """Numbers in rising order; words as they were given."""
    values = list(dict.fromkeys(_coordinates(row)[swept] for row in rows))
    return values if any(isinstance(value, str | None) for value in values) else sorted(values)


def _unswept(row: ComparisonRow, swept: str) -> ComparisonRow:
    """`row` under the name of its whole line."""
    kind, _, option = swept.partition(".")
    if kind == "gamma":
        return evolve(row, gamma=None)
    if kind not in NAMED_KINDS:
        return row
    name, options = split_spec(getattr(row, kind))
    rest = [f"{key}={text}" for key, text in options.items() if key.replace("-", "_") != option]
    renamed: dict[str, Any] = {kind: f"{name}:{','.join(rest)}".removesuffix(":")}
    return evolve(row, **renamed)


def _draw(axes: Axes, sweep: _Sweep) -> None:
    parameter, lines = sweep.parameter, sweep.lines
    rows = [row for line in lines.values() for row in line]
    values = _values(rows, parameter)
    key = []
    for position, (name, line) in enumerate(lines.items()):
        # Side by side, so that intervals do not hide each other.
        shift = min(0.03, 0.3 / len(lines)) * (position - (len(lines) - 1) / 2)
        places = [values.index(_coordinates(row)[parameter]) + shift for row in line]
        style = canvas.line_style(position)
        for place, row in zip(places, line, strict=True):
            if row.interval:
                axes.plot((place, place), row.interval, color=style["color"], linewidth=1)
        key.append((axes.plot(places, [row.ratio or 0.0 for row in line], **style)[0], name))
    for position, row in enumerate(sweep.levels, start=len(lines)):
        style = canvas.line_style(position) | {"marker": ""}
        level = axes.axhline(row.ratio or 0.0, **style)
        key.append((level, verdict.full_name(row)))
    span = [*extent(rows), *(row.ratio or 0.0 for row in sweep.levels)]
    canvas.set_ratio_axis(axes, "y", span, proven=all(row.optimum_proven for row in rows))
    ticks = [value if isinstance(value, str) else canvas.plain_numbers(value) for value in values]
    canvas.name_ticks(axes, range(len(values)), ticks)
    axes.set_xlabel(_in_words(parameter))
    left_out = f"Not drawn: {', '.join(verdict.names_with_modes(sweep.left_out))}"
    canvas.add_title(axes, split_headings(rows)[0], *[left_out] * bool(sweep.left_out))
    canvas.add_legend(axes, key)
