"""The rows of a pool as flat arrays, kept up to date as the pool grows."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from wideshut._model.types import Floats, Indices
from wideshut._planner.pool import Pool

_MOST_ROWS = 4_000
_MOST_ENTRIES = 400_000


class Choices(NamedTuple):
    """The items that can serve a request, by rising service cost, and how many it needs."""

    items: Indices
    service: Floats
    need: int

    @property
    def size(self) -> float:
        """The share of a pool's room that it takes."""
        return max(1 / _MOST_ROWS, len(self.items) / _MOST_ENTRIES)


class ChoiceTable:
    """`rows`, `items` and `service` have one value for each entry, and `need` one for each row."""

    rows: Indices
    items: Indices
    service: Floats
    need: Indices

    def __init__(self, pool: Pool[Any, Choices]) -> None:
        self._pool = pool
        self._clear()

    def update(self) -> None:
        """Take in the rows that the pool has gained."""
        if self._thinnings != self._pool.thinnings:
            self._clear()
        if new := self._pool.rows[len(self.need) :]:
            numbers = np.arange(len(self.need), len(self._pool.rows))
            self.rows = np.append(self.rows, np.repeat(numbers, [len(row.items) for row in new]))
            self.items = np.concatenate([self.items, *(row.items for row in new)])
            self.service = np.concatenate([self.service, *(row.service for row in new)])
            self.need = np.append(self.need, [row.need for row in new])

    def _clear(self) -> None:
        self._thinnings = self._pool.thinnings
        self.rows = self.items = self.need = np.empty(0, dtype=np.intp)
        self.service = np.empty(0)
