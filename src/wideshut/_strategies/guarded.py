"""Follow an adviser for as long as a guaranteed strategy does no better."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, Any, Generic

from attrs import define, evolve, field, frozen

from wideshut._ledger.ledger import Step
from wideshut._model.blame import name_of
from wideshut._model.checks import positive
from wideshut._model.conformity import check_strategies
from wideshut._model.problem import P, P_contra, Problem
from wideshut._model.strategy import Opening, Strategy
from wideshut._model.types import Prices, R
from wideshut._model.values import Advice, Decision, Guarantee
from wideshut._strategies.adviser import Adviser, no_side_followed
from wideshut._strategies.lazy import waiting_objection
from wideshut._strategies.shadow import Shadow

if TYPE_CHECKING:
    from numpy.random import Generator


def guarded(adviser: Strategy[P], fallback: Strategy[P], *, gamma: float = 1.0) -> Strategy[P]:
    """Follow an adviser as far as the guarantee of a fallback allows.

    Each strategy runs on a separate ledger. The adviser is followed if that keeps this true:

        real cost + price of the fallback's items that are not owned ≤ (1 + γ)·fallback's cost

    Every run therefore costs at most (1 + γ) times the fallback's cost, and at most (1 + 1/γ) times
    the adviser's. The guarantee is (1 + γ) times the fallback's. An adviser that raises or answers
    wrongly is dropped with a warning. Under a markup above 1, use `head_start` instead.

    Args:
        adviser: The strategy that is expected to be cheap.
        fallback: The strategy that has a guarantee.
        gamma: γ, above 0. A larger one trusts the adviser more, and weakens the guarantee.
    """
    check_strategies(adviser, fallback)
    return Guarded(adviser, fallback, gamma)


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
        adviser = Adviser(problem, self.adviser, prices, advice, adviser_rng)
        owed = float(prices[safe.ledger.bought].sum()) * advice.markup
        policy = _GuardedPolicy(problem, adviser, safe, self.gamma, owed)
        return Opening(policy, core=safe.opening.core, planned=(adviser.shadow or safe).planned)

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        earned = None if advice.markup > 1 else self.fallback.guarantee(problem, prices, advice)
        return earned and evolve(earned, factor=earned.factor * (1 + self.gamma))


@define
class _GuardedPolicy(Generic[R]):
    problem: Problem[R]
    adviser: Adviser[R]
    safe: Shadow[R]
    gamma: float
    # The real cost, plus the price of the items on the safe ledger that are not really owned.
    committed: float
    followed: dict[str, int] = field(factory=no_side_followed)

    def serve(self, request: R, prices: Prices, /) -> Decision:
        safe = self.safe
        safe_step = safe.serve(request)
        for item in safe_step.buy:
            self.committed += prices.item(item)
        if (advised := self.adviser.advise(request, prices)) is not None:
            committed = self.committed + self._commitment(*advised, prices)
            if committed <= (1 + self.gamma) * safe.ledger.total:
                self.committed = committed
                self.followed["adviser"] += 1
                return advised[1]
        decision = safe.follow(safe_step, prices)
        self.committed += self._commitment(safe_step, decision, prices)
        self.followed["guaranteed"] += 1
        return decision

    def _commitment(self, step: Step[R], decision: Decision, prices: Prices) -> float:
        """What following `step` adds to `committed`, which has the safe side's items already."""
        request, way = step.request, decision.use
        if way is None:
            if not step.service_cost:  # The cheapest way is taken only if it costs no more.
                return 0.0
            way = self.problem.cheapest(request, prices)
        added, on_paper = self.problem.service_cost(request, way), self.safe.ledger.prices
        for item in way:
            if prices[item] and on_paper[item]:
                added += prices.item(item)
        return added
