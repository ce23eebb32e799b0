"""What the engine minimises, and the side rules that it keeps to."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from attrs import Factory, field, frozen

from wideshut._engine.answer import PRECISION, CostStep
from wideshut._engine.demand import Demand, as_floats
from wideshut._engine.kernels.arrays import Mask, Table
from wideshut._model.types import Floats


@frozen(eq=False)
class Quota:
    """At most `missed` of the weight in `cover` may go uncovered. The items `witness` do that."""

    cover: Demand
    missed: float
    witness: Mask


@frozen(eq=False)
class Limit:
    """The side rules: the `sizes` of the chosen items add up to `room` at most, and a `quota`.

    A count has sizes of 1. The kernels know only that budget. Any other rule needs a line in
    `admits` and its rows in `program.py`: the driver solves without it first, and then with it.
    """

    sizes: Floats = field(converter=as_floats)
    room: float
    quota: Quota | None = None
    # So that prices of 0.1 and 0.2 fit a budget of 0.3.
    rounding: float = Factory(lambda self: PRECISION * self.room, takes_self=True)

    @classmethod
    def of(cls, sizes: Floats, room: float, quota: Quota | None = None) -> Limit:
        """With `room` cut to the most that can be spent, which tightens every bound."""
        room, step = min(room, float(sizes.sum())), CostStep.of(sizes).step
        return cls(sizes, math.floor(room * (1 + PRECISION) / step) * step if step else room, quota)

    @classmethod
    def none(cls, width: int, quota: Quota | None = None) -> Limit:
        return cls(np.zeros(width), math.inf, quota)

    @property
    def free(self) -> Mask:
        return np.asarray(self.sizes == 0)

    @property
    def start(self) -> Mask:
        """Items that keep to the limit."""
        return self.free if self.quota is None else self.free | self.quota.witness

    def left(self, chosen: Mask) -> float:
        """The room beside the items `chosen`; negative if they do not fit."""
        return self.room + self.rounding - float(self.sizes[chosen].sum())

    def admits(self, chosen: Mask) -> bool:
        quota = self.quota
        return self.left(chosen) >= 0 and (not quota or quota.cover.cost(chosen) <= quota.missed)


@frozen(eq=False)
class Model:
    """Choose items within `limit`, so that their `prices` and what `demand` pays are least."""

    demand: Demand
    prices: Floats = field(converter=as_floats)
    limit: Limit = Factory(lambda self: Limit.none(len(self.prices)), takes_self=True)

    @classmethod
    def within(cls, demand: Demand, limit: Limit) -> Model:
        """Under a budget, the prices are no part of the cost."""
        return cls(demand, np.zeros(demand.width), limit)

    @property
    def free(self) -> Mask:
        """The items that every choice may as well have."""
        return np.asarray(self.limit.free & (self.prices == 0))

    @cached_property
    def table(self) -> Table:
        demand, limit = self.demand, self.limit
        rows = demand.weight, demand.fallback, demand.need, demand.pays_once
        return Table(demand.rows, demand.columns, *rows, self.prices, limit.sizes, limit.room + 0.0)

    def cost(self, chosen: Mask) -> float:
        """Inf if the items `chosen` break a rule."""
        if not self.limit.admits(chosen):
            return math.inf
        return float(self.prices[chosen].sum()) + self.demand.cost(chosen)

    def cost_step(self) -> CostStep:
        demand = self.demand
        stakes = np.empty(0) if demand.is_strict else demand.weight * demand.fallback
        step = CostStep.of(np.append(self.prices, stakes))
        for rows, pairs in () if demand.is_cover else demand.blocks():
            if step.step:
                weights = demand.weight[rows].repeat(demand.lengths[rows])
                step = CostStep.of(np.append(weights * demand.rows.service[pairs], step.step))
        return step


@frozen(eq=False)
class Found:
    """The items `chosen`, what they `cost` in an objective's terms, and a `bound` on the least.

    They are optimal if the search `finished`. The `charges` that gave the bound are a good start
    for a like model of the same rows.
    """

    chosen: Mask
    cost: float
    bound: float
    finished: bool
    charges: Floats | None = None
