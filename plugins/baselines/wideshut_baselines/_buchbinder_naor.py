"""Set cover in any order."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from attrs import define, field, frozen

import wideshut as ws
from wideshut_baselines._fractional import FractionalCover
from wideshut_baselines._set_cover import CHEAPEST_WAY, is_covered, set_cover_objection

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class BuchbinderNaor:
    """Set cover in any order: grow a fractional cover, and round it at random.

    For the t-th request, if it is uncovered and T holds it:

    1. Raise x_j to (x_j + 1/|T|)·exp(τ/c_j) − 1/|T| on T, with the τ ≥ 0 that makes the sum 1.
    2. Buy each set of T with (1 + ln t)·x_j ≥ E_j, where E_j ~ Exp(1) is drawn once for each set.
    3. If it is still uncovered, buy its cheapest set.

    The guarantee is O(log m·log n), for m sets and n requests in any order that is fixed
    beforehand. After Buchbinder and Naor (2009).
    """

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        """It needs set cover: a `Covering` in which one item is always enough."""
        return set_cover_objection(problem)

    def start(
        self, problem: ws.Covering[Any], prices: ws.Prices, rng: Generator, /
    ) -> ws.Policy[Any]:
        """Begin a run at these prices."""
        return _BuchbinderNaorPolicy(problem, FractionalCover(prices, rng))

    def guarantee(self, problem: ws.Covering[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        """O(log m·log n) in any order, at any prices."""
        if self.objection(problem):
            return None
        return ws.Guarantee(growth="log m·log n", setting="any-order")


@define
class _BuchbinderNaorPolicy:
    problem: ws.Covering[Any]
    fractional: FractionalCover
    arrivals: int = 0
    seen: set[Hashable] = field(factory=set)

    def serve(self, request: Hashable, prices: ws.Prices, /) -> ws.Decision:
        # Covered requests count too: else the rate lags, and the backups cost about √n.
        self.arrivals += 1
        if request in self.seen:
            return CHEAPEST_WAY
        self.seen.add(request)
        holders = self.problem.holders(request)
        if is_covered(holders, prices):
            return CHEAPEST_WAY
        self.fractional.cover(holders)
        return ws.Decision(extra=self.fractional.rounded(holders, 1 + math.log(self.arrivals)))
