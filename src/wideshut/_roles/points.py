"""A column of points, such as (39.3, -76.6) or POINT (-76.6 39.3), as two of coordinates."""

from __future__ import annotations

import re
from itertools import chain

import numpy as np
from attrs import evolve

from wideshut._geometry.projections import as_degrees
from wideshut._gis.geometry_column import WGS_84
from wideshut._roles.columns import Columns
from wideshut._roles.names import AXES, columns_called
from wideshut._roles.shapes import add_shapes, holds_polygons, holds_shapes
from wideshut._roles.words import plain
from wideshut._tables.frames import wkt_point

_LONGEST_POINT = 300
_NUMBER = r"([-+]?[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?)"
_DECIMAL = r"([-+]?[0-9]+\.[0-9]+)"
_VALUE = rf"""["']?\s*[:=]\s*["']?{_NUMBER}"""
_LAT, _LON = rf"\b(?:lat|latitude|y){_VALUE}", rf"\b(?:lon|lng|long|longitude|x){_VALUE}"
# These have the longitude first: well-known text, a GeoJSON geometry, and R's sf.
_EAST_FIRST = (
    rf"(?i)point ?z?m? ?\(\(?\s*{_NUMBER}[\s,]+{_NUMBER}[^(),]*\)\)?\s*$",
    rf"""(?i)coordinates["']: ?\[\s*"?{_NUMBER}"?,\s*"?{_NUMBER}""",
    rf"^c\({_NUMBER}, ?{_NUMBER}\)$",
    rf"(?i){_LON}[^{{}}]*?{_LAT}",
)
_NORTH_FIRST = (
    rf"(?i){_LAT}[^{{}}]*?{_LON}",
    r"([0-9]+\.[0-9]+°? ?[NS])[,; ]+([0-9]+\.[0-9]+°? ?[EW])",
    rf"^geo:{_NUMBER},{_NUMBER}",
)
# The latitude is first by custom. An address may stand before brackets. With none, 1,5 is a number.
_BARE_PAIRS = (
    rf"(?i)[(\[]\s*{_NUMBER}°?\s*[,; ]\s*{_NUMBER}°?\s*[)\]]\s*$",
    rf"[(\[]{_DECIMAL}, ?{_DECIMAL}, ?0\.0[)\]]\s*$",
    rf"^\s*{_DECIMAL}°?\s*[,; ]\s*{_DECIMAL}°?\s*$",
)
# Well-known binary in hexadecimal, as PostGIS exports it, with or without the code of a projection.
_HEX_POINT = r"^01010000(?:00|20[0-9A-Fa-f]{8})([0-9A-Fa-f]{32})$"
_FORMS = (*_EAST_FIRST, *_NORTH_FIRST, *_BARE_PAIRS, _HEX_POINT)
_ANY_POINT = re.compile("|".join(each.removeprefix("(?i)") for each in _FORMS), re.I)
_NAMED_EAST_FIRST = re.compile(r"(lon|lng).*lat|xy$")


def find_coordinates(table: Columns) -> None:
    """Give `table` its two coordinates, from a column of points or from a coordinate system."""
    import polars as pl

    found, crs = table.chosen("point"), table.options.crs
    is_new = table.options.plan_format not in (1, 2)  # Older plans read no polygons.
    if not found and table.sheet.geometry and not table.chosen("x"):
        found = columns_called(table.sheet.geometry, table.names)
        # Properties such as x and lat stay as they were when a shape moves or changes system.
        is_placed = is_new and table.sheet.crs not in (None, "plane") and not table.chosen("lat")
        if is_placed and any(table.raw(at).count() for at in found):
            table.roles = {role: at for role, at in table.roles.items() if role not in chain(*AXES)}
        found = [at for at in found if not table.has(*AXES[0]) or holds_shapes(table, at)]
    elif not (found or table.has("request") or any(table.has(*axes) for axes in AXES)):
        half = [at for role in AXES[0] for at in table.roles.get(role, ())]
        found = [at for at in (*table.spare(), *half) if _holds_points(table, at)]
        found = found or [at for at in table.spare() if is_new and holds_polygons(table, at)]
    if len(found) == 1:
        crs = table.sheet.crs if table.sheet.crs not in (None, "plane") else crs or table.sheet.crs
        # GeoJSON that names no system is in degrees by its standard, which exporters do not keep.
        if crs == WGS_84 and table.raw(found[0]).head(20).str.contains(r"\(-?\d{4}").any():
            crs = table.options.crs or crs
        add = add_shapes if is_new and holds_shapes(table, found[0]) else _add_points
        add(table, found[0], crs)
    if crs not in (None, "plane") and table.has(*AXES[1]) and not table.has(*AXES[0]):
        x, y = (table.numbers(axis, np.nan) for axis in AXES[1])
        parts = [table.used.pop(axis) and table.roles.pop(axis) for axis in AXES[1]]
        degrees = as_degrees(x, y, str(crs), table.name)
        for axis, cells, part in zip(AXES[0], degrees, parts[::-1], strict=True):
            table.add(axis, pl.Series(cells, nan_to_null=True), part, axis)
        table.remarks.append(f"coordinates in {crs}")


def _holds_points(table: Columns, position: int) -> bool:
    sample = [cell[-_LONGEST_POINT:] for cell in table.sample(position)[::3]]
    return 2 * sum(_ANY_POINT.search(cell) is not None for cell in sample) > len(sample)


def _add_points(table: Columns, position: int, crs: str | None) -> None:
    import polars as pl

    cells, title = table.raw(position), plain(table.names[position])
    in_brackets = (2, 1) if _NAMED_EAST_FIRST.search(title) else (1, 2)
    orders = dict.fromkeys(_EAST_FIRST, (2, 1)) | dict.fromkeys(_NORTH_FIRST, (1, 2))
    orders |= dict.fromkeys(_BARE_PAIRS, in_brackets)
    if (coded := cells.str.extract(_HEX_POINT)).count():
        texts = {each: wkt_point(bytes.fromhex(each)) for each in coded.drop_nulls().unique()}
        cells = coded.replace(texts).fill_null(cells)
    # Testing for a form is several times as fast as taking it apart.
    orders = {form: order for form, order in orders.items() if cells.str.contains(form).any()}
    # What is meant as a point and is none stays as it is, for the error that names its line.
    damaged = cells.set(
        ~cells.str.contains(r"\([-+]?\d*\.\d|(?i)point ?\(-?\d").fill_null(False), None
    )
    north, east = pl.select(
        pl.coalesce(
            *(pl.lit(cells).str.extract(form, order[axis]) for form, order in orders.items()),
            pl.lit(damaged),
        ).alias(str(axis))
        for axis in (0, 1)
    )
    sizes = [each.cast(pl.Float64, strict=False).abs() for each in (north, east)]
    is_plane = (pl.concat(sizes) > 360).sum() > len(cells) // 2 or title.endswith("xy")
    axes = ("y", "x") if crs not in (None, WGS_84) or is_plane else AXES[0]
    if table.has(*axes) and not table.chosen("point"):
        return
    # A list has the longitude first in GeoJSON, and the latitude first elsewhere.
    if axes == AXES[0] and cells.str.starts_with("[").any() and "lat" not in title:
        if (sizes[0] > 90).any():
            north, east = east, north
        elif not (sizes[1] > 90).any():
            doubt = (
                f"{table.name}: in {table.title(position)}, the latitude or the longitude could "
                "come first. Call that column lat_lon or lon_lat"
            )
            table.sheet = evolve(table.sheet, flaws={**table.sheet.flaws, position: doubt})
    for axis, made in zip(axes, (north, east), strict=True):
        table.add(axis, made, [position], axis)
