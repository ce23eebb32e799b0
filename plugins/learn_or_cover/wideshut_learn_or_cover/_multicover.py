"""LearnOrCover for set multicover."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from attrs import frozen

import wideshut as ws
from wideshut_learn_or_cover._policy import (
    CHEAPEST_WAY,
    GROWTH,
    MARGIN,
    NOT_COVERING,
    LearnOrCoverPolicy,
)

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
    multicover). Unequal prices multiply it by the highest over the lowest positive one, so there
    `LearnOrCoverWeighted` is the default.
    """

    rank: ClassVar[int] = 40

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        """It needs the `Covering` view."""
        return None if isinstance(problem, ws.Covering) else NOT_COVERING

    def start(
        self, problem: ws.Covering[Any], prices: ws.Prices, rng: Generator, /
    ) -> LearnOrCoverPolicy:
        """Begin a run at these prices."""
        return _CountingPolicy(problem, prices, rng)

    def guarantee(self, problem: ws.Covering[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        """O(log mn) in random order, times the spread of the positive prices."""
        positive = prices[_for_sale(prices)]
        spread = float(positive.max()) / float(positive.min()) if len(positive) else 1.0
        return ws.Guarantee(factor=spread, growth=GROWTH) if spread < math.inf else None


def _for_sale(prices: ws.Prices) -> np.typing.NDArray[np.bool_]:
    return (prices > 0) & (prices < math.inf)


class MulticoverPolicy(LearnOrCoverPolicy):
    """Finds what a request lacks, and keeps β at or above what the request cost at the start."""

    def __init__(self, problem: ws.Covering[Any], costs: ws.Floats, rng: Generator) -> None:
        super().__init__(costs, rng)
        self._problem = problem
        self._covered: set[Hashable] = set()

    def serve(self, request: Hashable, prices: ws.Prices, /) -> ws.Decision:
        if request in self._covered:
            return CHEAPEST_WAY
        holders = self._problem.holders(request)
        offers = prices[holders]
        need = self._problem.need(request)
        lacking = need - len(offers) + int(np.count_nonzero(offers))
        if lacking <= 0:
            self._covered.add(request)
            return CHEAPEST_WAY
        self.raise_beta(float(np.sort(self._costs[holders])[:need].sum()))
        return ws.Decision(extra=self._buy(holders[_for_sale(offers)], lacking, prices))

    @abstractmethod
    def _buy(self, unowned: ws.Indices, lacking: int, prices: ws.Prices) -> ws.Items:
        """Play the round of a request that lacks so many of its `unowned` holders."""


class _CountingPolicy(MulticoverPolicy):
    # The paper's rule learns at a tie.
    _tie_factor = 1 / MARGIN

    def __init__(self, problem: ws.Covering[Any], prices: ws.Prices, rng: Generator) -> None:
        super().__init__(problem, np.where(_for_sale(prices), 1.0, prices), rng)
        self._beta_limit = float(self._weights.for_sale)

    def _buy(self, unowned: ws.Indices, lacking: int, prices: ws.Prices) -> ws.Items:
        # Ranked first, since the round may reset θ. Learning raises all of these alike.
        theta = self._weights.theta[unowned]
        ranked = unowned[np.lexsort((unowned, -theta, prices[unowned]))].tolist()
        bought = self.play_round(unowned, np.ones(len(unowned)), prices, goal=lacking, rate=lacking)
        still_lacking = lacking - len(bought.keys() & ranked)
        backup = [item for item in ranked if item not in bought][: max(still_lacking, 0)]
        return (*sorted(bought), *backup)

    def _bought_on_learning(self, items: ws.Indices, x: ws.Floats) -> dict[int, int]:
        return dict.fromkeys(items[x >= 1 / math.e].tolist(), 1)
