"""Weights and a penalty, taken off an instance. A selection accounts for both itself."""

from __future__ import annotations

from typing import Any

import numpy as np
from attrs import evolve

from wideshut._geometry.instances import as_instance
from wideshut._inputs.instances import LoadedInstance
from wideshut._model.instance import Instance, label
from wideshut._selection.demand import History, Unlisted
from wideshut._wrappers.base import WrappedInstance, WrappedProblem
from wideshut._wrappers.penalty import PenaltyProblem, _UnlistedRow
from wideshut._wrappers.weights import unweighted, without_weights


def plain_instance(instance: Instance[Any, Any]) -> Instance[Any, Any]:
    if not isinstance(instance.problem, WrappedProblem):
        return instance
    if isinstance(instance, LoadedInstance):
        return evolve(instance, instance=plain_instance(instance._instance))
    if isinstance(instance, WrappedInstance):
        return plain_instance(instance.inner)
    return plain_instance(as_instance(instance.problem.inner))


def penalty_of(instance: Instance[Any, Any]) -> float | None:
    problem = without_weights(instance.problem)
    return problem.penalty if isinstance(problem, PenaltyProblem) else None


def plain_history(history: History, instance: Instance[Any, Any]) -> History:
    """`history`, with the requests of `plain_instance`, and their weights on the rows."""
    if not (isinstance(instance.problem, WrappedProblem) and history.requests):
        return history
    requests, weights = zip(*map(unweighted, history.requests), strict=True)
    distinct = History.of(
        Unlisted(label(dict(each.cells))) if isinstance(each, _UnlistedRow) else each
        for each in requests
    )
    return evolve(
        history,
        requests=distinct.requests,
        codes=distinct.codes[history.codes],
        weights=history.weights * np.array(weights)[history.codes],
        names={unweighted(request)[0]: name for request, name in history.names.items()},
    )
