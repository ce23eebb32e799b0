"""What can be asked of any problem, wrapped or not, without knowing its wrappers."""

from __future__ import annotations

from typing import Any

from attrs import evolve

from wideshut._model.problem import Problem
from wideshut._model.timetable import timetable_of
from wideshut._model.types import Items
from wideshut._wrappers.base import WrappedInstance, WrappedProblem

REFUSAL_ID = "(refused)"


def unwrapped(problem: Problem[Any]) -> Problem[Any]:
    return unwrapped(problem.inner) if isinstance(problem, WrappedProblem) else problem


def takes_weights(problem: object) -> bool:
    return isinstance(problem, WrappedProblem) and problem.takes_weights


def without_weights(problem: Any) -> Problem[Any]:
    """Weights are the outermost wrapper."""
    inner: Problem[Any] = problem.inner if takes_weights(problem) else problem
    return inner


def penalty_of(problem: object) -> float | None:
    return problem.penalty if isinstance(problem, WrappedProblem) else None


def refusal_item(problem: Problem[Any]) -> int | None:
    """The item that stands for refusing, if the problem has a penalty."""
    return None if penalty_of(problem) is None else len(problem.costs) - 1


def is_refused(problem: Problem[Any], request: Any, use: Items) -> bool:
    """Whether `request` pays the penalty when it uses these items. On a tie, it is served."""
    if (refusal := refusal_item(problem)) not in use:
        return False
    others = tuple(item for item in use if item != refusal)
    return problem.service_cost(request, others) > problem.service_cost(request, use)


def before_leases(instance: Any) -> Any:
    """The instance whose items are hired. It can list its requests, since they have no time."""
    if not timetable_of(instance.problem):
        return instance
    if isinstance(instance, WrappedInstance):
        return before_leases(instance.inner)
    return evolve(instance, instance=before_leases(instance._instance))  # It is a loaded one.
