"""Good items and a true bound for the mean, where the requests are too many to list in pairs.

Nearby requests are pooled, and the small problem is relaxed. Each request then takes the multiplier
of its pool, moved by how much farther it is from the chosen items. Any multipliers give a bound,
and it is summed over the real requests block by block, so pooling cannot make it wrong.
"""

from __future__ import annotations

import math

import numpy as np
from attrs import evolve

from wideshut._engine.bound import ascend, first_charges, lagrangian
from wideshut._engine.deadline import Deadline
from wideshut._engine.driver import Depth, optimise
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Found, Limit, Model
from wideshut._model.types import Floats
from wideshut._selection.distances import (
    StraightDistances,
    nearest,
    rows_within,
    table_of,
)

_MOST_POOLS, _PAIRS = 12_000, 1_500_000
_MOST_WIDENINGS, _ROUNDS = 5, 1_000


def by_pools(
    distances: StraightDistances,
    weights: Floats,
    limit: Limit,
    start: Mask,
    pairs: float,
    deadline: Deadline,
) -> Found:
    """It heeds the budget, but no quota. Unpooled, the items `start` would need so many `pairs`."""
    count = min(math.ceil(len(weights) * _PAIRS / pairs), _MOST_POOLS)
    centres, pools = distances.pooled(weights, count)
    totals = np.bincount(pools, weights).astype(np.float64)
    radii, near = np.zeros(len(totals)), nearest(centres, np.flatnonzero(start))
    best, least, budget = start, totals @ near.first, evolve(limit, quota=None)
    latest = None
    for _ in range(_MOST_WIDENINGS):
        radii = np.maximum(radii, np.minimum(near.second, centres.longest))
        table = table_of(centres, totals, radii, radii)
        found = optimise(Model.within(table, budget), best, deadline, Depth.BOUND)
        chosen, latest = found.chosen, latest if found.charges is None else found.charges
        near = nearest(centres, np.flatnonzero(chosen))
        if totals @ near.first < least:
            best, least = chosen, totals @ near.first
        if (near.first <= radii).all() or deadline.passed:
            break
    # The driver's own charges suit only the pairs that it kept, so they are for when time is up.
    model, charges = Model.within(table, budget), np.empty(len(totals))
    first = latest if deadline.passed and latest is not None else first_charges(model, best)
    dual = ascend(model, first, found.cost, deadline, rounds=_ROUNDS, stall=1e-5)
    charges[np.concatenate([each.requests for each in centres.blocks(0 * radii)])] = dual.charges
    apart, pooled = (nearest(each, np.flatnonzero(best)).first for each in (distances, centres))
    charges = np.maximum(apart + (charges - pooled)[pools], 0)
    charges = np.minimum(charges, nearest(distances, np.flatnonzero(limit.free)).first)
    shares = weights / weights.sum()
    parts = ((each, each.fallback) for each in rows_within(distances, shares, charges, charges))
    bound = lagrangian(model.prices, budget, parts)
    return Found(best, float(shares @ apart), max(bound, 0.0), False)
