"""Coordinates that are not what they seem: degrees on a plane, a 0,0, a swap or a lost sign."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wideshut._geometry.sites import Sites

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from wideshut._model.types import Floats, Indices

_SAMPLE = 25
_FAR_KM, _TIMES_NEARER = 100.0, 10.0
_FAR_DEGREES, _STRAY_DEGREES = 5.0, 9.0
# Projections have a false origin, thousands of metres or feet outside the area that they map.
_FAR_PROJECTED, _TIMES_THE_SPREAD = 1000.0, 4.0


def _real(places: Floats) -> Floats:
    """A sample of the rows that are neither gaps nor 0,0."""
    places = places[:: len(places) // 2000 + 1]
    return places[np.isfinite(places).all(axis=1) & places.any(axis=1)]


def seem_degrees(places: Floats) -> bool:
    """Fractions in the range of degrees, away from the origin around which a plane is drawn."""
    sizes = np.abs(places := _real(places))
    if (
        not len(places)
        or sizes.max() > 180
        or sizes.max(axis=0).min() > 90
        or not (places % 1).any()
    ):
        return False
    spans, least = np.ptp(places, axis=0), sizes.min(axis=0)
    if spans.max() < _FAR_DEGREES < np.hypot(*least):
        return True
    are_fine = 2 * np.count_nonzero(places % 0.5) >= places.size
    return bool(
        are_fine and ((least > np.maximum(spans, _FAR_DEGREES)).any() or places[:, 0].min() < -90)
    )


def failed_zeros(places: Floats, geographic: bool, near: Sites | None) -> NDArray[np.bool_]:
    """Geocoders write 0,0 where they fail, and one such row outweighs a day of real distances."""
    zeros: NDArray[np.bool_] = (places[:, 0] == 0) & (places[:, 1] == 0)
    if not zeros.any() or (near is not None and not near.coordinates.any(axis=1).all()):
        return np.zeros_like(zeros)
    others = np.vstack([_real(places), *([] if near is None else [_real(near.coordinates)])])
    if not len(others):
        return np.zeros_like(zeros)
    if geographic:
        return zeros & bool(np.mean(np.abs(others).max(axis=1) > _FAR_DEGREES) > 0.5)
    centre = np.median(others, axis=0)
    spread, away = np.median(np.abs(others - centre).max(axis=1)), np.abs(centre)
    return zeros & bool(away.min() > _FAR_PROJECTED and away.max() > _TIMES_THE_SPREAD * spread)


def are_swapped(places: Floats, sites: Sites) -> str | None:
    """Why most of `places` seem to have their latitude and longitude the wrong way round."""
    sample = _real(places[:: max(len(places) // _SAMPLE, 1)])
    if not len(sample := sample[np.abs(sample[:, 1]) <= 90]):
        return None
    given, swapped = (
        np.median([sites.distances((a, b)).min() for a, b in points.tolist()]) * sites.km_per_unit
        for points in (sample, sample[:, ::-1])
    )
    if given <= max(_FAR_KM, _TIMES_NEARER * swapped):
        return None
    return (
        f"latitude and longitude look swapped, here or in the sites. A typical row is "
        f"{given:,.0f} km from the nearest site, and would be {swapped:,.1f} km"
    )


class Strays:
    """Latitudes and longitudes that are about 1,000 km or more outside the area of `places`."""

    def __init__(self, places: Floats) -> None:
        known = _real(places)
        self._centre = np.median(known, axis=0) if len(known) else np.zeros(2)
        # Three times the median, so that a stray among `places` does not widen the area.
        self._radius = 1 + 3 * np.median(self._away(known)) if len(known) else np.inf

    def _away(self, places: Floats) -> Floats:
        offsets = np.abs(places - self._centre)
        away: Floats = np.maximum(
            offsets[:, 0], np.minimum(offsets[:, 1], np.abs(360 - offsets[:, 1]))
        )
        return away

    def _outside(self, places: Floats) -> Indices:
        limit = self._radius + _STRAY_DEGREES
        low, high = self._centre - limit, self._centre + limit
        rows = np.flatnonzero(((places < low) | (places > high)).any(axis=1))
        return rows[self._away(places[rows]) > limit]

    def are_mistyped(self, places: Floats) -> NDArray[np.bool_]:
        """Which lie outside, and would lie inside if swapped or with another sign."""
        mistyped, rows = np.zeros(len(places), dtype=bool), self._outside(places)
        for mended in places[rows, ::-1], *(places[rows] * s for s in ((1, -1), (-1, 1), (-1, -1))):
            mistyped[rows] |= self._away(mended) <= min(self._radius, 2)
        # Other failures of a geocoder: one coordinate alone at 0, or both at -1.
        mistyped[rows] |= ~places[rows].all(axis=1) | (np.abs(places[rows]) == 1).all(axis=1)
        return mistyped

    def far(self, places: Floats, sites: Sites) -> list[int]:
        """The first few rows that lie outside, with no site near them either."""
        limit = _TIMES_NEARER * _FAR_KM / sites.km_per_unit
        rows = self._outside(places)[:_SAMPLE].tolist()
        return [row for row in rows if sites.distances(tuple(places[row])).min() > limit]
