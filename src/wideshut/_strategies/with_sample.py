"""The online-with-a-sample reduction."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from attrs import frozen

from wideshut._model.problem import P, P_contra
from wideshut._model.strategy import Opening, RandomOrderAlgorithm, Strategy
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee
from wideshut._strategies.composed import Composed, has_sample, latest

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class WithSample:
    """Buy what the algorithm buys on the revealed sample, then serve the cheapest way.

    The sample is the last of `Advice.runs`. It is a uniformly random α of the requests, which then
    all arrive, in any order. Each sampled request stands for 1/α real ones, so the guarantee is
    Δ/α, where Δ is the algorithm's (the paper's with-a-sample theorem). The sample must hold at
    least α of the requests, or else each request must be revealed independently with chance α. With
    an empty sample there is no guarantee.
    """

    @property
    def setting(self) -> str:
        """The setting it is made for."""
        return "with-sample"

    def compose(self, algorithm: RandomOrderAlgorithm[P], /) -> Strategy[P]:
        """The with-a-sample strategy built on `algorithm`."""
        return WithSampleStrategy(algorithm)


@frozen
class WithSampleStrategy(Composed[P_contra]):
    def start(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        return self._buy_mock_run(problem, prices, latest(advice, 1), rng)

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        if not has_sample(problem, prices, advice, 1):
            return None
        return self._scaled(problem, prices, 1 / advice.fraction, "with-sample")
