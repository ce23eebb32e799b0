"""Requests made in Python, which a file can hold only if their instance reads them back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Generic

from wideshut._model.errors import InputError, WideshutError
from wideshut._model.instance import Instance
from wideshut._model.types import R, Row

_NUMBER = "remembered as"


def check_storable(instance: Instance[Any, R], request: R) -> None:
    if not _reads_back(instance, request):
        # Where the problem itself refuses the request, that is the better reason.
        instance.problem.cheapest(request, instance.problem.costs)
        raise InputError(
            f"{request!r} cannot be stored, since the instance does not read it back from text: "
            "plan on an Instance whose parse(row(request)) gives it again"
        )


class Remembering(Generic[R]):
    """An instance that keeps in memory the requests that it could not read back from text."""

    def __init__(self, instance: Instance[Any, R]) -> None:
        self._instance = instance
        self.problem = instance.problem
        self.item_ids = instance.item_ids
        self._numbers: dict[R, int] = {}
        self._requests: list[R] = []

    def row(self, request: R, /) -> Row:
        if _reads_back(self._instance, request):
            return self._instance.row(request)
        if self._numbers.setdefault(request, len(self._requests)) == len(self._requests):
            self._requests.append(request)
        return {_NUMBER: str(self._numbers[request])}

    def parse(self, row: Row, /) -> R:
        return self._requests[int(row[_NUMBER])] if _NUMBER in row else self._instance.parse(row)

    def universe(self) -> Sequence[R] | None:
        return self._instance.universe()


def _reads_back(instance: Instance[Any, R], request: R) -> bool:
    try:
        return instance.parse(instance.row(request)) == request
    except (WideshutError, ValueError, TypeError, LookupError, AttributeError):
        return False
