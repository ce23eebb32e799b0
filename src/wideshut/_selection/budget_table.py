"""A location table under a budget, in the form that the ascent and the branching take.

With the multipliers u fixed, item j is worth g_j = Σ_i max(0, u_i − d_ij), and what is left is a
knapsack. Its fractional optimum gives the budget a rate λ, and item j the reduced cost
λ·size_j − g_j. One more column, the last, refunds λ·room, so the bound has its usual form.
"""

from __future__ import annotations

import math

import numpy as np

from wideshut._model.types import Floats
from wideshut._optimum.ascent import Dual, Mask
from wideshut._optimum.location_table import LocationTable
from wideshut._search.budgeted import Budget, stable_order
from wideshut._search.demand import Demand

# Pairs are weighed in stretches of about this many, which fit the processor's cache.
_STRETCH = 65_536


class BudgetTable:
    """The pairs of `table` are sorted by column. The items `bought` have used part of `budget`."""

    def __init__(self, table: LocationTable, budget: Budget, bought: Mask) -> None:
        self.table, self._budget, self._bought = table, budget, bought
        self.needs, self.caps, self.units = table.needs, table.caps, table.units
        self.costs, self.entries = table.costs, table.entries
        self._room = max(budget.room - float(budget.sizes[bought].sum()), 0.0)
        ends = table.columns.searchsorted(np.arange(len(table.costs) + 1))
        self._live = np.flatnonzero(np.diff(ends))
        self._starts, self._counts = ends[self._live], np.diff(ends)[self._live]
        self._sizes = budget.sizes[self._live]
        firsts = np.flatnonzero(np.diff(self._starts // _STRETCH, prepend=-1)).tolist()
        self._stretches = list(zip(firsts, [*firsts[1:], len(self._live)], strict=False))

    @staticmethod
    def of(demand: Demand, budget: Budget, units: Floats) -> BudgetTable:
        """Every item of `demand` has a size above 0."""
        order = stable_order(demand.items)
        rows, sizes = demand.rows[order], np.append(budget.sizes, 0.0)
        table = LocationTable(
            costs=np.zeros(len(sizes)),
            rows=rows,
            columns=demand.items[order],
            service=demand.service[order] * demand.weight[rows],
            caps=demand.fallback * demand.weight,
            units=units,
        )
        return BudgetTable(table, Budget(sizes, budget.room), np.zeros(len(sizes), dtype=bool))

    def relax(self, multipliers: Floats, /) -> tuple[Floats, Floats]:
        worth = self._worth(multipliers)
        rate, shares = self._knapsack(worth)
        reduced = rate * self._budget.sizes
        reduced[self._live] -= worth
        reduced[-1] = -rate * self._room
        taken = np.flatnonzero(shares)
        counts = self._counts[taken]
        pairs = np.repeat(self._starts[taken] - (counts.cumsum() - counts), counts)
        pairs += np.arange(len(pairs))
        rows = self.table.rows[pairs]
        served = np.repeat(shares[taken], counts) * (multipliers[rows] > self.table.service[pairs])
        return reduced, self.needs - np.bincount(rows, served, len(self.needs))

    def _worth(self, multipliers: Floats) -> Floats:
        worth, starts = np.empty(len(self._live)), self._starts
        for first, last in self._stretches:
            pairs = slice(starts[first], starts[last - 1] + self._counts[last - 1])
            gains = multipliers.take(self.table.rows[pairs], mode="wrap")
            gains -= self.table.service[pairs]
            np.maximum(gains, 0.0, out=gains)
            worth[first:last] = np.add.reduceat(gains, starts[first:last] - pairs.start)
        return worth

    def _knapsack(self, worth: Floats) -> tuple[float, Floats]:
        """The rate of the budget, and the share of each live item that is taken."""
        rates = worth / self._sizes
        order = (-rates).argsort()
        spent = self._sizes[order].cumsum()
        whole = int(spent.searchsorted(self._room, side="right"))
        shares = np.zeros(len(worth))
        shares[order[:whole]] = 1.0
        if whole == len(order):
            return 0.0, shares
        rest, next_item = self._room - (spent[whole - 1] if whole else 0.0), order[whole]
        shares[next_item] = rest / self._sizes[next_item]
        # Where the items fit exactly, any rate between these two gives the same bound.
        last_item = order[whole - 1] if whole and not rest else next_item
        return float(rates[last_item] + rates[next_item]) / 2, shares

    def undecided(self) -> Mask:
        live = np.zeros(len(self.costs), dtype=bool)
        live[self._live] = True
        return live

    def cost(self, bought: Mask, /) -> float:
        return self.table.cost(bought) if self._budget.left(bought) >= 0 else math.inf

    def rounded(self, dual: Dual, /) -> Mask:
        """The items that the fractional optimum uses most, as far as they fit."""
        likely, left = np.zeros(len(self.costs), dtype=bool), self._budget.left(self._bought)
        order = np.lexsort((dual.reduced[self._live], -dual.usage[self._live]))
        for item, size in zip(self._live[order].tolist(), self._sizes[order].tolist(), strict=True):
            if size <= left:
                likely[item], left = True, left - size
        return likely

    def decided(
        self, bought: Mask, barred: Mask, dual: Dual, slack: float, /
    ) -> BudgetTable | None:
        if (left := self._budget.left(self._bought | bought)) < 0:
            return None
        rest = self.table.decided(bought, barred | (self._budget.sizes > left), dual, slack)
        return BudgetTable(rest, self._budget, self._bought | bought)
