"""Drawing demand and sites on a map."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wideshut._geometry.instances import Placed
from wideshut._geometry.surfaces import EARTH_RADIUS_KM
from wideshut._model.errors import InputError, counted
from wideshut._model.types import Floats
from wideshut._report import canvas
from wideshut._report.map_frame import Frame, frame_around
from wideshut._report.map_labels import label_sites
from wideshut._report.select_words import percent
from wideshut._tables.printing import number

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

# More marks than this become one image in SVG and PDF, so that size does not grow with the log.
_MOST_VECTOR_MARKS = 500
_MOST_CANDIDATES_AMONG_MISSED = 100
_MOST_REPEATS = 200
_MARKS: dict[str, tuple[float, dict[str, Any]]] = {
    "owned": (48, {"marker": "s", "color": canvas.GREEN, "edgecolors": "white"}),
    "early": (48, {"marker": "D", "color": canvas.INK, "edgecolors": "white"}),
    "new": (64, {"marker": "^", "color": canvas.BLUE, "edgecolors": "white"}),
    "ring": (150, {"facecolors": "none", "edgecolors": canvas.VERMILION}),
}
_NO_COORDINATES = "there is no map to plot: the instance has no coordinates"


class Layer(NamedTuple):
    """Sites of one kind, by position. Their `mark` is one of `_MARKS`."""

    name: str
    items: Sequence[int]
    mark: str


def figure_of_maps(maps: Sequence[Map]) -> Figure:
    if not maps:
        raise InputError(_NO_COORDINATES)
    height = 0.4 + 3.8 * max(each.frame.height_to_width for each in maps)
    return canvas.figure_of(maps, lambda axes, each: each.draw(axes), height)


def placed(instance: Any) -> Any:
    if not isinstance(instance, Placed):
        raise InputError(_NO_COORDINATES)
    return instance


def places_of(demand: Counter[Any], instance: Any) -> tuple[Floats, Floats]:
    places = np.array(list(map(instance.place, demand)), float).reshape(-1, 2)
    return places, np.array(list(demand.values()), float)


class Map:
    """Demand of so many `weights` at `places`. Where some is `missed`, `kinds` names both parts."""

    def __init__(
        self,
        title: Sequence[str],
        instance: Any,
        layers: Sequence[Layer],
        places: Floats,
        weights: Floats,
        missed: NDArray[np.bool_] | None = None,
        kinds: tuple[str, str] = ("requests", ""),
    ) -> None:
        self._title, self._sites, self._ids = title, instance.sites, instance.item_ids
        self._layers, self._kinds, self._by_share = layers, kinds, missed is not None
        # A travel table may have coordinates for its sites alone.
        known = ~np.isnan(places[:, 0]) & (weights > 0)
        self._places, self._weights = places[known], weights[known]
        self._missed = np.zeros(known.sum(), dtype=bool) if missed is None else missed[known]
        # Counts of requests stay as they are. Other weights become counts of about that size.
        usual = np.median(self._weights) if self._by_share and known.any() else 1.0
        self._counts = np.ceil(self._weights / usual).clip(max=_MOST_REPEATS).astype(int)
        self._in_use = list(dict.fromkeys(item for layer in layers for item in layer.items))
        sites = self._sites.coordinates
        self.frame = frame_around(
            np.repeat(self._places, self._counts, axis=0),
            sites[self._in_use] if self._in_use or known.any() else sites,
            geographic=self._sites.geographic,
        )

    def draw(self, axes: Axes) -> None:
        sites, frame = self._sites.coordinates, self.frame
        # Marks shrink as they multiply, so that a city's worth of sites stays apart.
        scale = min(max(30 / max(len(self._in_use), 1), 0.12), 1.0)
        key = self._draw_demand(axes)
        most = _MOST_CANDIDATES_AMONG_MISSED if self._by_share else _MOST_VECTOR_MARKS
        if np.count_nonzero(frame.holds(sites)) <= most:
            marks = self._scatter(axes, sites, marker="+", s=10, color="#B8BFCA", linewidths=0.6)
            key.append((marks, f"candidate sites ({len(sites):,})"))
        for name, items, mark in self._layers:
            if items or name != "owned":
                area, look = _MARKS[mark]
                width = 0.5 + area * scale / 170 if mark == "ring" else 0.6 * scale
                marks = self._scatter(
                    axes, sites[list(items)], s=area * scale, linewidths=width, **look
                )
                key.append((marks, f"{name} ({counted(len(items), 'site')})"))
        shown = [item for item in self._in_use if frame.holds(sites[[item]])[0]]
        names = [self._ids[item] for item in shown]
        label_sites(axes, names, frame.shares(sites[shown]), frame.height_to_width)
        _set_axes(axes, frame, self._off_the_map(len(self._in_use) - len(shown)))
        if self._title:
            canvas.add_title(axes, *self._title)
        canvas.add_legend(axes, key, columns=2)

    def _draw_demand(self, axes: Axes) -> list[tuple[Artist, str]]:
        from matplotlib.lines import Line2D

        crowd, key = math.sqrt(max(len(self._places), 1)), list[tuple["Artist", str]]()
        areas = min(max(200 / crowd, 1.5), 16) * np.sqrt(self._counts).clip(max=12)
        opacity = min(max(12 / crowd, 0.25), 0.6)
        for part, kind, marker, colour in (
            (~self._missed, self._kinds[0], "o", canvas.GREY),
            (self._missed, self._kinds[1], "X", canvas.VERMILION),
        ):
            if part.any() or not (key or self._by_share):
                bolder = 1.6 if marker == "X" else 1.0
                look = {
                    "marker": marker,
                    "color": colour,
                    "alpha": opacity * bolder,
                    "linewidths": 0,
                }
                self._scatter(axes, self._places[part], s=areas[part] * bolder, **look)
                size: dict[str, Any] = {"markersize": 4.5 * bolder, "markeredgewidth": 0}
                handle = Line2D([], [], linestyle="", marker=marker, color=colour, **size)
                key.append((handle, f"{kind} ({self._amount(part)})"))
        return key

    def _amount(self, part: NDArray[np.bool_]) -> str:
        weight = float(self._weights[part].sum())
        return percent(weight / self._weights.sum(), 0) if self._by_share else f"{weight:,.0f}"

    def _scatter(self, axes: Axes, points: Floats, *, s: float | Floats, **look: Any) -> Artist:
        held = self.frame.holds(points)
        east, north = self.frame.project(points[held]).T
        areas = s[held] if isinstance(s, np.ndarray) else s
        return axes.scatter(east, north, areas, rasterized=len(east) > _MOST_VECTOR_MARKS, **look)

    def _off_the_map(self, sites: int) -> str:
        parts = [counted(sites, "site")] * bool(sites)
        if (outside := ~self.frame.holds(self._places)).any():
            share = f"{self._amount(outside)} of the demand"
            parts.insert(
                0,
                share
                if self._by_share
                else counted(round(self._weights[outside].sum()), "request"),
            )
        return f"\nOff the map: {' and '.join(parts)}" if parts else ""


def _set_axes(axes: Axes, frame: Frame, footnote: str) -> None:
    from matplotlib.ticker import MaxNLocator

    axes.set(xlim=frame.limits(0), ylim=frame.limits(1), aspect=1 / frame.shrink)
    axes.spines[:].set_visible(True)
    axes.grid(False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(lambda value, _: number(value, 10))
    if frame.meridian is None:
        axes.set(xlabel=f"x{footnote}", ylabel="y")
        return
    axes.xaxis.set_major_formatter(lambda value, _: _degrees((value + 180) % 360 - 180, "EW"))
    axes.yaxis.set_major_formatter(lambda value, _: _degrees(value, "NS") * bool(abs(value) <= 90))
    parallel = EARTH_RADIUS_KM * math.cos(math.radians(frame.centre[1]))
    km = math.radians(min(frame.size[0], 360)) * parallel
    axes.set_xlabel(f"{number(km, 2)} km from west to east{footnote}")


def _degrees(value: float, sides: str) -> str:
    size = round(abs(value), 7)
    return f"{size:.10g}°{'' if size in (0, 180) else sides[int(value < 0)]}"
