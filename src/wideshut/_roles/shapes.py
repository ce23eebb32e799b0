"""A column of polygons, as a point inside each and an `outline`."""

from __future__ import annotations

import numpy as np
from attrs import evolve

from wideshut._geometry.outlines import BadShape, as_outlines, inner_points, read_shapes
from wideshut._gis.geometry_column import WGS_84
from wideshut._model.errors import InputError
from wideshut._roles.columns import Columns
from wideshut._roles.names import AXES

# Well-known text, or well-known binary in hexadecimal, which starts with a byte order and a type.
_POLYGON = r"(?i)^((multi)?polygon\s*[zm]*\s*\(|010[36]0000[02]0[0-9a-f]{100})"
_OTHER = (
    r"(?i)^((multi)?(polygon|linestring)|multipoint[^,]*,|geometrycollection"
    r"|(01(0[2-7]0000.0|010000[8a-e]0|..0[37b]0000)|00.000.....)[0-9a-f]{32})"
)


def holds_polygons(table: Columns, position: int) -> bool:
    return table.raw(position).head(20).str.contains(_POLYGON).any()


def holds_shapes(table: Columns, position: int) -> bool:
    """Whether a column of geometry has more than the plain points, which need no library."""
    return holds_polygons(table, position) or table.raw(position).str.contains(_OTHER).any()


def add_shapes(table: Columns, position: int, crs: str | None) -> None:
    """With no `crs`, numbers that can be degrees are degrees, as in a column of points."""
    import polars as pl

    known, flaw = None if crs == "plane" else crs, None
    north = east = np.full(len(table), np.nan)
    outlines: list[str | None] = [None] * len(table)
    try:
        shapes = read_shapes(table.texts(position).to_list(), known, table.name)
        (north, east), outlines = inner_points(shapes), as_outlines(shapes)
    except BadShape as bad:
        flaw = table.error(bad.row, f"{table.title(position)} {bad.cause}")
    except InputError as error:
        flaw = error
    if flaw:  # It stops only a job that needs the shapes.
        table.sheet = evolve(table.sheet, flaws={**table.sheet.flaws, position: str(flaw)})
    is_plane = known is None and (crs == "plane" or (np.abs([north, east]) > 360).any())
    axes = ("y", "x") if is_plane else AXES[0]
    if table.chosen("point") or not (table.has(*axes) or (flaw and table.has("request"))):
        for axis, made in zip(axes, (north, east), strict=True):
            table.add(axis, pl.Series(made, nan_to_null=True), [position], axis)
    if flaw or any(outlines):
        table.add("outline", pl.Series(outlines, dtype=pl.String), [position])
    table.remarks += [f"coordinates in {known}"] * (known not in (None, WGS_84))
