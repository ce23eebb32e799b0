"""Tables with an entry for every set of a few items."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from wideshut._model.types import Floats, Items, Prices


class Subsets:
    """Every subset of `items`. Subset number `s` holds `items[i]` if bit `i` of `s` is set."""

    def __init__(self, items: Sequence[int]) -> None:
        self.items = list(items)

    def __getitem__(self, number: int) -> Items:
        return tuple(item for bit, item in enumerate(self.items) if number >> bit & 1)

    def __len__(self) -> int:
        return 1 << len(self.items)

    def folded(self, combine: np.ufunc, values: Floats, start: float) -> Floats:
        """For each subset, `start` combined with the `values` of its items."""
        table = np.array([start], dtype=np.float64)
        for value in values[self.items]:
            table = np.concatenate([table, combine(table, value)])
        return table

    def price(self, prices: Prices) -> Floats:
        return self.folded(np.add, prices, 0.0)

    def best_within(self, costs: Floats) -> Floats:
        """For each subset, the least of `costs` among its parts."""
        best = costs.copy()
        for bit in range(len(self.items)):
            without, holding = best.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
            np.minimum(holding, without, out=holding)
        return best

    def best_after_buying(self, costs: Floats, prices: Prices) -> Floats:
        """For each subset, the least that a larger one `costs`, with the price of what it adds."""
        best = costs.copy()
        for bit, item in enumerate(self.items):
            without, holding = best.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
            np.minimum(without, holding + prices[item], out=without)
        return best
