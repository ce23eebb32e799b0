"""Places on a plane or on the globe, and the distances to them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from wideshut._geometry.site_index import SiteIndex, Spot
from wideshut._geometry.surfaces import Globe, Plane
from wideshut._model.errors import InputError, Unservable
from wideshut._model.types import Floats, Indices, Point, Prices
from wideshut._model.units import km_in

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Place: TypeAlias = int | Point
"""A request among sites: a site by its position, or any point."""

_INTEGERS = (int, np.integer)
# So that a point on the boundary is not lost to rounding.
BOUNDARY_SLACK = 1e-9
# Below this many sites, a scan is as quick as a search.
_INDEX_FROM = 1000
# Below this many, distances that were scanned already are quicker to use than a search.
_REUSE_BELOW = 3000
# Each memory of recent places holds about this many numbers at most.
_REMEMBERED_NUMBERS = 2**19


class Sites:
    """The coordinates of items, with distance and nearest-site queries.

    Distances are Euclidean on the plane, and great-circle ones on the globe. A large set of
    sites gets a spatial index, which gives exactly the same answers as a scan. Returned arrays are
    read-only. Threads may share one `Sites`.

    Args:
        coordinates: One row for each site: (x, y), or (latitude, longitude) in degrees.
        geographic: Whether the rows are latitude and longitude.
        ids: The id of each site. The default is its position.
        unit: The unit of distances: on the globe "km" (the default), "m", "mi" or "ft". On the
            plane it only names the unit of the coordinates.
        speed: In km/h, on the globe. Distances are then times: "min" (the default), "s" or "h".
    """

    def __init__(
        self,
        coordinates: ArrayLike,
        *,
        geographic: bool = False,
        ids: Sequence[str] | None = None,
        unit: str = "",
        speed: float | None = None,
    ) -> None:
        try:
            points = np.array(coordinates, dtype=np.float64, order="C")
        except (TypeError, ValueError):
            points = np.empty(0)
        if points.ndim != 2 or points.shape[1] != 2 or not len(points):
            raise InputError("sites must be one or more rows of two coordinates")
        points.flags.writeable = False
        self.coordinates: Floats = points
        self.geographic = geographic
        self.unit, self.speed = unit or ("min" if speed else "km" if geographic else ""), speed
        if speed is not None and not geographic:
            raise InputError("speed needs latitudes and longitudes")
        self.km_per_unit = km_in(self.unit, speed) if geographic else math.nan
        self.ids: Sequence[str] = tuple(map(str, range(len(points)) if ids is None else ids))
        if len(self.ids) != len(points):
            raise InputError(f"there are {len(self.ids)} ids for {len(points)} sites")
        # Whatever is out of range or NaN is among the extremes.
        for site in sorted({*points.argmin(axis=0).tolist(), *points.argmax(axis=0).tolist()}):
            try:
                self.point(self.point(site))
            except InputError as error:
                raise InputError(f"site {self.ids[site]!r}: {error}") from None
        self._surface = Globe(points, self.km_per_unit) if geographic else Plane(points)
        self._index = SiteIndex(self._surface) if len(points) >= _INDEX_FROM else None
        self._free = np.zeros(len(points))
        # One request asks about its place several times, once for each ledger that serves it.
        recent = lru_cache(min(max(_REMEMBERED_NUMBERS // len(points), 4), 4096), typed=True)
        self._recent_spot = recent(self._locate)
        self._recent_within = recent(self._search)
        self._latest: tuple[Place, Spot] = 0, self._recent_spot(0)

    @property
    def axes(self) -> tuple[str, str]:
        """The column names of the two coordinates."""
        return ("lat", "lon") if self.geographic else ("x", "y")

    def point(self, place: Place, /) -> Point:
        """The coordinates of `place`. Raises `InputError` if there is no such place."""
        if isinstance(place, _INTEGERS):
            if not 0 <= place < len(self):
                raise InputError(f"site {place} is not a position from 0 to {len(self) - 1}")
            first, second = self.coordinates[place].tolist()
            return first, second
        try:
            first, second = place
            finite = math.isfinite(first) and math.isfinite(second)
        except (TypeError, ValueError):
            finite = False
        if not finite:
            raise InputError(f"{place!r} is neither a site's position nor two finite coordinates")
        if self.geographic and abs(first) > 90:
            raise InputError(f"latitude {first:g} is not between -90 and 90")
        if self.geographic and not -180 <= second <= 360:
            raise InputError(f"longitude {second:g} is not between -180 and 360")
        return first, second

    def distance(self, place: Place, site: int, /) -> float:
        """The distance from `place` to one site. It equals that entry of `distances` exactly."""
        if not 0 <= site < len(self.ids):
            self.point(site)
        spot = self._spot(place)
        measured, distance = spot.measured
        return distance if site == measured else self._surface.distance(spot.vector, site)

    def distances(self, place: Place, /) -> Floats:
        """The distance from `place` to every site."""
        return self._scan(self._spot(place))

    def within(self, place: Place, radius: float, /) -> Indices:
        """The sites within a distance of `place`, in ascending order of position.

        Args:
            radius: The greatest distance, which is included.
        """
        return self._recent_within(self._spot(place), radius * (1 + BOUNDARY_SLACK))

    def nearest(self, place: Place, /) -> int:
        """The site nearest to `place`. A tie goes to the first."""
        return self.cheapest(place, self._free)

    def cheapest(self, place: Place, prices: Prices, /) -> int:
        """The site with the least price plus distance. A tie goes to the first."""
        spot = self._spot(place)
        index = self._index_for(spot)
        if index is not None and (site := index.cheapest(spot, prices)) is not None:
            return site
        site = int((prices + self._scan(spot)).argmin())
        if prices.item(site) == math.inf:
            raise Unservable("no site is for sale")
        return site

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._surface.columns.T)

    def _spot(self, place: Place) -> Spot:
        latest, spot = self._latest
        if place is not latest:
            try:
                spot = self._recent_spot(place)
            except TypeError:  # a point given as a list or an array
                return self._recent_spot(self.point(place))
            self._latest = place, spot
        return spot

    def _locate(self, place: Place) -> Spot:
        first, second = self.point(place)
        point = float(first), float(second)
        return Spot(point, self._surface.embed(point))

    def _scan(self, spot: Spot) -> Floats:
        if (distances := spot.scanned) is None:
            distances = self._surface.distances(spot.vector, self._surface.columns)
            distances.setflags(write=False)
            spot.scanned = distances
        return distances

    def _index_for(self, spot: Spot) -> SiteIndex | None:
        return None if spot.scanned is not None and len(self.ids) < _REUSE_BELOW else self._index

    def _search(self, spot: Spot, radius: float) -> Indices:
        index = self._index_for(spot)
        if index and radius >= 0 and (near := index.around(spot.point, radius)) is not None:
            sites = np.sort(near[index.distances(spot.vector, near) <= radius])
        else:
            sites = (self._scan(spot) <= radius).nonzero()[0]
        sites.setflags(write=False)
        return sites

    def __len__(self) -> int:
        return len(self.coordinates)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.coordinates, self.geographic, self.ids, self.unit, self.speed)


def sites_of(problem: object) -> Sites | None:
    """The `sites` of a problem whose requests are places."""
    sites = getattr(problem, "sites", None)
    return sites if isinstance(sites, Sites) else None


def nearest_sites(sites: Sites, place: Place, count: int) -> tuple[Indices, Floats]:
    """The `count` of `sites` that are nearest to `place`, and the distance to each."""
    vector, surface = sites._locate(place).vector, sites._surface
    near = np.atleast_1d(sites._tree.query(vector, k=min(count, len(sites)))[1])
    return near, surface.distances(vector, surface.columns.take(near, axis=1))


def nearest_few(sites: Sites, place: Place, count: int) -> tuple[int, ...]:
    """The first of `nearest_sites` alone. Chords are in the same order as arcs, and quicker."""
    if len(sites) >= _REUSE_BELOW:
        return tuple(nearest_sites(sites, place, count)[0].tolist())
    offsets = sites._surface.columns - np.array(sites._spot(place).vector)[:, None]
    squares, near = np.square(offsets, out=offsets).sum(axis=0), list[int]()
    for _ in range(count):
        near.append(site := int(squares.argmin()))
        squares[site] = math.inf
    return tuple(near)


def purchase_listener(problem: object, prices: Prices) -> Callable[[int], None]:
    """What to call with each item that is bought at `prices`, which change in no other way.

    While it is kept, the problem's `sites` find the cheapest site at these prices sooner.
    """
    sites = sites_of(problem)
    if sites is None or sites._index is None or len(sites) != len(prices):
        return lambda item: None
    return sites._index.listener(prices)


def _restore(
    coordinates: Floats, geographic: bool, ids: Sequence[str], unit: str, speed: float | None
) -> Sites:
    return Sites(coordinates, geographic=geographic, ids=ids, unit=unit, speed=speed)
