"""The least price at which enough of the weight is covered."""

from __future__ import annotations

import numpy as np

from wideshut._engine.answer import PRECISION, CostStep
from wideshut._engine.deadline import Deadline
from wideshut._engine.demand import Demand
from wideshut._engine.driver import Depth, optimise
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Found, Limit, Model, Quota
from wideshut._model.types import Floats, Indices
from wideshut._selection.cover import trimmed

# Bisection ends this close to the best price. Coarser steps of price are tried one by one.
CLOSE = 2e-3


def full_cover(cover: Demand, prices: Floats, deadline: Deadline, depth: Depth) -> Found:
    """The cheapest items that cover all that can be covered. This is what `solve` finds."""
    return optimise(Model(cover.strict(), prices), prices == 0, deadline, depth)


def least_price(cover: Demand, prices: Floats, missed: float, deadline: Deadline) -> Found:
    """The cheapest items that miss no more than `missed`, or else no more than all items do."""
    unmet = cover.lengths == 0
    if missed < cover.weight[unmet].sum() + cover.weight[~unmet].min(initial=np.inf):
        return full_cover(cover, prices, deadline, Depth.PROOF)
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
        self.keep(full_cover(cover, prices, deadline.share(0.2), Depth.BOUND).chosen)

    @property
    def proven(self) -> bool:
        return self.bound >= self.price * (1 - PRECISION)

    @property
    def is_open(self) -> bool:
        return not (self.proven or self.deadline.passed)

    def run(self) -> Found:
        low = 0.0
        while self.price - low > max(1.5 * self.step, CLOSE * self.price):
            if self.deadline.passed:
                break
            if not self.suffices(room := (low + self.price) / 2, Depth.BOUND):
                low = room
        if self.step >= CLOSE * self.price:
            while self.is_open and self.suffices(self.price - self.step, Depth.PROOF):
                pass
        elif self.is_open:
            limit = Limit.none(len(self.prices), Quota(self.cover, self.missed, self.best))
            nothing = self.cover.of_rows(self.cover.need < 0)
            found = optimise(Model(nothing, self.prices, limit), self.best, self.deadline)
            if found.cost < self.price:
                self.keep(found.chosen)
            self.bound = self.price if found.finished else max(self.bound, found.bound)
        bound = self.price if self.proven else self.bound
        return Found(self.best, self.price, bound, self.proven and not self.deadline.passed)

    def suffices(self, room: float, depth: Depth) -> bool:
        limit = Limit.of(self.prices, room)
        model = Model.within(self.cover, limit)
        found = optimise(model, limit.free, self.deadline, depth, enough=self.missed)
        if found.cost <= self.missed:
            self.keep(found.chosen)
        elif found.bound > self.missed:
            self.bound = max(self.bound, limit.room + self.step)
        return found.cost <= self.missed

    def keep(self, chosen: Mask) -> None:
        spare = self.missed - self.cover.cost(chosen)
        doubted = dearest_first(chosen & (self.prices > 0), self.prices)
        self.best = trimmed(self.cover, chosen, doubted, spare)
        self.price = float(self.prices[self.best].sum())
