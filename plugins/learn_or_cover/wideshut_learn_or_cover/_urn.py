"""Drawing items in proportion to rates that only grow."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

import wideshut as ws

if TYPE_CHECKING:
    from numpy.random import Generator


class Urn:
    """Tickets laid end to end, each naming an item. An item's rate is the length of its tickets.

    Raising a rate appends a ticket, and a draw is a binary search, so neither touches other items.
    """

    def __init__(self, capacity: int) -> None:
        self._items = np.empty(capacity, dtype=np.intp)
        self._ends = np.empty(capacity)
        self.size = 0
        self.total = 0.0

    @property
    def room(self) -> int:
        return len(self._items) - self.size

    def add(self, items: ws.Indices, rates: ws.Floats) -> None:
        if len(items):
            start, self.size = self.size, self.size + len(items)
            self._items[start : self.size] = items
            np.add(rates.cumsum(), self.total, out=self._ends[start : self.size])
            self.total = self._ends.item(self.size - 1)

    def truncate(self, size: int) -> ws.Indices:
        """Keep the first `size` tickets. Gives the items of the rest, valid until an `add`."""
        dropped = self._items[size : self.size]
        self.size = size
        self.total = self._ends.item(size - 1) if size else 0.0
        return dropped

    def draw(self, count: int, rng: Generator) -> list[int]:
        """`count` items, with replacement."""
        tickets = self._ends[: self.size].searchsorted(rng.random(count) * self.total)
        drawn: list[int] = self._items[tickets].tolist()
        return drawn
