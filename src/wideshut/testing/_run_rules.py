"""What algorithms, reductions and strategies must do. Each is tried as a strategy."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from attrs import define, evolve

from wideshut._model.blame import located, root_cause
from wideshut._model.errors import did_you_mean
from wideshut._model.strategy import Setting, Strategy
from wideshut._model.values import Guarantee
from wideshut.testing._brute_force import BruteForce
from wideshut.testing._rules import (
    PICKLE_MEND,
    Cases,
    Rule,
    Violation,
    blaming,
    shrink,
    through_pickle,
)
from wideshut.testing._scenarios import RandomBuyer, Scenario, scenarios

_MOST_REPLAYED = 4
_SHUFFLES = 30
_STANDARD_ERRORS = 4


@define(slots=False, eq=False)
class Pairing:
    """One plugin on one example. `make` gives a new strategy, and `compose` is a reduction's."""

    example: BruteForce
    make: Callable[[], Strategy[Any]]
    settings: Sequence[Setting]
    setting_names: Sequence[str]
    compose: Callable[[Any], Strategy[Any]] | None = None

    def __str__(self) -> str:
        return str(self.example)

    @cached_property
    def offered(self) -> list[Scenario]:
        return scenarios(self.example, self.settings)

    @cached_property
    def first_plays(self) -> list[tuple[Scenario, list[Any] | BaseException]]:
        """How each scenario that it accepts went when it was first played."""
        accepted = [each for each in self.offered if each.objection(self.make()) is None]
        return [(scenario, self.attempt(scenario)) for scenario in accepted]

    @property
    def played(self) -> list[tuple[Scenario, list[Any]]]:
        return [(each, play) for each, play in self.first_plays if isinstance(play, list)]

    @property
    def replayed(self) -> list[tuple[Scenario, list[Any]]]:
        """Those that are played again, which is most of the kit's work."""
        return self.played[:_MOST_REPLAYED]

    def attempt(self, scenario: Scenario) -> list[Any] | BaseException:
        try:
            return scenario.play(self.make())
        except (Exception, SystemExit) as error:
            return error


def _objection(pairing: Pairing) -> Cases:
    for scenario in pairing.offered:
        with blaming(f"{scenario}, objection"):
            answers: list[object] = [scenario.objection(pairing.make()) for _ in range(2)]
        if answers[0] == "" or not isinstance(answers[0], str | None):
            raise Violation(f"{scenario}, objection gave {answers[0]!r}, not a reason or None")
        if answers[0] != answers[1]:
            raise Violation(f"{scenario}, objection gave {answers[0]!r}, and then {answers[1]!r}")
        if (
            pairing.compose
            and scenario.objection(pairing.compose(RandomBuyer("it never runs"))) is None
        ):
            raise Violation(
                f"{scenario}, the algorithm objects, and the composed strategy does not"
            )
        yield None
    for _, play in pairing.first_plays:
        cause = root_cause(play) if isinstance(play, BaseException) else None
        if isinstance(cause, AttributeError) and cause.obj is pairing.example.problem:
            raise Violation(
                f"on {pairing}, objection gave None, and then the run needed the problem's "
                f"{cause.name!r}, which it lacks: {located(cause)}"
            )


def _serves(pairing: Pairing) -> Cases:
    for scenario, play in pairing.first_plays:
        if isinstance(play, BaseException):
            raise Violation(_smallest_crash(pairing, scenario, play))
        yield None


def _smallest_crash(pairing: Pairing, scenario: Scenario, error: BaseException) -> str:
    def fails(smaller: Scenario) -> bool:
        if smaller.objection(pairing.make()) is not None:
            return False
        again = pairing.attempt(smaller)
        return isinstance(again, BaseException) and type(root_cause(again)) is kind

    def with_runs(runs: Sequence[Sequence[Any]]) -> Scenario:
        return evolve(scenario, advice=evolve(scenario.advice, runs=runs))

    kind = type(root_cause(error))
    small = with_runs(shrink(scenario.advice.runs, lambda runs: fails(with_runs(runs))))
    fewer = shrink(small.requests, lambda requests: fails(evolve(small, requests=requests)))
    small = evolve(small, requests=fewer)
    if isinstance(again := pairing.attempt(small), BaseException):
        scenario, error = small, again
    return f"{scenario}: {located(error)}"


def _same(scenario: Scenario, first: list[Any], second: list[Any], otherwise: str) -> None:
    if first != second:
        before, after = scenario.contrast(first, second)
        raise Violation(f"{scenario}, it {before}; {otherwise}, it {after}")


def _one_seed(pairing: Pairing) -> Cases:
    for scenario, first in pairing.replayed:
        _same(scenario, first, scenario.play(pairing.make()), "with a new object and the same seed")
        yield None


def _fresh_start(pairing: Pairing) -> Cases:
    """One object plays the scenarios, two at a time and turn by turn, as wrappers make it do."""
    used, played = pairing.make(), pairing.replayed
    for pair in zip(played[::2], [*played[1::2], *played[:1]], strict=False):
        with blaming(f"{pair[0][0]}, on an object that has other runs too, it"):
            turns = list(zip(*(scenario.steps(used) for scenario, _ in pair), strict=False))
        for (scenario, first), again in zip(pair, zip(*turns, strict=True), strict=True):
            _same(
                scenario, first[: len(again)], list(again), "on an object that has other runs too"
            )
            yield None


def _advice_untouched(pairing: Pairing) -> Cases:
    for scenario, _ in pairing.replayed:
        if scenario.advice.runs:
            advice = scenario.fresh_advice()
            list(scenario.steps(pairing.make(), advice))
            if advice != scenario.fresh_advice():
                raise Violation(f"{scenario}, the past runs were changed")
            yield None


def _pickles(pairing: Pairing) -> Cases:
    for scenario, first in pairing.replayed[:1]:
        copy = through_pickle(pairing.make(), "it")
        _same(scenario, first, scenario.play(copy), "after pickling")
        yield None


def _guarantee(pairing: Pairing) -> Cases:
    problem = pairing.example.problem
    for at, (scenario, _) in enumerate(pairing.played):
        with blaming(f"{scenario}, guarantee"):
            claim: object = pairing.make().guarantee(problem, scenario.prices, scenario.advice)
        if not isinstance(claim, Guarantee | None):
            raise Violation(f"{scenario}, guarantee gave {claim!r}, not a Guarantee or None")
        if claim and claim.setting not in (names := [*pairing.setting_names, "any-order"]):
            raise Violation(
                f"{scenario}, its guarantee assumes {claim.setting!r}, which is no registered "
                f"setting.{did_you_mean(claim.setting, names)}"
            )
        if claim and pairing.compose:
            raise Violation(
                f"{scenario}, it claims {claim.bound} for an algorithm with no guarantee"
            )
        if claim and not at:
            _try_to_refute(pairing, scenario, claim)
        yield None


def _try_to_refute(pairing: Pairing, scenario: Scenario, claim: Guarantee) -> None:
    """A bound with no hidden constant, which holds for any one multiset, can be measured."""
    measurable = claim.growth is None and claim.against == "optimum"
    shuffled = claim.holds_in("random-order") and scenario.advice.markup == 1
    if claim.condition or not (measurable and shuffled and pairing.example.is_small):
        return
    rng, prices, costs = pairing.example.rng(4), scenario.prices, []
    requests = [*pairing.example.servable, *scenario.requests]
    for seed in range(_SHUFFLES):
        order = [requests[at] for at in rng.permutation(len(requests)).tolist()]
        early, *steps = evolve(scenario, requests=order, seed=seed).play(pairing.make())
        costs.append(prices[list(early)].sum() + sum(s.paid + s.service_cost for s in steps))
    least = pairing.example.optimum(requests, prices)[1]
    margin = _STANDARD_ERRORS * np.std(costs, ddof=1) / math.sqrt(_SHUFFLES)
    if np.mean(costs) - margin > claim.factor * least * (1 + 1e-9):
        raise Violation(
            f"on {pairing} it claims a ratio of {claim.bound}, but {_SHUFFLES} shuffles of "
            f"{pairing.example.show_requests(requests)} cost {np.mean(costs):g} on average, "
            f"and the optimum is {least:g}"
        )


RUN_RULES: tuple[Rule[Pairing], ...] = (
    Rule(
        "objection",
        _objection,
        "objection must return a reason whenever the plugin cannot run, and otherwise None. Test "
        "for a view with isinstance(problem, wideshut.Covering). A reduction returns its "
        "algorithm's objection.",
    ),
    Rule(
        "serves",
        _serves,
        "answer each request with a Decision whose items serve it; Decision() takes the cheapest "
        "way. Handle owned items, repeated requests and an empty history, or refuse them in "
        "objection.",
        needs=("objection",),
    ),
    Rule(
        "one-seed",
        _one_seed,
        "take random numbers only from the rng argument of start, never from random, numpy.random "
        "or the clock. Keep no state in a class attribute or a global.",
        needs=("serves",),
    ),
    Rule(
        "fresh-start",
        _fresh_start,
        "store only options on the object. Keep a run's state in the policy that start creates.",
        needs=("one-seed",),
    ),
    Rule(
        "advice-untouched",
        _advice_untouched,
        "other strategies get the same advice. Copy a past run before shuffling or changing it.",
        needs=("serves",),
    ),
    Rule("pickles", _pickles, PICKLE_MEND, needs=("fresh-start",)),
    Rule(
        "guarantee",
        _guarantee,
        "return a wideshut.Guarantee only where its proof applies, and None elsewhere. A "
        "reduction has none if algorithm.guarantee(problem, prices) is None.",
        needs=("serves",),
    ),
)
