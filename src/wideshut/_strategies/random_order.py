"""Runs the algorithm as it is, with no advice."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from attrs import frozen

from wideshut._model.claims import why_none
from wideshut._model.problem import P, P_contra
from wideshut._model.strategy import Opening, RandomOrderAlgorithm, Strategy
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee
from wideshut._strategies.composed import Composed

if TYPE_CHECKING:
    from numpy.random import Generator

# The name of this reduction, which is that of the setting it is made for.
RANDOM_ORDER = "random-order"


@frozen
class RandomOrder:
    """Run the algorithm as it is, with no advice. It keeps its own guarantee, Δ."""

    @property
    def setting(self) -> str:
        """The setting it is made for."""
        return RANDOM_ORDER

    def compose(self, algorithm: RandomOrderAlgorithm[P], /) -> Strategy[P]:
        """`algorithm` as a strategy."""
        return RandomOrderStrategy(algorithm)


@frozen
class RandomOrderStrategy(Composed[P_contra]):
    def start(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        late_prices = prices if advice.markup == 1 else prices * advice.markup
        return Opening(self.algorithm.start(problem, late_prices, rng))

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        return self.algorithm.guarantee(problem, prices * advice.markup)

    def why_no_guarantee(self, problem: P_contra, prices: Prices, advice: Advice[Any], /) -> str:
        return why_none(self.algorithm, problem, prices * advice.markup)
