"""Which items cover which requests, and which of some items a cover can spare."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat

import numpy as np

from wideshut._engine.demand import Demand, split
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Model
from wideshut._engine.search import SwapSearch
from wideshut._model.types import Floats, Indices
from wideshut._selection.distances import Distances


def holders_within(distances: Distances, radius: float) -> Iterator[tuple[int, Indices, int]]:
    """Each request with the items at most `radius` away, as `merged` takes them."""
    for block in distances.blocks(np.full(distances.shape[0], radius)):
        starts = block.rows.searchsorted(np.arange(len(block.requests) + 1))
        yield from zip(block.requests.tolist(), split(starts, block.items), repeat(1), strict=False)


def standing(cover: Demand, chosen: Mask) -> SwapSearch:
    """What each item is worth beside the items `chosen`, kept up to date as they are flipped."""
    return SwapSearch(Model(cover, np.ones(cover.width)), chosen)


def trimmed(cover: Demand, chosen: Mask, doubted: Indices, spare: float = 0.0) -> Mask:
    """`chosen` without those of `doubted`, tried in turn, that lose `spare` in all at most."""
    among, items = cover.sifted(np.where(chosen, 0.0, -1.0))
    lacking, chosen = cover.need - among.lengths, chosen.copy()
    numbers = {item: at for at, item in enumerate(items.tolist())}
    for item in doubted.tolist():
        rows = among.rows_of(numbers[item]) if item in numbers else doubted[:0]
        if (loss := cover.weight[rows[lacking[rows] == 0]].sum()) <= spare:
            lacking[rows] += 1
            chosen[item], spare = False, spare - loss
    return chosen


def least_useful_first(cover: Demand, chosen: Mask, prices: Floats) -> list[int]:
    """The priced items of `chosen`. Each loses least for its price, once those before are gone."""
    among, items = cover.sifted(np.where(chosen, 0.0, -1.0))
    now, order = standing(among, np.ones(len(items), dtype=bool)), list[int]()
    while len(left := np.flatnonzero(now.chosen & (prices[items] > 0))):
        now.flip(at := left.item((now.worth[left] / prices[items[left]]).argmin()))
        order.append(items.item(at))
    return [*np.setdiff1d(np.flatnonzero(chosen & (prices > 0)), items).tolist(), *order]
