"""A bound with no hidden constant can be measured, on instances small enough to solve exactly."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import frozen

from wideshut._model.errors import Unservable
from wideshut._model.problem import Problem
from wideshut._model.strategy import Policy, Setting, Strategy
from wideshut._model.types import Floats, Indices, Items, Prices
from wideshut._model.values import Decision, Guarantee
from wideshut._strategies.best_online import OnlineValues
from wideshut.testing._brute_force import BruteForce
from wideshut.testing._rules import Cases, Rule, Violation
from wideshut.testing._scenarios import Scenario

if TYPE_CHECKING:
    from numpy.random import Generator

_PAST_RUNS = 8
# What is bought early is wasted on a short run, and what is bought late on a long one.
_LENGTHS = (2, 16)
_FIRST_TRIALS, _TRIALS = 6, 60
_STANDARD_ERRORS = 4
_REQUESTS = 10


@frozen
class Spokes:
    """Set cover: request i has item i to itself, at price 1. A hub, if any, holds them all.

    With no hub, the cheapest way is optimal. With one, it is as bad as it can be.
    """

    has_hub: bool
    max_need = 1

    @property
    def costs(self) -> Prices:
        return np.array([1.0] * _REQUESTS + [1.25] * self.has_hub)

    def holders(self, request: int, /) -> Indices:
        return np.array([request, *[_REQUESTS] * self.has_hub])

    def need(self, request: int, /) -> int:
        return 1

    def candidates(self, request: int, /) -> tuple[Indices, Floats]:
        return self.holders(request), np.zeros(1 + self.has_hub)

    def cheapest(self, request: int, prices: Prices, /) -> Items:
        best = min(self.holders(request).tolist(), key=prices.item)
        if prices[best] == math.inf:
            raise Unservable("no item that holds it is for sale")
        return (best,)

    def service_cost(self, request: int, items: Items, /) -> float:
        return math.inf if set(items).isdisjoint(self.holders(request).tolist()) else 0.0

    def universe(self) -> Sequence[int]:
        return range(_REQUESTS)


def hard_cases(seed: int) -> list[BruteForce]:
    names = {
        False: f"{_REQUESTS} requests with an item each",
        True: f"{_REQUESTS} requests with an item each and a hub that holds them all",
    }
    return [BruteForce(name, Spokes(has_hub), None, seed) for has_hub, name in names.items()]


@frozen
class HonestRule:
    """An algorithm whose numeric guarantee is true, and tight on `Spokes`.

    There it buys a hub at the first request that needs anything, which costs the hub's price where
    the optimum pays at least the least price. Elsewhere it takes the cheapest way, which costs at
    most one optimum for each of `most_requests`.
    """

    most_requests: int

    def objection(self, problem: Problem[Any], /) -> str | None:
        return None

    def start(self, problem: Problem[Any], prices: Prices, rng: Generator, /) -> Policy[Any]:
        return _HubFirst(problem == Spokes(has_hub=True))

    def guarantee(self, problem: Problem[Any], prices: Prices, /) -> Guarantee | None:
        if not isinstance(problem, Spokes):
            return Guarantee(factor=self.most_requests)
        paid = prices[prices > 0]
        return Guarantee(factor=paid.max() / paid.min() if len(paid) else 1.0)


@frozen
class _HubFirst:
    has_hub: bool

    def serve(self, request: Any, prices: Prices, /) -> Decision:
        return Decision((_REQUESTS,)) if self.has_hub and prices[request] else Decision()


def claim_rule(
    settings: Mapping[str, Setting], make: Callable[[HonestRule], Strategy[Any]]
) -> Rule[BruteForce]:
    """`make` gives the strategy. A reduction's runs the algorithm that it is handed."""
    return Rule(
        "claim",
        lambda example: _claim_cases(example, settings, make),
        "a guarantee with no growth is the whole bound on the mean cost. A reduction multiplies "
        "its algorithm's factor by what its own proof loses, and keeps its growth and condition.",
    )


def _claim_cases(
    example: BruteForce,
    settings: Mapping[str, Setting],
    make: Callable[[HonestRule], Strategy[Any]],
) -> Cases:
    """Independent uniform draws meet the assumption of every setting that the framework has."""
    if not (example.is_small and example.servable):
        return
    for name, setting in settings.items():
        for length in _LENGTHS:
            strategy = make(HonestRule(length * (_PAST_RUNS + 1)))
            yield from _measure(example, name, setting, strategy, length)


def _measure(
    example: BruteForce, name: str, setting: Setting, strategy: Strategy[Any], length: int
) -> Cases:
    trials, prices = _trials(example, setting, length), example.costs
    first = next(trials)
    if first.objection(strategy) is not None:
        return
    claim = strategy.guarantee(example.problem, prices, first.advice)
    if claim is None or claim.growth is not None or not claim.holds_in(name):
        return
    if claim.condition:
        yield f"its bound is not measured, since it holds only {claim.condition}"
        return
    if claim.against == "best-online":
        steps = [dict.fromkeys(example.servable, 1.0)] * length
        online = OnlineValues(example.problem, prices, steps, first.advice.markup).expected_cost
    costs, least = [], []
    for trial in trials:
        # In a setting that hides part of the past, what is claimed may differ between trials.
        if (
            trial.objection(strategy)
            or strategy.guarantee(example.problem, prices, trial.advice) != claim
        ):
            return
        early, *served = trial.play(strategy)
        costs.append(prices[list(early)].sum() + sum(s.paid + s.service_cost for s in served))
        least.append(
            example.optimum(trial.requests, prices)[1] if claim.against == "optimum" else online
        )
        excess = np.array(costs) - claim.factor * (1 + 1e-9) * np.array(least)
        if len(costs) == _FIRST_TRIALS and excess.max() <= 0:
            break
    if excess.mean() > _STANDARD_ERRORS * excess.std(ddof=1) / math.sqrt(len(excess)):
        raise Violation(
            f"on {example} it claims a ratio of {claim.bound}, but in {name}, {len(costs)} runs of "
            f"{length} independent requests cost {np.mean(costs):.4g} on average, and "
            f"{claim.yardstick} costs {np.mean(least):.4g}"
        )
    yield None


def _trials(example: BruteForce, setting: Setting, length: int) -> Iterator[Scenario]:
    requests, rng = example.servable, example.rng(4)
    for seed in range(_TRIALS + 1):
        drawn = rng.integers(len(requests), size=(_PAST_RUNS + 1, length)).tolist()
        *past, actual = ([requests[at] for at in run] for run in drawn)
        yield Scenario(example, *setting.stage(past, actual, rng), (), seed)
