"""A strategy run on a ledger of its own, and followed lazily."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Generic

import numpy as np

from wideshut._ledger.ledger import Ledger, Step
from wideshut._model.problem import Problem
from wideshut._model.strategy import Strategy
from wideshut._model.types import Items, Prices, R
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision

if TYPE_CHECKING:
    from numpy.random import Generator


class Shadow(Generic[R]):
    """A strategy whose purchases are only on paper until `follow` makes them real."""

    def __init__(
        self,
        problem: Problem[R],
        strategy: Strategy[Any],
        prices: Prices,
        advice: Advice[R],
        rng: Generator,
    ) -> None:
        self._problem = problem
        self.ledger = Ledger(problem, prices)
        self.opening = self.ledger.open(strategy, advice, rng)
        self.policy = self.opening.policy
        self.planned: Items = (*self.ledger.bought, *self.opening.planned)
        # Serves a request on paper.
        self.serve: Callable[[R], Step[R]] = partial(self.ledger.serve, self.policy)

    def follow(self, step: Step[R], prices: Prices) -> Decision:
        """Serve a request for real, paying no more than this side has paid or pays for it now.

        Either the whole real cost is at most the step's service cost, or only items on this
        side's ledger are bought and the service costs no more than the step's.
        """
        for item in step.use:
            if prices[item]:
                break
        else:
            return CHEAPEST_WAY
        problem, request = self._problem, step.request
        way = problem.cheapest(request, prices)
        if cost_of(problem, request, way, prices) <= step.service_cost:
            return CHEAPEST_WAY
        on_paper = self.ledger.prices
        if any(prices[item] and on_paper[item] for item in way):
            allowed = np.where((on_paper == 0) | (prices == 0), prices, math.inf)
            way = problem.cheapest(request, allowed)
        return Decision(
            way if problem.service_cost(request, way) <= step.service_cost else step.use
        )


def cost_of(problem: Problem[R], request: R, way: Items, prices: Prices) -> float:
    """What it costs to serve `request` with the items of `way`, at these prices."""
    return sum(map(prices.item, way)) + problem.service_cost(request, way)
