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

_UNBOUNDED = "taking the cheapest way each time can pay n where the optimum pays 2"


@frozen
class CheapestPolicy:
    """A policy that serves every request the cheapest way. The reductions use it as a backup."""

    def serve(self, request: Hashable, prices: Prices, /) -> Decision:
        """Let the ledger take the cheapest way."""
        return CHEAPEST_WAY


@frozen
class Cheapest:
    """A baseline that buys nothing early and always takes the cheapest way. No guarantee."""

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        """None: it runs on any problem."""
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

    def why_no_guarantee(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], /
    ) -> str:
        """The reason that results show."""
        return _UNBOUNDED


@frozen
class CheapestRule:
    """Serves each request the cheapest way, on any problem. No guarantee.

    It is an algorithm, so it lets every reduction run on a problem that has no other.
    """

    def objection(self, problem: Problem[Any], /) -> str | None:
        """None: it runs on any problem."""
        return None

    def start(self, problem: Problem[Any], prices: Prices, rng: Generator, /) -> Policy[Any]:
        """Begin a run."""
        return CheapestPolicy()

    def guarantee(self, problem: Problem[Any], prices: Prices, /) -> Guarantee | None:
        """None: it can pay n where the optimum pays 2."""
        return None

    def why_no_guarantee(self, problem: Problem[Any], prices: Prices, /) -> str:
        """The reason that results show."""
        return _UNBOUNDED
