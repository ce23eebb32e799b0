"""Coordinates in tables."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from wideshut._files.roles import AXES
from wideshut._model.errors import warn

if TYPE_CHECKING:
    from wideshut._files.table import Table
    from wideshut._model.sites import Sites
    from wideshut._model.types import Floats

_SAMPLE = 25
_FAR_KM = 100.0
_TIMES_NEARER = 10.0
_FAR_DEGREES = 5.0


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


def warn_if_swapped(name: str, places: Floats, sites: Sites) -> None:
    """Warn if most places are far from every site, and would be near one the other way round."""
    sample = places[:: max(len(places) // _SAMPLE, 1)]
    sample = sample[np.isfinite(sample).all(axis=1) & (np.abs(sample[:, 1]) <= 90)]
    if not (sites.geographic and len(sample)):
        return
    given, swapped = (
        float(np.median([sites.distances((a, b)).min() for a, b in points.tolist()]))
        for points in (sample, sample[:, ::-1])
    )
    if given > max(_FAR_KM, _TIMES_NEARER * swapped):
        warn(
            f"{name}: latitude and longitude look swapped, here or in the sites. A typical "
            f"row is {given:,.0f} km from the nearest site, and would be {swapped:,.1f} km"
        )
