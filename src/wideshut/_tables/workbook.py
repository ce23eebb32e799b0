"""Excel workbooks."""

from __future__ import annotations

import io
import re
import zipfile
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.errors import InputError, warn
from wideshut._tables.sheet import PADDING, Sheet, check_size
from wideshut._tables.sniffing import SAMPLE_ROWS, CountKnown, find_header
from wideshut._tables.structured import damage_reported
from wideshut._tables.unpacking import archive_errors, read_member

if TYPE_CHECKING:
    import polars as pl
    from fastexcel import ExcelReader

    from wideshut._tables.file import File

_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})(\d{1,15})["'][^<>]*(?<!/)>"""
)


def read_workbook(file: File, count_known: CountKnown) -> Sheet:
    """The first visible sheet with a known name, or else the first with anything on it."""
    import fastexcel
    import polars as pl

    _check_extent(file)
    with damage_reported(file, "workbook"):
        book = fastexcel.read_excel(file.content)
        found = []
        for title in book.sheet_names:
            page = book.load_sheet(title, header_row=None, skip_rows=0, dtypes="string")
            if page.visible == "visible" and page.width and page.height:
                cells = page.to_polars()
                sample = cells.head(SAMPLE_ROWS).fill_null("").rows()
                found.append((title, cells, find_header(sample, count_known)))
        if not found:
            raise InputError(f"{file.name}: the workbook is empty")
        tables = [each for each in found if each[2].known] or found
        title, cells, header = tables[0]
        names = [(name or "").strip(PADDING) for name in cells.row(header.row)]
        cells = _with_every_digit(cells, book, title)
        # A time of day alone comes with the day before the calendar of spreadsheets starts.
        cells = cells.select(pl.all().str.strip_prefix("1899-12-31 "))
    if len(tables) > 1:
        warn(f"{file.name}: read only the sheet {title!r}, the first of {len(tables)} tables")
    lines = np.arange(header.row + 1, len(cells)) + 1
    return Sheet(names, cells[header.row + 1 :], lines, unit="row")


def _with_every_digit(cells: pl.DataFrame, book: ExcelReader, title: str) -> pl.DataFrame:
    """As text, numbers are rounded to nine decimals, which would make a small price free."""
    import polars as pl

    numbers = book.load_sheet(title, header_row=None, skip_rows=0, dtypes="float").to_polars()
    return pl.DataFrame(
        exact.cast(pl.String).zip_with(
            (text.cast(pl.Float64, strict=False) != exact).fill_null(False), text
        )
        for text, exact in zip(cells, numbers, strict=True)
    )


def _check_extent(file: File) -> None:
    """The reader lays out every cell up to the farthest, and believes the archive's sizes."""
    with archive_errors(file.name):
        archive = zipfile.ZipFile(io.BytesIO(file.content))
        for member in archive.infolist():
            if cells := _FILLED_CELL.findall(read_member(archive, member)):
                letters = max({column for column, _ in cells}, key=lambda each: (len(each), each))
                columns = reduce(lambda count, letter: 26 * count + letter - 64, letters, 0)
                check_size(file, max(int(row) for _, row in cells), columns)
