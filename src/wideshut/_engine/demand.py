"""Weighted requests with their holders or distances: the one sparse form."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import NDArray

from wideshut._engine.compiled import run
from wideshut._engine.kernels import sparse
from wideshut._engine.kernels.arrays import Lists, Mask, Positions
from wideshut._engine.memory import BLOCK_PAIRS, check_cover_pairs
from wideshut._model.types import Floats, Indices


def as_floats(values: NDArray[Any]) -> Floats:
    """In the one layout that the kernels are compiled for."""
    return np.require(values, np.float64, ["C", "W"])


def _as_indices(values: NDArray[Any]) -> Indices:
    return np.require(values, np.intp, ["C", "W"])


@frozen(kw_only=True, eq=False)
class Demand:
    """Rows that each pay `weight` times the service costs of their `need` nearest chosen items.

    `rows` lists each row's items, among `width`, by rising service cost. A row that lacks some, or
    would pay more, pays its `fallback`: once, or unless it `pays_once`, for each that it lacks.
    A fallback of inf says that the row must be served. In a cover, every service cost is 0.
    Only a cover has needs above 1, or fallbacks of inf, and then all its fallbacks are.
    """

    rows: Lists
    width: int
    weight: Floats = field(converter=as_floats)
    fallback: Floats = field(converter=as_floats)
    need: Indices = field(converter=_as_indices)
    pays_once: bool = True

    @property
    def pairs(self) -> int:
        return len(self.rows.members)

    @cached_property
    def lengths(self) -> Indices:
        return np.diff(self.rows.starts)

    @cached_property
    def is_cover(self) -> bool:
        return not self.rows.service[self.rows.starts[1:][self.lengths > 0] - 1].any()

    @property
    def is_strict(self) -> bool:
        """Whether every row must be served."""
        return bool(len(self.fallback) and self.fallback[0] == np.inf)

    @cached_property
    def columns(self) -> Lists:
        """For each item, its rows."""
        service = self.rows.service if self.is_cover else np.empty(self.pairs)
        starts, rows = np.zeros(self.width + 1, np.intp), np.empty(self.pairs, np.uint32)
        columns = Lists(starts, rows, service)
        # The steps include those of the search that follows, so that it does not start slowly.
        run(30 * self.pairs, sparse.transpose, self.rows, columns, not self.is_cover)
        return columns

    def at(self, weight: Floats, fallback: Floats, *, pays_once: bool = True) -> Demand:
        """The same pairs at other stakes. The two share their `columns`."""
        other = evolve(self, weight=weight, fallback=fallback, pays_once=pays_once)
        object.__setattr__(other, "columns", self.columns)
        return other

    def blocks(self) -> Iterator[tuple[slice, slice]]:
        """Stretches of rows, each with its pairs, small enough for numpy to work on."""
        starts = self.rows.starts
        cuts = [*starts.searchsorted(np.arange(0, self.pairs, BLOCK_PAIRS)), len(self.need)]
        for first, end in pairwise(cuts):
            yield slice(first, end), slice(starts[first], starts[end])

    def rows_of(self, item: int) -> Positions:
        return self.columns.members[self.columns.starts[item] : self.columns.starts[item + 1]]

    def service_of(self, item: int) -> Floats:
        """What `item` would cost each of its rows."""
        return self.columns.service[self.columns.starts[item] : self.columns.starts[item + 1]]

    def served(self, chosen: Mask) -> tuple[Indices, Floats]:
        """How many items each row lacks, and what it pays for a unit of its weight."""
        lacking, paid = self.need.copy(), self.fallback.copy()
        run(self.pairs, sparse.serve, self.rows, chosen, lacking, paid)
        return lacking, paid if self.pays_once else paid * np.maximum(lacking, 1)

    def paid(self, chosen: Mask) -> Floats:
        return self.served(chosen)[1]

    def cost(self, chosen: Mask) -> float:
        return float((self.weight * self.paid(chosen)).sum())

    def cheapest(self, costs: Floats, counts: Indices) -> tuple[Mask, Floats]:
        """Marks the `counts` items of least cost in each row, and gives the cost of its last."""
        marks, last = np.zeros(self.width, dtype=bool), np.zeros(len(counts))
        steps = self.pairs * int(counts.max(initial=0))
        run(steps, sparse.mark_cheapest, self.rows, as_floats(costs), counts, marks, last)
        return marks, last

    def sifted(self, allowed: Floats, charges: Floats | None = None) -> tuple[Demand, Indices]:
        """The pairs that can be of use, with their items numbered afresh, and the old numbers.

        An item is left out if it is `allowed` less than 0. With `charges`, so is each pair that
        costs its row more beyond the charge than its item is allowed.
        """
        kept = Lists(
            np.zeros(len(self.need) + 1, np.intp),
            np.empty(self.pairs, np.uint32),
            np.zeros(self.pairs),
        )
        least, used = self.need * self.pays_once, np.zeros(self.width, np.intp)
        charges = self.fallback if charges is None else charges
        arrays = least, self.fallback, self.weight, charges, allowed
        run(4 * self.pairs, sparse.sift, self.rows, *arrays, kept, used)
        for values in kept.members, kept.service:
            values.resize(kept.starts[-1], refcheck=False)
        items = np.flatnonzero(np.diff(used, prepend=0))
        return evolve(self, rows=kept, width=len(items)), items

    def strict(self) -> Demand:
        """The rows of a cover that need and have some holders, each of which must be served."""
        kept = self.of_rows((self.lengths > 0) & (self.need > 0))
        return evolve(
            kept, weight=np.ones(len(kept.need)), fallback=np.full(len(kept.need), np.inf)
        )

    def of_rows(self, rows: Mask) -> Demand:
        """Only these `rows`."""
        _, members, service = self.rows
        if self.lengths[~rows].any():
            pairs = rows.repeat(self.lengths)
            members = members[pairs]
            service = np.zeros(len(members)) if self.is_cover else service[pairs]
        return evolve(
            self,
            rows=lists_of(self.lengths[rows], members, service),
            weight=self.weight[rows],
            fallback=self.fallback[rows],
            need=self.need[rows],
        )


def merged(
    requests: Iterable[tuple[int, NDArray[Any], int]], weights: Floats, width: int
) -> tuple[Demand, Indices]:
    """A cover of requests given as (position, sorted holders, need), and the row of each.

    Equal ones share a row, which pays its weight when it is missed. So do all that lack holders.
    """
    numbers: dict[tuple[bytes, int], int] = {}
    row_of, pairs = np.zeros(len(weights), dtype=np.intp), 0
    for position, holders, need in requests:
        key = (holders.astype(np.uint32).tobytes(), need) if len(holders) >= need else (b"", 1)
        if (number := numbers.get(key)) is None:
            number = numbers[key] = len(numbers)
            check_cover_pairs(pairs := pairs + len(holders))
        row_of[position] = number
    members = np.frombuffer(bytearray().join(held for held, _ in numbers), np.uint32)
    cover = Demand(
        rows=lists_of([len(held) // members.itemsize for held, _ in numbers], members),
        width=width,
        weight=np.bincount(row_of, weights, len(numbers)),
        fallback=np.ones(len(numbers)),
        need=np.array([need for _, need in numbers]),
    )
    return cover, row_of


def split(starts: Indices, values: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """The stretch of `values` from each of `starts` to the next."""
    ends = starts.tolist()
    return map(values.__getitem__, map(slice, ends, ends[1:]))


def lists_of(
    lengths: Sequence[int] | Indices, members: NDArray[Any], service: Floats | None = None
) -> Lists:
    """Lists of these `lengths`, laid end to end. With no `service`, they are those of a cover."""
    starts = np.zeros(len(lengths) + 1, np.intp)
    np.cumsum(lengths, out=starts[1:], dtype=np.intp)
    service = np.zeros(len(members)) if service is None else as_floats(service)
    return Lists(starts, np.require(members, np.uint32, ["C", "W"]), service)
