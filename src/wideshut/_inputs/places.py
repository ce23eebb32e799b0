"""Coordinates in tables."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._inputs.roles import AXES
from wideshut._model.errors import warn

if TYPE_CHECKING:
    from wideshut._geometry.sites import Sites
    from wideshut._inputs.table import Table
    from wideshut._model.types import Floats

_SAMPLE = 25
_FAR_KM = 100.0
_TIMES_NEARER = 10.0
_FAR_DEGREES = 5.0
_STRAY_KM = 1000.0


def axes_of(table: Table) -> tuple[str, str] | None:
    """The table's two coordinates: the pair that the user chose, and else lat,lon first."""
    present = [axes for axes in AXES if table.has(*axes)]
    if present:
        return min(present, key=lambda axes: table._options.columns.keys().isdisjoint(axes))
    for first, second in AXES:
        if table.has(first) != table.has(second) and not table.has("request"):
            raise table._lacks(second if table.has(first) else first)
    return None


def read_places(table: Table, axes: tuple[str, str], *, gaps: bool = False) -> Floats:
    """One row of two coordinates for each row. With `gaps`, a missing one is NaN."""
    first, second = (table.numbers(axis, default=math.nan if gaps else None) for axis in axes)
    if axes == AXES[0]:
        for row in np.flatnonzero(np.abs(first) > 90)[:1]:
            swapped = abs(second[row]) <= 90 and abs(first[row]) <= 180
            hint = ". Are latitude and longitude swapped?" if swapped else ""
            raise table.error(row, f"latitude {first[row]:g} is not between -90 and 90{hint}")
        for row in np.flatnonzero((second < -180) | (second > 360))[:1]:
            raise table.error(row, f"longitude {second[row]:g} is not between -180 and 360")
        _warn_of_zeros(table, first, second)
    return np.column_stack((first, second))


def _warn_of_zeros(table: Table, lat: Floats, lon: Floats) -> None:
    """Geocoders write 0,0 where they fail, and one such row outweighs a day of real distances."""
    zeros = (lat == 0) & (lon == 0)
    if zeros.any():
        degrees_away = np.fmax(np.abs(lat), np.abs(lon))[~zeros]
        if 2 * np.count_nonzero(degrees_away > _FAR_DEGREES) > len(degrees_away):
            warn(
                f"{table.where(int(zeros.argmax()))}: 0,0 is far from the other places, and is in "
                f"{zeros.sum():,} of {len(zeros):,} rows. If it means no place, empty those cells"
            )


class Strays:
    """Finds places that are likely mistyped: one lost minus sign outweighs a day's distances."""

    def __init__(self, sites: Sites) -> None:
        self._sites = sites
        self._lat, self._lon = np.median(sites.coordinates, axis=0).tolist()

    def suspects(self, lat: Any, lon: Any) -> Any:
        """A quick first test, of two numbers or two arrays."""
        return abs(lat - self._lat) + abs(lon - self._lon) > _FAR_DEGREES

    def complaint(self, lat: float, lon: float) -> str | None:
        km = self._sites.distance((lat, lon), self._sites.nearest((lat, lon)))
        if km <= _STRAY_KM:
            return None
        return f"{lat:g},{lon:g} is {km:,.0f} km from the nearest site. Is it mistyped or swapped?"


def review_places(table: Table, places: Floats, sites: Sites) -> None:
    """Warn if most places look swapped, or else of one that is far from every site."""
    if not sites.geographic or _warned_of_swap(table.name, places, sites):
        return
    strays = Strays(sites)
    rows = np.flatnonzero(strays.suspects(*places.T))
    # 0,0 has a warning of its own.
    for row in rows[places[rows].any(axis=1)][:_SAMPLE].tolist():
        if complaint := strays.complaint(*places[row].tolist()):
            warn(f"{table.where(row)}: {complaint}")
            return


def _warned_of_swap(name: str, places: Floats, sites: Sites) -> bool:
    sample = places[:: max(len(places) // _SAMPLE, 1)]
    sample = sample[np.isfinite(sample).all(axis=1) & (np.abs(sample[:, 1]) <= 90)]
    if not len(sample):
        return False
    given, swapped = (
        float(np.median([sites.distances((a, b)).min() for a, b in points.tolist()]))
        for points in (sample, sample[:, ::-1])
    )
    if is_swapped := given > max(_FAR_KM, _TIMES_NEARER * swapped):
        warn(
            f"{name}: latitude and longitude look swapped, here or in the sites. A typical "
            f"row is {given:,.0f} km from the nearest site, and would be {swapped:,.1f} km"
        )
    return is_swapped
