"""Excel workbooks."""

from __future__ import annotations

import io
import re
import zipfile
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.errors import InputError
from wideshut._tables.sheet import PADDING, Sheet, check_size, shown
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
# A formula with no value, or with the 0 that a script leaves for the spreadsheet to replace.
_FORMULA = rb"(<c r=\"\w+\")[^<>]*>\s*<f\b(?:[^<>]*/>|[^<]*</f>)\s*(?:<v\s*/>|<v>%s</v>)?\s*</c>"
_UNCALCULATED = "\ue000"


def read_workbook(file: File, count_known: CountKnown) -> Sheet:
    """The sheet that the user names, or else the one visible sheet that holds a table."""
    import fastexcel
    import polars as pl

    content = _checked(file)
    with damage_reported(file, "workbook"):
        book = fastexcel.read_excel(content)
        named = [title for title in file.options.sheet if title in book.sheet_names][:1]
        found = []
        for title in named or book.sheet_names:
            page = book.load_sheet(title, header_row=None, skip_rows=0, dtypes="string")
            if (named or page.visible == "visible") and page.width and page.height:
                cells = page.to_polars()
                sample = cells.head(SAMPLE_ROWS).fill_null("").rows()
                found.append((title, cells, find_header(sample, count_known)))
        if not found:
            raise InputError(f"{file.name}: the workbook is empty")
        tables = [each for each in found if each[2].known] or found
        if file.is_strict:  # Notes have one column or no numbers, and a matrix no known name.
            tables += [each for each in found if each[2].known == 0 and _has_numbers(each[1])]
            if len(titles := dict.fromkeys(each[0] for each in tables if each[1].width > 1)) > 1:
                listed = ", ".join(map(shown, titles))
                raise InputError(f"{file.name}: {listed} are all tables. Choose with --sheet NAME")
            tables.sort(key=lambda each: each[1].width == 1)
        title, cells, header = tables[0]
        names = [(name or "").strip(PADDING) for name in cells.row(header.row)]
        names[0], start = header.corner or names[0], header.row + 1 + bool(header.corner)
        cells = _with_every_digit(cells, book, title)[start:]
        # A time of day alone comes with the day before the calendar of spreadsheets starts.
        cells = cells.select(pl.all().str.strip_prefix("1899-12-31 "))
    flaws = {}
    for at, column in enumerate(cells if content is not file.content else ()):
        for row in (column == _UNCALCULATED).arg_true()[:1]:
            flaws[at] = (
                f"{file.name}, row {start + row + 1}: the formula under {shown(names[at])} was "
                "never calculated. Open the workbook in a spreadsheet and save it, or write values"
            )
    cells = cells.select(pl.all().replace(_UNCALCULATED, "0")) if flaws else cells
    return Sheet(names, cells, np.arange(len(cells)) + start + 1, unit="row", flaws=flaws)


def _has_numbers(cells: pl.DataFrame) -> bool:
    return sum(2 * column.str.contains(r"^\d").sum() > len(column) for column in cells) > 1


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


def _checked(file: File) -> bytes:
    """The workbook, with a mark in place of each formula that has no value.

    The reader lays out every cell up to the farthest, so the extent is checked first.
    """
    with archive_errors(file.name):
        archive, marked = zipfile.ZipFile(io.BytesIO(file.content)), {}
        is_stale = b'fullCalcOnLoad="1"' in read_member(archive, archive.getinfo("xl/workbook.xml"))
        mark = rb'\1 t="inlineStr"><is><t>%s</t></is></c>' % _UNCALCULATED.encode()
        for member in archive.infolist():
            if cells := _FILLED_CELL.findall(xml := read_member(archive, member)):
                letters = max({column for column, _ in cells}, key=lambda each: (len(each), each))
                columns = reduce(lambda count, letter: 26 * count + letter - 64, letters, 0)
                check_size(file, max(int(row) for _, row in cells), columns)
                if file.is_strict and b"<f" in xml:
                    marked[member] = re.sub(_FORMULA % (b"0?" * is_stale), mark, xml)
        if not marked:
            return file.content
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as written:
            for member in archive.infolist():
                written.writestr(
                    member.filename, marked.get(member) or read_member(archive, member)
                )
    return copy.getvalue()
