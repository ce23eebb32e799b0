"""The guard for two-stage: let an adviser buy early, within a budget."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Generic

import numpy as np
from attrs import define, evolve, field, frozen

from wideshut._ledger.ledger import checked_items, name_of
from wideshut._model.checks import positive
from wideshut._model.conformity import check_strategies
from wideshut._model.problem import P, P_contra, Problem
from wideshut._model.strategy import Opening, Policy, Strategy
from wideshut._model.types import Items, Prices, R
from wideshut._model.values import Advice, Decision, Guarantee
from wideshut._strategies.guarded import Guarded, drop_adviser
from wideshut._strategies.two_stage import TwoStageStrategy

if TYPE_CHECKING:
    from numpy.random import Generator


def head_start(adviser: Strategy[P], fallback: Strategy[P], *, gamma: float = 1.0) -> Strategy[P]:
    """Let the adviser buy early within a budget, then run `fallback` with those items owned.

    The latest k = ⌈λ⌉ past runs are set aside for the fallback. The adviser sees only the others,
    and serves no request. Its items are taken, in its order, while they fit a budget of γ/λ times
    the cost of a mock run on up to k of those others. That adds γ·(k/λ)·Δ to the guarantee of
    `TwoStage`. Any other fallback sets the budget at γ times its own early purchase.

    With no runs to spare it is the fallback alone, and for λ ≤ 1 it is `guarded`.
    """
    check_strategies(adviser, fallback)
    return _HeadStart(adviser, fallback, gamma)


@frozen
class _HeadStart(Generic[P_contra]):
    adviser: Strategy[P_contra]
    fallback: Strategy[P_contra]
    gamma: float = field(validator=positive)

    @property
    def _display_name(self) -> str:
        return f"head_start({name_of(self.adviser)}, {name_of(self.fallback)})"

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        if (simpler := self._simpler(advice)) is not None:
            return simpler.objection(problem, advice)
        others, aside = _split(advice)
        return self.fallback.objection(problem, aside) or self.adviser.objection(problem, others)

    def start(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        if (simpler := self._simpler(advice)) is not None:
            return simpler.start(problem, prices, advice, rng)
        others, aside = _split(advice)
        # The fallback keeps the caller's draws, and what it starts from must not depend on them.
        adviser_rng, budget_rng = np.random.default_rng(copy.deepcopy(rng).integers(2**63)).spawn(2)
        try:
            proposal = self.adviser.start(problem, prices, others, adviser_rng)
            proposed = checked_items(proposal.upfront, prices, self.adviser)
        except Exception as error:
            drop_adviser(self.adviser, error)
            proposed = ()
        budget = self.gamma * self._budget(problem, prices, others, budget_rng)
        accepted = _within_budget(proposed, prices, budget)
        head_prices = np.array(prices)
        head_prices[list(accepted)] = 0.0
        head_prices.flags.writeable = False
        opening = self.fallback.start(problem, head_prices, aside, rng)
        return evolve(
            opening,
            policy=_CountingPolicy(opening.policy),
            upfront=(*accepted, *opening.upfront),
            core=None if opening.core is None else (*accepted, *opening.core),
        )

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        if (simpler := self._simpler(advice)) is not None:
            return simpler.guarantee(problem, prices, advice)
        others, aside = _split(advice)
        earned = self.fallback.guarantee(problem, prices, aside)
        if isinstance(self.fallback, TwoStageStrategy):
            spent = self.fallback.rehearsal_bound(problem, prices, others)
        else:
            spent = self.fallback.guarantee(problem, prices, others)
        if earned is None or spent is None or evolve(spent, factor=earned.factor) != earned:
            return None
        return evolve(earned, factor=earned.factor + self.gamma * spent.factor)

    def _simpler(self, advice: Advice[Any]) -> Strategy[P_contra] | None:
        if advice.markup <= 1:
            return Guarded(self.adviser, self.fallback, self.gamma)
        return self.fallback if len(advice.runs) <= math.ceil(advice.markup) else None

    def _budget(
        self, problem: P_contra, prices: Prices, others: Advice[Any], rng: Generator
    ) -> float:
        if isinstance(self.fallback, TwoStageStrategy):
            return self.fallback.rehearse(problem, prices, others, rng).cost / others.markup
        early = self.fallback.start(problem, prices, others, rng).upfront
        return float(prices[list(checked_items(early, prices, self.fallback))].sum())


def _split(advice: Advice[Any]) -> tuple[Advice[Any], Advice[Any]]:
    """The older runs and the runs set aside: by position, since the proof forbids looking."""
    aside = math.ceil(advice.markup)
    return evolve(advice, runs=advice.runs[:-aside]), evolve(advice, runs=advice.runs[-aside:])


def _within_budget(items: Items, prices: Prices, budget: float) -> Items:
    accepted = []
    for item in items:
        if prices[item] <= budget:
            budget -= prices[item]
            accepted.append(item)
    return tuple(accepted)


@define
class _CountingPolicy(Generic[R]):
    policy: Policy[R]
    served: int = 0

    @property
    def _display_name(self) -> str:
        return name_of(self.policy)

    @property
    def followed(self) -> Mapping[str, int]:
        return {"adviser": 0, "guaranteed": self.served}

    def serve(self, request: R, prices: Prices, /) -> Decision:
        self.served += 1
        return self.policy.serve(request, prices)
