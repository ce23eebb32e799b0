"""The least price at which enough of the weight is covered."""

from __future__ import annotations

import numpy as np

from wideshut._model.types import Floats, Indices
from wideshut._optimum.answer import PRECISION, CostStep
from wideshut._optimum.ascent import Mask
from wideshut._optimum.cover_table import CoverTable
from wideshut._optimum.covering import least_cover
from wideshut._optimum.deadline import Deadline
from wideshut._search.budgeted import holds, paid
from wideshut._search.demand import Demand
from wideshut._selection.cover import trimmed
from wideshut._selection.least_cost import least_cost
from wideshut._selection.limit import Found, Limit, Quota, cost_of
from wideshut._selection.radius_program import MOST_PAIRS, solve_quota

# Bisection ends this close to the best price. Coarser steps of price are tried one by one.
_CLOSE = 2e-3


def full_cover(cover: Demand, prices: Floats, deadline: Deadline, *, quick: bool = False) -> Found:
    """The cheapest items that cover all that can be covered. This is what `solve` finds."""
    matrix, chosen = holds(cover, len(prices)), prices == 0
    lacking = cover.need - matrix @ chosen.astype(float)
    rows = (lacking > 0) & (paid(cover, np.ones_like(chosen)) == 0)
    if not rows.any():
        return Found(chosen, 0.0, 0.0, True)
    items = np.flatnonzero(~chosen & (rows.astype(float) @ matrix > 0))
    table = CoverTable(matrix[rows][:, items], lacking[rows], prices[items], items)
    answer = least_cover(table, deadline, quick)
    chosen[list(answer.items or ())] = True
    return Found(chosen, answer.cost, min(answer.bound, answer.cost), answer.finished)


def least_price(cover: Demand, prices: Floats, missed: float, deadline: Deadline) -> Found:
    """The cheapest items that miss no more than `missed`, or else no more than all items do."""
    unmet = paid(cover, np.ones(len(prices), dtype=bool)) > 0
    if missed < cover.weight[unmet].sum() + cover.weight[~unmet].min(initial=np.inf):
        return full_cover(cover, prices, deadline)
    return _Search(cover, prices, missed, deadline).run()


def dearest_first(chosen: Mask, prices: Floats) -> Indices:
    """The items `chosen`; the later one first on a tie, so that earlier ones are kept."""
    items = np.flatnonzero(chosen)
    return items[prices[items].argsort(kind="stable")[::-1]]


class _Search:
    """Each question is whether some budget is enough."""

    def __init__(self, cover: Demand, prices: Floats, missed: float, deadline: Deadline) -> None:
        self.cover, self.prices, self.missed, self.deadline = cover, prices, missed, deadline
        self.step, self.bound = CostStep.of(prices).step, 0.0
        self.keep(full_cover(cover, prices, deadline, quick=True).chosen)

    @property
    def proven(self) -> bool:
        return self.bound >= self.price * (1 - PRECISION)

    def run(self) -> Found:
        low = 0.0
        while self.price - low > max(1.5 * self.step, _CLOSE * self.price):
            if self.deadline.passed:
                break
            if not self.suffices(room := (low + self.price) / 2, quick=True):
                low = room
        if self.step >= _CLOSE * self.price:
            while not self.proven and self.suffices(self.price - self.step, quick=False):
                pass
        elif not self.proven and len(self.cover.rows) <= MOST_PAIRS:
            quota = Quota(self.cover, self.missed, self.best)
            found = solve_quota(self.prices, quota, self.deadline)
            if found.cost < self.price:
                self.keep(found.chosen)
            self.bound = self.price if found.finished else max(self.bound, found.bound)
        bound = self.price if self.proven else self.bound
        return Found(self.best, self.price, bound, self.proven and not self.deadline.passed)

    def suffices(self, room: float, *, quick: bool) -> bool:
        limit = Limit.of(self.prices, room)
        found = least_cost(
            self.cover, limit, limit.free, self.deadline, enough=self.missed, quick=quick
        )
        if found.cost <= self.missed:
            self.keep(found.chosen)
        elif found.bound > self.missed:
            self.bound = max(self.bound, limit.room + self.step)
        return found.cost <= self.missed

    def keep(self, chosen: Mask) -> None:
        spare = self.missed - cost_of(self.cover, chosen)
        doubted = dearest_first(chosen & (self.prices > 0), self.prices)
        self.best = trimmed(self.cover, chosen, doubted, spare)
        self.price = float(self.prices[self.best].sum())
