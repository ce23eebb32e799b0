"""A map of demand, with the sites that were opened beside the optimum's."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import evolve

from wideshut._experiments import verdict
from wideshut._experiments.results import Comparison, RunRecord
from wideshut._experiments.rows import ComparisonRow
from wideshut._geometry.instances import Placed
from wideshut._geometry.surfaces import EARTH_RADIUS_KM
from wideshut._ledger.result import RunResult
from wideshut._model.errors import InputError, counted
from wideshut._model.instance import Instance
from wideshut._model.types import Floats
from wideshut._optimum.solution import Solution
from wideshut._report import canvas
from wideshut._report.map_frame import Frame, frame_around
from wideshut._report.map_labels import label_sites
from wideshut._report.scenes import run_scene
from wideshut._report.selection import short_groups
from wideshut._tables.printing import number

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAP_KEY = "Triangles are the sites opened, and rings are those chosen in hindsight."

# More marks than this become one image in SVG and PDF, so that size does not grow with the log.
_MOST_VECTOR_MARKS = 500
_NO_COORDINATES = "there is no map to plot: the instance has no coordinates"


def plot_map(
    result: Comparison | RunResult[Any],
    *,
    rows: Iterable[ComparisonRow] | None = None,
    instance: Instance[Any, Any] | None = None,
    owned: Iterable[int] = (),
    optimum: Solution | None = None,
) -> Figure:
    """The requests, the sites opened and the optimum's sites, with both directions to one scale.

    A few far-off points are left off the map, and counted under it. A comparison shows its last
    trial: a panel for the recommended row of each instance and setting, or else for each of
    `rows`. For a run, `instance`, `owned` and `optimum` are as in `write_report`. Raises
    `InputError` if the instance has no coordinates.
    """
    if isinstance(result, RunResult):
        if not isinstance(result._named(instance), Placed):
            raise InputError(_NO_COORDINATES)
        scene = run_scene(result, instance, owned, optimum)
        scenes = [([scene.label], scene)]
    else:
        scenes = [
            ([f"{verdict.heading(row)}, {last.label}", verdict.full_name(row)], last)
            for group in short_groups(result, rows)
            for row in (group[:1] if rows is None else group)
            if (last := result._last_runs.get(row))
        ]
    maps = [_Map(title, s, s.instance) for title, s in scenes if isinstance(s.instance, Placed)]
    if not maps:
        raise InputError(_NO_COORDINATES)
    height = 0.4 + 3.8 * max(each.frame.height_to_width for each in maps)
    return canvas.figure_of(maps, lambda axes, each: each.draw(axes), height)


class _Map:
    def __init__(self, title: Sequence[str], scene: RunRecord, placed: Placed[Any]) -> None:
        scene = _with_free_sites_owned(scene)
        self._title, self._scene, self._sites = title, scene, placed.sites
        # A travel table may have coordinates for its sites alone.
        demand = Counter(each for each in scene.requests if not math.isnan(placed.place(each)[0]))
        self._places: Floats = np.array(list(map(placed.place, demand)), float).reshape(-1, 2)
        self._counts = np.array(list(demand.values()), int)
        self._in_use = list(dict.fromkeys([*scene.bought, *scene.optimum.items, *scene.owned]))
        sites = self._sites.coordinates
        self.frame = frame_around(
            np.repeat(self._places, self._counts, axis=0),
            sites[self._in_use] if self._in_use or demand else sites,
            geographic=self._sites.geographic,
        )

    def draw(self, axes: Axes) -> None:
        scene, sites, frame = self._scene, self._sites.coordinates, self.frame
        # Marks shrink as they multiply, so that a city's worth of sites stays apart.
        area = min(max(30 / max(len(self._in_use), 1), 0.12), 1.0)
        best = "optimum" if scene.optimum.status == "optimal" else "solver's best"
        layers: list[tuple[str, Sequence[int], dict[str, Any]]] = [
            ("owned", scene.owned, {"marker": "s", "s": 40 * area, "color": canvas.GREEN}),
            ("opened", scene.bought, {"marker": "^", "s": 48 * area, "color": canvas.BLUE}),
            (best, scene.optimum.items, _ring(150 * area)),
        ]
        key: list[tuple[Artist, str]] = [self._draw_demand(axes)]
        if np.count_nonzero(frame.holds(sites)) <= _MOST_VECTOR_MARKS:
            marks = self._scatter(axes, sites, marker="+", s=10, color="#B8BFCA", linewidths=0.6)
            key.append((marks, f"candidate sites ({len(sites):,})"))
        for name, items, look in layers:
            if items or name != "owned":
                marks = self._scatter(axes, sites[list(items)], **{"linewidths": 0, **look})
                key.append((marks, f"{name} ({counted(len(items), 'site')})"))
        shown = [item for item in self._in_use if frame.holds(sites[[item]])[0]]
        names = [scene.instance.item_ids[item] for item in shown]
        label_sites(axes, names, frame.shares(sites[shown]), frame.height_to_width)
        _set_axes(axes, frame, self._off_the_map(len(self._in_use) - len(shown)))
        canvas.add_title(axes, *self._title)
        canvas.add_legend(axes, key, columns=2)

    def _draw_demand(self, axes: Axes) -> tuple[Artist, str]:
        from matplotlib.lines import Line2D

        crowd = math.sqrt(max(len(self._places), 1))
        areas = min(max(200 / crowd, 1.5), 16) * np.sqrt(self._counts).clip(max=12)
        opacity = min(max(12 / crowd, 0.25), 0.6)
        self._scatter(axes, self._places, s=areas, color=canvas.GREY, alpha=opacity, linewidths=0)
        handle = Line2D([], [], linestyle="", marker="o", markersize=3.5, color=canvas.GREY)
        return handle, f"requests ({self._counts.sum():,})"

    def _scatter(self, axes: Axes, points: Floats, *, s: float | Floats, **look: Any) -> Artist:
        held = self.frame.holds(points)
        east, north = self.frame.project(points[held]).T
        areas = s[held] if isinstance(s, np.ndarray) else s
        return axes.scatter(east, north, areas, rasterized=len(east) > _MOST_VECTOR_MARKS, **look)

    def _off_the_map(self, sites: int) -> str:
        requests = int(self._counts[~self.frame.holds(self._places)].sum())
        parts = [counted(n, noun) for n, noun in ((requests, "request"), (sites, "site")) if n]
        return f"\nOff the map: {' and '.join(parts)}" if parts else ""


def _with_free_sites_owned(scene: RunRecord) -> RunRecord:
    """No run buys a free site, so on the optimum's side alone it would look missed."""
    costs = scene.instance.problem.costs
    free = [item for item in scene.optimum.items if not costs[item]]
    priced = tuple(item for item in scene.optimum.items if costs[item])
    return evolve(scene, owned=(*scene.owned, *free), optimum=evolve(scene.optimum, items=priced))


def _ring(area: float) -> dict[str, Any]:
    width = 0.5 + area / 170
    return {"s": area, "facecolors": "none", "edgecolors": canvas.VERMILION, "linewidths": width}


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
