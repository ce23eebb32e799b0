"""What a setting must do. It never looks into a request, so numbers stand in for them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import evolve, frozen

from wideshut._model.strategy import Setting
from wideshut._model.values import Advice
from wideshut.testing._rules import PICKLE_MEND, Cases, Rule, Violation, through_pickle


@frozen
class Staging:
    make: Callable[[], Setting]
    past: list[list[int]]
    actual: list[int]
    seed: int

    def __str__(self) -> str:
        return f"the past runs {self.past} and the requests {self.actual}, with seed {self.seed}"

    def copies(self) -> tuple[list[list[int]], list[int]]:
        return [list(run) for run in self.past], list(self.actual)

    def stage(self, setting: Setting) -> Any:
        return setting.stage(*self.copies(), np.random.default_rng(self.seed))

    def outcome(self, setting: Setting) -> tuple[Advice[int], list[int]]:
        advice, arriving = self.stage(setting)
        return evolve(advice, runs=[list(run) for run in advice.runs]), list(arriving)


def stagings(make: Callable[[], Setting], seed: int) -> list[Staging]:
    pasts: list[list[list[int]]] = [[], [[7, 8, 8]], [[1, 7, 8, 9], [], [2, 2, 7], [3, 9, 8, 7]]]
    actuals = [[1, 2, 2], [5, 4, 3, 3, 2, 1, 1, 6], [1], []]
    return [Staging(make, past, actual, seed) for actual in actuals for past in pasts]


def _stages(staging: Staging) -> Cases:
    staged = staging.stage(staging.make())
    if not (isinstance(staged, tuple) and len(staged) == 2 and isinstance(staged[0], Advice)):
        raise Violation(f"on {staging}, stage gave {staged!r}")
    if not hasattr(staged[1], "__len__") or Counter(staged[1]) != Counter(staging.actual):
        raise Violation(f"on {staging}, the requests that arrive are {staged[1]!r}")
    yield None


def _inputs_untouched(staging: Staging) -> Cases:
    past, actual = staging.copies()
    staging.make().stage(past, actual, np.random.default_rng(staging.seed))
    if (past, actual) != staging.copies():
        raise Violation(f"on {staging}, stage changed them to {past} and {actual}")
    yield None


def _agree(staging: Staging, other: Setting, otherwise: str) -> Cases:
    first, second = staging.outcome(staging.make()), staging.outcome(other)
    if first != second:
        raise Violation(f"on {staging}, stage gave {first}; {otherwise}, it gave {second}")
    yield None


def _one_seed(staging: Staging) -> Cases:
    return _agree(staging, staging.make(), "with a new object and the same seed")


def _fresh_start(staging: Staging) -> Cases:
    used = staging.make()
    staging.stage(used)
    return _agree(staging, used, "on an object that has staged before")


def _pickles(staging: Staging) -> Cases:
    return _agree(staging, through_pickle(staging.make(), "it"), "after pickling")


SETTING_RULES: tuple[Rule[Staging], ...] = (
    Rule(
        "stages",
        _stages,
        "return an Advice and a list of the same requests, repeats included, in any order. Expect "
        "empty runs, and no past runs at all.",
    ),
    Rule(
        "inputs-untouched",
        _inputs_untouched,
        "other settings get the same runs. Copy a run before shuffling or changing it.",
        needs=("stages",),
    ),
    Rule("one-seed", _one_seed, "use only the rng argument of stage.", needs=("stages",)),
    Rule("fresh-start", _fresh_start, "store only options on the object.", needs=("one-seed",)),
    Rule("pickles", _pickles, PICKLE_MEND, needs=("one-seed",)),
)
