"""Always the cheapest way now: as a policy, a baseline and an algorithm."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from attrs import frozen

from wideshut._model.problem import Problem
from wideshut._model.strategy import Opening, Policy
from wideshut._model.types import Prices
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision, Guarantee

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class CheapestPolicy:
    """Serves every request the cheapest way: the backup that the reductions end with."""

    def serve(self, request: Hashable, prices: Prices, /) -> Decision:
        """Leave it to the ledger."""
        return CHEAPEST_WAY


@frozen
class Cheapest:
    """The baseline that buys nothing early and always takes the cheapest way. No guarantee."""

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        """It runs on anything."""
        return None

    def start(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        """Begin with nothing bought."""
        return Opening(CheapestPolicy())

    def guarantee(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        """None: it can pay n where the optimum pays 2."""
        return None


@frozen
class CheapestRule:
    """Always the cheapest way, as an algorithm, so that reductions compose on any problem."""

    def objection(self, problem: Problem[Any], /) -> str | None:
        """It runs on anything."""
        return None

    def start(self, problem: Problem[Any], prices: Prices, rng: Generator, /) -> Policy[Any]:
        """Begin a run."""
        return CheapestPolicy()

    def guarantee(self, problem: Problem[Any], prices: Prices, /) -> Guarantee | None:
        """None: it can pay n where the optimum pays 2."""
        return None
