"""What the three policies share: the weights, and guess and double."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import wideshut as ws
from wideshut_learn_or_cover._weights import Weights

if TYPE_CHECKING:
    from numpy.random import Generator

CHEAPEST_WAY = ws.Decision()
GROWTH = "log mn"

# Exact ties are common in every test of the rule, and rounding must not decide them.
MARGIN = 1 + 1e-9


class LearnOrCoverPolicy(ABC):
    """One run of a LearnOrCover variant, whose state can be read. Get one from its `start`."""

    def __init__(self, costs: ws.Floats, rng: Generator) -> None:
        self._costs = costs
        self._weights = Weights(costs, rng)
        self._beta_limit = math.inf
        self._learnt = 0.0

    @property
    def beta(self) -> float:
        """The present guess β at the optimum: always below twice the LP value of the requests.

        It is 0 until a request costs something. For multicover it counts items.
        """
        return self._weights.beta

    def fractional(self) -> ws.Floats:
        """A copy of the fractional solution x, one number an item.

        It is 0 for an item that was free at the start, or is dearer than β. The others' prices,
        weighted by x, add up to β; for multicover each price counts as 1.
        """
        return self._weights.fractional()

    @abstractmethod
    def serve(self, request: Any, prices: ws.Prices, /) -> ws.Decision:
        """Play one round for `request`."""

    def _raise_beta_to(self, lower_bound: float) -> None:
        beta = self.beta or lower_bound
        while beta < lower_bound:
            beta *= 2
        if beta > self.beta:
            self._restart(beta)

    def _double_if_refuted(self, least_theta: float) -> None:
        """Learning more than this would be impossible if the LP value were at most β."""
        if self._learnt > MARGIN * self.beta * max(least_theta, self._weights.max_theta):
            self._restart(2 * self.beta)

    def _restart(self, beta: float) -> None:
        self._weights.restart(min(beta, self._beta_limit))
        self._learnt = 0.0

    def _learn_or_cover(self, kappa: float, near: ws.Indices, prices: ws.Prices) -> ws.Decision:
        """The round of set cover and facility location. `near` is Γ, before the cut to F'."""
        drawn = self._weights.draw(kappa, prices)
        gamma = near[self._costs[near] <= self.beta]
        if MARGIN * self._weights.x(gamma).sum() < 1:
            self._weights.learn(gamma, kappa)
            self._learnt += kappa
            self._double_if_refuted(least_theta=2.0)
        return ws.Decision(extra=drawn) if drawn else CHEAPEST_WAY
