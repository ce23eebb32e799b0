"""Drawing demand and sites on a map."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from attrs import evolve, field, frozen

from wideshut._geometry.backdrop import Backdrop
from wideshut._geometry.instances import Placed
from wideshut._inputs.geography import Geography
from wideshut._model.errors import InputError, counted
from wideshut._model.leases import own_items
from wideshut._model.types import Floats
from wideshut._report import canvas
from wideshut._report.item_names import item_names
from wideshut._report.lettering import wrapped
from wideshut._report.map_axes import add_scale_bar, set_edges
from wideshut._report.map_backdrop import (
    CREDIT,
    draw_outlines,
    draw_roads,
    name_places,
)
from wideshut._report.map_labels import Lettering
from wideshut._report.pooled_demand import PooledDemand, Requests
from wideshut._tables.printing import number, percent

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# More marks than this become one image in SVG and PDF, so that size does not grow with the data.
_MOST_VECTOR_MARKS = 500
_MOST_CANDIDATES = 100
# A close-up is worth its room if it is this many times narrower.
_CLOSER = 3
_FOOTNOTE_COLUMNS = 52
_PALEST = 0.04
# A square with this share of the demand has the deepest colour, however large it is.
_TELLING_SHARE = 0.2
_MARKS: dict[str, tuple[float, dict[str, Any]]] = {
    "owned": (56, {"marker": "s", "color": canvas.GREEN, "edgecolors": "white"}),
    "closed": (56, {"marker": "s", "color": "white", "edgecolors": canvas.INK}),
    "early": (52, {"marker": "D", "color": canvas.INK, "edgecolors": "white"}),
    "new": (90, {"marker": "^", "color": canvas.BLUE, "edgecolors": "white"}),
    "ring": (150, {"facecolors": "none", "edgecolors": canvas.VERMILION}),
}
_NO_COORDINATES = "there is no map to plot: the instance has no coordinates"


class Layer(NamedTuple):
    """Sites of one kind, by position. Their `mark` is one of `_MARKS`."""

    name: str
    items: Sequence[int]
    mark: str


def figure_of_maps(maps: Sequence[Map], ax: canvas.Panels = None) -> Figure:
    if not maps:
        raise InputError(_NO_COORDINATES)
    height = 0.5 + 4.2 * max(each.pooled.frame.height_to_width for each in maps)
    return canvas.figure_of(maps, lambda axes, each: each.draw(axes), height, ax)


def placed(instance: Any) -> Any:
    if not isinstance(instance, Placed):
        raise InputError(_NO_COORDINATES)
    return instance


@frozen(eq=False, slots=False)
class Map:
    """`kinds` names the demand that is served and that is missed. With one, it is all counted.

    Where the sites' names do not fit, they go by their `numbers` in a table.
    """

    instance: Any
    layers: Sequence[Layer]
    requests: Requests
    kinds: Sequence[str] = ("requests",)
    title: Sequence[str] = ()
    numbers: Mapping[int, str] = field(factory=dict)
    backdrop: Backdrop = field()
    is_close_up: bool = False

    @backdrop.default
    def _of_the_instance(self) -> Backdrop:
        return Geography(self.instance).backdrop(self.requests.places)

    def __attrs_post_init__(self) -> None:
        """A site is drawn once, however many leases it has."""
        own = partial(own_items, self.instance.problem)
        layers = [each._replace(items=list(dict.fromkeys(own(each.items)))) for each in self.layers]
        object.__setattr__(self, "layers", layers)

    @cached_property
    def pooled(self) -> PooledDemand:
        sites, outlines = self.instance.sites, self.backdrop.outlines
        return PooledDemand(self.requests, sites, self._in_use, outlines, close_up=self.is_close_up)

    def close_up(self) -> Map:
        """The map of most of the demand, if a few far-off places make that small on this one."""
        closer = evolve(self, is_close_up=True)
        if _CLOSER * closer.pooled.frame.size[0] > self.pooled.frame.size[0]:
            raise InputError("the map needs no close-up")
        return closer

    @cached_property
    def _in_use(self) -> list[int]:
        return list(dict.fromkeys(item for layer in self.layers for item in layer.items))

    def draw(self, axes: Axes) -> None:
        frame, flat = self.pooled.frame, self.pooled.flat
        sites = flat.lengths(self.instance.sites.coordinates)
        size = set_edges(axes, frame, flat)
        self._draw_squares(axes)
        draw_outlines(axes, self.backdrop, self.pooled, self.requests)
        draw_roads(axes, self.backdrop, self.pooled)
        self._draw_zones(axes)
        key = [*self._demand_key(), *self._draw_sites(axes, sites)]
        held = frame.holds(sites)
        shown = [item for item in self._in_use if held[item]]
        reserved = add_scale_bar(axes, frame, flat.unit, size)
        notes = self._notes(len(self._in_use) - len(shown))

        lettering = Lettering(axes, size, frame.shares(sites[shown]), reserved)

        def label(texts: Sequence[str] | Mapping[int, str]) -> bool:
            return lettering.name_sites([texts[item] for item in shown])

        if not label(item_names(self.instance)):
            is_numbered = self.numbers and label(self.numbers)
            notes.append(
                "Sites go by their numbers in the report's table."
                if is_numbered
                else "The sites are too many to name."
            )
        name_places(lettering, self.backdrop, self.pooled)
        notes += [CREDIT] * bool(self.backdrop.roads or self.backdrop.names)
        if self.title:
            canvas.add_title(axes, *self.title)
        axes.set_xlabel("\n".join(wrapped(note, _FOOTNOTE_COLUMNS) for note in notes), loc="left")
        canvas.add_legend(axes, key, columns=2)

    def _draw_sites(self, axes: Axes, sites: Floats) -> list[tuple[Artist, str]]:
        # Marks shrink as they multiply, so that a city's worth of sites stays apart.
        scale, key = min(max(30 / max(len(self._in_use), 1), 0.12), 1.0), []
        if np.count_nonzero(self.pooled.frame.holds(sites)) <= _MOST_CANDIDATES:
            marks = self._scatter(axes, sites, marker="+", s=12, color=canvas.GREY, linewidths=0.5)
            key.append((marks, f"candidate sites ({len(sites):,})"))
        for name, items, mark in self.layers:
            if items or name != "owned":
                area, look = _MARKS[mark]
                width = 0.5 + area * scale / 170 if mark == "ring" else 0.8 * scale
                marks = self._scatter(
                    axes, sites[list(items)], s=area * scale, linewidths=width, zorder=5, **look
                )
                key.append((marks, f"{name} ({counted(len(items), 'site')})"))
        return key

    def _draw_squares(self, axes: Axes) -> None:
        """The hue is the share that is missed, and the depth is how dense the demand is."""
        from matplotlib.collections import PolyCollection
        from matplotlib.colors import to_rgb

        frame, (centres, sides, weights, missed) = self.pooled.frame, self.pooled.squares
        if not len(sides):
            return
        density = weights / sides**2
        deepest = np.quantile(density, 0.85, weights=weights, method="inverted_cdf")
        telling = weights / self.requests.weights.sum() / _TELLING_SHARE
        depth = np.maximum(np.sqrt(density / deepest), telling).clip(_PALEST, 1)
        hue = np.outer(missed / weights, to_rgb(canvas.VERMILION))
        hue += np.outer(1 - missed / weights, to_rgb(canvas.SLATE))
        steps = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
        corners = centres[:, None] + steps * sides[:, None, None]
        seen = ((corners[:, 2] > frame.low) & (corners[:, 0] < frame.low + frame.size)).all(axis=1)
        squares = PolyCollection(
            list(self.pooled.flat.on_axes(corners[seen])),
            facecolors=(1 - depth[:, None] * (1 - hue))[seen].clip(0, 1),
            edgecolors="face",
            linewidths=0.2,
        )
        axes.add_collection(squares, autolim=False)

    def _draw_zones(self, axes: Axes) -> None:
        centres, _, weights, missed = self.pooled.zones
        if not len(weights):
            return
        crowd = math.sqrt(len(weights))
        areas = min(max(300 / crowd, 1.5), 24) * (weights / np.median(weights)).clip(0.2, 12)
        for part, marker, colour in (
            (missed == 0, "o", canvas.SLATE),
            (missed > 0, "X", canvas.VERMILION),
        ):
            look = {"marker": marker, "color": colour, "alpha": 0.7, "linewidths": 0}
            self._scatter(axes, centres[part], s=areas[part] * (1 + 0.5 * (marker == "X")), **look)

    def _demand_key(self) -> list[tuple[Artist, str]]:
        """Its shares are of all the demand, as those in the text are."""
        from matplotlib.lines import Line2D

        missed, key = self.requests.missed, list[tuple["Artist", str]]()
        markers = "ss" if len(self.pooled.squares.sides) else "oX"
        looks = zip(
            self.kinds, (~missed, missed), markers, (canvas.SLATE, canvas.VERMILION), strict=False
        )
        for kind, part, marker, colour in looks:
            if part.any() and (markers == "ss" or len(self.pooled.zones.sides)):
                handle = Line2D([], [], ls="", marker=marker, color=colour, ms=7, mew=0)
                key.append((handle, f"{kind} ({self._amount(self.requests.weights[part].sum())})"))
        return key

    def _amount(self, weight: float) -> str:
        is_share = len(self.kinds) > 1
        return percent(weight / self.requests.weights.sum()) if is_share else f"{weight:,.0f}"

    def _scatter(self, axes: Axes, lengths: Floats, *, s: float | Floats, **look: Any) -> Artist:
        held = self.pooled.frame.holds(lengths)
        east, north = self.pooled.flat.on_axes(lengths[held]).T
        areas = s[held] if isinstance(s, np.ndarray) else s
        return axes.scatter(east, north, areas, rasterized=len(east) > _MOST_VECTOR_MARKS, **look)

    def _notes(self, sites_left_out: int) -> list[str]:
        pooled, requests, notes = self.pooled, self.requests, []
        if len(sides := pooled.squares.sides):
            side = f"{number(sides.min())} {pooled.flat.unit}".rstrip()
            notes.append(f"In squares of {side} or more. Darker is busier.")

        def demand(weight: float) -> str:
            if len(self.kinds) > 1:
                return f"{self._amount(weight)} of the demand"
            return counted(round(weight), "request")

        parts = [demand(pooled.off_the_map)] * bool(pooled.off_the_map)
        if parts := parts + [counted(sites_left_out, "site")] * bool(sites_left_out):
            notes.append(f"Off the map: {' and '.join(parts)}.")
        if unplaced := float(requests.weights[np.isnan(requests.places[:, 0])].sum()):
            notes.append(f"With no place to draw: {demand(unplaced)}.")
        return notes
