"""The guided mode: an adviser behind two guards."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from wideshut._ledger.wrapper import Wrapper
from wideshut._model.blame import name_of
from wideshut._model.checks import positive
from wideshut._model.claims import always_of, times
from wideshut._model.strategy import Opening, Strategy
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee
from wideshut._strategies.guarded import Guarded, GuardedPolicy
from wideshut._strategies.head_start import HeadStart

if TYPE_CHECKING:
    from numpy.random import Generator

# The inner guard is there for the rare bad run. At 1 it would add up to a sixth to ordinary ones.
_INNER_GAMMA = 4.0


@frozen
class Guards:
    """`any_order` is the inner guard's fallback wherever it has a guarantee in any order."""

    adviser: Strategy[Any]
    any_order: Strategy[Any]
    gamma: float = field(validator=positive)


@frozen
class Guided(Wrapper):
    """`strategy` is the outer guard's fallback, and has the guarantee."""

    guards: Guards

    @property
    def _display_name(self) -> str:
        return f"guided({name_of(self.strategy)})"

    @property
    def _one_guard(self) -> Strategy[Any]:
        return HeadStart(self.guards.adviser, self.strategy, self.guards.gamma)

    def objection(self, problem: Any, advice: Advice[Any], /) -> str | None:
        return self._one_guard.objection(problem, advice)

    def start(
        self, problem: Any, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        if self.guarantee_in_any_order(problem, prices, advice) is None:
            return self._one_guard.start(problem, prices, advice, rng)
        inner = Guarded(self.guards.adviser, self.guards.any_order, _INNER_GAMMA, is_inner=True)
        outer = Guarded(inner, self.strategy, self.guards.gamma)
        opening = outer.start(problem, prices, advice, rng)
        if isinstance(opening.policy, GuardedPolicy):
            opening.policy.rest_on_inner_guard()
        return opening

    def guarantee(self, problem: Any, prices: Prices, advice: Advice[Any], /) -> Guarantee | None:
        return self._one_guard.guarantee(problem, prices, advice)

    def why_no_guarantee(self, problem: Any, prices: Prices, advice: Advice[Any], /) -> str:
        return Wrapper(self._one_guard).why_no_guarantee(problem, prices, advice)

    def guarantee_in_any_order(
        self, problem: Any, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        if advice.markup > 1:
            return None
        factor = (1 + _INNER_GAMMA) * (1 + 1 / self.guards.gamma)
        return times(factor, always_of(self.guards.any_order, problem, prices, advice))
