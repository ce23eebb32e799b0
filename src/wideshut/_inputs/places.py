"""Coordinates in tables."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._inputs.columns_used import column_flag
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
# Projections have a false origin, thousands of metres or feet outside the area that they map.
_FAR_PROJECTED = 1000.0
_TIMES_THE_SPREAD = 4.0


def axes_of(table: Table) -> tuple[str, str] | None:
    """The table's two coordinates: the pair that the user chose, and else lat,lon first."""
    present = [axes for axes in AXES if table.has(*axes)]
    if present:
        return min(present, key=lambda axes: table._options.columns.keys().isdisjoint(axes))
    for first, second in AXES:
        if table.has(first) != table.has(second) and not table.has("request"):
            raise table._lacks(second if table.has(first) else first)
    return None


def read_places(
    table: Table, axes: tuple[str, str], *, gaps: bool = False, near: Sites | None = None
) -> Floats:
    """One row of two coordinates for each row. With `gaps`, a missing one is NaN.

    For requests, `near` has the sites, whose own table has already been checked for degrees.
    """
    first, second = (table.numbers(axis, default=math.nan if gaps else None) for axis in axes)
    if axes == AXES[0]:
        for row in np.flatnonzero(np.abs(first) > 90)[:1]:
            swapped = abs(second[row]) <= 90 and abs(first[row]) <= 180
            hint = ". Are latitude and longitude swapped?" if swapped else ""
            if swapped and table._find("lat") in table._parts:
                hint += " If the points have the longitude first, call their column lon_lat"
            raise table.error(row, f"latitude {first[row]:g} is not between -90 and 90{hint}")
        for row in np.flatnonzero((second < -180) | (second > 360))[:1]:
            raise table.error(row, f"longitude {second[row]:g} is not between -180 and 360")
    places = np.column_stack((first, second))
    if axes != AXES[0] and near is None and _are_named_x_and_y(table) and _seem_degrees(places):
        warn(
            f"{table.name}: its coordinates look like degrees, but are read as x and y on a plane, "
            f"so distances are not in km{degrees_hint(table, axes)}"
        )
    _warn_of_zeros(table, places, axes == AXES[0], near)
    return places


def degrees_hint(table: Table, axes: tuple[str, str]) -> str:
    """A sentence with the flags that read x and y as degrees, or nothing if they cannot be."""
    if axes == AXES[0] or table._find("x") in table._parts:
        return ""
    x, y = (float(np.abs(table.numbers(axis, default=0)).max(initial=0)) for axis in axes)
    if min(x, y) > 90 or max(x, y) > 360:
        return ""
    lon, lat = (table._sheet.names[table._find(axis)] for axis in (axes if y <= 90 else axes[::-1]))
    return f". If they are degrees, give {column_flag('lon', lon)} {column_flag('lat', lat)}"


def _are_named_x_and_y(table: Table) -> bool:
    """By the header alone. `--column x=NAME` or a projection says that the plane is meant."""
    return not (table._chosen("x") or table._find("x") in table._parts)


def _seem_degrees(places: Floats) -> bool:
    """Fractions in the range of degrees, away from the origin around which a plane is drawn."""
    places = places[np.isfinite(places).all(axis=1) & places.any(axis=1)]
    sizes = np.abs(places)
    if not len(places) or sizes.max() > 180 or sizes.max(axis=0).min() > 90:
        return False
    if 2 * np.count_nonzero(places % 0.5) < places.size:
        return False
    is_off_centre = sizes.min(axis=0) > np.maximum(np.ptp(places, axis=0), _FAR_DEGREES)
    return bool(is_off_centre.any() or places[:, 0].min() < -90)


def _warn_of_zeros(table: Table, places: Floats, geographic: bool, near: Sites | None) -> None:
    """Geocoders write 0,0 where they fail, and one such row outweighs a day of real distances."""
    zeros = (places[:, 0] == 0) & (places[:, 1] == 0)
    if not zeros.any():
        return
    others = np.vstack([places, *([] if near is None else [near.coordinates])])
    others = others[np.isfinite(others).all(axis=1) & others.any(axis=1)]
    if len(others) and _are_far_from_zero(others, geographic or _seem_degrees(others)):
        warn(
            f"{table.where(int(zeros.argmax()))}: 0,0 is far from the other places, and is in "
            f"{zeros.sum():,} of {len(zeros):,} rows. If it means no place, empty those cells"
        )


def _are_far_from_zero(places: Floats, degrees: bool) -> bool:
    if degrees:
        return bool(np.mean(np.abs(places).max(axis=1) > _FAR_DEGREES) > 0.5)
    centre = np.median(places, axis=0)
    spread = np.median(np.abs(places - centre).max(axis=1))
    away = np.abs(centre)
    return bool(away.min() > _FAR_PROJECTED and away.max() > _TIMES_THE_SPREAD * spread)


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
