"""The single-sample prophet reduction."""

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
class Prophet:
    """Buy what the algorithm buys on the latest past run, then serve the cheapest way.

    Each real request has a counterpart in the mock run, drawn from the same distribution. In
    expectation it costs no more than that counterpart did. The guarantee is therefore 2Δ, where Δ
    is the algorithm's (the paper's prophet theorem). From a random α of a run it is (1 + 1/α)·Δ.
    With no past run there is no guarantee.
    """

    @property
    def setting(self) -> str:
        """The setting it is made for."""
        return "prophet"

    def compose(self, algorithm: RandomOrderAlgorithm[P], /) -> Strategy[P]:
        """The prophet strategy built on `algorithm`."""
        return ProphetStrategy(algorithm)


@frozen
class ProphetStrategy(Composed[P_contra]):
    def start(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        return self._buy_mock_run(problem, prices, latest(advice, 1), rng)

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        if not has_sample(problem, prices, advice, 1):
            return None
        return self._scaled(problem, prices, 1 + 1 / advice.fraction, "prophet")
