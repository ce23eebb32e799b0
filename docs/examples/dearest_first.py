"""A free-order algorithm: it trains on past runs, and picks which step to see next."""

import heapq
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import wideshut as ws


@dataclass(frozen=True)
class DearestFirst:
    """Next see the step whose training samples are the dearest to serve, given what is owned.

    What is bought for a dear request often serves the cheap ones too. It is a heuristic, so it
    claims no guarantee.
    """

    samples: int = 3

    def __post_init__(self) -> None:
        if self.samples < 1:
            raise ValueError(f"samples must be 1 or more, not {self.samples}")

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        """It runs on anything."""
        return None

    def train(
        self,
        problem: ws.Problem[Any],
        prices: ws.Prices,
        runs: Sequence[Sequence[Any]],
        steps: int,
        rng: np.random.Generator,
        /,
    ) -> ws.FreeOrderPolicy[Any]:
        """Begin a run, in which `runs[i][t]` is a sample of step `t`."""
        return _Policy(problem, runs, unseen=[(-math.inf, step) for step in range(steps)])

    def guarantee(self, problem: ws.Problem[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        """None. With a bound Δ here, `ws.free_order` would state 2Δ."""
        return None


@dataclass
class _Policy:
    problem: ws.Problem[Any]
    runs: Sequence[Sequence[Any]]
    unseen: list[tuple[float, int]]  # A heap of (minus the cost when last looked at, step).

    def pick(self, prices: ws.Prices, /) -> int:
        # Costs only fall as more is owned, so a step that stays on top when refreshed is dearest.
        while True:
            step = self.unseen[0][1]
            cost = sum(self._cost(run[step], prices) for run in self.runs)
            heapq.heapreplace(self.unseen, (-cost, step))
            if self.unseen[0][1] == step:
                return heapq.heappop(self.unseen)[1]

    def serve(self, request: Hashable, prices: ws.Prices, /) -> ws.Decision:
        return ws.Decision()

    def _cost(self, request: Hashable, prices: ws.Prices) -> float:
        items = self.problem.cheapest(request, prices)
        return float(prices[list(items)].sum()) + self.problem.service_cost(request, items)


def dearest_first(samples: int = 3) -> ws.Strategy[ws.Problem[Any]]:
    """Rehearse the dearest steps first on a past run, and buy early what that takes."""
    return ws.free_order(DearestFirst(samples))


@ws.hookimpl
def wideshut_strategies() -> ws.Strategies:
    """A function that builds a strategy registers just as a class does."""
    return {"dearest-first": dearest_first}
