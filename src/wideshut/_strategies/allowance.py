"""Follow an adviser as far as an allowance pays for it, and else serve the cheapest way."""

from __future__ import annotations

from typing import Generic

from attrs import define, field

from wideshut._model.problem import Problem
from wideshut._model.types import Prices, R
from wideshut._model.values import CHEAPEST_WAY, Decision
from wideshut._strategies.adviser import Adviser, no_side_followed
from wideshut._strategies.shadow import cost_of

# ε: each request adds this share of its cheapest way's cost to the allowance.
ALLOWANCE_RATE = 1 / 8


@define
class AllowancePolicy(Generic[R]):
    """It pays at most `allowance` plus (1 + ε) times each request's cheapest way."""

    problem: Problem[R]
    adviser: Adviser[R]
    allowance: float
    followed: dict[str, int] = field(factory=no_side_followed)

    def serve(self, request: R, prices: Prices, /) -> Decision:
        problem = self.problem
        least = cost_of(problem, request, problem.cheapest(request, prices), prices)
        self.allowance += ALLOWANCE_RATE * least
        if (advised := self.adviser.advise(request, prices)) is not None:
            step, decision = advised
            if extra := tuple(item for item in step.buy if prices[item] and item not in step.use):
                decision = Decision(step.use, extra)
            excess = sum(map(prices.item, extra))
            if decision.use is not None:
                excess += cost_of(problem, request, decision.use, prices) - least
            if excess <= self.allowance:
                self.allowance -= excess
                self.followed["adviser"] += 1
                return decision
        self.followed["guaranteed"] += 1
        return CHEAPEST_WAY
