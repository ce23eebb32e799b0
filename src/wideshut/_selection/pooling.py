"""Good items and a true bound for the mean, where the requests are too many to list in pairs.

Nearby requests are pooled, and the small problem is relaxed. Each request then takes the multiplier
of its pool, moved by how much farther it is from the chosen items. Any multipliers give a bound,
and it is summed over the real requests block by block, so pooling cannot make it wrong.
"""

from __future__ import annotations

import math

import numpy as np

from wideshut._model.types import Floats
from wideshut._optimum.answer import PRECISION
from wideshut._optimum.ascent import Mask
from wideshut._optimum.deadline import Deadline
from wideshut._selection.distances import Distances, StraightDistances, nearest
from wideshut._selection.least_cost import relaxed
from wideshut._selection.limit import Found, Limit
from wideshut._selection.travel import table_of

_MOST_POOLS, _PAIRS = 12_000, 1_500_000
_MOST_WIDENINGS = 5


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
    best, least = start, totals @ near.first
    for _ in range(_MOST_WIDENINGS):
        radii = np.maximum(radii, np.minimum(near.second, centres.longest))
        table = table_of(centres, totals, radii, radii)
        chosen, multipliers = relaxed(table, limit, best, deadline)
        near = nearest(centres, np.flatnonzero(chosen))
        if totals @ near.first < least:
            best, least = chosen, totals @ near.first
        if (near.first <= radii).all() or deadline.passed:
            break
    charges = np.empty(len(totals))
    charges[np.concatenate([each.requests for each in centres.blocks(0 * radii)])] = multipliers
    apart, pooled = (nearest(each, np.flatnonzero(best)).first for each in (distances, centres))
    charges = np.maximum(apart + (charges / totals - pooled)[pools], 0)
    shares = weights / weights.sum()
    return Found(best, float(shares @ apart), _bound(distances, shares, limit, charges), False)


def _bound(distances: Distances, shares: Floats, limit: Limit, charges: Floats) -> float:
    """The Lagrangian of `budget_table`, with the multipliers `shares` times `charges`."""
    charges = np.minimum(charges, nearest(distances, np.flatnonzero(limit.free)).first)
    worth = np.zeros(distances.shape[1])
    for block in distances.blocks(charges):
        requests = block.requests[block.rows]
        gains = shares[requests] * (charges[requests] - block.distances)
        worth += np.bincount(block.items, gains, len(worth))
    fits = ~limit.free & (limit.sizes <= limit.left(limit.free))
    order = (-worth[fits] / limit.sizes[fits]).argsort()
    spent, gained = (np.append(0, each[fits][order].cumsum()) for each in (limit.sizes, worth))
    refund = float(np.interp(limit.room, spent, gained))
    return max(float(shares @ charges) * (1 - PRECISION) - refund, 0.0)
