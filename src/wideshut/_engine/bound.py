"""Lower bounds by Lagrangian relaxation.

Charge row i some u_i for each unit of its weight w_i, in place of its constraint, and the budget a
rate λ. Item j then has the reduced cost r_j = c_j + λ·size_j − Σ_i w_i·max(0, u_i − d_ij), and

    L = Σ_i w_i·need_i·u_i − λ·room + Σ_j min(0, r_j)  ≤  the optimum,

if no need_i·u_i is above the row's fallback. No choice with item j costs under L + max(0, r_j), and
none in which it serves row i costs under that plus w_i·max(0, d_ij − u_i).
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from attrs import frozen

from wideshut._engine.compiled import run
from wideshut._engine.deadline import Deadline
from wideshut._engine.demand import Demand
from wideshut._engine.kernels import subgradient
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.kernels.subgradient import BOUND, ROUNDING, STEP, Ascent
from wideshut._engine.model import Limit, Model
from wideshut._model.types import Floats

# As shares of a charge.
_FIRST_STEP, _SETTLED_STEP = 0.05, 0.002
_CHECK_EVERY = 40
_SLICE = 50_000_000


@frozen(eq=False)
class Dual:
    """`charges`, the `bound` and `reduced` costs that they give, and each item's `usage`.

    That is about how much of it the fractional optimum takes.
    """

    charges: Floats
    bound: float
    reduced: Floats
    usage: Floats

    def allowed(self, goal: float) -> Floats:
        """What each item leaves of the way up to `goal`."""
        return goal - self.bound - np.maximum(self.reduced, 0)


def first_charges(model: Model, chosen: Mask) -> Floats:
    """Where to start an ascent, if `chosen` are good items."""
    demand = model.demand
    if demand.is_strict:
        shares = model.prices / np.maximum(np.diff(demand.columns.starts), 1)
        return demand.cheapest(shares, np.ones_like(demand.need))[1]
    paid = demand.paid(chosen)
    usual = (model.prices[chosen].sum() + demand.weight @ paid) / (demand.weight.sum() or 1)
    charges: Floats = paid + 0.3 * usual
    return charges


def ascend(
    model: Model, start: Floats, goal: float, deadline: Deadline, *, rounds: int, stall: float = 0.0
) -> Dual:
    """Raise the bound from the charges `start`, until it passes `goal`.

    It also stops after `rounds`, or once a stretch of rounds gains under `stall` of the bound.
    """
    demand, (count, width) = model.demand, (len(start), len(model.prices))
    caps = demand.fallback / demand.need
    charges = np.minimum(start, caps)
    usual = float((demand.weight * charges).sum() / (demand.weight.sum() or 1))
    state = Ascent(
        charges=charges,
        centre=charges.copy(),
        caps=caps,
        unit=usual,
        reduced=np.zeros(width),
        usage=np.zeros(width),
        direction=np.zeros(count),
        swing=np.zeros(count),
        gauges=np.array([-math.inf, _FIRST_STEP, 0.0]),
        trial=np.empty(count),
        net=np.empty(width),
        taken=np.empty(width),
        lacking=np.empty(count),
        order=np.empty(width, np.intp),
        ratios=np.empty(width),
    )
    steps, gauges, checked = demand.pairs + 10 * (count + width) + 1, state.gauges, -math.inf
    while True:
        now = 1 if deadline.passed else min(rounds, _CHECK_EVERY, _SLICE // steps + 1)
        run(now * steps, subgradient.ascend, model.table, state, now, float(goal))
        bound, rounds = gauges.item(BOUND), rounds - now
        stalled = bound - checked <= stall * abs(bound) and gauges[STEP] < _SETTLED_STEP
        if bound > goal or rounds <= 0 or stalled or deadline.passed:
            return Dual(charges, bound, state.reduced, state.usage)
        checked = bound


def waste(model: Model, dual: Dual, chosen: Mask) -> Floats:
    """Each chosen item's part in the gap: its reduced cost, and what rows pay it needlessly."""
    among, items = model.demand.sifted(np.where(chosen, 0.0, -1.0), dual.charges)
    spare = np.maximum(1 - among.need / np.maximum(among.lengths, 1), 0) * among.weight
    paid = dual.charges.repeat(among.lengths) - among.rows.service
    wasted = np.maximum(dual.reduced, 0)
    wasted[items] += np.bincount(among.rows.members, paid * spare.repeat(among.lengths), len(items))
    return wasted


def lagrangian(prices: Floats, limit: Limit, parts: Iterable[tuple[Demand, Floats]]) -> float:
    """L at its best rate, for rows that come in `parts` with their charges.

    No kernel has a part in it, so it checks them. It is less what rounding could have added.
    """
    gains, charged = -prices, 0.0
    for demand, given in parts:
        charges, (_, items, service) = np.clip(given, 0, demand.fallback / demand.need), demand.rows
        charged += float((demand.weight * demand.need * charges).sum())
        for rows, pairs in demand.blocks():
            paid = np.maximum(charges[rows].repeat(demand.lengths[rows]) - service[pairs], 0)
            paid *= demand.weight[rows].repeat(demand.lengths[rows])
            gains += np.bincount(items[pairs], paid, len(gains))
    sized = (gains > 0) & ~limit.free & (limit.sizes <= limit.left(limit.free))
    order = np.flatnonzero(sized)[(-gains[sized] / limit.sizes[sized]).argsort()]
    spent, gained = (np.append(0, each[order].cumsum()) for each in (limit.sizes, gains))
    refunded = float(np.interp(limit.room, spent, gained) + gains[limit.free].clip(0).sum())
    return charged - refunded - ROUNDING * (charged + refunded)
