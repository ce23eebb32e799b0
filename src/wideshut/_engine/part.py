"""What is left of a model once some items are decided. Every reduction and branch makes one."""

from __future__ import annotations

from itertools import count

import numpy as np
from attrs import evolve, frozen

from wideshut._engine.compiled import run
from wideshut._engine.deadline import Deadline
from wideshut._engine.demand import merged, split
from wideshut._engine.kernels.arrays import Lists, Mask
from wideshut._engine.kernels.dominance import find_supersets
from wideshut._engine.model import Limit, Model
from wideshut._model.types import Floats, Indices

# Dominance may take so many steps for each pair, up to so many, in slices of so many.
_DOMINANCE_STEPS, _MOST_DOMINANCE_STEPS, _SLICE = 300, 200_000_000, 20_000_000
_MOST_PASSES = 8


@frozen(eq=False)
class Part:
    """A smaller `model`, whose `items` and `rows` have these numbers in the whole.

    Beside what it chooses, the whole has the items `bought`, and pays `paid`. `charges` are the
    best multipliers known for its rows.
    """

    model: Model
    items: Indices
    rows: Indices
    bought: Indices
    paid: float
    charges: Floats

    @classmethod
    def whole(cls, model: Model, charges: Floats) -> Part:
        items, rows = np.arange(model.demand.width), np.arange(len(charges))
        return cls(model, items, rows, items[:0], 0.0, charges)

    @property
    def pairs(self) -> int:
        return self.model.demand.pairs

    def given(self, bought: Mask, allowed: Floats | Mask) -> Part:
        """With the items `bought`, and only those `allowed`: as marked, or as in `Demand.sifted`.

        It pays inf if it has no solution.
        """
        demand, limit, paid = self.model.demand, self.model.limit, self.paid
        if bought.any():
            lacking, fallback = demand.served(bought)
            demand = evolve(demand, fallback=fallback, need=np.maximum(lacking, 1))
            paid += float(self.model.prices[bought].sum()) if limit.left(bought) >= 0 else np.inf
        allowances = np.where(allowed, np.inf, -1.0) if allowed.dtype == bool else allowed
        fits = ~bought & (limit.sizes <= limit.left(bought))
        demand, items = demand.sifted(np.where(fits, allowances, -1.0), self.charges)
        rows = demand.lengths > 0
        paid += float((demand.weight * demand.fallback)[~rows].sum())
        room = max(limit.room - float(limit.sizes[bought].sum()), 0.0)
        limit = Limit(limit.sizes[items], room, None, limit.rounding)
        model = Model(demand.of_rows(rows), self.model.prices[items], limit)
        all_bought = np.concatenate([self.bought, self.items[bought]])
        return Part(model, self.items[items], self.rows[rows], all_bought, paid, self.charges[rows])

    def only(self, allowed: Floats | Mask) -> Part:
        return self.given(np.zeros(len(allowed), dtype=bool), allowed)

    def undominated(self, kept: Mask, deadline: Deadline) -> Part:
        """A smaller cover with the same optimum. It keeps the items of the whole that are `kept`.

        Sites on a map have many rows that repeat or imply another, and many needless items.
        """
        part = self
        for _ in range(_MOST_PASSES):
            before = part.pairs
            part = part._without_items(kept, deadline)
            if not deadline.passed and (part.model.demand.is_strict or part.pairs < before):
                part = part._without_rows(deadline)
            if part.pairs >= 0.9 * before or deadline.passed:
                break
        return part

    def _without_items(self, kept: Mask, deadline: Deadline) -> Part:
        """Less those that enough others, no dearer, can each replace: as many as a row needs."""
        model, demand = self.model, self.model.demand
        if model.prices.any() and model.limit.sizes.any():
            return self
        wanted = np.full(demand.width, demand.need.max(initial=1))
        keys = model.prices + model.limit.sizes
        _supersets(demand.columns, demand.rows, keys, wanted, deadline)
        return self if wanted.all() else self.only((wanted > 0) | kept[self.items])

    def _without_rows(self, deadline: Deadline) -> Part:
        """Less those that contain a row that must be served. Other rows merge if they are equal."""
        demand = self.model.demand
        if demand.is_strict:
            wanted = np.full(len(demand.need), len(demand.need))
            needs = demand.need.astype(np.float64)
            kept = _supersets(demand.rows, demand.columns, needs, wanted, deadline) < 0
            demand, rows, charges = demand.of_rows(kept), np.flatnonzero(kept), self.charges
        else:
            charges = self.charges / demand.fallback
            listed = zip(count(), split(*demand.rows[:2]), demand.need.tolist(), strict=False)
            demand, row_of = merged(listed, demand.weight * demand.fallback, demand.width)
            rows = np.unique(row_of, return_index=True)[1]
        model = evolve(self.model, demand=demand)
        return evolve(self, model=model, rows=self.rows[rows], charges=charges[rows])


def _supersets(
    lists: Lists, holders: Lists, keys: Floats, wanted: Indices, deadline: Deadline
) -> Indices:
    inner, done = np.full(len(keys), -1), 0
    effort = min(_DOMINANCE_STEPS * len(lists.members), _MOST_DOMINANCE_STEPS)
    while done < len(keys) and effort > 0 and not deadline.passed:
        given = lists, holders, keys, wanted, inner, done, min(effort, _SLICE)
        done, effort = run(effort / 10, find_supersets, *given), effort - _SLICE
    return inner
