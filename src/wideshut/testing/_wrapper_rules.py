"""What a wrapper must do. Its problems are then held to the rules of any other."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from wideshut._model.errors import Unservable
from wideshut._model.instance import ProblemWrapper
from wideshut._model.views import Covering, Locating, Metric
from wideshut._wrappers.base import WrappedInstance, WrappedProblem
from wideshut.testing._brute_force import BruteForce
from wideshut.testing._rules import Cases, Rule, Violation, copy_of

_VIEWS = (Covering, Locating, Metric)


class Wrapping(NamedTuple):
    wrapper: ProblemWrapper
    example: BruteForce

    def __str__(self) -> str:
        return str(self.example)

    def wrapped(self) -> Any:
        """None if the wrapper says that it does not apply."""
        with suppress(ValueError):
            return self.wrapper.wrap(copy_of(self.example.instance))
        return None

    def wrapped_example(self, seed: int) -> BruteForce | None:
        if (instance := self.wrapped()) is None:
            return None
        requests = list(self.example.requests)
        if cells := getattr(self.wrapper, "example_cells", ()):
            rows = (self.example.instance.row(request) for request in requests)
            requests = list(
                dict.fromkeys(_parsed(instance, [{**r, **c} for r in rows for c in cells]))
            )
        return BruteForce(f"{self.example}, wrapped", instance, requests, seed)


def _parsed(instance: Any, rows: Sequence[dict[str, str]]) -> list[Any]:
    requests = []
    for row in rows:
        with suppress(Unservable):
            requests.append(instance.parse(row))
    return requests


def _wraps(wrapping: Wrapping) -> Cases:
    if (instance := wrapping.wrapped()) is None:
        yield f"it does not apply to {wrapping}"
        return
    problem = getattr(instance, "problem", None)
    if not (isinstance(instance, WrappedInstance) and isinstance(problem, WrappedProblem)):
        raise Violation(
            f"on {wrapping}, wrap gave a {type(instance).__name__} of a {type(problem).__name__}"
        )
    wrapping.wrapped_example(0)
    yield None


def _keeps(wrapping: Wrapping) -> Cases:
    if (instance := wrapping.wrapped()) is None:
        return
    kept = wrapping.wrapper.keeps(wrapping.example.problem)
    for view in _VIEWS:
        if isinstance(instance.problem, view) != (view in kept):
            says, has = ("lists", "lacks") if view in kept else ("leaves out", "has")
            raise Violation(f"on {wrapping}, keeps {says} {view.__name__}, which the result {has}")
    yield None


WRAPPER_RULES: tuple[Rule[Wrapping], ...] = (
    Rule(
        "wraps",
        _wraps,
        "return WrappedInstance(problem, instance), where the problem's class derives from "
        "WrappedProblem. Raise ValueError for a problem that the wrapper does not suit.",
    ),
    Rule(
        "keeps",
        _keeps,
        "give the wrapped problem the members of just those views that keeps lists.",
        needs=("wraps",),
    ),
)
