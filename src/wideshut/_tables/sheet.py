"""Cells of text under a header: what every table format is read into."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING
from unicodedata import normalize

import numpy as np
from attrs import evolve, field, frozen

from wideshut._model.errors import InputError, warn
from wideshut._tables.decimals import read_number
from wideshut._tables.options import check_limit

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Indices
    from wideshut._tables.file import File

PADDING = " \t\n\r\f\v\0\u00a0\u2007\u2009\u202f\u200b\u3000\ufeff"
_FIXED_SPACES = "[\u00a0\u202f]"
MOST_COLUMNS = 16_384
_UNIT = re.compile(r"|[-–$€£°]|k?m|mi(les)?|deg(rees)?|usd|eur|gbp|[(\[]\D*[)\]]", re.I)
TOTAL = r"(grand )?totals?:?|sum:?"
_LONGEST_SHOWN = 60


@frozen(eq=False)
class Sheet:
    """`lines` says where each row starts in the file. Only delimited text has a `separator`."""

    names: Sequence[str]
    cells: pl.DataFrame
    lines: Indices
    unit: str = "line"
    separator: str | None = None
    made_from: Mapping[int, int] = field(factory=dict)  # for columns that the file does not have
    cut_by: str | None = None  # the length of the periods that a journal was served in

    def without(self, rows: Sequence[int]) -> Sheet:
        if not rows:
            return self
        kept = np.ones(len(self.lines), dtype=bool)
        kept[rows] = False
        return evolve(self, cells=self.cells.filter(kept), lines=self.lines[kept])


def check_size(file: File, rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise InputError(f"{file.name}: it has {columns:,} columns; {MOST_COLUMNS:,} is the most")
    what = f"{file.name}: a table of {rows:,} rows"
    check_limit(file.options, "max_dimension", rows, what)
    check_limit(file.options, "max_cells", rows * columns, f"{what} by {columns:,} columns")


def shown(text: str) -> str:
    """A user's text for a message: quoted, short, and with nothing that a terminal would obey."""
    return repr(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…")


def cleaned(cells: pl.Series) -> pl.Series:
    """Without padding, null where blank, and one form for accents and spaces that look alike."""
    cells = cells.str.strip_chars(PADDING)
    if cells.str.len_bytes().sum() != cells.str.len_chars().sum():
        cells = cells.str.normalize("NFC").str.replace_all(_FIXED_SPACES, " ")
    return cells.replace("", None)


def cleaned_cell(cell: str) -> str:
    """`cleaned` for one cell, with no need for polars."""
    cell = cell.strip(PADDING)
    return cell if cell.isascii() else re.sub(_FIXED_SPACES, " ", normalize("NFC", cell))


def only_data(sheet: Sheet, name: str, is_numeric: Callable[[str], bool]) -> Sheet:
    """Leave out blank rows, repeats of the header, a row of units, and a last row of totals."""
    import polars as pl

    if not sheet.names:
        raise InputError(f"{name}: the table has no columns")
    first = sheet.cells.to_series().str.strip_chars(PADDING).fill_null("")
    suspects = ((first == "") | (first == sheet.names[0])).arg_true()
    if len(suspects):
        texts = [cleaned(column).fill_null("") for column in sheet.cells[suspects]]
        idle = pl.all_horizontal(pl.lit(text == "") for text in texts)
        if len(texts) > 1:
            same = zip(texts, sheet.names, strict=True)
            idle |= pl.all_horizontal(pl.lit(text == header) for text, header in same)
        sheet = sheet.without(suspects.filter(pl.select(idle).to_series()).to_list())
    if _starts_with_units(sheet, is_numeric):
        warn(f"{name}, {sheet.unit} {sheet.lines[0]}: left out a row of units")
        sheet = sheet.without([0])
    if _ends_in_totals(sheet):
        warn(f"{name}, {sheet.unit} {sheet.lines[-1]}: left out a row of totals")
        sheet = sheet.without([len(sheet.lines) - 1])
    return sheet


def _starts_with_units(sheet: Sheet, is_numeric: Callable[[str], bool]) -> bool:
    """Nothing but units, with one of them above a number."""
    if len(sheet.lines) < 2 or len(sheet.names) < 2:
        return False
    first, second = ([(cell or "").strip(PADDING) for cell in sheet.cells.row(at)] for at in (0, 1))
    if not all(map(_UNIT.fullmatch, first)):
        return False
    return any(
        unit and is_numeric(name) and re.search(r"\d", below)
        for unit, name, below in zip(first, sheet.names, second, strict=True)
    )


def _ends_in_totals(sheet: Sheet) -> bool:
    """A site may be called Total, so whatever else the row holds must really be a sum."""
    if len(sheet.lines) < 2 or len(sheet.names) < 2:
        return False
    last = [(cell or "").strip(PADDING) for cell in sheet.cells.row(-1)]
    filled = [column for column, cell in enumerate(last) if cell]
    if not re.fullmatch(TOTAL, last[filled[0]], re.I):
        return False
    return all(_is_summed(sheet.cells.to_series(column)) for column in filled[1:])


def _is_summed(cells: pl.Series) -> bool:
    texts = cleaned(cells).drop_nulls().to_list()
    for mark in ".,":
        *above, last = (read_number(text, mark) for text in texts)
        total = sum(number for number in above if number is not None and math.isfinite(number))
        if last is not None and math.isclose(total, last, rel_tol=1e-4, abs_tol=1e-9):
            return len(above) > 1
    return False
