"""A new reduction: the prophet reduction on several past runs at once."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

import wideshut as ws

P = TypeVar("P", bound=ws.Problem[Any])


@dataclass(frozen=True)
class PooledProphet:
    """Buy what the algorithm buys on the latest k past runs, shuffled together: (k + 1)·Δ.

    The optimum of k runs is at most the sum of their optima, so the mock run costs at most k·Δ
    optima on average. A real request has k mates in it, drawn from the same distribution. What was
    owned when a mate came does not depend on that mate, and is all owned now, so on average the
    real request costs no more than any of its mates. The real run adds at most a k-th, or Δ.
    """

    runs: int = 2

    def __post_init__(self) -> None:
        if self.runs < 1:
            raise ValueError(f"runs must be 1 or more, not {self.runs}")

    @property
    def setting(self) -> str:
        """The setting it is made for."""
        return "prophet"

    def compose(self, algorithm: ws.RandomOrderAlgorithm[P], /) -> ws.Strategy[P]:
        """The strategy that runs `algorithm` through this reduction."""
        return _Pooled(algorithm, self.runs)


@dataclass(frozen=True)
class _Pooled(Generic[P]):
    algorithm: ws.RandomOrderAlgorithm[P]
    runs: int

    def objection(self, problem: ws.Problem[Any], advice: ws.Advice[Any], /) -> str | None:
        if advice.markup > 1:
            return "it does not allow for a markup"
        return self.algorithm.objection(problem)

    def start(
        self, problem: P, prices: ws.Prices, advice: ws.Advice[Any], rng: np.random.Generator, /
    ) -> ws.Opening[Any]:
        pool = [request for past in advice.runs[-self.runs :] for request in past]
        items = ws.mock_run(problem, self.algorithm, prices, pool, rng).items
        return ws.Opening(ws.CheapestPolicy(), upfront=items, core=items)

    def guarantee(
        self, problem: P, prices: ws.Prices, advice: ws.Advice[Any], /
    ) -> ws.Guarantee | None:
        used = advice.runs[-self.runs :]
        if not any(map(len, used)) or advice.fraction < 1 or advice.markup > 1:
            return None
        delta = self.algorithm.guarantee(problem, prices)
        if delta is None or delta.against != "optimum":
            return None
        if delta.setting not in ("random-order", "any-order"):
            return None
        factor = (len(used) + 1) * delta.factor
        return ws.Guarantee(
            factor=factor, growth=delta.growth, setting="prophet", condition=delta.condition
        )


@ws.hookimpl
def wideshut_reductions() -> ws.Reductions:
    """Register the reduction."""
    return {"pooled-prophet": PooledProphet}
