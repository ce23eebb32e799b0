"""LearnOrCover for set cover."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, ClassVar

from attrs import frozen

import wideshut as ws
from wideshut_learn_or_cover._policy import (
    CHEAPEST_WAY,
    GROWTH,
    NOT_COVERING,
    LearnOrCoverPolicy,
    OneItemPolicy,
)

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class LearnOrCover:
    """Set cover in random order, by learning a fractional solution and sampling from it.

    It keeps a guess β at the optimum, and a fractional solution x of price β. For an uncovered
    request whose cheapest set costs κ:

    1. Buy each set j with chance 1 − exp(−κ·x_j/β).
    2. If x covers the request less than once, multiply x_j by exp(κ/c_j) for the sets that hold it,
       and scale x back to price β.
    3. If it is still uncovered, buy its cheapest set.

    β doubles whenever the run proves it is below the LP value. The guarantee is O(log mn), for m
    sets and n requests in random order. After Gupta, Kehne and Levin (2021).
    """

    rank: ClassVar[int] = 30

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        """It needs set cover: a `Covering` in which one item is always enough."""
        if not isinstance(problem, ws.Covering):
            return NOT_COVERING
        if problem.max_need > 1:
            return "it covers each request once, and here a request may need several items"
        return None

    def start(
        self, problem: ws.Covering[Any], prices: ws.Prices, rng: Generator, /
    ) -> LearnOrCoverPolicy:
        """Begin a run at these prices."""
        return _SetCoverPolicy(problem, prices, rng)

    def guarantee(self, problem: ws.Covering[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        """O(log mn) in random order, at any prices."""
        return None if self.objection(problem) else ws.Guarantee(growth=GROWTH)


class _SetCoverPolicy(OneItemPolicy):
    def __init__(self, problem: ws.Covering[Any], prices: ws.Prices, rng: Generator) -> None:
        super().__init__(prices, rng)
        self._problem = problem
        self._covered: set[Hashable] = set()

    def serve(self, request: Hashable, prices: ws.Prices, /) -> ws.Decision:
        if request in self._covered:
            return CHEAPEST_WAY
        holders = self._problem.holders(request)
        offers = prices[holders]
        kappa = offers.item(offers.argmin())
        if not kappa:
            # No test of β is due: whatever has been bought cost at most β.
            self._covered.add(request)
            return CHEAPEST_WAY
        # None of its sets has been bought, so κ is also what it cost at the start.
        self.raise_beta(kappa)
        return self._learn_or_cover(kappa, holders, prices)
