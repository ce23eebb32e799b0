"""Buy an item only when a request uses it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic

from attrs import frozen

from wideshut._model.blame import name_of
from wideshut._model.claims import always_of, has_lapsed, why_none
from wideshut._model.conformity import check_strategies
from wideshut._model.problem import P, P_contra, Problem
from wideshut._model.strategy import Opening, Strategy
from wideshut._model.types import Prices, R
from wideshut._model.values import Advice, Decision, Guarantee
from wideshut._strategies.shadow import Shadow

if TYPE_CHECKING:
    from numpy.random import Generator


def lazy(strategy: Strategy[P]) -> Strategy[P]:
    """Wrap a strategy so that an item is bought only when a request uses it.

    The strategy runs on a separate ledger. Every run costs at most what the strategy alone costs,
    so the guarantee is kept. It does not apply under a markup above 1, where waiting raises prices.

    Args:
        strategy: The strategy to wrap.
    """
    check_strategies(strategy)
    return _Lazy(strategy)


def waiting_objection(advice: Advice[Any]) -> str | None:
    if advice.markup <= 1:
        return None
    return f"it buys late, and waiting raises prices (markup {advice.markup:g})"


@frozen
class _Lazy(Generic[P_contra]):
    strategy: Strategy[P_contra]

    @property
    def _display_name(self) -> str:
        return f"lazy({name_of(self.strategy)})"

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        return self.strategy.objection(problem, advice) or waiting_objection(advice)

    def start(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        shadow = Shadow(problem, self.strategy, prices, advice, rng)
        return Opening(_LazyPolicy(shadow), core=shadow.opening.core, planned=shadow.planned)

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        return None if advice.markup > 1 else self.strategy.guarantee(problem, prices, advice)

    def why_no_guarantee(self, problem: P_contra, prices: Prices, advice: Advice[Any], /) -> str:
        return waiting_objection(advice) or why_none(self.strategy, problem, prices, advice)

    def guarantee_in_any_order(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        return None if advice.markup > 1 else always_of(self.strategy, problem, prices, advice)


@frozen
class _LazyPolicy(Generic[R]):
    shadow: Shadow[R]

    @property
    def any_order_lapsed(self) -> bool:
        return has_lapsed(self.shadow.policy)

    def serve(self, request: R, prices: Prices, /) -> Decision:
        return self.shadow.follow(self.shadow.serve(request), prices)
