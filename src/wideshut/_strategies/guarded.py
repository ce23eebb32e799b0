"""Follow an adviser for as long as a guaranteed strategy does no better."""

from __future__ import annotations

import copy
from collections import deque
from typing import TYPE_CHECKING, Any, Generic

from attrs import define, field, frozen

from wideshut._ledger.ledger import Step
from wideshut._model.blame import name_of
from wideshut._model.checks import positive
from wideshut._model.claims import always_of, has_lapsed, times, why_none
from wideshut._model.conformity import check_strategies
from wideshut._model.problem import P, P_contra, Problem
from wideshut._model.strategy import Opening, Strategy
from wideshut._model.types import Prices, R
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision, Guarantee
from wideshut._strategies.adviser import Adviser, no_side_followed
from wideshut._strategies.lazy import waiting_objection
from wideshut._strategies.shadow import Shadow

if TYPE_CHECKING:
    from numpy.random import Generator

# Requests that a fallback may be behind by. They take memory, and time when it catches up.
_MOST_BEHIND = 50_000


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
    """If it `is_inner`, the fallback is shown requests only when the guard might refuse."""

    adviser: Strategy[P_contra]
    fallback: Strategy[P_contra]
    gamma: float = field(validator=positive)
    is_inner: bool = False

    @property
    def _display_name(self) -> str:
        if self.is_inner:
            return "the any-order guard"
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
        policy = GuardedPolicy(problem, adviser, safe, self.gamma, owed)
        policy.most_behind = _MOST_BEHIND if self.is_inner else 0
        if not self.is_inner:
            policy.rests_on_adviser = always_of(self.fallback, problem, prices, advice) is None
        return Opening(policy, core=safe.opening.core, planned=(adviser.shadow or safe).planned)

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        earned = None if advice.markup > 1 else self.fallback.guarantee(problem, prices, advice)
        return times(1 + self.gamma, earned)

    def why_no_guarantee(self, problem: P_contra, prices: Prices, advice: Advice[Any], /) -> str:
        return waiting_objection(advice) or why_none(self.fallback, problem, prices, advice)

    def guarantee_in_any_order(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        if advice.markup > 1:
            return None
        if safe := always_of(self.fallback, problem, prices, advice):
            return times(1 + self.gamma, safe)
        return times(1 + 1 / self.gamma, always_of(self.adviser, problem, prices, advice))


@define
class GuardedPolicy(Generic[R]):
    problem: Problem[R]
    adviser: Adviser[R]
    safe: Shadow[R]
    gamma: float
    # The real cost, plus the price of the items on the safe ledger that are not really owned.
    committed: float
    followed: dict[str, int] = field(factory=no_side_followed)
    # Whether the bound in any order is the adviser's, and not the safe side's.
    rests_on_adviser: bool = False
    # The requests that the safe side has yet to see, and how many those may be.
    behind: deque[R] = field(factory=deque)
    most_behind: int = 0
    # The guard around the real adviser, if there is one inside this.
    inner: GuardedPolicy[R] | None = None
    has_refused: bool = False

    def rest_on_inner_guard(self) -> None:
        self.rests_on_adviser = True
        if (shadow := self.adviser.shadow) and isinstance(shadow.policy, GuardedPolicy):
            self.inner = shadow.policy

    @property
    def any_order_lapsed(self) -> bool:
        side = self.adviser.shadow if self.rests_on_adviser else self.safe
        return side is None or has_lapsed(side.policy)

    def serve(self, request: R, prices: Prices, /) -> Decision:
        behind = self.behind
        behind.append(request)
        safe_step = self._advance(prices) if len(behind) > self.most_behind else None
        if (advised := self.adviser.advise(request, prices)) is not None:
            step, decision = advised
            added = 0.0
            if decision is not CHEAPEST_WAY or step.service_cost:
                added = self._commitment(step, decision, prices)
            # A step of the safe side adds more to the limit than to what is committed. So what
            # fits while that side is behind would also fit if it were not.
            while added and behind and self.committed + added > self.limit:
                safe_step = self._advance(prices)
                if safe_step.buy:
                    added = self._commitment(step, decision, prices)
            if not added or self.committed + added <= self.limit:
                self.committed += added
                self.has_refused = False
                is_advised = self.inner is None or not self.inner.has_refused
                self.followed["adviser" if is_advised else "guaranteed"] += 1
                return decision
        while behind or safe_step is None:
            safe_step = self._advance(prices)
        decision = self.safe.follow(safe_step, prices)
        self.committed += self._commitment(safe_step, decision, prices)
        self.has_refused = True
        self.followed["guaranteed"] += 1
        return decision

    @property
    def limit(self) -> float:
        return (1 + self.gamma) * self.safe.ledger.total

    def _advance(self, prices: Prices) -> Step[R]:
        step = self.safe.serve(self.behind.popleft())
        for item in step.buy:
            self.committed += prices.item(item)
        return step

    def _commitment(self, step: Step[R], decision: Decision, prices: Prices) -> float:
        """What following `step` adds to `committed`, which has the safe side's items already."""
        request, way = step.request, decision.use
        if way is None:
            # The cheapest way is taken only if it costs no more than the step's service. It can
            # rarely cost less while only the adviser's items are owned.
            if not (step.service_cost and self.followed["guaranteed"]):
                return step.service_cost
            way = self.problem.cheapest(request, prices)
        added, on_paper = self.problem.service_cost(request, way), self.safe.ledger.prices
        for item in way:
            if prices[item] and on_paper[item]:
                added += prices.item(item)
        return added
