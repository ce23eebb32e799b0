"""The sites that one run owns, arranged for finding the nearest."""

from __future__ import annotations

import math

import numpy as np

from wideshut._geometry.surfaces import Vector
from wideshut._model.types import Floats, Prices

# With more sites owned than this, one is so close that a search around the place is quicker.
_MOST_OWNED = 12_000
# Scores are good to about 3e-15 of the squared lengths that go into them.
_CLEAR_LEAD = 1e-13
_UNDERFLOW = 1e-290


class OwnedSites:
    """The free sites at `prices`, and those added since. No other costs less than `floor`."""

    def __init__(self, columns: Floats, prices: Prices) -> None:
        self.floor = float(prices.min(initial=math.inf, where=prices > 0))
        # Kept so that no other array can take its id.
        self._prices = prices
        self._columns = columns
        self._sites: list[int] = np.flatnonzero(prices == 0)[: _MOST_OWNED + 1].tolist()
        self._terms: Floats = np.empty((len(columns) + 1, 0))
        self._longest = _UNDERFLOW
        # The latest place and its cheapest site: each party to a request asks for that in turn.
        self.answered: tuple[object, int | None] = None, None

    def add(self, site: int) -> None:
        self._sites.append(site)
        self.answered = None, None

    def nearest(self, vector: Vector) -> int | None:
        """The nearest owned site, -1 if none is owned, or None if it cannot tell quickly.

        It ranks sites s by |s|² - 2·s·v, one product of a matrix and a vector. That rounds
        otherwise than a distance does, so it names a site only if its lead is clear.
        """
        sites = self._sites
        if not 0 < len(sites) <= _MOST_OWNED:
            return None if sites else -1
        if (known := self._terms.shape[1]) < len(sites):
            vectors = self._columns.take(sites[known:], axis=1)
            squares = (vectors * vectors).sum(axis=0, keepdims=True)
            self._terms = np.concatenate([self._terms, np.concatenate([-2 * vectors, squares])], 1)
            self._longest = float(squares.max(initial=self._longest))
        scores = np.array((*vector, 1.0)).dot(self._terms)
        first = scores.argmin()
        least = scores.item(first)
        scores[first] = math.inf
        lead = scores.item(scores.argmin()) - least
        length = math.hypot(*vector)
        return sites[first] if lead > _CLEAR_LEAD * (self._longest + length * length) else None
