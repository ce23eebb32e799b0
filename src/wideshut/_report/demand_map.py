"""A map of demand, with the sites that were opened beside the optimum's."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from attrs import evolve

from wideshut._experiments import verdict
from wideshut._experiments.results import Comparison, RunRecord
from wideshut._experiments.rows import ComparisonRow
from wideshut._geometry.instances import Placed
from wideshut._ledger.result import RunResult
from wideshut._model.instance import Instance
from wideshut._optimum.solution import Solution
from wideshut._report.map_drawing import Layer, Map, figure_of, placed, places_of
from wideshut._report.scenes import run_scene
from wideshut._report.selection import short_groups

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAP_KEY = "Triangles are the sites opened, and rings are those chosen in hindsight."


def plot_map(
    result: Comparison | RunResult[Any],
    *,
    rows: Iterable[ComparisonRow] | None = None,
    instance: Instance[Any, Any] | None = None,
    owned: Iterable[int] = (),
    optimum: Solution | None = None,
) -> Figure:
    """Draw a map of the requests, the sites opened and the optimum's sites.

    Both axes have one scale. A few far-off points are left off the map, and are counted under it.
    Raises `InputError` if the instance has no coordinates. The other parameters are as in
    `write_report`.

    Args:
        result: A run, or a comparison, whose last trial is shown.
        rows: The comparison's rows, each of which gets a panel. The default is the recommended row
            of each instance and setting.
    """
    if isinstance(result, RunResult):
        placed(result._named(instance))
        scene = run_scene(result, instance, owned, optimum)
        maps = [_run_map([scene.label], scene)]
    else:
        maps = [
            _run_map([f"{verdict.heading(row)}, {last.label}", verdict.full_name(row)], last)
            for group in short_groups(result, rows)
            for row in (group[:1] if rows is None else group)
            if (last := result._last_runs.get(row)) and isinstance(last.instance, Placed)
        ]
    return figure_of(maps)


def _run_map(title: Sequence[str], scene: RunRecord) -> Map:
    scene, demand = _with_free_sites_owned(scene), Counter(scene.requests)
    best = "optimum" if scene.optimum.status == "optimal" else "solver's best"
    layers = [
        Layer("owned", scene.owned, "owned"),
        Layer("opened", scene.bought, "new"),
        Layer(best, scene.optimum.items, "ring"),
    ]
    return Map(title, scene.instance, layers, *places_of(demand, scene.instance))


def _with_free_sites_owned(scene: RunRecord) -> RunRecord:
    """No run buys a free site, so on the optimum's side alone it would look missed."""
    costs = scene.instance.problem.costs
    free = [item for item in scene.optimum.items if not costs[item]]
    priced = tuple(item for item in scene.optimum.items if costs[item])
    return evolve(scene, owned=(*scene.owned, *free), optimum=evolve(scene.optimum, items=priced))
