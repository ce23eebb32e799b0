"""Follow an adviser for as long as a guaranteed strategy does no better."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Generic

from attrs import define, evolve, field, frozen

from wideshut._ledger.ledger import name_of
from wideshut._model.checks import positive
from wideshut._model.conformity import check_strategies
from wideshut._model.errors import explain, warn
from wideshut._model.problem import P, P_contra, Problem
from wideshut._model.strategy import Opening, Strategy
from wideshut._model.types import Prices, R
from wideshut._model.values import Advice, Decision, Guarantee
from wideshut._strategies.lazy import waiting_objection
from wideshut._strategies.shadow import Shadow

if TYPE_CHECKING:
    from numpy.random import Generator


def guarded(adviser: Strategy[P], fallback: Strategy[P], *, gamma: float = 1.0) -> Strategy[P]:
    """Run both on ledgers of their own, and lazily follow the adviser while it keeps up.

    The adviser is followed while its cost is at most γ times the fallback's. On every run the
    real cost is then at most (1 + γ) times the fallback's and (1 + 1/γ) times the adviser's, so
    it earns (1 + γ) times the fallback's guarantee. An adviser that raises or answers wrongly is
    dropped with a warning. It objects to a markup above 1: see `head_start`.
    """
    check_strategies(adviser, fallback)
    return Guarded(adviser, fallback, gamma)


def drop_adviser(adviser: object, error: Exception) -> None:
    warn(
        f"the adviser {name_of(adviser)} was dropped, and the run goes on with the guaranteed "
        f"side: {explain(error)}"
    )


@frozen
class Guarded(Generic[P_contra]):
    adviser: Strategy[P_contra]
    fallback: Strategy[P_contra]
    gamma: float = field(validator=positive)

    @property
    def _display_name(self) -> str:
        return f"guarded({name_of(self.adviser)}, {name_of(self.fallback)})"

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        return (
            self.fallback.objection(problem, advice)
            or waiting_objection(advice)
            or self.adviser.objection(problem, advice)
        )

    def start(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        # Each side gets the draws it would get alone, so both bounds hold seed for seed.
        adviser_rng = copy.deepcopy(rng)
        safe = Shadow(problem, self.fallback, prices, advice, rng)
        advised: Shadow[Any] | None = None
        try:
            advised = Shadow(problem, self.adviser, prices, advice, adviser_rng)
        except Exception as error:
            drop_adviser(self.adviser, error)
        policy = _GuardedPolicy(self.adviser, advised, safe, self.gamma)
        return Opening(policy, core=safe.opening.core, planned=(advised or safe).planned)

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        earned = None if advice.markup > 1 else self.fallback.guarantee(problem, prices, advice)
        return earned and evolve(earned, factor=earned.factor * (1 + self.gamma))


@define
class _GuardedPolicy(Generic[R]):
    adviser: Strategy[Any]
    advised: Shadow[R] | None
    safe: Shadow[R]
    gamma: float
    advised_count: int = 0
    safe_count: int = 0

    @property
    def followed(self) -> Mapping[str, int]:
        return {"adviser": self.advised_count, "guaranteed": self.safe_count}

    def serve(self, request: R, prices: Prices, /) -> Decision:
        advised, safe = self.advised, self.safe
        safe_step = safe.ledger.serve(safe.policy, request)
        if advised is not None:
            try:
                step = advised.ledger.serve(advised.policy, request)
            except Exception as error:
                self.advised = None
                drop_adviser(self.adviser, error)
            else:
                if advised.ledger.total <= self.gamma * safe.ledger.total:
                    self.advised_count += 1
                    return advised.follow(step, prices)
        self.safe_count += 1
        return safe.follow(safe_step, prices)
