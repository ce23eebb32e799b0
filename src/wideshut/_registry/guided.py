"""The guided mode with its defaults, one of which only a registry knows."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from wideshut._model.claims import in_any_order
from wideshut._model.conformity import check_strategies
from wideshut._model.problem import P, Problem
from wideshut._model.strategy import Opening, RandomOrderAlgorithm, Strategy
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee
from wideshut._planner.strategy import Planner
from wideshut._registry.registry import Registry
from wideshut._strategies.cheapest import Cheapest
from wideshut._strategies.guided import Guards, Guided
from wideshut._strategies.random_order import RandomOrderStrategy

if TYPE_CHECKING:
    from numpy.random import Generator


def guided(
    strategy: Strategy[P],
    *,
    gamma: float = 1.0,
    adviser: Strategy[P] | None = None,
    registry: Registry | None = None,
) -> Strategy[P]:
    """Follow an adviser as far as two guarantees allow. This is the default mode.

    It is `guarded(guarded(adviser, any_order, gamma=4), strategy, gamma=gamma)`, where `any_order`
    is the first registered algorithm with a guarantee in any order on the problem. The guarantee is
    (1 + γ) times that of `strategy`, and a result's `always` is 5·(1 + 1/γ) times that of
    `any_order`. With no such algorithm there is one guard. Under a markup above 1 it is
    `head_start`.

    Args:
        strategy: The strategy that has a guarantee.
        gamma: γ, above 0. A larger one trusts the adviser more.
        adviser: The strategy that is expected to be cheap. The default is `Planner()`.
    """
    check_strategies(strategy, adviser := adviser or Planner())
    return Guided(strategy, Guards(adviser, AnyOrder.of(registry or Registry.installed()), gamma))


@frozen
class AnyOrder:
    """Runs the first of `algorithms` that has a guarantee in any order on the problem at hand."""

    algorithms: Sequence[RandomOrderAlgorithm[Any]] = field(repr=False, eq=False)

    @classmethod
    def of(cls, registry: Registry) -> AnyOrder:
        return cls([entry.create() for entry in registry.entries("algorithm")])

    def rule_for(self, problem: Problem[Any], prices: Prices) -> Strategy[Any]:
        """That algorithm as a strategy, or else one with no guarantee."""
        for algorithm in self.algorithms:
            # One that raises is reported where it is a candidate for the default algorithm.
            with suppress(Exception, SystemExit):
                applies = algorithm.objection(problem) is None
                if applies and in_any_order(algorithm.guarantee(problem, prices)):
                    return RandomOrderStrategy(algorithm)
        return Cheapest()

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        return None

    def start(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        return self.rule_for(problem, prices * advice.markup).start(problem, prices, advice, rng)

    def guarantee(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        return self.rule_for(problem, prices * advice.markup).guarantee(problem, prices, advice)
