"""What each item would have saved on the purchases that no forecast foresaw."""

from __future__ import annotations

import numpy as np

from wideshut._model.types import Floats, Indices
from wideshut._planner.settings import SETTINGS


class Regret:
    """Once an item would have saved several times its price, the excess counts toward buying it.

    This is what finds one item that serves many requests, each of which comes only once.
    """

    def __init__(self, item_count: int) -> None:
        self._saved = np.zeros(item_count)

    def record(self, rivals: Indices, savings: Floats | float) -> None:
        """Note that each of `rivals` would have saved so much."""
        self._saved[rivals] += savings

    def credit(self, items: Indices | slice | int, prices: Floats) -> Floats:
        """What to take off the price of each of `items`, which `prices` lists in that order."""
        credit: Floats = np.maximum(self._saved[items] - SETTINGS.regret_patience * prices, 0.0)
        return credit
