"""What an experiment keeps of one run."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
from attrs import field, frozen

from wideshut._experiments.statistics import weighted_mean
from wideshut._geometry.instances import Placed
from wideshut._geometry.sites import BOUNDARY_SLACK
from wideshut._inputs.instances import measured_travel, travel_of
from wideshut._ledger.ledger import Cost
from wideshut._ledger.result import RunResult
from wideshut._model.claims import Claims
from wideshut._model.errors import InputError, Unservable
from wideshut._model.instance import Instance
from wideshut._model.leases import ByLength, own_items, time_of
from wideshut._model.timetable import term_at, timetable_of
from wideshut._model.types import Items, Prices
from wideshut._model.views import Covering
from wideshut._model.weights import unweighted
from wideshut._wrappers.layers import is_refused, unwrapped

_CHECKPOINTS = 400
_REQUESTS_TRIED = 20


@frozen(kw_only=True)
class Measurement:
    cost: Cost
    claims: Claims
    bought: Items
    mean_distance: float | None
    worst_distance: float | None
    share_within: float | None
    refused: int | None
    # The weight of the requests that were measured, and of those among them that were served.
    weight: float
    served_weight: float
    running_cost: Sequence[tuple[int, float]]
    by_length: ByLength
    one_length: Mapping[str, float] = field(factory=dict)


def measure(
    result: RunResult[Any],
    distances: Sequence[float] | None,
    within: float | None,
    *,
    with_running_cost: bool,
) -> Measurement:
    weights = [unweighted(step.request)[1] for step in result.decisions] if distances else []
    weighed = list(zip(distances or (), weights, strict=True))
    served = [(distance, weight) for distance, weight in weighed if distance < math.inf]
    return Measurement(
        cost=result.cost,
        claims=Claims.of(result),
        bought=result.bought,
        mean_distance=weighted_mean(served),
        worst_distance=max(served)[0] if served else None,
        share_within=None if within is None else _share_within(weighed, within),
        refused=result.refused,
        weight=sum(weights),
        served_weight=sum(weight for _, weight in served),
        running_cost=running_cost(result) if with_running_cost else (),
        by_length=result.by_length,
    )


def _share_within(weighed: Sequence[tuple[float, float]], within: float) -> float | None:
    limit = within * (1 + BOUNDARY_SLACK)
    return weighted_mean((distance <= limit, weight) for distance, weight in weighed)


def running_cost(result: RunResult[Any]) -> list[tuple[int, float]]:
    """(requests served, cost so far), at a few hundred checkpoints, to bound its size."""
    steps = [step.paid + step.service_cost for step in result.decisions]
    totals = np.cumsum([result.cost.upfront, *steps])
    kept = np.unique(np.linspace(0, len(steps), _CHECKPOINTS).round().astype(int))
    return list(zip(kept.tolist(), totals[kept].tolist(), strict=True))


def can_measure_service(instance: Instance[Any, Any], requests: Iterable[Any]) -> bool:
    """Whether service can be measured. In a covering, that takes coordinates for every request."""
    if not isinstance(unwrapped(instance.problem), Covering):
        return True
    if not isinstance(instance, Placed):
        return False
    # A travel table may have coordinates for its sites alone. What nothing serves needs none.
    unplaced = (each for each in set(requests) if math.isnan(instance.place(each)[0]))
    problem, free = instance.problem, np.zeros(len(instance.problem.costs))
    return all(is_refused(problem, each, problem.cheapest(each, free)) for each in unplaced)


def service_distance_unit(instance: Any, requests: Iterable[Any]) -> str:
    """The unit of `service_distances`, or empty if none is known."""
    if isinstance(unwrapped(instance.problem), Covering):
        return str((measured_travel(instance) or instance.sites).unit)
    return service_cost_unit(instance, requests)


def service_cost_unit(instance: Instance[Any, Any], requests: Iterable[Any]) -> str:
    """Empty unless the service cost is the distance itself, going by a few of `requests`."""
    problem, travel = instance.problem, travel_of(instance)
    own = np.array(own_items(problem, range(len(problem.costs))))
    for request in islice(requests, _REQUESTS_TRIED):
        with suppress(InputError, Unservable):
            if travel:
                zone = travel.request_ids.index(instance.row(request)["request"])
                unit, apart = travel.unit, travel.rows(np.array([zone]))[0]
            elif isinstance(instance, Placed):
                unit, apart = instance.sites.unit, instance.sites.distances(instance.place(request))
            else:
                break
            # A site at no distance would show nothing, so it is not for sale.
            prices = np.where(np.isin(own, np.flatnonzero(apart == 0)), math.inf, 0.0)
            items = problem.cheapest(request, prices)
            way = sum(apart[item] for item in own[list(items)] if item < len(apart))
            paid = problem.service_cost(request, items) / unweighted(request)[1]
            if way and math.isclose(paid, way):
                return unit
    return ""


def service_distances(instance: Any, prices: Prices, result: RunResult[Any]) -> list[float]:
    """How far each request was from service, or inf if it was refused.

    A covering is indifferent between its sites, so there it is the way to the nearest one owned.
    """
    problem, steps = instance.problem, result.decisions
    refused = [is_refused(problem, step.request, step.use) for step in steps]
    if not isinstance(unwrapped(problem), Covering):
        return [
            math.inf if is_missed else step.service_cost / unweighted(step.request)[1]
            for step, is_missed in zip(steps, refused, strict=True)
        ]
    sites = instance.sites
    table = timetable_of(problem)
    owned_only = np.where(prices[: len(table or sites)] == 0, 0.0, math.inf)
    owned_only[list(result.upfront)] = 0.0
    distances, travel = [], measured_travel(instance)
    rows = dict(zip(travel.request_ids, travel.values, strict=True)) if travel else {}
    for step, is_missed in zip(steps, refused, strict=True):
        for item in step.buy:
            owned_only[item] = 0.0
        if is_missed:
            distances.append(math.inf)
            continue
        place, held = instance.place(step.request), owned_only
        if table:
            time = time_of(instance, step.request)
            terms = [term_at(table, length, time) for length in table.lengths]
            held = owned_only.reshape(len(table.terms), -1)[terms, : len(sites)].min(axis=0)
        if rows:
            distances.append((rows[instance.row(step.request)["request"]] + held).min().item())
        else:
            distances.append(sites.distance(place, sites.cheapest(place, held)))
    return distances
