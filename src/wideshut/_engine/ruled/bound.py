"""Lower bounds by Lagrangian relaxation, as in the engine's `bound.py`, but under the rules.

Each row is charged in place of its constraint. An item then gains what the rows that it has room
for would pay, and a small linear program picks the items that gain most within the rules. The worst
group pays no less than any weighted mean of the groups, so their weights are multipliers too.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.linear import Linear
from wideshut._engine.ruled.model import RuledModel
from wideshut._engine.ruled.outlook import Cut
from wideshut._engine.ruled.program import network_draft
from wideshut._model.errors import WideshutError
from wideshut._model.types import Floats, Indices

_ROUNDING = 1e-13
# The weight of the latest round in the averages, and the failures after which the step shrinks.
_MEMORY, _PATIENCE = 0.1, 5
# For so many rounds, only the pairs within so many times their row's charge are looked at.
_ROUNDS, _REACH = 30, 1.5


class Dual(NamedTuple):
    """A `bound`, with its `cut`, `charges` and `reduced` costs, and each item's average `usage`."""

    bound: float
    cut: Cut
    charges: Floats
    reduced: Floats
    usage: Floats


def cut_at(
    model: RuledModel, weight: Floats, charges: Floats, pairs: Indices
) -> tuple[Cut, Indices, Floats]:
    """The cut that these `charges` give, and the shares that items would take of which pairs.

    `pairs` has all those of the goal that cost less than their row's charge.
    """
    goal, flow = model.goal, model.flow
    _, members, service = goal.demand.rows
    pairs = pairs[service[pairs] < charges[goal.rows[pairs]]]
    rows, items, shares = goal.rows[pairs], members[pairs].astype(np.intp), np.ones(len(pairs))
    gains = weight[rows] * (charges[rows] - service[pairs])
    if flow and goal.costs is not None:
        shares = _packed(items, gains, flow.load[rows], flow.capacity)
    gained = np.bincount(items, gains * shares, len(model.prices)) * (1 + _ROUNDING)
    charged = float(weight @ (goal.demand.need * charges)) * (1 - _ROUNDING)
    return Cut(charged, gained - model.prices), pairs, shares


def _packed(items: Indices, gains: Floats, loads: Floats, capacity: Floats) -> Floats:
    """Each item's fractional knapsack."""
    shares, is_full = np.ones(len(items)), np.bincount(items, loads, len(capacity)) > capacity
    at = np.flatnonzero(is_full[items] & (loads > 0))
    at = at[(-gains[at] / loads[at]).argsort()]
    at = at[items[at].astype(np.min_scalar_type(len(capacity))).argsort(kind="stable")]
    before = loads[at].cumsum() - loads[at]
    before -= before[items[at].searchsorted(items[at])]
    shares[at] = ((capacity[items[at]] - before) / loads[at]).clip(0, 1)
    return shares


def charges_of(model: RuledModel, chosen: Mask, tolls: Floats) -> Floats:
    """What each row pays at its best item of `chosen`, with that item's toll."""
    goal, flow, demand = model.goal, model.flow, model.goal.demand
    if flow is None or goal.costs is None:
        return demand.paid(chosen) / demand.need
    _, items, service = demand.rows
    at, charges = np.flatnonzero(chosen[items]), demand.fallback.copy()
    rows, weight = goal.rows[at], demand.weight / goal.count
    rates = np.divide(flow.load, weight, out=np.zeros(len(weight)), where=weight > 0)
    np.minimum.at(charges, rows, service[at] + tolls[items[at]] * rates[rows])
    return charges


class _Picker:
    """The fractional network that gains most."""

    def __init__(self, model: RuledModel) -> None:
        from scipy.sparse import csr_array

        self._width = len(model.prices)
        self._program = it = network_draft(model, np.ones(self._width, bool), []).program(
            np.zeros(0)
        )
        self._linear = Linear(it)
        self._columns = csr_array(
            (it.values, it.columns, it.starts), (len(it.lower), len(it.costs))
        ).T

    def __call__(self, cut: Cut) -> tuple[float, Floats, Floats]:
        """A bound, the items' shares and their reduced costs. Any duals give a true bound."""
        it, width = self._program, self._width
        costs = np.pad(-cut.gains, (0, len(it.costs) - width))
        values, duals = (costs < 0).astype(float), np.zeros(len(it.lower))
        with suppress(WideshutError):
            values, duals = self._linear.solve(costs) or (values, duals)
        sides = np.where(duals > 0, it.lower, it.upper)
        duals, sides = (np.where(np.isfinite(sides), each, 0.0) for each in (duals, sides))
        reduced = np.asarray(costs - self._columns @ duals, np.float64)
        terms = np.concatenate([[cut.constant], duals * sides, np.minimum(reduced, 0)])
        return float(terms.sum() - _ROUNDING * abs(terms).sum()), values[:width], reduced[:width]


def ascent(model: RuledModel, start: Floats) -> Iterator[Dual]:
    """Ever better duals by the volume algorithm, until its steps are too small to matter."""
    goal, demand, pick = model.goal, model.goal.demand, _Picker(model)
    (_, items, service), caps = demand.rows, demand.fallback / demand.need
    charges, mix = np.minimum(start, caps), np.full(goal.count, 1 / goal.count)
    unit = 0.1 * float(demand.weight @ charges / (demand.weight.sum() or 1)) or 0.1 * caps.min()
    direction, usage, excess = np.zeros(len(caps)), np.zeros(demand.width), np.zeros(goal.count)
    best, step, failures = Dual(-math.inf, Cut(0.0, usage), charges, usage, usage), 0.1, 0
    while step > 1e-4:
        ceilings = np.minimum(_REACH * (charges + unit), caps)
        near = np.flatnonzero(service < ceilings.repeat(demand.lengths))
        for _ in range(_ROUNDS):
            trial = (charges + step * (charges + unit) * direction).clip(0, ceilings)
            trial_mix = mix * np.exp((10 * step * excess).clip(-1, 1))
            weight = demand.weight * (trial_mix := trial_mix / trial_mix.sum())[goal.groups]
            cut, pairs, shares = cut_at(model, weight, trial, near)
            bound, taken, reduced = pick(cut)
            rows, shares = goal.rows[pairs], shares * taken[items[pairs]]
            lacking = demand.need - np.bincount(rows, shares, len(caps))
            memory = _MEMORY if best.bound > -math.inf else 1.0
            direction += memory * (lacking - direction)
            usage = usage + memory * (taken - usage)
            if goal.count > 1:
                served = np.bincount(rows, shares * service[pairs], len(caps))
                paid = goal.totals(served + trial * lacking)
                excess += memory * (paid / (abs(paid).max() or 1) - excess)
            if bound > best.bound:
                step = min(1.2 * step, 1.0) if weight @ ((trial - charges) * lacking) >= 0 else step
                best, failures = Dual(bound, cut, trial, reduced, usage), 0
                charges, mix = trial, trial_mix
            elif (failures := failures + 1) >= _PATIENCE:
                step, failures = 0.7 * step, 0
        yield best._replace(usage=usage)
