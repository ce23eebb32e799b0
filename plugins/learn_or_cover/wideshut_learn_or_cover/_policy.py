"""The round that every variant plays, with its guess at the optimum."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

import wideshut as ws
from wideshut_learn_or_cover._weights import Weights

if TYPE_CHECKING:
    from numpy.random import Generator

CHEAPEST_WAY = ws.Decision()
GROWTH = "log mn"
NOT_COVERING = "it needs a covering problem, where items serve requests at no further cost"

# Exact ties are common in every test of the rule, and rounding must not decide them.
MARGIN = 1 + 1e-9


class LearnOrCoverPolicy(ABC):
    """One run of a LearnOrCover variant. A variant's `start` returns one.

    To write a variant, subclass it, and call `raise_beta` and `play_round` in `serve`.

    Args:
        costs: The price of each item at the start, c_j.
        copies: Whether one round may draw an item several times.
    """

    # Σ g_j·x_j is multiplied by this, so that a tie with the goal teaches nothing.
    _tie_factor: ClassVar[float] = MARGIN
    # β doubles when the goals learnt exceed β·max(this, max θ).
    _least_theta: ClassVar[float] = 0.0

    def __init__(self, costs: ws.Floats, rng: Generator, *, copies: bool = False) -> None:
        self._costs = np.array(costs, dtype=np.float64)
        self._costs.flags.writeable = False
        self._weights = Weights(self._costs, rng, copies=copies)
        self._beta_limit = math.inf
        self._learnt = 0.0

    @property
    def beta(self) -> float:
        """The present guess β, which is always below twice the optimum of the requests so far.

        It is 0 until a request costs something. For `learn-or-cover-smc` it counts items.
        """
        return self._weights.beta

    def fractional(self) -> ws.Floats:
        """A copy of the fractional solution x, one number an item.

        It is 0 for an item that was free at the start, or is dearer than β. The others' prices,
        weighted by x, add up to β; for `learn-or-cover-smc` each price counts as 1.
        """
        return self._weights.fractional()

    @abstractmethod
    def serve(self, request: Any, prices: ws.Prices, /) -> ws.Decision:
        """Decide how to serve `request` at the present `prices`."""

    def raise_beta(self, lower_bound: float) -> None:
        """Double β until it reaches a lower bound on the optimum.

        Args:
            lower_bound: What a request alone cost at the starting prices.
        """
        beta = self.beta or lower_bound
        while beta < lower_bound:
            beta *= 2
        if beta > self.beta:
            self._restart(beta)

    def play_round(
        self, items: ws.Indices, gains: ws.Floats, prices: ws.Prices, *, goal: float, rate: float
    ) -> dict[int, int]:
        """Draw from x, and update x if it falls short. Returns each item to buy, with its count.

        Item j is drawn at the rate `rate`·x_j/β, unless it is owned. If Σ g_j·x_j is below `goal`,
        each weight is multiplied by exp(g_j/c_j). β doubles once the goals of those updates prove
        it too small.

        Args:
            items: The distinct items that gain from this request.
            gains: The gain g_j of each of `items`. It is at most the item's price.
            goal: The least that the optimum's items gain in all.
            rate: The factor on the draws.
        """
        weights = self._weights
        bought = weights.draw(rate, prices)
        has_weight = self._costs[items] <= weights.beta
        items, gains = items[has_weight], gains[has_weight]
        x = weights.x(items)
        if self._tie_factor * (gains @ x) < goal:
            bought = bought | self._bought_on_learning(items, x)
            weights.learn(items, gains)
            self._learnt += goal
            if self._learnt > MARGIN * weights.beta * max(self._least_theta, weights.max_theta):
                self._restart(2 * weights.beta)
        return bought

    def _bought_on_learning(self, items: ws.Indices, x: ws.Floats) -> dict[int, int]:
        return {}

    def _restart(self, beta: float) -> None:
        self._weights.restart(min(beta, self._beta_limit))
        self._learnt = 0.0


class OneItemPolicy(LearnOrCoverPolicy):
    """Set cover and facility location, where one item serves a request."""

    # The optimum may serve a request from beyond κ/2 instead, which costs it half the goal.
    _least_theta = 2.0

    def _learn_or_cover(self, kappa: float, near: ws.Indices, prices: ws.Prices) -> ws.Decision:
        drawn = self.play_round(near, np.full(len(near), kappa), prices, goal=kappa, rate=kappa)
        return ws.Decision(extra=tuple(drawn)) if drawn else CHEAPEST_WAY
