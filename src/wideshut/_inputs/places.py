"""Coordinates in tables, and those that are no place."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from wideshut._geometry.sites import Sites
from wideshut._geometry.strays import Strays, are_swapped, failed_zeros, seem_degrees
from wideshut._model.errors import InputError, warn
from wideshut._model.units import METRES, SECONDS
from wideshut._roles.columns import Columns, column_flag
from wideshut._roles.names import AXES
from wideshut._roles.options import timing_flag

if TYPE_CHECKING:
    from wideshut._model.types import Floats


def axes_of(table: Columns) -> tuple[str, str] | None:
    """The table's two coordinates: the pair that the user chose, and else lat,lon first."""
    present = [axes for axes in AXES if table.has(*axes)]
    if present:
        return min(present, key=lambda axes: table.named.keys().isdisjoint(axes))
    for first, second in AXES:
        if table.has(first) != table.has(second) and not table.has("request"):
            raise table.lacks(second if table.has(first) else first)
    return None


def read_places(
    table: Columns, axes: tuple[str, str], *, gaps: bool = False, near: Sites | None = None
) -> Floats:
    """Two coordinates for each row. One with no place is an error, or with `gaps`, NaN.

    For requests, `near` has the sites, whose own table has been checked already.
    """
    # Stored by column, which is how the checks below read it.
    places = np.array([table.numbers(axis, math.nan if gaps else None) for axis in axes]).T
    (first, second), geographic = places.T, axes == AXES[0]
    for row in np.flatnonzero(np.abs(first) > 90)[:geographic]:
        swapped = abs(second[row]) <= 90 and abs(first[row]) <= 180
        hint = f". Are they swapped? {_swap_hint(table)}" * bool(swapped)
        raise table.error(row, f"latitude {first[row]:g} is not between -90 and 90{hint}")
    for row in np.flatnonzero((second < -180) | (second > 360))[:geographic]:
        raise table.error(row, f"longitude {second[row]:g} is not between -180 and 360")
    if table.settled:
        return places
    is_told = geographic or table.options.crs or table.sheet.crs or table.chosen("x") or table.parts
    if near is None and not is_told and seem_degrees(places):
        raise InputError(
            f"{table.name}: its x and y look like degrees{degrees_hint(table, axes)}. If they are "
            "on a plane, give --crs plane"
        )
    nowhere = failed_zeros(places, geographic, near)
    if geographic:
        if near and (cause := are_swapped(places[~nowhere], near)):
            raise InputError(f"{table.name}: {cause}. {_swap_hint(table)}")
        strays = Strays(near.coordinates if near else places[~nowhere])
        nowhere |= strays.are_mistyped(places)
        for row in strays.far(places, near)[:1] if near else ():
            if not nowhere[row]:
                warn(f"{table.where(row)}: {first[row]:g},{second[row]:g} is far from every site")
    for row in np.flatnonzero(nowhere)[: not gaps]:
        raise no_place(table, row, axes)
    places[nowhere] = math.nan
    return places


def no_place(table: Columns, row: int, axes: Sequence[str]) -> InputError:
    values = [table.numbers(axis, math.nan)[row] for axis in axes]
    for axis in (axis for axis, value in zip(axes, values, strict=True) if math.isnan(value)):
        return table.wrong_cell(row, table.find(axis), "must be a number")
    cause = "is swapped or has lost a minus sign" if any(values) else "means no place"
    return table.error(
        row, f"{values[0]:g},{values[1]:g} is far from the other places, and {cause}"
    )


def sites_at(
    table: Columns,
    places: Floats,
    axes: tuple[str, str],
    ids: Sequence[str],
    measures: bool = False,
) -> Sites:
    """Where the sites themselves `measures` distances, those are in the user's unit."""
    unit, geographic = table.options.unit, axes == AXES[0]
    if measures and (flag := timing_flag(table.options)):
        if not geographic:
            raise InputError(f"{table.name}: {flag} needs lat and lon{degrees_hint(table, axes)}")
        speed = table.options.speed
        return Sites(places, geographic=True, ids=ids, unit=unit if speed else "", speed=speed)
    if measures and (unit in SECONDS or (geographic and unit and unit not in METRES)):
        raise InputError(
            f"{table.name}: coordinates give distances, so --unit cannot be {unit}. It can be m, "
            "km or mi. For travel times, give --roads, --speed or a travel table"
        )
    return Sites(
        places, geographic=geographic, ids=ids, unit=unit if measures or unit in METRES else ""
    )


def degrees_hint(table: Columns, axes: tuple[str, str]) -> str:
    """A sentence with the flags that read x and y as degrees, or nothing if they cannot be."""
    if axes == AXES[0] or table.find("x") in table.parts:
        return ""
    x, y = (float(np.abs(table.numbers(axis, 0)).max(initial=0)) for axis in axes)
    if min(x, y) > 90 or max(x, y) > 360:
        return ". If they are in a projection, name it with --crs"
    lon, lat = (table.names[table.find(axis)] for axis in (axes if y <= 90 else axes[::-1]))
    return f". If they are degrees, give {column_flag('lon', lon)} {column_flag('lat', lat)}"


def _swap_hint(table: Columns) -> str:
    if table.find("lat") in table.parts:
        return "If the points have the longitude first, call their column lon_lat"
    lat, lon = (table.names[table.find(axis)] for axis in AXES[0])
    flags = f"{column_flag('lat', lon)} {column_flag('lon', lat)}"
    return f"Swap the two names in the header that has them wrong, or for all tables, give {flags}"
