"""LearnOrCover for set multicover at any prices."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from attrs import frozen

import wideshut as ws
from wideshut_learn_or_cover._multicover import MulticoverPolicy
from wideshut_learn_or_cover._policy import GROWTH, MARGIN, NOT_COVERING, LearnOrCoverPolicy

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class LearnOrCoverWeighted:
    """Set multicover in random order, with a guarantee that does not depend on the prices.

    It keeps a guess β at the optimum, and a fractional solution x of price β. A request lacks d
    items, and the d cheapest that hold it cost p_1, …, p_d, or κ in all. Let τ be the largest p_i
    such that those of τ or more add up to at least κ/2.

    1. Buy each item j with chance 1 − exp(−κ·x_j/β), and every item with x_j ≥ 1.
    2. Give each holder not owned the gain g_j = min(c_j, τ). If Σ g_j·x_j < Σ min(p_i, τ),
       multiply each x_j by exp(g_j/c_j), and scale x back to price β.
    3. Serve the request the cheapest way.

    β doubles whenever the run proves it is below the optimum. The guarantee is O(log mn), for m
    items and n requests in random order. The argument is in docs/algorithms.md.
    """

    # The rank of `LearnOrCoverSmc`: of the two, the smaller guarantee is the default.
    rank: ClassVar[int] = 40

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        """It needs the `Covering` view."""
        return None if isinstance(problem, ws.Covering) else NOT_COVERING

    def start(
        self, problem: ws.Covering[Any], prices: ws.Prices, rng: Generator, /
    ) -> LearnOrCoverPolicy:
        """Begin a run at these prices."""
        return _WeightedPolicy(problem, prices, rng)

    def guarantee(self, problem: ws.Covering[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        """O(log mn) in random order, at any prices."""
        return ws.Guarantee(growth=GROWTH)


def threshold_and_goal(lowest: ws.Floats) -> tuple[float, float]:
    """τ and G, from the ascending prices of the items that a request lacks."""
    dearest_first = lowest[::-1]
    totals = dearest_first.cumsum()
    threshold = dearest_first.item(totals.searchsorted(totals.item(-1) / (2 * MARGIN)))
    return threshold, float(np.minimum(lowest, threshold).sum())


class _WeightedPolicy(MulticoverPolicy):
    def __init__(self, problem: ws.Covering[Any], prices: ws.Prices, rng: Generator) -> None:
        super().__init__(problem, prices, rng)
        # Only these can have reached x_j ≥ 1 since the last draw, so no round looks at the rest.
        self._risen: ws.Indices = np.zeros(0, dtype=np.intp)

    def _buy(self, unowned: ws.Indices, lacking: int, prices: ws.Prices) -> ws.Items:
        risen = self._risen[prices[self._risen] > 0]
        whole = risen[MARGIN * self._weights.x(risen) >= 1].tolist()
        costs = self._costs[unowned]
        self._risen = unowned[costs <= self.beta]
        lowest = np.sort(costs)[:lacking]
        threshold, goal = threshold_and_goal(lowest)
        gains = np.minimum(costs, threshold)
        drawn = self.play_round(unowned, gains, prices, goal=goal, rate=float(lowest.sum()))
        return tuple(sorted({*drawn, *whole}))

    def _restart(self, beta: float) -> None:
        super()._restart(beta)
        self._risen = np.flatnonzero(self._costs <= beta * min(MARGIN / self._weights.size, 1))
