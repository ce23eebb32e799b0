"""Which items cover which requests, with one row for all the requests that have the same ones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from wideshut._model.types import Floats, Indices
from wideshut._optimum.ascent import Mask
from wideshut._optimum.dominance import needless_columns
from wideshut._search.budgeted import holds
from wideshut._search.demand import Demand
from wideshut._selection.distances import Distances, check_pairs

# Dominance counts the overlaps of all pairs of items, which pays only while they are few.
_MOST_OVERLAPS = 30_000_000


def merged(requests: Iterable[tuple[int, Indices, int]], weights: Floats) -> tuple[Demand, Indices]:
    """The rows for requests given as (position, sorted holders, need), and the row of each.

    A row pays its weight when it is missed. Those with too few holders share one row, with none.
    """
    numbers: dict[tuple[bytes, int], int] = {}
    row_of, pairs = np.zeros(len(weights), dtype=np.intp), 0
    for position, holders, need in requests:
        key = (holders.astype(np.int32).tobytes(), need) if len(holders) >= need else (b"", 1)
        if key not in numbers:
            numbers[key] = len(numbers)
            check_pairs(pairs := pairs + len(holders))
        row_of[position] = numbers[key]
    items = np.frombuffer(b"".join(held for held, _ in numbers), np.int32).astype(np.intp)
    cover = Demand(
        rows=np.repeat(np.arange(len(numbers)), [len(held) // 4 for held, _ in numbers]),
        items=items,
        service=np.zeros(len(items)),
        weight=np.bincount(row_of, weights, len(numbers)).astype(np.float64),
        fallback=np.ones(len(numbers)),
        need=np.array([need for _, need in numbers], dtype=np.intp),
    )
    return cover, row_of


def holders_within(distances: Distances, radius: float) -> Iterator[tuple[int, Indices, int]]:
    """Each request with the items at most `radius` away, as `merged` takes them."""
    for block in distances.blocks(np.full(distances.shape[0], radius)):
        for position, holders in zip(
            block.requests.tolist(),
            split(block.rows, block.items, len(block.requests)),
            strict=True,
        ):
            yield position, holders, 1


def undominated(cover: Demand, sizes: Floats, kept: Mask) -> Demand:
    """`cover` with only the `kept` items, and those that no item as small can replace."""
    if not 0 < np.square(np.bincount(cover.rows), dtype=float).sum() <= _MOST_OVERLAPS:
        return cover
    by_item = holds(cover, len(sizes)).T.tocsr()
    useful = kept | ~needless_columns(by_item, cover.need.astype(float), sizes)
    rest = cover.only(np.flatnonzero(useful[cover.items]))
    holders = split(rest.rows, rest.items, len(rest.need))
    rows = zip(range(len(rest.need)), holders, rest.need.tolist(), strict=True)
    return merged(rows, cover.weight * cover.fallback)[0]


def trimmed(cover: Demand, chosen: Mask, doubted: Indices, spare: float = 0.0) -> Mask:
    """`chosen` without those of `doubted`, tried in turn, that lose `spare` in all at most."""
    matrix, chosen = holds(cover, len(chosen)).tocsc(), chosen.copy()
    lacking = cover.need - matrix @ chosen.astype(float)
    for item in doubted.tolist():
        rows = matrix.indices[matrix.indptr[item] : matrix.indptr[item + 1]]
        if (loss := cover.weight[rows[lacking[rows] == 0]].sum()) <= spare:
            lacking[rows] += 1
            chosen[item], spare = False, spare - loss
    return chosen


def split(rows: Indices, values: Indices, count: int) -> Iterator[Indices]:
    """The `values` of each of `count` rows, for ascending `rows`."""
    ends = rows.searchsorted(np.arange(count + 1)).tolist()
    return map(values.__getitem__, map(slice, ends, ends[1:]))
