"""A `Covering` problem as a model for the engine."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import numpy as np

from wideshut._engine.answer import Answer
from wideshut._engine.deadline import Deadline
from wideshut._engine.demand import merged
from wideshut._engine.driver import Depth, optimise
from wideshut._engine.model import Model
from wideshut._model.types import Indices
from wideshut._model.views import Covering
from wideshut._optimum.task import Task


def solve_covering(problem: Covering[Any], task: Task, deadline: Deadline, depth: Depth) -> Answer:
    def rows() -> Iterator[tuple[int, Indices, int]]:
        for position, request in enumerate(takewhile(lambda _: not deadline.passed, task.requests)):
            holders, need = np.sort(problem.holders(request)), problem.need(request)
            if need > len(holders):
                raise task.fault(f"serves request {task.name(request)}, which lacks holders")
            yield position, holders, need

    cover = merged(rows(), np.ones(len(task.requests)), len(task.prices))[0]
    if deadline.passed:
        return Answer()
    if cover.rows.members.max(initial=0) >= len(task.prices):
        raise task.fault(f"gave a holder that is not from 0 to {len(task.prices) - 1}")
    found = optimise(Model(cover.strict(), task.prices), task.prices == 0, deadline, depth)
    items = tuple(np.flatnonzero(found.chosen).tolist())
    return Answer(items, found.cost, found.bound, found.finished, not deadline.passed)
