"""Every strategy's ratio to the optimum, with its interval."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from wideshut._experiments import verdict
from wideshut._experiments.results import Comparison
from wideshut._experiments.rows import ComparisonRow
from wideshut._model.errors import InputError, counted
from wideshut._report import canvas
from wideshut._report.drawn_rows import Group, extent, whole_groups
from wideshut._report.lettering import wrapped

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MODE_LOOKS = {
    "guided": (canvas.BLUE, "o"),
    "lazy": (canvas.GREEN, "s"),
    "paper": (canvas.VERMILION, "^"),
    "universal": (canvas.PURPLE, "v"),
    None: (canvas.INK, "D"),
}
_NAME_COLUMNS = 22
# Inches, for the ticks and the label under the bands.
_AXIS_HEIGHT = 0.55


def plot_ratios(
    comparison: Comparison, *, rows: Iterable[ComparisonRow] | None = None, ax: canvas.Panels = None
) -> Figure:
    """Plot mean cost over mean optimum, with 95% intervals, for each strategy and mode.

    There is a panel for each instance and setting. Raises `InputError` if no row has a ratio.

    Args:
        comparison: The result of `compare` or `backtest`.
        rows: The rows to draw. The default is those with the most history and arrivals.
    """
    if not (groups := list(filter(_with_ratio, whole_groups(comparison, rows)))):
        raise InputError("there is no ratio to plot: the optimum, or its bound, is 0")
    lines = max(sum(map(_lines_high, _bands(_with_ratio(group)))) for group in groups)
    return canvas.figure_of(groups, _draw, _AXIS_HEIGHT + canvas.LINE_HEIGHT * lines, ax)


def _with_ratio(group: Group) -> Group:
    return [row for row in group if row.ratio is not None]


def _bands(group: Group) -> list[Group]:
    """The modes of each strategy together, the cheapest strategy first."""
    modes = list(_MODE_LOOKS)
    return [
        sorted((row for row in group if row.name == name), key=lambda row: modes.index(row.mode))
        for name in dict.fromkeys(row.name for row in group)
    ]


def _label(band: Group) -> str:
    return wrapped(band[0].name, _NAME_COLUMNS)


def _lines_high(band: Group) -> float:
    return max(0.55 * len(band), 0.8 * len(_label(band).splitlines())) + 0.45


def _draw(axes: Axes, whole: Group) -> None:
    group = _with_ratio(whole)
    bands, best = _bands(group), verdict.recommended(group)
    edges = [0.0, *itertools.accumulate(map(_lines_high, bands))]
    middles = [(top + bottom) / 2 for top, bottom in itertools.pairwise(edges)]
    for index, (band, middle) in enumerate(zip(bands, middles, strict=True)):
        if index % 2 == 0:
            axes.axhspan(edges[index], edges[index + 1], color="#F4F6F9", linewidth=0, zorder=0)
        for lane, row in enumerate(band):
            level, look = middle + 0.55 * (lane - (len(band) - 1) / 2), _look(row.mode)
            if row.interval:
                axes.plot(row.interval, (level, level), color=look["color"], linewidth=1.3)
            fill = look["color"] if row.guarantee else "white"
            axes.plot([row.ratio or 0.0], [level], markerfacecolor=fill, **look)
    canvas.set_ratio_axis(axes, "x", extent(group), proven=group[0].optimum_proven)
    axes.set_yticks(middles, list(map(_label, bands)))
    for label, band in zip(axes.get_yticklabels(), bands, strict=True):
        if best in band:
            label.set_color(canvas.BLUE)
    axes.set_ylim(edges[-1], 0)
    axes.tick_params(axis="y", length=0)
    axes.yaxis.grid(False)
    axes.spines["left"].set_visible(False)
    left_out = (
        f"Not drawn: {counted(len(whole) - len(group), 'row')} that paid where the optimum is 0"
    )
    canvas.add_title(axes, verdict.heading(group[0]), *[left_out] * (len(group) < len(whole)))
    key = _key(group)
    canvas.add_legend(axes, key, columns=len(key) // 2)


def _look(mode: str | None) -> dict[str, Any]:
    colour, marker = _MODE_LOOKS[mode]
    return {"color": colour, "marker": marker, "markersize": 5.5, "linestyle": ""}


def _key(group: Group) -> list[tuple[Artist, str]]:
    from matplotlib.lines import Line2D

    modes = [mode for mode in _MODE_LOOKS if any(row.mode == mode for row in group)]
    key: list[tuple[Artist, str]] = [(Line2D([], [], **_look(m)), m or "baseline") for m in modes]
    # A blank keeps the last two entries in a column of their own.
    key += [(Line2D([], [], linestyle=""), "")] * (len(key) % 2)
    for fill, meaning in ((canvas.GREY, "filled: guaranteed"), ("white", "hollow: no guarantee")):
        key.append((Line2D([], [], ls="", marker="o", color=canvas.GREY, mfc=fill), meaning))
    return key
