"""A table of requests, in the order of its rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, overload

from attrs import field, frozen

from wideshut._inputs.rows import Demand
from wideshut._inputs.source import Source
from wideshut._model.errors import InputError, keeps_warnings, warn
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.servable import check_unservable
from wideshut._model.types import R, R_co
from wideshut._roles.columns_used import ColumnsUsed
from wideshut._roles.options import ReadOptions, names_keywords


@frozen(eq=False)
class Requests(Sequence[R_co]):
    """A sequence of requests. Get one from `read_requests`.

    Attributes:
        names: The `request` cell of each, or None.
        skipped: How many rows were left out.
        columns_used: The columns that were read.
        warnings: What reading them warned of.
    """

    _requests: Sequence[R_co]
    names: Sequence[str | None] = field(repr=False)
    skipped: int
    columns_used: ColumnsUsed = field(repr=False)
    warnings: Sequence[str] = field(repr=False, default=())

    @overload
    def __getitem__(self, index: int) -> R_co: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[R_co]: ...
    def __getitem__(self, index: int | slice) -> R_co | Sequence[R_co]:
        return self._requests[index]

    def __iter__(self) -> Iterator[R_co]:
        return iter(self._requests)

    def __len__(self) -> int:
        return len(self._requests)


@names_keywords
@keeps_warnings
def read_requests(
    instance: Instance[Any, R] | Problem[R],
    source: Source,
    *,
    options: ReadOptions | None = None,
    unservable: str = "fail",
) -> Requests[R]:
    """Read one request from each row of a table or frame.

    A row's weight multiplies its service cost, so such a request is `Weighted`. An id that the
    instance lacks raises `UnknownId`, and a request that nothing can serve raises `Unservable`.
    With `unservable="skip"`, such rows are left out and counted in a warning.
    """
    check_unservable(unservable)
    demand = Demand(instance, source, options)
    if not len(table := demand.table):
        if not demand.has_usual_columns:
            raise InputError(f"{table.name}: there are no rows under the header")
        warn(f"{table.name}: there are no requests under the header")
    parsed = demand.parse(demand.placed_rows(unservable))
    demand.settle(parsed.refused, unservable)
    skipped = len(table) - len(parsed.rows)
    return Requests(parsed.requests, demand.names(parsed.rows), skipped, table.columns_used)
