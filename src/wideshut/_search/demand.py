"""Weighted requests as flat arrays: what the planner's searches work on."""

from __future__ import annotations

import numpy as np
from attrs import evolve, frozen

from wideshut._model.types import Floats, Indices


@frozen(kw_only=True, eq=False)
class Demand:
    """Rows that each pay `weight` times the service costs of their `need` nearest chosen items.

    Entry `e` lets item `items[e]` serve row `rows[e]` at `service[e]`. Entries are sorted by row,
    and within a row by service cost. For each item that a row lacks, or that would cost it more,
    it pays its `fallback`, which is finite. Covering is the case where every service cost is 0.
    """

    rows: Indices
    items: Indices
    service: Floats
    weight: Floats
    fallback: Floats
    need: Indices

    def only(self, entries: Indices) -> Demand:
        """The same rows with only these entries, given in ascending order."""
        return evolve(
            self, rows=self.rows[entries], items=self.items[entries], service=self.service[entries]
        )

    def compact(self) -> tuple[Demand, Indices]:
        """The same with its items numbered from 0 up, and the item that each number stands for."""
        present = np.bincount(self.items).astype(bool)
        return evolve(self, items=(present.cumsum() - 1)[self.items]), np.flatnonzero(present)


def ranks(rows: Indices) -> Indices:
    """The position of each entry within its row, for sorted `rows`."""
    sizes = np.bincount(rows)
    firsts: Indices = sizes.cumsum() - sizes
    return np.arange(len(rows)) - firsts[rows]


def row_minima(rows: Indices, values: Floats, row_count: int) -> Floats:
    """The least of `values` in each row, for sorted `rows`; 0 for a row with no entry."""
    minima = np.zeros(row_count)
    if len(rows):
        firsts = np.append(0, np.flatnonzero(rows[1:] != rows[:-1]) + 1)
        minima[rows[firsts]] = np.minimum.reduceat(values, firsts)
    return minima
