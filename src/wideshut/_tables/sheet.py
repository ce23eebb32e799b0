"""Cells of text under a header: what every table format is read into."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING
from unicodedata import normalize

import numpy as np
from attrs import evolve, field, frozen

from wideshut._model.errors import InputError
from wideshut._tables.options import check_limit
from wideshut._tables.output import ESCAPED

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Indices
    from wideshut._tables.file import File

PADDING = " \t\n\r\f\v\0\u00a0\u2007\u2009\u202f\u200b\u3000\ufeff"
_FIXED_SPACES = "[\u00a0\u202f]"
MOST_COLUMNS = 16_384
NOTE = re.compile(
    r"\W*((data )?(sources?|notes?|quelle|fuente|generated|exported) ?:|©)|[*#]+ ", re.I
)
"""How a line under a table starts."""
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
    crs: str | None = None  # the coordinate system, or "plane"
    geometry: str | None = None  # the name of the column of a GIS source's shapes
    flaws: Mapping[int, str] = field(factory=dict)  # why a column cannot be read

    def taken(self, rows: Indices) -> Sheet:
        return evolve(self, cells=self.cells[rows], lines=self.lines[rows])

    def without(self, rows: Sequence[int]) -> Sheet:
        return self.taken(np.delete(np.arange(len(self.lines)), rows)) if len(rows) else self

    def only(self, columns: Sequence[int]) -> Sheet:
        flaws = {new: self.flaws[old] for new, old in enumerate(columns) if old in self.flaws}
        names = [self.names[at] for at in columns]
        return evolve(self, names=names, cells=self.cells[:, list(columns)], flaws=flaws)

    def check_flaws(self, columns: Sequence[int]) -> None:
        for at in self.flaws.keys() & columns:
            raise InputError(self.flaws[at])


def sheet_of_rows(names: Sequence[str], rows: Sequence[Sequence[object]], unit: str) -> Sheet:
    import polars as pl

    schema = {str(at): pl.String for at in range(len(names))}
    return Sheet(names, pl.DataFrame(rows, schema, orient="row"), np.arange(len(rows)) + 1, unit)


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


def unescaped(cells: pl.Series, separator: str | None) -> pl.Series:
    """`cleaned`, and without the apostrophe that keeps a spreadsheet from running a text."""
    cells = cleaned(cells)
    return (
        cells.str.replace(ESCAPED, "$1")
        if separator and cells.str.starts_with("'").any()
        else cells
    )


def without_idle_rows(sheet: Sheet, name: str) -> Sheet:
    """Leave out blank rows and repeats of the header."""
    import polars as pl

    if not sheet.names:
        raise InputError(f"{name}: the table has no columns")
    first = pl.first().str.strip_chars(PADDING).fill_null("")
    suspects = sheet.cells.select(first.is_in(["", sheet.names[0]])).to_series().arg_true()
    if not len(suspects):
        return sheet
    texts = [cleaned(column).fill_null("") for column in sheet.cells[suspects]]
    idle = pl.all_horizontal(pl.lit(text == "") for text in texts)
    if len(texts) > 1:
        same = zip(texts, sheet.names, strict=True)
        idle |= pl.all_horizontal(pl.lit(text == header) for text, header in same)
    return sheet.without(suspects.filter(pl.select(idle).to_series()).to_list())
