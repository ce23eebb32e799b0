"""A sparse table of which items can serve which requests."""

from __future__ import annotations

import math
import sys
from bisect import bisect_left
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic

import numpy as np

from wideshut._model.errors import InputError, Unservable
from wideshut._model.types import Floats, Indices, R

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Pairs(Generic[R]):
    """A sparse table of which items can serve which requests, and at what service cost.

    A pair that is given twice counts once, at its lower cost.

    Args:
        requests: The distinct requests.
        rows: For each pair, the position of its request in `requests`.
        columns: For each pair, the position of its item.
        service: For each pair, its service cost. The default is 0.

    Attributes:
        reasons: For a request that has no pair, an optional explanation for error messages.
    """

    def __init__(
        self,
        requests: Sequence[R],
        rows: ArrayLike,
        columns: ArrayLike,
        service: ArrayLike | None = None,
    ) -> None:
        row = np.asarray(rows, dtype=np.intp)
        column = np.asarray(columns, dtype=np.intp)
        cost = np.zeros(len(row)) if service is None else np.asarray(service, dtype=np.float64)
        if not (row.ndim == 1 and row.shape == column.shape == cost.shape):
            raise InputError("rows, columns and service must be lists of one length")
        if row.size and (row.min() < 0 or row.max() >= len(requests) or column.min() < 0):
            raise InputError("a pair names a request or an item that does not exist")
        wrong = np.flatnonzero(~np.isfinite(cost) | (cost < 0))
        if wrong.size:
            raise InputError(
                f"the service cost of request {requests[row[wrong[0]]]!r} at item "
                f"{column[wrong[0]]} must be a finite number, 0 or more, not {cost[wrong[0]]:g}"
            )
        self.requests: Sequence[R] = tuple(requests)
        self.reasons: dict[R, str] = {}
        self.item_count = int(column.max(initial=-1)) + 1
        keys = row * self.item_count + column
        order = np.argsort(keys, kind="stable")
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        self._items = column[order[firsts]]
        self._service = np.minimum.reduceat(cost[order], firsts)
        self._items.flags.writeable = self._service.flags.writeable = False
        bounds = np.searchsorted(row[order[firsts]], np.arange(len(requests) + 1)).tolist()
        self._spans = dict(zip(self.requests, map(slice, bounds, bounds[1:]), strict=True))
        if len(self._spans) < len(requests):
            raise InputError("requests must be distinct")
        # A memoryview yields plain numbers, several times faster than indexing an array.
        self._item_at: Any = self._items.data
        self._service_at: Any = self._service.data

    def items(self, request: R, /) -> Indices:
        """The items that can serve `request`, in ascending order."""
        try:
            return self._items[self._spans[request]]
        except KeyError:
            raise Unservable(f"the instance has no request {request!r}") from None

    def candidates(self, request: R, /) -> tuple[Indices, Floats]:
        """The items that can serve `request`, and the service cost at each."""
        return self.items(request), self._service[self._spans[request]]

    def service_cost(self, request: R, items: Sequence[int], /) -> float:
        """The least service cost of `request` at any of `items`; inf if none serves it."""
        least = math.inf
        span = self._spans.get(request)
        if span is not None:
            for item in items:
                at = bisect_left(self._item_at, item, span.start, span.stop)
                if at < span.stop and self._item_at[at] == item and self._service_at[at] < least:
                    least = self._service_at[at]
        return least

    def __reduce__(self) -> tuple[Any, ...]:
        sizes = [span.stop - span.start for span in self._spans.values()]
        rows = np.repeat(np.arange(len(sizes)), sizes)
        return (
            type(self),
            (self.requests, rows, self._items, self._service),
            {"reasons": self.reasons},
        )


class DensePairs(Pairs[R]):
    """The cells of a matrix that are at most `within`, which take no memory beside the matrix."""

    def __init__(
        self, requests: Sequence[R], matrix: Floats, priced: bool, within: float | None
    ) -> None:
        self.requests, self.item_count, self.reasons = tuple(requests), matrix.shape[1], {}
        self.within = sys.float_info.max if within is None else within
        self._matrix, self._priced = matrix, priced
        self._rows = {request: row for row, request in enumerate(requests)}
        self._is_full = (matrix.max(axis=1) <= self.within).tolist()
        self._every_item = np.arange(self.item_count)
        self._matrix.flags.writeable = self._every_item.flags.writeable = False

    def items(self, request: R, /) -> Indices:
        if (row := self._rows.get(request)) is None:
            raise Unservable(f"the instance has no request {request!r}")
        if self._is_full[row]:
            return self._every_item
        return np.flatnonzero(self._matrix[row] <= self.within)

    def candidates(self, request: R, /) -> tuple[Indices, Floats]:
        items, row = self.items(request), self._rows[request]
        if not self._priced:
            return items, np.zeros(len(items))
        return items, self._matrix[row] if self._is_full[row] else self._matrix[row, items]

    def cells(self, requests: Sequence[R]) -> tuple[Floats, Indices]:
        """The matrix itself, and the row of each of `requests` in it, or -1."""
        return self._matrix, np.array([self._rows.get(each, -1) for each in requests], np.intp)

    def service_cost(self, request: R, items: Sequence[int], /) -> float:
        if (row := self._rows.get(request)) is None:
            return math.inf
        least = min([self._matrix.item(row, item) for item in items], default=math.inf)
        return math.inf if least > self.within else least if self._priced else 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        given = (self.requests, self._matrix, self._priced, self.within)
        return type(self), given, {"reasons": self.reasons}
