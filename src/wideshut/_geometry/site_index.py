"""A spatial index over sites. It changes how long a search takes, never what it finds.

Requests come one at a time, and one query of scipy's `KDTree` takes longer than a search here.
bench_sites.py measures both. The tree finds the several sites nearest to one place.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable
from weakref import WeakValueDictionary

import numpy as np

from wideshut._geometry.owned_sites import OwnedSites
from wideshut._geometry.surfaces import Globe, Plane, Vector
from wideshut._model.types import Floats, Indices, Point, Prices

# A strip is about this many sites high: each strip in a window costs as much as 100 sites do.
_STRIP_HEIGHT = 10
# Reading sites out of order is this many times slower than reading them all in order.
_SCATTER_PENALTY = 8
_FEW_SITES = 12
_MOST_WIDENINGS = 12
_MOST_HINTS = 64
_NO_SITE = math.inf, -1
# With these steps a hint settles where about one search in eight has to widen.
_GROW, _SHRINK = 1.25, 0.97


class Spot:
    """A checked place, with what was last found out about it.

    Each finding is one tuple, replaced whole, so that threads never see half of one.
    """

    __slots__ = ("measured", "point", "scanned", "searched", "vector")

    def __init__(self, point: Point, vector: Vector) -> None:
        self.point = point
        self.vector = vector
        # A site, and its distance.
        self.measured = -1, math.inf
        # The distance to every site.
        self.scanned: Floats | None = None
        # A radius, and the sites around it.
        self.searched: tuple[float, Indices] | None = None


class SiteIndex:
    """Sites cut into strips and columns of equal counts, so that cells are small where it is dense.

    Any price may change between two calls, so a search reads the prices around its place afresh,
    in a disc wide enough to prove its answer. Where it is told of every purchase, a look at the
    owned sites usually settles it.
    """

    def __init__(self, surface: Plane | Globe) -> None:
        self._surface = surface
        first, second = surface.chart
        self._count = len(first)
        columns = math.isqrt(self._count)
        strips = columns // _STRIP_HEIGHT + 1
        strip_edges, column_edges = _edges(first, strips), _edges(second, columns)
        cells = np.searchsorted(strip_edges, first, "right") * columns
        cells += np.searchsorted(column_edges, second, "right")
        self._order = np.argsort(cells, kind="stable")
        starts = np.searchsorted(cells[self._order], np.arange(strips * columns + 1)).tolist()
        self._starts: list[list[int]] = [
            starts[strip * columns : (strip + 1) * columns + 1] for strip in range(strips)
        ]
        self._strip_edges: list[float] = strip_edges.tolist()
        self._column_edges: list[float] = column_edges.tolist()
        self._least_radius = self._spacing()
        # For each price array in use: a radius to try first, and whether nothing in it was free.
        self._hints: dict[int, tuple[float, bool]] = {}
        self._owned: WeakValueDictionary[int, OwnedSites] = WeakValueDictionary()

    def listener(self, prices: Prices) -> Callable[[int], None]:
        owned = self._owned[id(prices)] = OwnedSites(self._surface.columns, prices)
        return owned.add

    def around(self, point: Point, radius: float) -> Indices | None:
        """Every site within `radius` and some beyond, in no order; None if that is too many."""
        low, high, left, right = self._surface.window(point, radius)
        edges = self._strip_edges
        strips = self._starts[bisect_right(edges, low) : bisect_right(edges, high) + 1]
        edges, order = self._column_edges, self._order
        start, stop = bisect_right(edges, left), bisect_right(edges, right) + 1
        if left <= right:
            pieces = [order[starts[start] : starts[stop]] for starts in strips]
        else:
            pieces = [order[starts[start] : starts[-1]] for starts in strips]
            pieces += [order[starts[0] : starts[min(start, stop)]] for starts in strips]
        if sum(map(len, pieces)) * _SCATTER_PENALTY > self._count:
            return None
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    def distances(self, vector: Vector, sites: Indices) -> Floats:
        return self._surface.distances(vector, self._surface.columns.take(sites, axis=1))

    def cheapest(self, spot: Spot, prices: Prices) -> int | None:
        """The first site of least price plus distance, or None where a scan is the better way."""
        owned = self._owned.get(id(prices))
        if owned is None:
            return self._search(spot, prices)
        asked, site = owned.answered
        if asked is spot:
            return site
        site = owned.nearest(spot.vector)
        if site is None:
            site = self._search(spot, prices)
        elif site < 0:
            site = self._search(spot, prices, owned.floor)
        else:
            distance = self._surface.distance(spot.vector, site)
            spot.measured = site, distance
            if distance >= owned.floor:
                site = self._search(spot, prices, owned.floor, (distance, site))
        owned.answered = spot, site
        return site

    def _search(
        self,
        spot: Spot,
        prices: Prices,
        floor: float | None = None,
        best: tuple[float, int] = _NO_SITE,
    ) -> int | None:
        """Widen a disc until it proves its best site. No site priced under `floor` beats `best`.

        A site beyond `radius`, or priced at `floor + radius` or more, then costs at least that sum.
        So a total below it is the least of all.
        """
        hint, nothing_free = self._hints.get(id(prices)) or (self._least_radius, False)
        # The least price is a pass over them all, which is wasted where some site is free.
        guessed = floor is None and not nothing_free
        if floor is None:
            floor = 0.0 if guessed else float(prices.min())
        radius, near = spot.searched or (hint, self.around(spot.point, hint))
        for widenings in range(_MOST_WIDENINGS):
            limit = floor + radius
            if near is None:
                rivals = (prices < limit).nonzero()[0]
                if len(rivals) * _SCATTER_PENALTY > self._count:
                    break
            else:
                rivals = near[(prices.take(near) < limit).nonzero()[0]]
            total, site = best = min(best, self._least(spot.vector, rivals, prices))
            if total < limit:
                if near is not None:
                    spot.searched = radius, near
                self._learn(prices, hint * (_GROW if total - floor > hint else _SHRINK), floor)
                return site
            if guessed and widenings == 1 and (floor := float(prices.min())):
                continue
            if floor == math.inf:
                break
            radius = min((total - floor) * 1.001 + self._least_radius, radius * (2 + widenings))
            near = self.around(spot.point, radius)
        self._learn(prices, hint * _SHRINK, floor)
        return None

    def _least(self, vector: Vector, sites: Indices, prices: Prices) -> tuple[float, int]:
        """The least total among `sites`, and the first site that has it."""
        if len(sites) > _FEW_SITES:
            totals = prices.take(sites) + self.distances(vector, sites)
            least = float(totals.min())
            return least, int(sites[totals == least].min())
        distance, least, best = self._surface.distance, math.inf, -1
        for site in sites.tolist():
            total = prices.item(site) + distance(vector, site)
            if total < least or (total == least and site < best):
                least, best = total, site
        return least, best

    def _learn(self, prices: Prices, radius: float, floor: float) -> None:
        if len(self._hints) > _MOST_HINTS:
            self._hints = {}
        least = self._least_radius
        self._hints[id(prices)] = (radius if radius > least else least), floor > 0

    def _spacing(self) -> float:
        """About how far apart neighbouring sites are."""
        surface, order = self._surface, self._order
        gaps = [
            surface.distance(surface.embed(tuple(surface.chart[:, site].tolist())), following)
            for site, following in np.c_[order[:-1], order[1:]][:: len(order) // 64 + 1].tolist()
        ]
        return float(np.median([gap for gap in gaps if gap] or [1.0])) / 2


def _edges(values: Floats, parts: int) -> Floats:
    return np.sort(values)[np.arange(1, parts) * len(values) // parts]
