"""What tells a local person where things are: zones' outlines, main roads and place names."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wideshut._geometry.backdrop import Backdrop
from wideshut._report import canvas
from wideshut._report.map_labels import Lettering
from wideshut._report.pooled_demand import PooledDemand, Requests

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The licence of an extract asks for this on every map that is made from it.
CREDIT = "Roads and names © OpenStreetMap contributors."
# Lines of more points than this become one image in SVG and PDF.
_MOST_VECTOR_POINTS = 8000
_MOST_PLACES, _MOST_PLACES_TRIED = 12, 60
_TINT = 0.22


def draw_outlines(axes: Axes, backdrop: Backdrop, pooled: PooledDemand, requests: Requests) -> None:
    """A zone with demand gets a tint, which is orange if any of it is missed."""
    from matplotlib.collections import PathCollection
    from matplotlib.colors import to_rgba
    from matplotlib.path import Path

    paths, tints, flat = [], [], pooled.flat
    missed = {*map(tuple, requests.places[requests.missed & requests.zones].tolist())}
    for rings, at in backdrop.outlines:
        parts = [Path(flat.on_axes(flat.lengths(ring)), closed=True) for ring in rings]
        paths.append(Path.make_compound_path(*parts))
        has_demand = at >= 0 and requests.zones[at] and requests.weights[at] > 0
        colour = (
            canvas.VERMILION
            if has_demand and tuple(requests.places[at]) in missed
            else canvas.SLATE
        )
        tints.append(to_rgba(colour, _TINT if has_demand else 0))
    if paths:
        is_heavy = sum(map(len, paths)) > _MOST_VECTOR_POINTS
        zones = PathCollection(
            paths, facecolors=tints, edgecolors=canvas.SLATE, linewidths=0.4, rasterized=is_heavy
        )
        axes.add_collection(zones, autolim=False)


def draw_roads(axes: Axes, backdrop: Backdrop, pooled: PooledDemand) -> None:
    if not backdrop.roads:
        return
    # One line with gaps is far quicker to draw, and smaller, than thousands of lines.
    gap = np.full((1, 2), np.nan)
    points = np.concatenate([part for road in backdrop.roads for part in (road, gap)])
    east, north = pooled.flat.on_axes(pooled.flat.lengths(points)).T
    is_heavy = len(points) > _MOST_VECTOR_POINTS
    axes.plot(east, north, color=canvas.INK, alpha=0.4, lw=0.5, rasterized=is_heavy, zorder=2)


def name_places(lettering: Lettering, backdrop: Backdrop, pooled: PooledDemand) -> None:
    """In their order, for as long as there is room beside the sites' names."""
    lengths = pooled.flat.lengths(np.array([at for _, at in backdrop.names]).reshape(-1, 2))
    written = 0
    for at in np.flatnonzero(pooled.frame.holds(lengths))[:_MOST_PLACES_TRIED].tolist():
        if written < _MOST_PLACES:
            written += lettering.name_place(backdrop.names[at][0], pooled.frame.shares(lengths[at]))
