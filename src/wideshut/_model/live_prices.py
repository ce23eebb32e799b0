"""A run's prices, with a record of how they changed that a spatial index can follow."""

from __future__ import annotations

from typing import Any

import numpy as np

from wideshut._model.types import Prices


class PriceBook(np.ndarray[Any, np.dtype[np.float64]]):
    """The memory behind live prices. Readers keep `notes`, which last while only `bought` grows."""

    bought: list[int]
    notes: dict[object, Any]


class LivePrices:
    """Prices that change only by a purchase or a markup. Others see them through `view`."""

    def __init__(self, prices: Prices) -> None:
        self._book = np.array(prices, dtype=np.float64).view(PriceBook)
        self._book.bought, self._book.notes = [], {}
        # A read-only buffer, because the flag on an ordinary view can be switched back.
        self.view: Prices = np.frombuffer(self._book.data.toreadonly(), dtype=np.float64)

    def own(self, item: int) -> None:
        self._book[item] = 0.0
        self._book.bought.append(item)

    def mark_up(self, factor: float) -> None:
        self._book *= factor
        self._book.notes.clear()


def book_of(prices: Prices) -> PriceBook | None:
    """The book behind `prices`, if they are the `view` of a `LivePrices`."""
    buffer: object = prices.base
    if type(buffer) is memoryview and isinstance(book := buffer.obj, PriceBook):
        return book
    return None
