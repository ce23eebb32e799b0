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
from wideshut._model.leases import own_items
from wideshut._optimum.solution import Solution
from wideshut._report import canvas
from wideshut._report.drawn_rows import short_groups
from wideshut._report.item_names import numbered
from wideshut._report.map_drawing import Layer, Map, figure_of_maps, placed
from wideshut._report.pooled_demand import Requests
from wideshut._report.run_record import run_record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_map(
    result: Comparison | RunResult[Any],
    *,
    rows: Iterable[ComparisonRow] | None = None,
    instance: Instance[Any, Any] | None = None,
    owned: Iterable[int] = (),
    optimum: Solution | None = None,
    ax: canvas.Panels = None,
) -> Figure:
    """Draw a map of the requests, the sites opened and the optimum's sites.

    Requests that are points are pooled into squares. Raises `InputError` if the instance has no
    coordinates. The other parameters are as in `write_report`.

    Args:
        result: A run, or a comparison, whose last trial is shown.
        rows: The comparison's rows, each of which gets a panel. The default is the recommended row
            of each instance and setting.
    """
    if isinstance(result, RunResult):
        placed(result._named(instance))
        record = run_record(result, instance, owned, optimum)
        maps = [_run_map([record.label], record)]
    else:
        maps = [
            _run_map(
                [f"{verdict.heading(row)}, {last.label}", verdict.full_name(row)],
                last,
                has_table=row.arrivals is None,
            )
            for group in short_groups(result, rows)
            for row in (group[:1] if rows is None else group)
            if (last := result._last_runs.get(row)) and isinstance(last.instance, Placed)
        ]
    return figure_of_maps(maps, ax)


def _run_map(title: Sequence[str], record: RunRecord, *, has_table: bool = True) -> Map:
    """The page of a simulation has no table of sites, to which numbers could refer."""
    numbers = numbered(list(site_states(record)) * has_table)
    record, demand = _with_free_sites_owned(record), Counter(record.requests)
    best = "optimum" if record.optimum.status == "optimal" else "solver's best"
    layers = [
        Layer("owned", record.owned, "owned"),
        Layer("opened", record.bought, "new"),
        Layer(best, record.optimum.items, "ring"),
    ]
    requests = Requests.counted(demand, record.instance)
    return Map(record.instance, layers, requests, title=title, numbers=numbers)


def site_states(record: RunRecord) -> dict[int, str]:
    """The sites of a run's map, in the order of the page's table."""
    record, states = _with_free_sites_owned(record), dict[int, str]()
    kinds = {"owned": record.owned, "opened": record.bought, "in hindsight": record.optimum.items}
    for state, items in kinds.items():
        for item in own_items(record.instance.problem, items):
            states.setdefault(item, state)
    return states


def _with_free_sites_owned(record: RunRecord) -> RunRecord:
    """No run buys a free site, so on the optimum's side alone it would look missed."""
    costs = record.instance.problem.costs
    free = [item for item in record.optimum.items if not costs[item]]
    priced = tuple(item for item in record.optimum.items if costs[item])
    return evolve(
        record, owned=(*record.owned, *free), optimum=evolve(record.optimum, items=priced)
    )
