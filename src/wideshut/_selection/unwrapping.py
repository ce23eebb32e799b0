"""Weights and a penalty, taken off an instance. A selection accounts for both itself."""

from __future__ import annotations

from typing import Any

import numpy as np
from attrs import evolve

from wideshut._geometry.instances import as_instance
from wideshut._inputs.instances import LoadedInstance
from wideshut._model.errors import InputError, Unservable
from wideshut._model.instance import Instance, label
from wideshut._model.timetable import timetable_of
from wideshut._model.weights import unweighted
from wideshut._selection.demand import History, Unlisted
from wideshut._wrappers.base import WrappedInstance
from wideshut._wrappers.layers import penalty_of, takes_weights


def plain_instance(instance: Instance[Any, Any]) -> Instance[Any, Any]:
    """Any other wrapper stays, as a part of the problem."""
    if not _is_dressed(instance.problem):
        return instance
    if isinstance(instance, LoadedInstance):
        return evolve(instance, instance=plain_instance(instance._instance))
    if isinstance(instance, WrappedInstance):
        return plain_instance(instance.inner)
    return plain_instance(as_instance(instance.problem.inner))


def _is_dressed(problem: object) -> bool:
    if timetable_of(problem):
        raise InputError("select chooses items to keep, so it takes no leases")
    return takes_weights(problem) or penalty_of(problem) is not None


def _plain_request(instance: Instance[Any, Any], request: Any) -> Any:
    problem, plain = instance.problem, request
    try:
        while _is_dressed(problem):
            problem, plain = problem.inner, problem.inner_request(plain)
    except Unservable:
        return Unlisted(label({k: v for k, v in instance.row(request).items() if k != "weight"}))
    return plain


def plain_history(history: History, instance: Instance[Any, Any]) -> History:
    """`history`, with the requests of `plain_instance`, and their weights on the rows."""
    if not (_is_dressed(instance.problem) and history.requests):
        return history
    requests, weights = zip(*map(unweighted, history.requests), strict=True)
    distinct = History.of(_plain_request(instance, each) for each in requests)
    return evolve(
        history,
        requests=distinct.requests,
        codes=distinct.codes[history.codes],
        groups=distinct.groups,
        weights=history.weights * np.array(weights)[history.codes],
        names={unweighted(request)[0]: name for request, name in history.names.items()},
    )
