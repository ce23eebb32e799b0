"""A model as an integer program, in the radius formulation (Elloumi, 2010).

A row whose items lie at the distances D_1 < … < D_K, with the fallback D_{K+1}, has a variable z_k
for "nothing is chosen within D_k", and pays D_1 + Σ (D_{k+1} − D_k)·z_k, subject to

    z_k ≥ z_{k−1} − Σ {x_j : j is at D_k},    z_0 = 1.

A cover has one distance. A row that needs n items has a binary z, with n·z + Σ x_j ≥ n. A row that
must be served has no z.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wideshut._engine.deadline import Deadline
from wideshut._engine.demand import Demand
from wideshut._engine.highs import FRESH, FRESH_BINARY, Program, minimise
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Found, Model
from wideshut._model.types import Floats, Indices

# HiGHS meets a constraint to within an absolute 1e-6, so a limit is scaled up to about this.
LIMIT_SCALE = 1e4


class Radii(NamedTuple):
    """`on_items`·x + `on_radii`·z ≥ `lower`, and the rows pay `constant` + `costs`·z.

    Each z belongs to one of the `rows`. `least` is what each row pays whatever is chosen.
    """

    on_items: Any
    on_radii: Any
    lower: Floats
    costs: Floats
    constant: float
    kinds: Indices
    rows: Indices
    least: Floats


def solve_program(
    model: Model, start: Mask, deadline: Deadline, meanwhile: Callable[[], bool]
) -> Found:
    """What HiGHS finds from the items `start`, which keep to the limit. See `minimise`."""
    cost, first, barred = model.cost(start), tuple(np.flatnonzero(start).tolist()), list[Mask]()
    while True:
        answer = minimise(_program(model, barred), first, cost, deadline, meanwhile)
        if answer.items is None:
            return Found(start, cost, min(answer.bound, cost), False)
        chosen = np.isin(np.arange(len(start)), answer.items) | model.free
        if model.limit.admits(chosen):
            return Found(chosen, model.cost(chosen), answer.bound, answer.finished)
        # Only HiGHS's tolerance let these items in.
        barred.append(chosen)


def _program(model: Model, barred: list[Mask]) -> Program:
    from scipy.sparse import block_array, csr_array

    limit, quota, width = model.limit, model.limit.quota, len(model.prices)
    parts = [radii_of(model.demand), *([] if quota is None else [radii_of(quota.cover)])]
    # Rows on the items alone: that each barred choice differs in some item, and the budget.
    on_items = [np.where(each, -1.0, 1.0) for each in barred]
    least = [1.0 - float(each.sum()) for each in barred]
    if limit.room < math.inf:
        on_items.append(-limit.sizes * LIMIT_SCALE / (limit.room or 1.0))
        least.append(-LIMIT_SCALE * bool(limit.room))
    blocks = [[csr_array(np.reshape(on_items, (-1, width))), *[None] * len(parts)]]
    lower = [np.array(least)]
    for part in parts:
        blocks.append([part.on_items, *(each.on_radii if each is part else None for each in parts)])
        lower.append(part.lower)
    if quota is not None:
        scale = LIMIT_SCALE / float(quota.cover.weight.sum())
        blocks.append([None, None, csr_array(-scale * parts[1].costs[None])])
        lower.append(np.array([scale * (parts[1].constant - quota.missed)]))
    matrix = block_array(blocks, format="csr")
    return Program(
        items=np.concatenate([np.arange(width), *(part.kinds for part in parts)]),
        costs=np.concatenate([model.prices, *(part.costs * (part is parts[0]) for part in parts)]),
        constant=parts[0].constant,
        starts=matrix.indptr.astype(np.intp),
        columns=matrix.indices.astype(np.intp),
        values=matrix.data,
        lower=np.concatenate(lower),
        upper=np.full(matrix.shape[0], math.inf),
    )


def radii_of(demand: Demand) -> Radii:
    from scipy.sparse import csr_array, diags_array

    _, items, service = demand.rows
    row_of = np.arange(len(demand.need)).repeat(demand.lengths)
    useful = service < demand.fallback[row_of]
    row_of, items, service = row_of[useful], items[useful], service[useful]
    opens_row = np.diff(row_of, prepend=-1) != 0
    opens_radius = opens_row | (np.diff(service, prepend=-1.0) != 0)
    rows, radius = row_of[opens_radius], service[opens_radius]
    first, count = opens_row[opens_radius], len(rows)
    following = np.where(np.roll(first, -1), demand.fallback[rows], np.roll(radius, -1))
    least, need = demand.fallback.copy(), demand.need[rows].astype(float)
    least[rows[first]] = radius[first]
    pairs = np.ones(len(items)), (opens_radius.cumsum() - 1, items)
    chained, may_miss = np.flatnonzero(~first), following < math.inf
    previous = csr_array((np.ones(len(chained)), (chained, chained - 1)), (count, count))
    return Radii(
        on_items=csr_array(pairs, (count, demand.width)),
        on_radii=(diags_array(need, shape=(count, count)) - previous).tocsr()[:, may_miss],
        lower=need * first,
        costs=(demand.weight[rows] * (following - radius))[may_miss],
        constant=float(demand.weight @ least),
        kinds=np.where(need[may_miss] > 1, FRESH_BINARY, FRESH),
        rows=rows[may_miss],
        least=least,
    )
