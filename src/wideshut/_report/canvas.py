"""The look that all figures share: panels, colours, axes and legends."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np

from wideshut._model.errors import InputError, counted
from wideshut._report.lettering import set_as_typed, wrapped
from wideshut._tables.printing import number

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.legend import Legend
    from matplotlib.text import Text
    from numpy.typing import NDArray

T = TypeVar("T")
Panels: TypeAlias = "Axes | Sequence[Axes] | NDArray[Any] | None"

# Okabe and Ito's palette, without its yellow, which is faint on white.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, INK, GREY = "#E69F00", "#56B4E9", "#1D2430", "#667085"
SLATE = "#7C8DA6"

# Inches and points. At this width, text is readable on a phone and in a column of a paper.
_PANEL_WIDTH = 4.6
_FONT_SIZE = 10
LINE_HEIGHT = 0.21

_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK)
_MARKERS = ("o", "s", "^", "D", "v", "P")
_DASHES = ("-", (0, (5, 2)), (0, (1, 1.4)), (0, (6, 1.5, 1, 1.5)), (0, (2.5, 2.5)))
_TITLE_COLUMNS = 52
_LEGEND_COLUMNS = 48
_LOGARITHMIC_FROM = 4.0
_OWN = "wideshut panel"


def figure_of(
    subjects: Sequence[T], draw: Callable[[Axes, T], None], height: float, ax: Panels = None
) -> Figure:
    """A panel for each subject, with `height` inches for what is between title and legend."""
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    if ax is not None:
        return _on_given_axes(subjects, draw, ax)
    columns = 1 if len(subjects) == 1 else 2 if len(subjects) <= 6 else 3
    rows = math.ceil(len(subjects) / columns)
    figure = Figure(layout=ConstrainedLayoutEngine(h_pad=0.06))
    panels = figure.subfigures(rows, columns, squeeze=False).ravel()
    most_lines = 0
    for panel, subject in zip(panels, subjects, strict=False):
        axes = panel.add_subplot(label=_OWN)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[:].set_color(GREY)
        axes.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=_FONT_SIZE, length=3)
        axes.grid(color="#E6E9EE", linewidth=0.7)
        axes.set_axisbelow(True)
        draw(axes, subject)
        for label in (axes.xaxis.label, axes.yaxis.label):
            label.set(fontsize=_FONT_SIZE, color=INK)
        texts = [*panel.texts, *(text for legend in panel.legends for text in legend.get_texts())]
        lines = sum(text.get_text().count("\n") + 1 for text in texts)
        most_lines = max(most_lines, lines + axes.get_xlabel().count("\n"))
    figure.set_size_inches(_PANEL_WIDTH * columns, (height + LINE_HEIGHT * most_lines) * rows)
    set_as_typed(figure)
    return figure


def _on_given_axes(subjects: Sequence[T], draw: Callable[[Axes, T], None], ax: Panels) -> Figure:
    """The user's figure keeps its size, its layout and its other axes."""
    from matplotlib.axes import Axes

    given = list(np.ravel(np.array(ax, dtype=object)))
    if not all(isinstance(each, Axes) for each in given):
        raise InputError(f"ax must be matplotlib axes, or several, not {type(ax).__name__}")
    if len(given) != len(subjects):
        raise InputError(
            f"this plot has {counted(len(subjects), 'panel')}, so ax needs as many axes, "
            f"not {len(given)}"
        )
    for axes, subject in zip(given, subjects, strict=True):
        theirs = set(axes.findobj())
        draw(axes, subject)
        set_as_typed(axes, theirs - {axes.title, axes.xaxis.label, axes.yaxis.label, *_ticks(axes)})
    figure: Figure = given[0].figure.figure
    return figure


def _ticks(axes: Axes) -> list[Text]:
    return [*axes.get_xticklabels(), *axes.get_yticklabels()]


def is_own(axes: Axes) -> bool:
    """Whether `axes` has a panel to itself, in a figure that was made here."""
    return axes.get_label() == _OWN


def add_title(axes: Axes, *lines: str) -> None:
    text = "\n".join(wrapped(part, _TITLE_COLUMNS) for line in lines for part in _clauses(line))
    if is_own(axes):
        axes.figure.suptitle(text, x=0.01, ha="left", fontsize=_FONT_SIZE, color=GREY)
    else:
        axes.set_title(text, fontsize=_FONT_SIZE, color=GREY)


def _clauses(line: str) -> list[str]:
    """`line` broken after commas where it is too long, so that "trial 4" stays together."""
    parts = [""]
    for clause in re.split("(?<=, )", line):
        if parts[-1] and len(parts[-1] + clause.rstrip()) > _TITLE_COLUMNS:
            parts.append("")
        parts[-1] += clause
    return parts


def add_legend(axes: Axes, entries: Sequence[tuple[Artist, str]], columns: int = 1) -> None:
    """Under the axes, where it hides nothing."""
    from matplotlib.transforms import ScaledTranslation

    add: Callable[..., Legend] = partial(axes.figure.legend, loc="outside lower left")
    if not is_own(axes):
        inches = 0.3 + LINE_HEIGHT * len(axes.get_xlabel().splitlines())
        under = axes.transAxes + ScaledTranslation(0, -inches, axes.figure.dpi_scale_trans)
        add = partial(axes.legend, loc="upper left", bbox_to_anchor=(0, 0), bbox_transform=under)
    # Labels are set afterwards, because a legend drops those that start with an underscore.
    legend = add(
        [handle for handle, _ in entries],
        ["-"] * len(entries),
        ncols=columns,
        frameon=False,
        fontsize=_FONT_SIZE,
        labelcolor=INK,
        handlelength=2.8 if columns == 1 else 1.0,
        columnspacing=1.2,
        handletextpad=0.6,
        borderpad=0.7,
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(wrapped(label, _LEGEND_COLUMNS))


def line_style(position: int) -> dict[str, Any]:
    """Lines differ in colour, marker and dashes at once. The first is the one to look at."""
    return {
        "color": _COLOURS[position % len(_COLOURS)],
        "marker": _MARKERS[position % len(_MARKERS)],
        "linestyle": _DASHES[position % len(_DASHES)],
        "linewidth": 1.4 if position else 2.2,
        "markersize": 4 if position else 6,
        "markerfacecolor": "white" if position else _COLOURS[0],
        "zorder": 2 if position else 3,
    }


def plain_numbers(value: float, _position: object = None) -> str:
    return number(value, 6)


def set_ratio_axis(axes: Axes, which: str, ratios: Sequence[float], *, proven: bool) -> None:
    """Make axis "x" or "y" show ratios from the optimum's 1, on a log scale if they spread."""
    from matplotlib import ticker

    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = min([1.0, *ratios]), max([1.1, *ratios])
    label = "cost / optimum" if proven else "cost / lower bound"
    if low > 0 and high / low >= _LOGARITHMIC_FROM:
        axes.set(**{f"{which}scale": "log"})
        steps = (1, 2, 3, 5) if high / low < 30 else (1, 3) if high / low < 1000 else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=7))
        axis.set_minor_locator(ticker.NullLocator())
        margin = (high / low) ** 0.05
        limits, label = (low / margin, high * margin), f"{label} (log scale)"
    else:
        axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
        limits = low - 0.05 * (high - low), high + 0.05 * (high - low)
    axis.set_major_formatter(plain_numbers)
    axes.set(**{f"{which}lim": limits, f"{which}label": label})
    (axes.axvline if which == "x" else axes.axhline)(1, color=INK, linewidth=0.9, zorder=1)


def name_ticks(axes: Axes, positions: Sequence[float], labels: Sequence[str]) -> None:
    """Name as many evenly spaced `positions` on the x axis as there is room for, and the last."""
    from rich.cells import cell_len

    texts = [wrapped(label, 14) for label in labels]
    widths = sorted(max(map(cell_len, text.splitlines()), default=1) for text in texts)
    # Neighbours each reach halfway towards the other.
    step = math.ceil(len(texts) / max(41 // (sum(widths[-2:]) / 2 + 2), 2))
    start = (len(texts) - 1) % step
    axes.set_xticks(positions[start::step], texts[start::step])
