"""LearnOrCover for set multicover."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from attrs import frozen

import wideshut as ws
from wideshut_learn_or_cover._policy import CHEAPEST_WAY, GROWTH, MARGIN, LearnOrCoverPolicy

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class LearnOrCoverSmc:
    """Set multicover in random order, where a request needs several distinct items.

    It counts items, and keeps a guess β at the optimum and a fractional solution x of size β.
    For a request that lacks d items, with T its items not owned:

    1. Buy each item j with chance 1 − exp(−d·x_j/β).
    2. If x gives T at most d: buy the items of T with x_j ≥ 1/e, multiply x_j by e on T, and
       scale x back to size β.
    3. Buy what the request still lacks, cheapest first and then heaviest.

    β doubles whenever the run proves it is below the LP value. The guarantee is O(log mn) at
    equal prices, for m items and n requests in random order (the paper's theorem on set
    multicover). Unequal prices multiply it by the highest over the lowest positive one.
    """

    rank: ClassVar[int] = 40

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        """It needs the `Covering` view."""
        if isinstance(problem, ws.Covering):
            return None
        return "it needs a covering problem, where items serve requests at no further cost"

    def start(
        self, problem: ws.Covering[Any], prices: ws.Prices, rng: Generator, /
    ) -> LearnOrCoverPolicy:
        """Begin a run at these prices."""
        return _MulticoverPolicy(problem, prices, rng)

    def guarantee(self, problem: ws.Covering[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        """O(log mn) in random order, times the spread of the positive prices."""
        positive = prices[_for_sale(prices)]
        spread = float(positive.max()) / float(positive.min()) if len(positive) else 1.0
        return ws.Guarantee(factor=spread, growth=GROWTH) if spread < math.inf else None


def _for_sale(prices: ws.Prices) -> np.typing.NDArray[np.bool_]:
    return (prices > 0) & (prices < math.inf)


def _owned(prices: ws.Prices) -> int:
    return len(prices) - int(np.count_nonzero(prices))


class _MulticoverPolicy(LearnOrCoverPolicy):
    def __init__(self, problem: ws.Covering[Any], prices: ws.Prices, rng: Generator) -> None:
        super().__init__(np.where(_for_sale(prices), 1.0, prices), rng)
        self._problem = problem
        self._beta_limit = float(self._weights.for_sale)
        self._covered: set[Hashable] = set()

    def serve(self, request: Hashable, prices: ws.Prices, /) -> ws.Decision:
        if request in self._covered:
            return CHEAPEST_WAY
        holders = self._problem.holders(request)
        offers = prices[holders]
        need = self._problem.need(request)
        lacking = need - _owned(offers)
        if lacking <= 0:
            self._covered.add(request)
            return CHEAPEST_WAY
        self._raise_beta_to(float(need - _owned(self._costs[holders])))
        return ws.Decision(extra=self._round(holders[_for_sale(offers)], lacking, prices))

    def _round(self, unowned: ws.Indices, lacking: int, prices: ws.Prices) -> ws.Items:
        weights = self._weights
        bought = set(weights.draw(lacking, prices))
        x = weights.x(unowned)
        if x.sum() <= MARGIN * lacking:
            bought.update(unowned[x >= 1 / math.e].tolist())
            weights.learn(unowned, 1.0)
            self._learnt += lacking
        ranked = unowned[np.lexsort((unowned, -weights.theta[unowned], prices[unowned]))].tolist()
        still_lacking = lacking - len(bought.intersection(ranked))
        backup = [item for item in ranked if item not in bought][: max(still_lacking, 0)]
        self._double_if_refuted(least_theta=0.0)
        return (*sorted(bought), *backup)
