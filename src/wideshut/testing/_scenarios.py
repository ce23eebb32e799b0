"""Runs to put a strategy through, and the stand-ins that show what it relies on."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import evolve, frozen

from wideshut._ledger.ledger import Ledger, Step
from wideshut._model.blame import checked_items, name_of
from wideshut._model.prices import opening_prices
from wideshut._model.problem import Problem
from wideshut._model.strategy import Policy, Setting, Strategy
from wideshut._model.types import Items, Prices, R
from wideshut._model.values import Advice, Decision, Guarantee
from wideshut._strategies.random_order import RandomOrderStrategy
from wideshut.testing._brute_force import BruteForce

if TYPE_CHECKING:
    from numpy.random import Generator

_PAST_RUNS = 14
_RUN_LENGTH = 8


@frozen
class Scenario:
    """All that decides a run, apart from the strategy."""

    example: BruteForce
    advice: Advice[Any]
    requests: Sequence[Any]
    owned: Items
    seed: int

    @property
    def prices(self) -> Prices:
        return opening_prices(self.example.costs, self.owned)

    def fresh_advice(self) -> Advice[Any]:
        """A copy, so that a strategy that changes its advice spoils no other run."""
        return evolve(self.advice, runs=[list(past) for past in self.advice.runs])

    def objection(self, strategy: Strategy[Any]) -> str | None:
        return strategy.objection(self.example.problem, self.fresh_advice())

    def steps(self, strategy: Strategy[Any], advice: Advice[Any] | None = None) -> Iterator[Any]:
        """Play it one request at a time: first the early purchase, and then each `Step`."""
        ledger = Ledger(self.example.problem, self.prices)
        rng = np.random.default_rng(self.seed)
        opening = ledger.open(strategy, advice or self.fresh_advice(), rng)
        checked_items((*(opening.core or ()), *opening.planned), ledger.prices, strategy)
        yield tuple(ledger.bought)
        for request in self.requests:
            yield ledger.serve(opening.policy, request)

    def play(self, strategy: Strategy[Any]) -> list[Any]:
        return list(self.steps(strategy))

    def contrast(self, first: Sequence[Any], second: Sequence[Any]) -> tuple[str, str]:
        """What each of two plays did at the first point where they part."""
        at = next(at for at, (a, b) in enumerate(zip(first, second, strict=True)) if a != b)
        return self._show(at, first[at]), self._show(at, second[at])

    def _show(self, at: int, step: Step[Any] | Items) -> str:
        show = self.example.show_items
        if not isinstance(step, Step):
            return f"bought {show(step)} early"
        return f"bought {show(step.buy)} and used {show(step.use)} for request number {at}"

    def __str__(self) -> str:
        example, advice = self.example, self.advice
        parts = [f"the requests {example.show_requests(self.requests)}"]
        if len(advice.runs) > 2:
            parts.append(f"{len(advice.runs)} past runs")
        else:
            parts += [f"the past run {example.show_requests(past)}" for past in advice.runs]
        parts += [] if advice.runs else ["no past runs"]
        parts += [] if advice.markup == 1 else [f"markup {advice.markup:g}"]
        parts += [] if advice.fraction == 1 else [f"fraction {advice.fraction:g}"]
        parts += [f"{example.show_items(self.owned)} owned"] if self.owned else []
        return f"on {example}, with {', '.join(parts)} and seed {self.seed}"


def scenarios(example: BruteForce, settings: Sequence[Setting]) -> list[Scenario]:
    """A usual run in each setting; then some with an item owned, and with an empty history."""
    requests, rng = example.servable, example.rng(3)
    if not requests:
        return []

    def draw() -> list[Any]:
        return [requests[at] for at in rng.integers(len(requests), size=_RUN_LENGTH).tolist()]

    def staged(setting: Setting, past: list[list[Any]], owned: Items = ()) -> Scenario:
        advice, arriving = setting.stage(past, draw(), rng)
        return Scenario(example, advice, arriving, owned, int(rng.integers(100)))

    useful = (example.way(requests[-1], example.costs) or ())[:1]
    found = [staged(setting, [draw() for _ in range(_PAST_RUNS)]) for setting in settings]
    found += [staged(setting, [draw()], useful) for setting in (settings[0], settings[-1])]
    bare = staged(settings[-1], [[]])
    return [*found, bare, evolve(bare, advice=evolve(bare.advice, runs=()))]


@frozen
class KnownSteps:
    """A setting that tells the demand: at each step, its request or the one before."""

    markup: float

    def stage(
        self, past: Sequence[Sequence[R]], actual: Sequence[R], rng: Generator, /
    ) -> tuple[Advice[R], Sequence[R]]:
        steps = [dict.fromkeys((each, actual[at - 1]), 1.0) for at, each in enumerate(actual)]
        return Advice(runs=past, markup=self.markup, demand=steps), actual


class BareAlgorithm(RandomOrderStrategy[Any]):
    """An algorithm as a strategy, with its objection passed on exactly as it gave it."""

    @property
    def _display_name(self) -> str:
        return name_of(self.algorithm)

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        return self.algorithm.objection(problem)


@frozen
class Viewless:
    """A problem with its views hidden: a plugin that needs one must object to it."""

    hidden: Problem[Any]

    @property
    def costs(self) -> Prices:
        return self.hidden.costs

    def cheapest(self, request: Hashable, prices: Prices, /) -> Items:
        return self.hidden.cheapest(request, prices)

    def service_cost(self, request: Hashable, items: Items, /) -> float:
        return self.hidden.service_cost(request, items)


@frozen
class RandomBuyer:
    """An algorithm that buys at random, which shows whether a reduction hands its `rng` on."""

    refusal: str | None = None

    def objection(self, problem: Problem[Any], /) -> str | None:
        return self.refusal

    def start(self, problem: Problem[Any], prices: Prices, rng: Generator, /) -> Policy[Any]:
        return _RandomBuyerPolicy(rng.random)

    def guarantee(self, problem: Problem[Any], prices: Prices, /) -> Guarantee | None:
        return None


@frozen
class _RandomBuyerPolicy:
    roll: Callable[[], float]

    def serve(self, request: Hashable, prices: Prices, /) -> Decision:
        for_sale = np.flatnonzero(np.isfinite(prices))
        # Seldom, or every run would end with everything bought, and all would look alike.
        at = int(3 * len(for_sale) * self.roll())
        return Decision(extra=tuple(for_sale[at : at + 1].tolist()))
