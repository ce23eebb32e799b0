"""Places on a plane or on the globe, and the distances to them."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from wideshut._model.errors import InputError, Unservable
from wideshut._model.types import Floats, Indices, Point, Prices

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

EARTH_RADIUS_KM = 6371.0088

Place: TypeAlias = int | Point
"""A request among sites: a site by its position, or any point."""

# So that a point on the boundary is not lost to rounding.
_BOUNDARY_SLACK = 1e-9


class Sites:
    """Where items are: rows of (x, y), or of (latitude, longitude) if `geographic`.

    Distances are Euclidean on the plane, and great-circle km on the globe. Wherever a method
    takes a place, that is a point or the position of a site.
    """

    def __init__(
        self, coordinates: ArrayLike, *, geographic: bool = False, ids: Sequence[str] | None = None
    ) -> None:
        points = np.array(coordinates, dtype=np.float64)
        if points.ndim != 2 or points.shape[1] != 2 or not len(points):
            raise InputError("sites must be one or more rows of two coordinates")
        points.flags.writeable = False
        self.coordinates: Floats = points
        self.geographic = geographic
        self.ids: Sequence[str] = tuple(map(str, range(len(points)) if ids is None else ids))
        if len(self.ids) != len(points):
            raise InputError(f"there are {len(self.ids)} ids for {len(points)} sites")
        self._embedded = np.array(
            [self._embed(self.point(tuple(p))) for p in points.tolist()]
        ).T.copy()
        self._recent = functools.lru_cache(max(4, 2**20 // len(points) // 8))(self._scan)

    @property
    def axes(self) -> tuple[str, str]:
        """The names of the two coordinates, as columns."""
        return ("lat", "lon") if self.geographic else ("x", "y")

    def point(self, place: Place, /) -> Point:
        """The coordinates of `place`. Raises `InputError` if there is no such place."""
        if isinstance(place, int | np.integer):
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
        """The distance from `place` to one site."""
        return float(self.distances(place)[site])

    def distances(self, place: Place, /) -> Floats:
        """The distance from `place` to every site."""
        return self._recent(self.point(place))

    def _scan(self, point: Point) -> Floats:
        offsets = self._embedded - np.array(self._embed(point))[:, None]
        straight: Floats = np.sqrt((offsets * offsets).sum(axis=0))
        if self.geographic:
            straight = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(straight / 2, 1.0))
        straight.flags.writeable = False
        return straight

    def within(self, place: Place, radius: float, /) -> Indices:
        """The sites at most `radius` from `place`, in ascending order."""
        return np.flatnonzero(self.distances(place) <= radius * (1 + _BOUNDARY_SLACK))

    def nearest(self, place: Place, /) -> int:
        """The site nearest to `place`; the first of them on a tie."""
        return int(self.distances(place).argmin())

    def cheapest(self, place: Place, prices: Prices, /) -> int:
        """The site of least price plus distance; the first of them on a tie."""
        totals = prices + self.distances(place)
        site = int(totals.argmin())
        if totals[site] == math.inf:
            raise Unservable("no site is for sale")
        return site

    def _embed(self, point: Point) -> tuple[float, ...]:
        """Coordinates in which straight-line distance grows with the true distance."""
        if not self.geographic:
            return point
        lat, lon = math.radians(point[0]), math.radians(point[1])
        return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)

    def __len__(self) -> int:
        return len(self.coordinates)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.coordinates, self.geographic, self.ids)


def _restore(coordinates: Floats, geographic: bool, ids: Sequence[str]) -> Sites:
    return Sites(coordinates, geographic=geographic, ids=ids)
