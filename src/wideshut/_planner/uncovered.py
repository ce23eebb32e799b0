"""The part of a covering pool that is still to be covered."""

from __future__ import annotations

import numpy as np
from attrs import evolve

from wideshut._engine.demand import Demand, lists_of
from wideshut._model.types import Floats, Indices, Prices
from wideshut._planner.settings import SETTINGS


class Uncovered:
    """The `rows` of a cover that lack items.

    It only shrinks, so each new plan is quicker than the last. No row is ever worth more than
    `most_weight` times its fallback, and an item that costs more than all its rows is left out.
    """

    def __init__(self, cover: Demand, prices: Prices, most_weight: float) -> None:
        self._cover, self.rows = cover, np.arange(len(cover.need))
        self._strike(prices == 0, prices == 0)
        cover = self._cover
        at_stake = most_weight * cover.cheapest(prices, cover.need)[1].repeat(cover.lengths)
        needless = np.bincount(cover.rows.members, at_stake, len(prices)) < prices
        self._strike(prices == 0, needless)

    def demand(
        self, prices: Prices, chances: Floats, present: tuple[Indices, int] | None = None
    ) -> tuple[Demand, Indices]:
        """The rows, weighted by `chances`, with their items numbered afresh, and the old numbers.

        `present` adds a row that is certain: the items that hold it, and how many it lacks.
        """
        self._strike(prices == 0, prices == 0)
        cover = evolve(self._cover, weight=chances[self.rows])
        if present is not None:
            holders, lacking = present
            members = np.append(cover.rows.members, holders.astype(np.uint32))
            rows = lists_of(np.append(cover.lengths, len(holders)), members)
            # Twice its due, so that no plan is content to leave it out.
            weight, need = np.append(cover.weight, 2.0), np.append(cover.need, lacking)
            cover = evolve(cover, rows=rows, weight=weight, need=need)
        # A row that is missed buys its cheapest items, and the dearest of those is at stake.
        fallback = cover.cheapest(prices, cover.need)[1] * (1 + SETTINGS.least_share)
        return evolve(cover, fallback=fallback).sifted(np.zeros(len(prices)))

    def _strike(self, owned: np.ndarray, gone: np.ndarray) -> None:
        lacking = self._cover.served(owned)[0]
        cover = evolve(self._cover, need=lacking).of_rows(lacking > 0)
        kept = ~gone[cover.rows.members]
        lengths = np.diff(np.append(0, kept.cumsum())[cover.rows.starts])
        self._cover = evolve(cover, rows=lists_of(lengths, cover.rows.members[kept]))
        self.rows = self.rows[lacking > 0]
