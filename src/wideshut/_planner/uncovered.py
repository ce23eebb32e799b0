"""The part of a covering pool that is still to be covered."""

from __future__ import annotations

import numpy as np

from wideshut._model.types import Floats, Indices, Prices
from wideshut._planner.choices import ChoiceTable
from wideshut._planner.routes import LEAST_SHARE
from wideshut._search.demand import Demand, ranks


class Uncovered:
    """The rows of `table` that lack items, each with its items from the cheapest up.

    It only shrinks, so each new plan is quicker than the last. No row is ever worth more than
    `most_weight` times its fallback, and an item that costs more than all its rows is left out.
    """

    def __init__(self, table: ChoiceTable, prices: Prices, most_weight: float) -> None:
        table.update()
        order = np.lexsort((prices[table.items], table.rows))
        self._rows, self._items = table.rows[order], table.items[order]
        self._lacking = table.need
        self._strike_owned(prices)
        at_stake = most_weight * self._fallbacks(prices)[self._rows]
        useful = np.bincount(self._items, at_stake, len(prices)) >= prices
        self._keep(useful[self._items])

    def demand(
        self, prices: Prices, chances: Floats, present: tuple[Indices, int] | None = None
    ) -> tuple[Demand, Indices]:
        """The rows, weighted by `chances`, in compact form.

        `present` adds a row that is certain: the items that hold it, and how many it lacks.
        """
        self._strike_owned(prices)
        live = self._lacking > 0
        rows, items = (live.cumsum() - 1)[self._rows], self._items
        weight, need = chances[: len(live)][live], self._lacking[live]
        fallback = self._fallbacks(prices)[live]
        if present is not None:
            holders, lacking = present
            rows, items = (
                np.append(rows, np.full(len(holders), len(need))),
                np.append(items, holders),
            )
            # Twice its due, so that no plan is content to leave it out.
            weight, need = np.append(weight, 2.0), np.append(need, lacking)
            fallback = np.append(fallback, np.sort(prices[holders])[lacking - 1])
        return Demand(
            rows=rows,
            items=items,
            service=np.zeros(len(rows)),
            weight=weight,
            fallback=fallback * (1 + LEAST_SHARE),
            need=need,
        ).compact()

    @property
    def rows(self) -> Indices:
        """The rows of the table that the latest `demand` has, in its order."""
        return np.flatnonzero(self._lacking > 0)

    def _strike_owned(self, prices: Prices) -> None:
        owned = prices[self._items] == 0
        self._lacking = self._lacking - np.bincount(self._rows[owned], minlength=len(self._lacking))
        self._keep(~owned & (self._lacking > 0)[self._rows])

    def _fallbacks(self, prices: Prices) -> Floats:
        """For each row, the price of the dearest item that its cheapest way buys."""
        fallbacks = np.zeros(len(self._lacking))
        last = ranks(self._rows) == self._lacking[self._rows] - 1
        fallbacks[self._rows[last]] = prices[self._items[last]]
        return fallbacks

    def _keep(self, entries: np.ndarray) -> None:
        self._rows, self._items = self._rows[entries], self._items[entries]
