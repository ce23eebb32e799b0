"""A fractional solution of rows that arrive online, and its rounding."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

import wideshut as ws
from wideshut_baselines._fractional import TOLERANCE, raised

if TYPE_CHECKING:
    from numpy.random import Generator


class Rows:
    """`x` only grows, and depends on nothing but the rows. Its price is O(log m) optima.

    An item is full once it is sure to be drawn. Free items are full from the start.
    """

    def __init__(self, prices: ws.Prices, rng: Generator) -> None:
        self.costs = np.array(prices)
        self.x = np.where(prices == 0, 1.0, 0.0)
        self.arrivals = 0
        # 1/L, the value at which an item is full.
        self.full = 1.0
        self._thresholds = rng.random(len(prices))
        self._offset = 1 / (np.count_nonzero(prices < math.inf) + 1)

    def count_arrival(self) -> None:
        self.arrivals += 1
        self.full = 1 / (1 + 2 * math.log(self.arrivals))

    def meet(self, items: ws.Indices, amounts: ws.Floats, need: float, private: float) -> bool:
        """Raise x until a row is done, and say whether a repeat of it could never raise x again.

        `items` are for sale. `private` is the price of one more, which is new and meets the need
        alone, or inf if there is none.
        """
        x, costs = self.x[items], self.costs[items]
        if private < math.inf:
            x, costs = np.concatenate((x, [float(not private)])), np.concatenate((costs, [private]))
            amounts = np.concatenate((amounts, [need]))
        while True:
            is_full = x >= self.full
            lacking, rising = need - float(amounts @ is_full), (~is_full).nonzero()[0]
            if lacking <= 0 or not len(rising):
                break
            shares = np.minimum(amounts[rising] / lacking, 1.0)
            if shares @ x[rising] >= 1 - 2 * TOLERANCE:
                break
            x[rising] = raised(x[rising], shares, costs[rising], self._offset, self.full)
        x, amounts = x[: len(items)], amounts[: len(items)]
        self.x[items] = x
        if amounts @ (x >= self.full) >= need:
            return True
        # Where any one item is enough, an item that becomes full leaves no new row to meet.
        return bool(x.sum() >= 1 - 2 * TOLERANCE and amounts.min() >= need)

    def drawn(self, items: ws.Indices) -> ws.Items:
        """Those of `items` with L·x_j above u_j, which each item drew once, from 0 to 1."""
        return tuple(items[self.x[items] > self.full * self._thresholds[items]].tolist())
