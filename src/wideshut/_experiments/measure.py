"""What an experiment keeps of one run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import frozen

from wideshut._geometry.instances import Placed
from wideshut._ledger.ledger import Cost
from wideshut._ledger.result import RunResult
from wideshut._model.instance import Instance
from wideshut._model.types import Items, Prices
from wideshut._model.values import Guarantee
from wideshut._model.views import Covering

_CHECKPOINTS = 400


@frozen(kw_only=True)
class Measurement:
    cost: Cost
    guarantee: Guarantee | None
    bought: Items
    mean_distance: float | None
    worst_distance: float | None
    share_within: float | None
    running_cost: Sequence[tuple[int, float]]


def measure(
    result: RunResult[Any],
    distances: Sequence[float] | None,
    within: float | None,
    *,
    with_running_cost: bool,
) -> Measurement:
    return Measurement(
        cost=result.cost,
        guarantee=result.guarantee,
        bought=result.bought,
        mean_distance=math.fsum(distances) / len(distances) if distances else None,
        worst_distance=max(distances) if distances else None,
        share_within=_share_within(distances, within),
        running_cost=running_cost(result) if with_running_cost else (),
    )


def _share_within(distances: Sequence[float] | None, within: float | None) -> float | None:
    if within is None or not distances:
        return None
    return sum(distance <= within for distance in distances) / len(distances)


def running_cost(result: RunResult[Any]) -> list[tuple[int, float]]:
    """(requests served, cost so far), at a few hundred checkpoints, to bound its size."""
    steps = [step.paid + step.service_cost for step in result.decisions]
    totals = np.cumsum([result.cost.upfront, *steps])
    kept = np.unique(np.linspace(0, len(steps), _CHECKPOINTS).round().astype(int))
    return list(zip(kept.tolist(), totals[kept].tolist(), strict=True))


def has_distances(instance: Instance[Any, Any]) -> bool:
    return isinstance(instance, Placed) or not isinstance(instance.problem, Covering)


def service_distances(
    instance: Instance[Any, Any], prices: Prices, result: RunResult[Any]
) -> list[float] | None:
    """How far each request was from service; None for a covering with no coordinates.

    A covering is indifferent between its sites, so there it is the way to the nearest one owned.
    """
    if not isinstance(instance.problem, Covering):
        return [step.service_cost for step in result.decisions]
    if not isinstance(instance, Placed):
        return None
    sites = instance.sites
    owned_only = np.where(prices == 0, 0.0, math.inf)
    owned_only[list(result.upfront)] = 0.0
    distances = []
    for step in result.decisions:
        for item in step.buy:
            owned_only[item] = 0.0
        place = instance.place(step.request)
        distances.append(sites.distance(place, sites.cheapest(place, owned_only)))
    return distances
