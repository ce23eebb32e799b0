"""Whether anything can serve a request, and what to do if nothing can."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Generic

import numpy as np

from wideshut._model.errors import InputError, Unservable, counted, warn
from wideshut._model.instance import Instance, label
from wideshut._model.problem import Problem
from wideshut._model.types import Items, R


class Servability(Generic[R]):
    """Asks `problem` about each distinct request once."""

    def __init__(self, problem: Problem[R]) -> None:
        self._problem = problem
        self._free = np.zeros(len(problem.costs))
        self._free.flags.writeable = False
        self._obstacles: dict[R, str | None] = {}
        self._searches = 0
        self._way: Items = ()

    def obstacle(self, request: R) -> str | None:
        """Why nothing can serve `request`, or None if something can."""
        if request not in self._obstacles:
            self._obstacles[request] = self._search(request)
        return self._obstacles[request]

    def _search(self, request: R) -> str | None:
        # In facility location the first way found often serves everything, and spares a search.
        if self._searches == 1 and self._problem.service_cost(request, self._way) < math.inf:
            return None
        try:
            self._way = self._problem.cheapest(request, self._free)
        except Unservable as error:
            self._searches += bool(self._searches)
            return str(error)
        self._searches += 1
        return None


def check_unservable(unservable: str) -> None:
    if unservable not in ("fail", "skip"):
        raise InputError(f"unservable must be 'fail' or 'skip', not {unservable!r}")


def servable(
    instance: Instance[Any, R], requests: Sequence[R], unservable: str, part: str = ""
) -> list[R]:
    """The requests that something serves. The rest raise, or with "skip" are counted."""
    check_unservable(unservable)
    servability, reasons = Servability(instance.problem), {}
    for request in dict.fromkeys(requests):
        if (obstacle := servability.obstacle(request)) is not None:
            reasons[request] = (
                f"nothing can serve request {label(instance.row(request))}: {obstacle}"
            )
            if unservable == "fail":
                raise Unservable(reasons[request])
    kept = [request for request in requests if request not in reasons]
    if reasons:
        first = next(iter(reasons.values()))
        skipped = counted(len(requests) - len(kept), "request")
        warn(f"skipped {skipped}{part and f' of {part}'}. The first: {first}")
    return kept
