"""The `Clocked` view of a problem, through whatever wraps it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import frozen

from wideshut._model.errors import Unservable
from wideshut._model.types import Indices
from wideshut._model.views import Clocked
from wideshut._wrappers.base import WrappedProblem


@frozen
class Clock:
    """`wrappers` are those around the `clocked` problem, outermost first."""

    clocked: Any
    wrappers: Sequence[WrappedProblem]

    @property
    def slots(self) -> int:
        return int(self.clocked.slots)

    def slot(self, request: Any) -> int | None:
        """None for a request that only a wrapper knows."""
        try:
            for wrapper in self.wrappers:
                request = wrapper.inner_request(request)
        except Unservable:
            return None
        return int(self.clocked.slot(request))

    def moved(self, request: Any, slot: int, depth: int = 0) -> Any:
        if depth == len(self.wrappers):
            return self.clocked.moved(request, slot)
        wrapper = self.wrappers[depth]
        inner = self.moved(wrapper.inner_request(request), slot, depth + 1)
        return wrapper.outer_request(inner, request)

    def spans(self, items: Indices) -> tuple[Indices, Indices]:
        """What a wrapper adds serves throughout."""
        first, end = np.zeros_like(items), np.full_like(items, self.slots)
        is_inner = items < len(self.clocked.costs)
        first[is_inner], end[is_inner] = self.clocked.spans(items[is_inner])
        return first, end

    def in_order(self, requests: Sequence[Any]) -> Sequence[Any]:
        """`requests` themselves if they are in order of time, and else a sorted copy."""
        slots, latest = [], 0
        for request in requests:
            slots.append(latest := latest if (slot := self.slot(request)) is None else slot)
        if slots == sorted(slots):
            return requests
        return [requests[at] for at in np.argsort(slots, kind="stable").tolist()]


def clock_of(problem: object) -> Clock | None:
    wrappers = []
    while not isinstance(problem, Clocked):
        if not isinstance(problem, WrappedProblem) or problem.renumbers:
            return None
        wrappers.append(problem)
        problem = problem.inner
    return Clock(problem, wrappers)
