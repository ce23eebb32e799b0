"""Naming sites on a map, where there is room."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from wideshut._model.types import Floats
from wideshut._report import canvas
from wideshut._report.lettering import legible

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 30
# In points. The size of a map is known only once it is laid out, so the least is assumed.
_MAP_WIDTH = 240.0
_FONT_SIZE = 9.5
_MARK_RADIUS = 6.5
_GAP = 1.5


def label_sites(axes: Axes, names: Sequence[str], shares: Floats, height_to_width: float) -> None:
    """Write each name by its mark, at `shares` of the axes, unless it would cover something."""
    from matplotlib.transforms import Bbox

    if len(names) > _MOST_LABELS:
        return
    whole = Bbox.from_bounds(0, 0, _MAP_WIDTH, _MAP_WIDTH * height_to_width)
    marks = shares * whole.size
    taken = [Bbox([mark, mark]).padded(_MARK_RADIUS) for mark in marks]
    for name, share, (x, y) in zip(map(legible, names), shares, marks, strict=True):
        width, height, reach = _width(name), 1.2 * _FONT_SIZE, _MARK_RADIUS + _GAP
        for right, up in (
            (reach, -height / 2),
            (-reach - width, -height / 2),
            (-width / 2, reach),
            (-width / 2, -reach - height),
        ):
            box = Bbox.from_bounds(x + right, y + up, width, height)
            if whole.count_contains(box.corners()) == 4 and not box.count_overlaps(taken):
                taken.append(box.padded(_GAP))
                axes.annotate(
                    name,
                    tuple(share),
                    (right + width / 2, up + height / 2),
                    xycoords="axes fraction",
                    textcoords="offset points",
                    ha="center",
                    va="center",
                    fontsize=_FONT_SIZE,
                    color=canvas.INK,
                    bbox={"boxstyle": "round,pad=0.08", "fc": "white", "lw": 0, "alpha": 0.7},
                    in_layout=False,
                    zorder=6,
                )
                break


def _width(name: str) -> float:
    from rich.cells import cell_len

    return _FONT_SIZE * (0.62 * cell_len(name) + 0.15 * sum(map(str.isupper, name)))
