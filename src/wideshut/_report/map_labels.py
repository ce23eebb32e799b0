"""Names on a map, each in the nearest free space."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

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
_COLUMNS, _PLACE_COLUMNS = 20, 14
# Place names keep this far apart, so that the demand shows between them.
_PLACE_GAP = 9.0
# Labels that cover more of the map than this hide the demand.
_MOST_COVERED = 0.4


class Lettering:
    """The names on a map of this `size`. None lies on another, on a site, or on `reserved`."""

    def __init__(self, axes: Axes, size: Floats, site_shares: Floats, reserved: Floats) -> None:
        self._axes, self._size, self._marks = axes, size, site_shares * size
        marks = np.hstack([self._marks - _MARK_RADIUS, self._marks + _MARK_RADIUS])
        self._taken = [reserved, *marks]

    def name_sites(self, names: Sequence[str]) -> bool:
        """If there is no room for all, it writes none, and returns false."""
        texts, marks, size = [wrapped(name, _COLUMNS) for name in names], self._marks, self._size
        if len(texts) * FONT_SIZE**2 > size.prod():
            return False
        halves = np.array(list(map(_extent, texts))).reshape(-1, 2) / 2
        if 4 * halves.prod(axis=1).sum() > _MOST_COVERED * size.prod():
            return False
        taken, centres = list(self._taken), np.empty_like(marks)
        # Those in a crowd have the least choice, so they choose first.
        crowd = (np.abs(marks[:, None] - marks).max(axis=2, initial=0) < 3 * _BESIDE).sum(axis=1)
        for at in (-crowd).argsort(kind="stable"):
            if (centre := _free_spot(marks[at], halves[at], size, taken, _FARTHEST)) is None:
                return False
            centres[at] = centre
            taken.append(np.hstack([centre - halves[at], centre + halves[at]]))
        self._taken, axes = taken, self._axes
        for text, mark, offset, half in zip(texts, marks, centres - marks, halves, strict=True):
            edge = offset - offset.clip(-half, half)
            if np.hypot(*edge) > _BESIDE:
                line = (np.array([mark, mark + edge]) / size).T
                axes.plot(*line, transform=axes.transAxes, color=canvas.INK, lw=0.6, zorder=4)
            self._write(text, mark, offset, 0.8, color=canvas.INK)
        return True

    def name_place(self, name: str, share: Floats) -> bool:
        """A place has no mark, so its name lies on it or beside it, or is left out."""
        text, spot = wrapped(name, _PLACE_COLUMNS), share * self._size
        half = np.array(_extent(text)) / 2
        if (centre := _free_spot(spot, half, self._size, self._taken, _BESIDE)) is None:
            return False
        self._taken.append(np.hstack([centre - half - _PLACE_GAP, centre + half + _PLACE_GAP]))
        self._write(text, spot, centre - spot, 0.45, color="#3D4757", style="italic")
        return True

    def _write(self, text: str, spot: Floats, offset: Floats, veil: float, **look: Any) -> None:
        self._axes.annotate(
            text,
            tuple(spot / self._size),
            tuple(offset),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=FONT_SIZE,
            bbox={"boxstyle": "round,pad=0.1", "fc": "white", "lw": 0, "alpha": veil},
            in_layout=False,
            zorder=6,
            **look,
        )


def _free_spot(
    mark: Floats, half: Floats, size: Floats, taken: list[Floats], reach: float
) -> Floats | None:
    """The centre for a box that reaches `half` to each side, as near to `mark` as there is room."""
    counts = (reach + half) // _STEP
    grid = np.meshgrid(*(np.arange(count, -count - 1, -1) * _STEP for count in counts))
    offsets = np.stack(grid, axis=-1).reshape(-1, 2)
    low, high = mark + offsets - half - _GAP, mark + offsets + half + _GAP
    free = ((low >= 0) & (high <= size)).all(axis=1)
    for box in taken:
        free &= ((low >= box[2:]) | (high <= box[:2])).any(axis=1)
    # Of spots that are about as near, one that is level with the mark reads best.
    apart = np.hypot(*(np.abs(offsets) - half).clip(0).T) + 0.2 * np.abs(offsets).min(axis=1)
    apart += np.abs(offsets) @ (0.01, 0.2)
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
