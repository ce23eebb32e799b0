"""The guard for two-stage: let an adviser buy early, within a budget."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from statistics import fmean
from typing import TYPE_CHECKING, Any, Generic

import numpy as np
from attrs import define, evolve, field, frozen

from wideshut._model.blame import checked_items, name_of
from wideshut._model.checks import positive
from wideshut._model.claims import always_of, provided, why_none
from wideshut._model.conformity import check_strategies
from wideshut._model.prices import with_owned
from wideshut._model.problem import P, P_contra, Problem
from wideshut._model.strategy import Opening, Policy, Strategy
from wideshut._model.types import Items, Prices, R
from wideshut._model.values import Advice, Decision, Guarantee
from wideshut._strategies.adviser import Adviser
from wideshut._strategies.allowance import ALLOWANCE_RATE, AllowancePolicy
from wideshut._strategies.composed import latest
from wideshut._strategies.guarded import Guarded
from wideshut._strategies.held_out import check_on_held_out, mates_in
from wideshut._strategies.two_stage import TwoStageStrategy, runs_in_sample

if TYPE_CHECKING:
    from numpy.random import Generator

# One lucky mock run would make the budget too small. The mean of several has the same expectation.
_MOST_TRIES, _TRIED_REQUESTS = 4, 2_000


def head_start(adviser: Strategy[P], fallback: Strategy[P], *, gamma: float = 1.0) -> Strategy[P]:
    """In two-stage, let an adviser buy early within a budget, and keep a guarantee.

    λ is the markup, α the fraction and Δ the algorithm's guarantee. With `TwoStage` as fallback:

    1. The latest k = ⌈λ⌉ past runs are set aside. The adviser sees only the others.
    2. The budget is γ/λ times the mean cost of a mock run on up to k of those others. The adviser's
       early items are taken, in its order, while they fit. None is taken if Δ would be weaker with
       them owned.
    3. Those items are tested on the runs set aside, in the mock run of `TwoStage`. Once the budget
       is spent, the items that it goes on to use are bought too. The rest becomes an allowance.
    4. The adviser buys more items and serves requests within the allowance. Each request adds ε =
       1/8 of its cheapest way's cost to it.

    The guarantee is Δ·((1 + ε)·γ·k/λ + k/λ + (1 + ε)/α), which is 3.25Δ for k = λ and γ = α = 1.

    Any other fallback sets the budget at γ times its own early purchase. It starts with the
    accepted items owned, and serves every request. With k past runs or fewer, the fallback runs
    alone. For λ ≤ 1 the rule is `guarded`. The parameters are as in `guarded`.
    """
    check_strategies(adviser, fallback)
    return HeadStart(adviser, fallback, gamma)


@frozen
class HeadStart(Generic[P_contra]):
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
        seed = copy.deepcopy(rng).integers(2**63)
        proposal_rng, budget_rng, adviser_rng = np.random.default_rng(seed).spawn(3)
        proposal = Adviser(problem, self.adviser, prices, others, proposal_rng)
        budget = self.gamma * self._budget(problem, prices, others, budget_rng)
        accepted = _within_budget(proposal.early, prices, budget)
        head_prices = with_owned(prices, accepted)
        if not self._keeps_its_bound(problem, prices, head_prices, aside):
            accepted, head_prices = (), prices
        if proposal.shadow is None or not isinstance(self.fallback, TwoStageStrategy):
            opening = self.fallback.start(problem, head_prices, aside, rng)
            return evolve(
                opening,
                policy=_FallbackPolicy(opening.policy),
                upfront=(*accepted, *opening.upfront),
                core=None if opening.core is None else (*accepted, *opening.core),
            )
        left = max(budget - _price(accepted, prices), 0.0)
        algorithm = self.fallback.algorithm
        needed, allowance = check_on_held_out(problem, algorithm, head_prices, aside, left, rng)
        early = (*accepted, *needed)
        adviser = Adviser(problem, self.adviser, with_owned(prices, early), advice, adviser_rng)
        further = _within_budget(adviser.early, prices, allowance)
        policy = AllowancePolicy(problem, adviser, max(allowance - _price(further, prices), 0.0))
        return Opening(policy, upfront=(*early, *further), core=(*early, *further))

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        if (simpler := self._simpler(advice)) is not None:
            return simpler.guarantee(problem, prices, advice)
        others, aside = _split(advice)
        earned = self.fallback.guarantee(problem, prices, aside)
        if isinstance(self.fallback, TwoStageStrategy):
            spent = self.fallback.rehearsal_bound(problem, prices, others)
            # The allowance grows by ε·(B + T/kα), and `spent` bounds both B/γ and T/λ.
            share = self.gamma + ALLOWANCE_RATE * (self.gamma + advice.markup / mates_in(aside))
        else:
            spent, share = self.fallback.guarantee(problem, prices, others), self.gamma
        if earned is None or spent is None or evolve(spent, factor=earned.factor) != earned:
            return None
        return provided(
            evolve(earned, factor=earned.factor + share * spent.factor), spent.condition
        )

    def why_no_guarantee(self, problem: P_contra, prices: Prices, advice: Advice[Any], /) -> str:
        if (simpler := self._simpler(advice)) is not None:
            return why_none(simpler, problem, prices, advice)
        for part in reversed(_split(advice)):
            if self.fallback.guarantee(problem, prices, part) is None:
                return why_none(self.fallback, problem, prices, part)
        return "the bounds on the older past runs and on the latest are of different kinds"

    def guarantee_in_any_order(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        simpler = self._simpler(advice)
        return None if simpler is None else always_of(simpler, problem, prices, advice)

    def _keeps_its_bound(
        self, problem: P_contra, prices: Prices, head_prices: Prices, aside: Advice[Any]
    ) -> bool:
        """Whether the bound that is claimed at `prices` holds at those that would be used."""
        if (claimed := self.fallback.guarantee(problem, prices, aside)) is None:
            return True
        held = self.fallback.guarantee(problem, head_prices, aside)
        if held is None or held.condition not in (None, claimed.condition):
            return False
        return held.factor <= claimed.factor and evolve(held, factor=claimed.factor) == claimed

    def _simpler(self, advice: Advice[Any]) -> Strategy[P_contra] | None:
        if advice.markup <= 1:
            return Guarded(self.adviser, self.fallback, self.gamma)
        return self.fallback if len(advice.runs) < runs_for_a_head_start(advice.markup) else None

    def _budget(
        self, problem: P_contra, prices: Prices, others: Advice[Any], rng: Generator
    ) -> float:
        if isinstance(self.fallback, TwoStageStrategy):
            size = len(latest(others, runs_in_sample(others.markup)))
            tries = range(min(_TRIED_REQUESTS // (size + 1) + 1, _MOST_TRIES))
            costs = (self.fallback.rehearse(problem, prices, others, rng).cost for _ in tries)
            return fmean(costs) / others.markup
        early = self.fallback.start(problem, prices, others, rng).upfront
        return _price(checked_items(early, prices, self.fallback), prices)


def runs_for_a_head_start(markup: float) -> int:
    """Those that are set aside, and one to plan from."""
    return runs_in_sample(markup) + 1


def _split(advice: Advice[Any]) -> tuple[Advice[Any], Advice[Any]]:
    """The older runs, and the latest. The proof needs a split that ignores their content."""
    # A forecast may have been made from the latest runs, which would then be no test of it.
    advice = evolve(advice, forecast=None)
    aside = runs_in_sample(advice.markup)
    return evolve(advice, runs=advice.runs[:-aside]), evolve(advice, runs=advice.runs[-aside:])


def _price(items: Items, prices: Prices) -> float:
    return float(prices[list(items)].sum())


def _within_budget(items: Items, prices: Prices, budget: float) -> Items:
    accepted = []
    for item in items:
        if prices[item] <= budget:
            budget -= prices[item]
            accepted.append(item)
    return tuple(accepted)


@define
class _FallbackPolicy(Generic[R]):
    """The fallback's policy, with the `followed` that every guarded run reports."""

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
