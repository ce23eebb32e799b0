"""The distance from each request to each item, without holding the whole matrix."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from wideshut._engine.demand import Demand, lists_of
from wideshut._engine.memory import BLOCK_PAIRS, check_cover_pairs
from wideshut._geometry.sites import Sites
from wideshut._geometry.surfaces import Globe, Plane
from wideshut._model.types import Floats, Indices

_BLOCK_PLACES = 512
_FEW_ITEMS = 24
# Blocks look a little further than they must, for more than any rounding in a distance.
_WIDER = 1 + 1e-7


class Block(NamedTuple):
    """Pair k joins request `requests[rows[k]]` to `items[k]`. `rows` is ascending."""

    requests: Indices
    rows: Indices
    items: Indices
    distances: Floats


class Distances(Protocol):
    @property
    def shape(self) -> tuple[int, int]:
        """How many requests and items there are."""

    @property
    def complete(self) -> bool:
        """Whether every item reaches every request."""

    @property
    def longest(self) -> float:
        """No finite distance is longer."""

    @property
    def cap(self) -> float:
        """What a request pays with no item: inf, unless it may be refused."""

    def to(self, item: int, /) -> Floats:
        """The distance from each request to `item`; inf where there is no route."""

    def blocks(self, radii: Floats, /) -> Iterator[Block]:
        """Every request once, with the items at most its entry of `radii` away."""

    def only(self, requests: Indices, /) -> Distances:
        """The same for these requests alone."""


class ListedDistances:
    """Distances that a problem lists for each request, as a sparse matrix."""

    cap = np.inf

    def __init__(self, matrix: Any) -> None:
        self._matrix = matrix
        self.shape: tuple[int, int] = matrix.shape
        self.complete: bool = matrix.nnz == matrix.shape[0] * matrix.shape[1]

    @classmethod
    def of(cls, rows: Iterable[tuple[Indices, Floats]], shape: tuple[int, int]) -> ListedDistances:
        from scipy.sparse import csr_array

        items, distances, starts = [np.empty(0, np.int32)], [np.empty(0)], [0]
        for reached, apart in rows:
            finite = np.isfinite(apart)
            items.append(np.asarray(reached, dtype=np.int32)[finite])
            distances.append(np.asarray(apart, dtype=np.float64)[finite])
            starts.append(starts[-1] + len(items[-1]))
            check_cover_pairs(starts[-1])
        parts = np.concatenate(distances), np.concatenate(items), np.array(starts, dtype=np.int32)
        matrix = csr_array(parts, shape)
        matrix.sort_indices()
        return cls(matrix)

    @property
    def longest(self) -> float:
        return float(self._matrix.data.max(initial=0))

    @cached_property
    def _by_item(self) -> Any:
        return self._matrix.tocsc()

    def to(self, item: int, /) -> Floats:
        column, table = np.full(self.shape[0], np.inf), self._by_item
        pairs = slice(table.indptr[item], table.indptr[item + 1])
        column[table.indices[pairs]] = table.data[pairs]
        return column

    def blocks(self, radii: Floats, /) -> Iterator[Block]:
        count = self._matrix.nnz // BLOCK_PAIRS + 1
        for requests in np.array_split(np.arange(self.shape[0]), count):
            part = self._matrix[requests].tocoo()
            near = part.data <= radii[requests][part.row]
            rows, items = (index[near].astype(np.intp) for index in (part.row, part.col))
            yield Block(requests, rows, items, part.data[near])

    def only(self, requests: Indices, /) -> Distances:
        return ListedDistances(self._matrix[requests])


class MatrixDistances:
    """Some `rows` of a `matrix`, which is not copied. Row -1, and cells over `most`, are inf."""

    cap = np.inf

    def __init__(self, matrix: Floats, rows: Indices, most: float = sys.float_info.max) -> None:
        self._matrix, self._rows, self._most = matrix, rows, most
        self.shape = len(rows), matrix.shape[1]

    @classmethod
    def of(cls, rows: Iterable[tuple[Indices, Floats]], shape: tuple[int, int]) -> MatrixDistances:
        matrix = np.full(shape, np.inf)
        for row, (reached, apart) in zip(matrix, rows, strict=True):
            row[reached] = apart
        return cls(matrix, np.arange(len(matrix)))

    @cached_property
    def complete(self) -> bool:
        return all(cells.max() < np.inf for _, cells in self._stretches())

    @cached_property
    def longest(self) -> float:
        return max(float(each.max(initial=0, where=each < np.inf)) for _, each in self._stretches())

    def to(self, item: int, /) -> Floats:
        column = self._matrix[self._rows, item]
        return np.where((column <= self._most) & (self._rows >= 0), column, np.inf)

    def blocks(self, radii: Floats, /) -> Iterator[Block]:
        for requests, cells in self._stretches():
            inside = cells <= np.minimum(radii[requests, None], self._most)
            rows, items = np.nonzero(inside)
            yield Block(requests, rows, items, cells[inside])

    def only(self, requests: Indices, /) -> Distances:
        return MatrixDistances(self._matrix, self._rows[requests], self._most)

    def _stretches(self) -> Iterator[tuple[Indices, Floats]]:
        size = BLOCK_PAIRS // self.shape[1] + 1
        for first in range(0, len(self._rows), size):
            cells = self._matrix[rows := self._rows[first : first + size]]
            cells[(cells > self._most) | (rows < 0)[:, None]] = np.inf
            yield first + np.arange(len(rows)), cells


class StraightDistances:
    """Distances from places to sites, measured when they are asked for."""

    complete, cap = True, np.inf

    def __init__(self, surface: Plane | Globe, places: Floats) -> None:
        self._surface, self._places = surface, places
        self.shape = places.shape[1], surface.columns.shape[1]

    @classmethod
    def of(cls, sites: Sites, places: Floats) -> StraightDistances:
        surface = partial(Globe, km_per_unit=sites.km_per_unit) if sites.geographic else Plane
        return cls(surface(sites.coordinates), surface(places).columns)

    @property
    def longest(self) -> float:
        sites = self._surface.columns
        return float(self.to(0).max() + self._surface.distances(tuple(sites[:, 0]), sites).max())

    def to(self, item: int, /) -> Floats:
        return self._surface.distances(tuple(self._surface.columns[:, item]), self._places)

    def blocks(self, radii: Floats, /) -> Iterator[Block]:
        measure, sites = self._surface.distances, self._surface.columns
        for requests in self._neighbourhoods:
            places = self._places[:, requests]
            # By the triangle inequality, no other site is in range of any of these places.
            centre = tuple(places[:, len(requests) // 2])
            reach = (measure(centre, places) + radii[requests]).max() * _WIDER
            near = np.flatnonzero(measure(centre, sites) <= reach)
            apart = measure(tuple(places[:, :, None]), sites[:, near])
            rows, columns = np.nonzero(inside := apart <= radii[requests, None])
            yield Block(requests, rows, near[columns], apart[inside])

    def only(self, requests: Indices, /) -> Distances:
        return StraightDistances(self._surface, self._places[:, requests])

    def nearest(self, items: Indices) -> Nearest:
        """As `nearest`, with each neighbourhood measured only to the items around it."""
        measure, sites = self._surface.distances, self._surface.columns[:, items]
        near = Nearest(np.empty(self.shape[0], np.intp), *np.empty((2, self.shape[0])))
        for requests in self._neighbourhoods:
            places = self._places[:, requests]
            away = measure(centre := tuple(places[:, len(requests) // 2]), sites)
            reach = (np.partition(away, 1)[1] + 2 * measure(centre, places).max()) * _WIDER
            around = np.flatnonzero(away <= reach)
            apart = measure(tuple(sites[:, around, None]), places)
            cells = apart.argmin(axis=0), np.arange(len(requests))
            near.item[requests], near.first[requests] = items[around[cells[0]]], apart[cells]
            apart[cells] = np.inf
            near.second[requests] = apart.min(axis=0)
        return near

    def pooled(self, weights: Floats, count: int) -> tuple[StraightDistances, Indices]:
        """The centres of up to `count` pools of nearby requests, and the pool of each request."""
        from scipy.spatial import KDTree

        seeds = np.concatenate(self._neighbourhoods)[:: self.shape[0] // count + 1]
        closest = KDTree(self._places.T[seeds]).query(self._places.T)[1]
        pools = np.unique(closest, return_inverse=True)[1]
        sums = np.array([np.bincount(pools, weights * axis) for axis in self._places])
        return StraightDistances(self._surface, sums / np.bincount(pools, weights)), pools

    @cached_property
    def _neighbourhoods(self) -> list[Indices]:
        count, width = self.shape
        order = np.arange(count)
        if count * width > BLOCK_PAIRS:
            from scipy.spatial import KDTree

            order = KDTree(self._places.T).indices
        size = max(min(_BLOCK_PLACES, 8 * BLOCK_PAIRS // width), 1)
        return [order[start : start + size] for start in range(0, count, size)]


class CappedDistances:
    """What requests pay where each may be refused, at the cost `cap`."""

    complete = True

    def __init__(self, inner: Distances, cap: float) -> None:
        self._inner, self.shape = inner, inner.shape
        self.cap = self.longest = cap

    def to(self, item: int, /) -> Floats:
        return np.minimum(self._inner.to(item), self.cap)

    def blocks(self, radii: Floats, /) -> Iterator[Block]:
        count, width = self.shape
        for requests in np.array_split(np.arange(count), count * width // BLOCK_PAIRS + 1):
            paid = np.minimum(matrix_of(self._inner, requests), self.cap)
            inside = paid <= radii[requests, None]
            rows, items = np.nonzero(inside)
            yield Block(requests, rows, items, paid[inside])

    def only(self, requests: Indices, /) -> Distances:
        return CappedDistances(self._inner.only(requests), self.cap)


class Nearest(NamedTuple):
    """For each request: its nearest `item` or -1, the distance to it, and to the next nearest."""

    item: Indices
    first: Floats
    second: Floats


def nearest(distances: Distances, items: Sequence[int] | Indices) -> Nearest:
    """Among `items`; the earliest of them on a tie."""
    count, cap = distances.shape[0], distances.cap
    if isinstance(distances, StraightDistances) and len(items) > _FEW_ITEMS:
        return distances.nearest(np.asarray(items))
    near = Nearest(np.full(count, -1), np.full(count, cap), np.full(count, cap))
    for item in items:
        column = distances.to(item)
        np.minimum(near.second, np.maximum(near.first, column), out=near.second)
        near.item[column < near.first] = item
        np.minimum(near.first, column, out=near.first)
    return near


def matrix_of(distances: Distances, requests: Indices) -> Floats:
    """A row for each of `requests`, and a column for each item."""
    matrix = np.full((len(requests), distances.shape[1]), np.inf)
    for block in distances.only(requests).blocks(np.full(len(requests), np.inf)):
        matrix[block.requests[block.rows], block.items] = block.distances
    return matrix


def rows_within(
    distances: Distances, weights: Floats, radii: Floats, fallback: Floats
) -> Iterator[Demand]:
    """For each block, a row for each of its requests, with the items within its radius."""
    for requests, rows, items, apart in distances.blocks(radii):
        order = apart.argsort()
        # A stable sort takes numpy linear time if the integers are narrow.
        order = order[rows[order].astype(np.min_scalar_type(len(requests))).argsort(kind="stable")]
        yield Demand(
            rows=lists_of(np.bincount(rows, minlength=len(requests)), items[order], apart[order]),
            width=distances.shape[1],
            weight=weights[requests],
            fallback=fallback[requests],
            need=np.ones_like(requests),
        )


def table_of(distances: Distances, weights: Floats, radii: Floats, fallback: Floats) -> Demand:
    """All of `rows_within`, in the order of the blocks."""
    # The pairs grow in place: joining them at the end would take twice the memory.
    items, service, parts = bytearray(), bytearray(), []
    for part in rows_within(distances, weights, radii, fallback):
        items += part.rows.members.data
        service += part.rows.service.data
        parts.append((part.lengths, part.weight, part.fallback, part.need))
    lengths, weight, fallback, need = map(np.concatenate, zip(*parts, strict=True))
    rows = lists_of(lengths, np.frombuffer(items, np.uint32), np.frombuffer(service))
    return Demand(rows=rows, width=distances.shape[1], weight=weight, fallback=fallback, need=need)
