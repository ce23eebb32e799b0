"""A map's edges: its limits, its coordinates and its scale bar."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.types import Floats
from wideshut._report import canvas
from wideshut._report.map_frame import Flattening, Frame, round_length
from wideshut._report.map_labels import FONT_SIZE
from wideshut._tables.printing import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In points. A figure of our own is laid out only later, so its map is taken at its narrowest.
_OWN_WIDTH = 285.0
_BAR_INSET = 8.0
# A scale bar is at least this share of the map's width.
_LEAST_BAR = 0.12


def set_edges(axes: Axes, frame: Frame, flat: Flattening) -> Floats:
    """Returns the map's width and height, in points."""
    from matplotlib.ticker import MaxNLocator

    width = _OWN_WIDTH
    if not canvas.is_own(axes):
        room = np.array(axes.get_window_extent().size) * 72 / axes.figure.dpi
        width = min(room[0], room[1] / frame.height_to_width)
    east, north = flat.on_axes(np.array([frame.low, frame.low + frame.size])).T
    axes.set(xlim=east, ylim=north, aspect=1 / flat.shrink)
    axes.spines[:].set_visible(True)
    axes.grid(False)
    axes.tick_params(labelsize=FONT_SIZE, labelcolor=canvas.GREY, pad=2)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: number(value, 10))
    if flat.meridian is not None:
        axes.xaxis.set_major_formatter(lambda at, _: _degrees((at + 180) % 360 - 180, "EW"))
        axes.yaxis.set_major_formatter(lambda at, _: _degrees(at, "NS") * bool(abs(at) <= 90))
    # Ticks near a corner would stick out of the figure.
    for axis, (low, high) in ((axes.xaxis, east), (axes.yaxis, north)):
        inset = 0.09 * (high - low)
        ticks = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(low + inset, high - inset)
        axis.set_ticks([at for at in ticks if low + inset <= at <= high - inset])
    for label in axes.get_yticklabels():
        label.set(rotation=90, va="center")
    return np.array([width, width * frame.height_to_width])


def add_scale_bar(axes: Axes, frame: Frame, unit: str, size: Floats) -> Floats:
    """Returns the box that it takes, in points."""
    length = round_length(_LEAST_BAR * frame.size[0])
    left, level = _BAR_INSET / size
    right, text = left + length / frame.size[0], f"{number(length)} {unit}".rstrip()
    axes.plot(
        [left, right], [level, level], transform=axes.transAxes, color=canvas.INK, lw=2,
        solid_capstyle="butt", zorder=5, label="_scale bar",
    )  # fmt: skip
    axes.annotate(
        text, (right, level), (4, 0), xycoords="axes fraction", textcoords="offset points",
        va="center", fontsize=FONT_SIZE, color=canvas.INK, in_layout=False,
    )  # fmt: skip
    return np.array([0, 0, right * size[0] + 4 + 0.7 * FONT_SIZE * len(text), 2 * _BAR_INSET])


def _degrees(value: float, sides: str) -> str:
    size = round(abs(value), 7)
    return f"{size:.10g}°{'' if size in (0, 180) else sides[int(value < 0)]}"
