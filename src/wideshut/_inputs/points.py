"""A column of points, such as (39.3, -76.6) or POINT (-76.6 39.3), as two of coordinates."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from attrs import evolve

from wideshut._inputs.roles import AXES, assign_roles, columns_called, first_called, plain
from wideshut._model.errors import warn
from wideshut._tables.frames import wkt_point
from wideshut._tables.sheet import Sheet, shown

if TYPE_CHECKING:
    import polars as pl

_SAMPLE, _LONGEST_POINT = 20, 300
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


def holds_points(sheet: Sheet, position: int) -> bool:
    cells = sheet.cells.to_series(position).drop_nulls()
    spaced = cells.gather_every(len(cells) // _SAMPLE + 1)
    sample = [cell[-_LONGEST_POINT:] for cell in spaced if cell.strip()]
    return 2 * sum(_ANY_POINT.search(cell) is not None for cell in sample) > len(sample)


def with_coordinates(sheet: Sheet, name: str, chosen: Mapping[str, Sequence[str]]) -> Sheet:
    """`sheet` and two more columns, if its only coordinates are in one."""
    found = first_called(chosen.get("point", ()), sheet.names)
    roles = assign_roles(sheet.names, chosen)
    if not found and not roles.keys() >= set(AXES[0]):
        if sheet.unit == "feature":
            found = columns_called("geometry", sheet.names)
        elif "request" not in roles and not roles.keys() >= set(AXES[1]):
            taken = {at for role in roles.keys() - set(AXES[0]) for at in roles[role]}
            found = [
                at for at in range(len(sheet.names)) if at not in taken and holds_points(sheet, at)
            ]
    if len(found) > 1:
        listed = ", ".join(shown(sheet.names[at]) for at in found)
        warn(f"{name}: each of {listed} holds points. Choose with --column point=NAME")
    if len(found) != 1:
        return sheet
    axes, columns = _coordinates(sheet, found[0], name)
    if roles.keys() >= set(axes) and "point" not in chosen:
        return sheet
    made_from = dict.fromkeys((len(sheet.names), len(sheet.names) + 1), found[0])
    cells = sheet.cells.hstack(columns)
    return evolve(sheet, names=[*sheet.names, *axes], cells=cells, made_from=made_from)


def _coordinates(sheet: Sheet, position: int, name: str) -> tuple[list[str], list[pl.Series]]:
    import polars as pl

    cells, title = sheet.cells.to_series(position), plain(sheet.names[position])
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
    if cells.str.starts_with("[").any() and not re.search("lat|xy$", title):
        warn(
            f"{name}: in {shown(sheet.names[position])}, the latitude is taken to come first. If "
            "the longitude does, call the column lon_lat"
        )
    sizes = pl.concat([north, east]).cast(pl.Float64, strict=False).abs()
    projected = cells.str.starts_with("SRID=0;").any() or (sizes > 360).sum() > len(cells) // 2
    names = ["y", "x"] if projected or title.endswith("xy") else ["lat", "lon"]
    return names, [north.alias("\0north"), east.alias("\0east")]
