"""The two-stage reduction."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from attrs import define, frozen

from wideshut._ledger.mock import MockRun, mock_run
from wideshut._model.problem import P, P_contra, Problem
from wideshut._model.strategy import Opening, RandomOrderAlgorithm, Strategy
from wideshut._model.types import Items, Prices
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision, Guarantee
from wideshut._strategies.composed import Composed, buying_early, has_sample, latest

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class TwoStage:
    """Buy early what the algorithm buys on k = ⌈λ⌉ past runs at the marked-up prices.

    λ is the markup, α the fraction and Δ the algorithm's guarantee. Against the best online policy,
    the guarantee is max(λ, k)·(1/λ + 1/(kα))·Δ. That is 2Δ for k = λ and whole runs (the paper's
    two-stage theorem). If there are fewer past runs, k is their number. For λ ≤ 1 nothing is bought
    early, and the rule is `Prophet` at the late prices.
    """

    @property
    def setting(self) -> str:
        """The setting it is made for."""
        return "two-stage"

    def compose(self, algorithm: RandomOrderAlgorithm[P], /) -> Strategy[P]:
        """The two-stage strategy built on `algorithm`."""
        return TwoStageStrategy(algorithm)


def runs_in_sample(markup: float) -> int:
    """k: how many of the latest past runs a mock run serves."""
    return math.ceil(markup)


@frozen
class TwoStageStrategy(Composed[P_contra]):
    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        return self.algorithm.objection(problem)

    def start(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        items = self.rehearse(problem, prices, advice, rng).items
        if advice.markup > 1 or not items:
            return buying_early(items)
        return Opening(_BuyAtFirstRequest(items), core=items, planned=items)

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        markup = max(advice.markup, 1.0)
        runs = min(runs_in_sample(markup), len(advice.runs))
        if not has_sample(problem, prices, advice, runs):
            return None
        factor = max(markup, runs) * (1 / markup + 1 / (runs * advice.fraction))
        return self._against_online(problem, prices, advice, factor)

    def why_no_guarantee(self, problem: P_contra, prices: Prices, advice: Advice[Any], /) -> str:
        late_prices = prices * advice.markup
        return self._why_not_scaled(problem, late_prices, advice, runs_in_sample(advice.markup))

    def rehearse(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator
    ) -> MockRun:
        sample = latest(advice, runs_in_sample(advice.markup))
        return mock_run(problem, self.algorithm, prices * advice.markup, sample, rng)

    def rehearsal_bound(
        self, problem: P_contra, prices: Prices, advice: Advice[Any]
    ) -> Guarantee | None:
        """The bound on the whole cost of `rehearse`, over λ."""
        factor = runs_in_sample(advice.markup) / advice.markup
        return self._against_online(problem, prices, advice, factor)

    def _against_online(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], factor: float
    ) -> Guarantee | None:
        # Rounded, so that 3·(1/3 + 1/3) is exactly 2.
        late_prices = prices * advice.markup
        return self._scaled(problem, late_prices, round(factor, 12), "two-stage", "best-online")


@define
class _BuyAtFirstRequest:
    waiting: Items

    def serve(self, request: Hashable, prices: Prices, /) -> Decision:
        if not self.waiting:
            return CHEAPEST_WAY
        extra, self.waiting = self.waiting, ()
        return Decision(extra=extra)
