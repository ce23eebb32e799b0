"""Simulated annealing for covering, where the best plans lie many swaps apart."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.types import Floats, Indices, Prices
from wideshut._search.demand import Demand, ranks

if TYPE_CHECKING:
    from numpy.random import Generator
    from numpy.typing import NDArray

# Temperatures, as shares of the price of the item that is drawn again.
_HOT, _COLD = 0.22, 0.02
# Choosing no item counts for as much as a few choices of an item.
_NO_ITEM_ODDS = 2.0
_NOISE_OFFSETS = 1024
_NO_ITEM = -1


def anneal(
    demand: Demand, prices: Prices, start: NDArray[np.bool_], steps: int, rng: Generator
) -> NDArray[np.bool_]:
    """The best choice of items met in `steps` moves from `start`. Service costs are ignored.

    A move takes out one chosen item, or none, and draws what to put in its place with the odds
    of a heat bath. Prices are positive and finite. It pads every row to the longest.
    """
    width, unit = len(prices), prices.max()
    costs = prices / unit
    slots = ranks(demand.rows)
    holders = np.zeros((len(demand.need), slots.max() + 1), dtype=np.intp)
    stakes = np.zeros(holders.shape)
    holders[demand.rows, slots] = demand.items
    stakes[demand.rows, slots] = (demand.weight * demand.fallback / unit)[demand.rows]

    def at_stake(rows: Indices) -> Floats:
        """For each item, what it would save of these rows."""
        sums = np.bincount(holders.take(rows, 0).ravel(), stakes.take(rows, 0).ravel(), width)
        return sums.astype(np.float64, copy=False)

    by_item = demand.rows[demand.items.argsort(kind="stable")]
    ends = [0, *np.bincount(demand.items, minlength=width).cumsum().tolist()]
    lacking = demand.need - np.bincount(demand.rows[start[demand.items]], minlength=len(stakes))
    # What adding each item would gain.
    gains = at_stake(np.flatnonzero(lacking > 0)) - costs
    barred = np.where(start, -np.inf, 0.0)
    chosen: list[int] = np.flatnonzero(start).tolist()
    best, excess = list(chosen), 0.0
    noise = rng.gumbel(size=width + _NOISE_OFFSETS)
    heats = _HOT * (_COLD / _HOT) ** (np.arange(steps) / steps)
    offsets = rng.integers(_NOISE_OFFSETS, size=steps)
    for heat, offset, draw in zip(heats.tolist(), offsets, rng.random(steps).tolist(), strict=True):
        slot = int(draw * (1.1 * len(chosen) + 1))
        old, after, temperature = _NO_ITEM, gains, 0.0
        if slot < len(chosen):
            old = chosen[slot]
            rows = by_item[ends[old] : ends[old + 1]]
            after = gains + at_stake(rows[lacking[rows] == 0])
            temperature, barred[old] = heat * costs.item(old), 0.0
        scores = after + barred + temperature * noise[offset : offset + width]
        new = int(scores.argmax())
        if scores.item(new) <= _NO_ITEM_ODDS * temperature:
            new = _NO_ITEM
        else:
            barred[new] = -np.inf
        if new == old:
            continue
        gains = after
        if old != _NO_ITEM:
            excess += gains.item(old)
            lacking[rows] += 1
            del chosen[slot]
        if new != _NO_ITEM:
            excess -= gains.item(new)
            rows = by_item[ends[new] : ends[new + 1]]
            lacking[rows] -= 1
            gains = gains - at_stake(rows[lacking[rows] == 0])
            chosen.append(new)
        if excess < 0:
            best, excess = list(chosen), 0.0
    marks = np.zeros(width, dtype=bool)
    marks[best] = True
    return marks
