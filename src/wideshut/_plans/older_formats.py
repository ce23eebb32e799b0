"""Tables in plans of formats 1 and 2, read as the releases that wrote them did.

Such a plan may store a file's raw text and nothing of how it was read, so these rules never change.
"""

from __future__ import annotations

import codecs
import math
import re
from contextlib import suppress
from typing import TYPE_CHECKING

from attrs import evolve

from wideshut._gis.geometry_column import WGS_84
from wideshut._inputs.source import Input
from wideshut._roles.columns import Columns
from wideshut._roles.names import AXES, assign_roles
from wideshut._roles.options import chosen_columns
from wideshut._roles.points import find_coordinates
from wideshut._roles.reading import combine_ids
from wideshut._roles.rows import without_units
from wideshut._roles.words import EVENTS, PEOPLE, counts
from wideshut._tables.coverage_data import is_coverage
from wideshut._tables.decimals import read_number
from wideshut._tables.formats import read_sheet
from wideshut._tables.options import chosen_decimal_mark
from wideshut._tables.quantities import proven_mark
from wideshut._tables.sheet import Sheet, cleaned, without_idle_rows

if TYPE_CHECKING:
    import polars as pl

_LATER = re.compile(r"(?i)(point|centroid|coord)\W?_?[xy]|(breit|läng)engrad")


class OlderFile(Input):
    """The file that an older plan holds. It is never a matrix, which format 2 stores as numbers."""

    def decoded(self) -> bytes:
        if self.options.plan_format != 1:
            return super().decoded()
        return _decode(self.content).replace("\ufeff", "").encode()

    def read_matrix(self) -> None:
        return None

    def read_table(self) -> Columns:
        if is_coverage(self):
            return super().read_table()
        sheet = without_idle_rows(read_sheet(self, self.count_known), self.name)
        sheet = without_units(sheet, self.name)
        sheet = sheet.without([len(sheet.lines) - 1] * _ends_in_totals(sheet))
        sheet = sheet if sheet.crs in (None, WGS_84) else evolve(sheet, crs="plane")
        chosen = chosen_columns(self.options)
        # Head counts, owned items and later spellings had a role only if the user gave them one.
        unknown = [n for n in sheet.names if counts(n, f"{PEOPLE} {EVENTS}") or _LATER.search(n)]
        roles = assign_roles(sheet.names, {"owned": [], **chosen, "ignore": unknown})
        table = _OlderColumns(self.name, sheet, self.options, roles)
        find_coordinates(table)
        if self.options.plan_format != 1:
            combine_ids(table)
        return table


class _OlderColumns(Columns):
    def mark(self, position: int, cells: pl.Series) -> str:
        if any(position in self.roles.get(axis, ()) for axis in AXES[0]):
            return super().mark(position, cells)
        if not (self.sheet.separator or cells.str.contains(",", literal=True).any()):
            return "."
        told = chosen_decimal_mark(self.options) or proven_mark(cells) or self.usual_mark()
        return told or ("," if self.sheet.separator == ";" else ".")


def _ends_in_totals(sheet: Sheet) -> bool:
    if len(sheet.lines) < 2 or len(sheet.names) < 2:
        return False
    filled = [cells for cells in map(cleaned, sheet.cells) if cells[-1] is not None]
    is_total = re.fullmatch(r"(grand )?totals?:?|sum:?", filled[0][-1], re.I)
    return is_total is not None and all(map(_is_summed, filled[1:]))


def _is_summed(cells: pl.Series) -> bool:
    for mark in ".,":
        *above, last = (read_number(text, mark) for text in cells.drop_nulls())
        total = sum(number for number in above if number is not None and math.isfinite(number))
        if last is not None and math.isclose(total, last, rel_tol=1e-4, abs_tol=1e-9):
            return len(above) > 1
    return False


def _decode(data: bytes) -> str:
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16")
    elif max(even, odd) > max(len(data[:4096]) // 8, 4 * min(even, odd), 1):
        text = data.decode("utf-16-le" if odd > even else "utf-16-be")
    else:
        text = "".join(map(_decode_line, data.splitlines(keepends=True)))
    return text


def _decode_line(line: bytes) -> str:
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return line.decode(encoding)
    return line.decode("latin-1")
