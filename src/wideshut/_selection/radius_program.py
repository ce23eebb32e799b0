"""Integer programs for a selection, in the radius formulation (Elloumi, 2010).

A row whose items lie at the distances D_1 < … < D_K, with the fallback D_{K+1}, has a variable z_k
for "nothing is chosen within D_k", and pays D_1 + Σ (D_{k+1} − D_k)·z_k, subject to

    z_k ≥ z_{k−1} − Σ {x_j : j is at D_k},    z_0 = 1.

Covering has one distance. A row that needs n items has a binary z, with n·z + Σ x_j ≥ n.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from wideshut._model.types import Floats
from wideshut._optimum.ascent import Mask
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.highs import minimise
from wideshut._optimum.program import FRESH, Program
from wideshut._search.demand import Demand
from wideshut._selection.limit import Found, Limit, Quota, cost_of

# Above this many pairs, HiGHS needs gigabytes and rarely finishes its first relaxation.
MOST_PAIRS = 1_500_000
# HiGHS meets a constraint to within an absolute 1e-6, so a limit is scaled up to about this.
_LIMIT_SCALE = 1e4


class _Radii(NamedTuple):
    """`on_items`·x + `on_radii`·z ≥ `lower`, and the rows pay `constant` + `costs`·z."""

    on_items: Any
    on_radii: Any
    lower: Floats
    costs: Floats
    constant: float
    binary: Mask


def solve_within(demand: Demand, limit: Limit, start: Mask, deadline: Deadline) -> Found:
    """The least that the rows can pay. The items `start` keep to the `limit`."""
    radii, cost = _radii(demand, len(start)), cost_of(demand, start)
    return _solve(radii, np.zeros(len(start)), limit, start, cost, deadline)


def solve_quota(sizes: Floats, quota: Quota, deadline: Deadline) -> Found:
    """The least total size that meets `quota`."""
    cost = float(sizes[quota.witness].sum())
    limit = Limit(sizes, float(sizes.sum()), quota)
    return _solve(None, sizes, limit, limit.start, cost, deadline)


def _solve(
    radii: _Radii | None, prices: Floats, limit: Limit, start: Mask, cost: float, deadline: Deadline
) -> Found:
    barred: list[Mask] = []
    while True:
        program = _program(radii, prices, limit, barred)
        answer = minimise(program, tuple(np.flatnonzero(start).tolist()), cost, deadline)
        if answer.items is None:
            return Found(start, cost, min(answer.bound, cost), False)
        chosen = np.isin(np.arange(len(start)), answer.items) | limit.free
        if limit.admits(chosen):
            return Found(chosen, answer.cost, answer.bound, answer.finished)
        # Only HiGHS's tolerance let these items in.
        barred.append(chosen)


def _program(radii: _Radii | None, prices: Floats, limit: Limit, barred: list[Mask]) -> Program:
    from scipy.sparse import block_array, csr_array

    width, quota = len(prices), limit.quota
    parts = [] if radii is None else [radii]
    parts += [] if quota is None else [_radii(quota.cover, width)]
    scale = _LIMIT_SCALE / (limit.room or 1.0)
    # Rows on the items alone: the budget, and that each barred choice differs in some item.
    on_items = np.array([-limit.sizes * scale, *(np.where(each, -1.0, 1.0) for each in barred)])
    blocks = [[csr_array(on_items), *[None] * len(parts)]]
    lower = [np.array([-limit.room * scale, *(1.0 - each.sum() for each in barred)])]
    for part in parts:
        blocks.append([part.on_items, *(each.on_radii if each is part else None for each in parts)])
        lower.append(part.lower)
    costs = [prices, *(part.costs * (part is radii) for part in parts)]
    if quota is not None:
        scale = _LIMIT_SCALE / float(quota.cover.weight.sum())
        blocks.append([*[None] * len(parts), csr_array(-scale * parts[-1].costs[None])])
        lower.append(np.array([scale * (parts[-1].constant - quota.missed)]))
    matrix = block_array(blocks, format="csr")
    binary = np.concatenate([np.ones(width, dtype=bool), *(part.binary for part in parts)])
    return Program(
        items=np.where(binary, np.arange(len(binary)), FRESH),
        costs=np.concatenate(costs),
        constant=0.0 if radii is None else radii.constant,
        starts=matrix.indptr.astype(np.intp),
        columns=matrix.indices.astype(np.intp),
        values=matrix.data,
        lower=np.concatenate(lower),
        upper=np.full(matrix.shape[0], math.inf),
    )


def _radii(demand: Demand, width: int) -> _Radii:
    from scipy.sparse import csr_array, diags_array

    opens_row = np.diff(demand.rows, prepend=-1) != 0
    opens_radius = opens_row | (np.diff(demand.service, prepend=-1.0) != 0)
    rows, radius = demand.rows[opens_radius], demand.service[opens_radius]
    first, count = opens_row[opens_radius], len(rows)
    following = np.where(np.roll(first, -1), demand.fallback[rows], np.roll(radius, -1))
    least, need = demand.fallback.copy(), demand.need[rows].astype(float)
    least[rows[first]] = radius[first]
    pairs = np.ones(len(demand.rows)), (opens_radius.cumsum() - 1, demand.items)
    chained = np.flatnonzero(~first)
    previous = csr_array((np.ones(len(chained)), (chained, chained - 1)), (count, count))
    return _Radii(
        on_items=csr_array(pairs, (count, width)),
        on_radii=diags_array(need, shape=(count, count)) - previous,
        lower=need * first,
        costs=demand.weight[rows] * (following - radius),
        constant=float(demand.weight @ least),
        binary=need > 1,
    )
