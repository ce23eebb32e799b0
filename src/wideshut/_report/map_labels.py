"""Naming the sites on a map: all of them, each in the nearest free space."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.types import Floats
from wideshut._report import canvas
from wideshut._report.lettering import wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Lengths are in points. A box is its left, bottom, right and top.
FONT_SIZE = 9.5
_MARK_RADIUS = 5.0
_GAP = 1.5
_STEP = 3.0
# A label that is farther than this from its mark gets a line to it, and none is beyond the second.
_BESIDE, _FARTHEST = 11.0, 150.0
_COLUMNS = 20
# Labels that cover more of the map than this hide the demand.
_MOST_COVERED = 0.4


def label_sites(
    axes: Axes, names: Sequence[str], shares: Floats, size: Floats, reserved: Floats
) -> bool:
    """Write each name near its mark, at `shares` of a map of this `size`, and off `reserved`.

    If there is no room for all, it writes none, and returns false.
    """
    texts, marks = [wrapped(name, _COLUMNS) for name in names], shares * size
    if len(texts) * FONT_SIZE**2 > size.prod():
        return False
    halves = np.array(list(map(_extent, texts))).reshape(-1, 2) / 2
    if 4 * halves.prod(axis=1).sum() > _MOST_COVERED * size.prod():
        return False
    taken = [reserved, *np.hstack([marks - _MARK_RADIUS, marks + _MARK_RADIUS])]
    centres = np.empty_like(marks)
    # Those in a crowd have the least choice, so they choose first.
    crowd = (np.abs(marks[:, None] - marks).max(axis=2, initial=0) < 3 * _BESIDE).sum(axis=1)
    for at in (-crowd).argsort(kind="stable"):
        if (centre := _free_spot(marks[at], halves[at], size, np.array(taken))) is None:
            return False
        centres[at] = centre
        taken.append(np.hstack([centre - halves[at], centre + halves[at]]))
    for text, share, offset, half in zip(texts, shares, centres - marks, halves, strict=True):
        edge = offset - offset.clip(-half, half)
        if np.hypot(*edge) > _BESIDE:
            line = np.array([share, share + edge / size]).T
            axes.plot(*line, transform=axes.transAxes, color=canvas.INK, lw=0.6, zorder=4)
        axes.annotate(
            text,
            tuple(share),
            tuple(offset),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=FONT_SIZE,
            color=canvas.INK,
            bbox={"boxstyle": "round,pad=0.1", "fc": "white", "lw": 0, "alpha": 0.8},
            in_layout=False,
            zorder=6,
        )
    return True


def _free_spot(mark: Floats, half: Floats, size: Floats, taken: Floats) -> Floats | None:
    """The centre for a box that reaches `half` to each side, as near to `mark` as there is room."""
    counts = (_FARTHEST + half) // _STEP
    grid = np.meshgrid(*(np.arange(count, -count - 1, -1) * _STEP for count in counts))
    offsets = np.stack(grid, axis=-1).reshape(-1, 2)
    low, high = mark + offsets - half - _GAP, mark + offsets + half + _GAP
    free = ((low >= 0) & (high <= size)).all(axis=1)
    for box in taken:
        free &= ((low >= box[2:]) | (high <= box[:2])).any(axis=1)
    # Of spots that are about as near, one that is level with the mark reads best.
    apart = np.hypot(*(np.abs(offsets) - half).clip(0).T) + 0.2 * np.abs(offsets).min(axis=1)
    apart += 0.2 * np.abs(offsets[:, 1])
    return mark + offsets[free][apart[free].argmin()] if free.any() else None


def _extent(text: str) -> tuple[float, float]:
    """A viewer's font may draw what is not ASCII, so that is measured as wide letters."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path
    from rich.cells import cell_len

    def stand_in(letter: str) -> str:
        if letter.isascii():
            return letter
        return "W" if letter.isupper() or cell_len(letter) > 1 else "N"

    lines, font = text.splitlines() or [""], FontProperties(size=FONT_SIZE)
    widths = [
        text_to_path.get_text_width_height_descent("".join(map(stand_in, line)), font, False)[0]
        for line in lines
    ]
    return 1.04 * max(widths), 1.2 * FONT_SIZE * len(lines)
