"""What a selection must keep to."""

from __future__ import annotations

import math

import numpy as np
from attrs import frozen

from wideshut._model.types import Floats
from wideshut._optimum.answer import PRECISION, CostStep
from wideshut._optimum.ascent import Mask
from wideshut._search.budgeted import Budget, paid
from wideshut._search.demand import Demand


@frozen(eq=False)
class Quota:
    """At most `missed` of the weight in `cover` may go uncovered. The items `witness` do that."""

    cover: Demand
    missed: float
    witness: Mask

    def is_met(self, chosen: Mask) -> bool:
        return cost_of(self.cover, chosen) <= self.missed


@frozen(eq=False)
class Limit(Budget):
    """A budget, and perhaps a `quota` beside it. Items of size 0 are always there."""

    quota: Quota | None = None

    @classmethod
    def of(cls, sizes: Floats, room: float, quota: Quota | None = None) -> Limit:
        """With `room` cut to the most that can be spent, which tightens every bound."""
        room, step = min(room, float(sizes.sum())), CostStep.of(sizes).step
        return cls(sizes, math.floor(room * (1 + PRECISION) / step) * step if step else room, quota)

    @property
    def free(self) -> Mask:
        return np.asarray(self.sizes == 0)

    @property
    def start(self) -> Mask:
        """Items that keep to the limit."""
        return self.free if self.quota is None else self.free | self.quota.witness

    def admits(self, chosen: Mask) -> bool:
        return self.left(chosen) >= 0 and (self.quota is None or self.quota.is_met(chosen))


@frozen(eq=False)
class Found:
    """The items `chosen`, what they `cost` in an objective's terms, and a `bound` on the least.

    They are optimal if the search `finished`.
    """

    chosen: Mask
    cost: float
    bound: float
    finished: bool


def cost_of(demand: Demand, chosen: Mask) -> float:
    return float(demand.weight @ paid(demand, chosen))
