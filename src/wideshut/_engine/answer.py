"""What a method of search claims, before it is checked against the problem."""

from __future__ import annotations

import math

import numpy as np
from attrs import frozen

from wideshut._model.types import Floats, Items

PRECISION = 1e-12
"""Costs that differ by less than this share count as equal: floating point can prove no more."""
AGREEMENT = 1e-6
"""HiGHS meets constraints to within this, so a program's cost may be off by as much."""


@frozen
class Answer:
    """The best `items` found, or None, what they `cost`, and a `bound` on the optimum.

    If the search `finished`, the items are optimal, and None means that no solution exists.
    If it `gave_up`, more time would not have helped.
    """

    items: Items | None = None
    cost: float = math.inf
    bound: float = 0.0
    finished: bool = False
    gave_up: bool = False


@frozen
class CostStep:
    """Every total is a multiple of `step`, or `step` is 0. So a bound of 24.3 may prove 25."""

    step: float

    @classmethod
    def of(cls, costs: Floats) -> CostStep:
        positive = costs[costs > 0]
        for unit in (1.0, float(positive.min(initial=math.inf))):
            multiples = positive / unit
            whole = np.rint(multiples)
            if (
                len(whole)
                and whole.max() < 2**53
                and (abs(multiples - whole) < 1e-15 * whole).all()
            ):
                return cls(unit * int(np.gcd.reduce(whole.astype(np.int64))))
        return cls(0.0)

    def below(self, cost: float) -> float:
        """The most that anything cheaper than `cost` can cost. A bound above it is a proof."""
        if not cost:
            return -1.0  # Nothing is cheaper, so a bound of 0 is a proof.
        return cost - max(self.step - PRECISION * cost, PRECISION * cost)

    def round_up(self, bound: float) -> float:
        if self.step <= PRECISION * bound or not self.step:
            return bound
        return max(bound, math.ceil(bound * (1 - PRECISION) / self.step) * self.step)
