"""Each rule for algorithms, reductions, strategies and settings, against one built to break it."""

import random
import threading
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest

import wideshut as ws
from support.toy import Algorithm, Cover, CoverInstance, Line, Loader, toy_registry
from wideshut.testing import check
from wideshut.testing._run_rules import RUN_RULES
from wideshut.testing._setting_rules import SETTING_RULES


@dataclass
class Answers:
    answer: object

    def serve(self, request, prices):
        return self.answer(request, prices)


class NoGuarantee:
    objection, start = Algorithm.objection, Algorithm.start


class NeedsAViewInSilence(Algorithm):
    def start(self, problem, prices, rng):
        return Answers(lambda request, _: ws.Decision(use=(int(problem.holders(request)[0]),)))


class ObjectsWithAFlag(Algorithm):
    def objection(self, problem):
        return not isinstance(problem, ws.Covering)


class ObjectionRaises(Algorithm):
    def objection(self, problem):
        return None if problem.max_need == 1 else "it needs set cover"


class LeavesARequestUnserved(Algorithm):
    def start(self, problem, prices, rng):
        return Answers(lambda request, _: ws.Decision(use=() if request == "v" else None))


class WritesToThePrices(Algorithm):
    def start(self, problem, prices, rng):
        return Answers(lambda _, prices: prices.fill(0))


class IgnoresRng(Algorithm):
    def start(self, problem, prices, rng):
        return Answers(lambda *_: ws.Decision(extra=(random.randrange(len(prices)),)))


class RemembersInItsClass(Algorithm):
    seen: ClassVar[set] = set()

    def start(self, problem, prices, rng):
        def answer(request, prices):
            known = request in self.seen
            self.seen.add(request)
            return ws.Decision(extra=(2,) if known else ())

        return Answers(answer)


class CountsItsRuns(Algorithm):
    runs = 0

    def start(self, problem, prices, rng):
        self.runs += 1
        return Answers(lambda *_: ws.Decision(extra=(2,) if self.runs > 1 else ()))


class IsItsOwnPolicy(Algorithm):
    def start(self, problem, prices, rng):
        self.rng = rng
        return self

    def serve(self, request, prices):
        return ws.Decision(extra=(int(self.rng.integers(len(prices))),))


class HoldsALock(Algorithm):
    def __init__(self):
        self.lock = threading.Lock()


class GuaranteesANumber(Algorithm):
    def guarantee(self, problem, prices):
        return 2.0


class ClaimsTheOptimum(Algorithm):
    def guarantee(self, problem, prices):
        return ws.Guarantee(factor=1)


class AlwaysObjects(Algorithm):
    def objection(self, problem):
        return "it is shy"


class NeedsHistoryInSilence(ws.Cheapest):
    def start(self, problem, prices, advice, rng):
        return ws.Opening(ws.CheapestPolicy(), upfront=problem.cheapest(advice.runs[-1][0], prices))


class PlansAnItemTooFar(ws.Cheapest):
    def start(self, problem, prices, advice, rng):
        return ws.Opening(ws.CheapestPolicy(), core=(len(prices),))


class ShufflesItsAdvice(ws.Cheapest):
    def start(self, problem, prices, advice, rng):
        for past in advice.runs:
            rng.shuffle(past)
        return super().start(problem, prices, advice, rng)


@dataclass
class Rehearsal:
    algorithm: object

    def objection(self, problem, advice):
        return self.algorithm.objection(problem)

    def start(self, problem, prices, advice, rng):
        sample = advice.runs[-1] if advice.runs else []
        mock = ws.mock_run(problem, self.algorithm, prices, sample, self.generator(rng))
        return ws.Opening(ws.CheapestPolicy(), upfront=mock.items)

    def generator(self, rng):
        return rng

    def guarantee(self, problem, prices, advice):
        return None


class SwallowsObjections(Rehearsal):
    def objection(self, problem, advice):
        return None


class MakesItsOwnGenerator(Rehearsal):
    def generator(self, rng):
        return np.random.default_rng()


class PromisesRegardless(Rehearsal):
    def guarantee(self, problem, prices, advice):
        return ws.Guarantee(factor=2, setting="prophet")


@dataclass
class Reduction:
    compose: type = Rehearsal
    setting: str = "prophet"


class PicksOneStepTwice:
    samples = 1
    objection, guarantee = Algorithm.objection, Algorithm.guarantee
    serve = ws.CheapestPolicy.serve

    def train(self, problem, prices, runs, steps, rng):
        return self

    def pick(self, prices):
        return 0


class Setting:
    def stage(self, past, actual, rng):
        return ws.Advice(runs=past), self.order(actual, rng)

    def order(self, actual, rng):
        return actual[::-1]


class DropsRepeats(Setting):
    def order(self, actual, rng):
        return sorted(set(actual))


class ShufflesInPlace(Setting):
    def order(self, actual, rng):
        rng.shuffle(actual)
        return actual


class ShufflesByItself(Setting):
    def order(self, actual, rng):
        return random.sample(actual, len(actual))


class Alternates(Setting):
    step = 1

    def order(self, actual, rng):
        self.step *= -1
        return actual[:: self.step]


class LockedSetting(HoldsALock):
    stage, order = Setting.stage, Setting.order
    start = None


class MisspellsItsSetting(GuaranteesANumber):
    def guarantee(self, *given):
        return ws.Guarantee(growth="log n", setting="random_order")


RUNNERS = [
    (NoGuarantee, "members", "it lacks guarantee"),
    (NeedsAViewInSilence, "objection", "needed the problem's 'holders', which it lacks"),
    (ObjectsWithAFlag, "objection", "gave False, not a reason or None"),
    (ObjectionRaises, "objection", "objection raised AttributeError"),
    (Reduction(SwallowsObjections), "objection", "the composed strategy does not"),
    (LeavesARequestUnserved, "serves", "with the requests [v], no past runs"),
    (WritesToThePrices, "serves", "read-only"),
    (NeedsHistoryInSilence, "serves", "with the requests [], no past runs"),
    (PlansAnItemTooFar, "serves", "item 4, which does not exist"),
    (PicksOneStepTwice, "serves", "picked step 0"),
    (IgnoresRng, "one-seed", "with a new object and the same seed"),
    (RemembersInItsClass, "one-seed", "with a new object and the same seed"),
    (Reduction(MakesItsOwnGenerator), "one-seed", "early"),
    (CountsItsRuns, "fresh-start", "on an object that has other runs too"),
    (IsItsOwnPolicy, "fresh-start", "on an object that has other runs too"),
    (ShufflesItsAdvice, "advice-untouched", "the past runs were changed"),
    (HoldsALock, "pickles", "cannot pickle"),
    (GuaranteesANumber, "guarantee", "gave 2.0, not a Guarantee"),
    (MisspellsItsSetting, "guarantee", "Did you mean 'random-order'"),
    (ClaimsTheOptimum, "guarantee", "claims a ratio of 1, but"),
    (Reduction(PromisesRegardless), "guarantee", "for an algorithm with no guarantee"),
    (Reduction(setting="profit"), "setting", "'profit', which is not registered"),
    (AlwaysObjects, "examples", "it never ran. On example 1 of toy: it is shy"),
]
SETTINGS = [
    (DropsRepeats, "stages", "the requests that arrive are [1, 2]"),
    (ShufflesInPlace, "inputs-untouched", "stage changed them"),
    (ShufflesByItself, "one-seed", "with a new object and the same seed"),
    (Alternates, "fresh-start", "has staged before"),
    (LockedSetting, "pickles", "cannot pickle"),
]


@pytest.mark.parametrize(("broken", "rule", "words"), RUNNERS + SETTINGS)
def test_a_broken_plugin_fails_its_rule_and_no_other(broken, rule, words):
    report = check(broken, registry=toy_registry())
    assert [finding.check for finding in report.failures] == [rule], report
    assert words in report.failures[0].counterexample


def test_every_rule_has_a_plugin_that_breaks_it():
    assert {rule.name for rule in RUN_RULES} <= {rule for _, rule, _ in RUNNERS}
    assert {rule.name for rule in SETTING_RULES} == {rule for _, rule, _ in SETTINGS}


@pytest.mark.parametrize("sound", [Algorithm, Reduction(), Rehearsal(Algorithm()), Setting])
def test_what_they_are_built_from_passes(sound):
    report = check(sound, registry=toy_registry())
    assert {finding.status for finding in report.findings} == {"passed"}, report


def test_given_instances_replace_the_examples():
    assert check(LeavesARequestUnserved, Line(), registry=toy_registry()).ok


class Unsound(Cover):
    def cheapest(self, request, prices):
        return ()


class UnsoundLoader(Loader):
    def examples(self):
        return [CoverInstance(Unsound())]


class ExamplesRaise(Loader):
    def examples(self):
        raise RuntimeError("no luck")


def test_an_algorithm_is_not_blamed_for_faulty_problems():
    registry = toy_registry()
    registry.add("problem", "a-faulty-one", UnsoundLoader)
    registry.add("problem", "a-barren-one", ExamplesRaise)
    report = check(Algorithm, registry=registry)
    notes = " ".join(note for finding in report.findings for note in finding.notes)
    assert report.ok, report
    assert "example 1 of a-faulty-one is left out, since it fails the check 'feasible'" in notes
    assert "a-barren-one is left out, since examples raised RuntimeError: no luck" in notes


@pytest.mark.parametrize("instances", [[], [Unsound()]])
def test_it_never_passes_with_nothing_to_run_on(instances):
    report = check(Algorithm, *instances, registry=ws.Registry())
    assert [finding.check for finding in report.failures] == ["examples"]
