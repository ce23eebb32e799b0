"""CSV and its kin. polars reads what is regular; the csv module reads the rest and its faults."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve, frozen

from wideshut._model.errors import InputError
from wideshut._tables.sheet import NOTE, PADDING, Sheet, check_size, sheet_of_rows
from wideshut._tables.sniffing import SAMPLE_ROWS, CountKnown, lacks_corner, sniff

if TYPE_CHECKING:
    import polars as pl

    from wideshut._tables.file import File

_SAMPLE_LINE_BYTES = 1 << 16
_PIECE = 1 << 18
# No decoded text holds a byte-order mark, so this line can only be the one that we add.
_END = "\ufeff"


@frozen
class Layout:
    """The header ends on line `row`, counted from 0, and has `count` lines under it.

    If it `is_ragged`, a name has a line break in it, so those numbers are only near.
    """

    separator: str
    row: int
    names: list[str]
    count: int
    is_ragged: bool = False
    unit = "line"


def layout_of(file: File, count_known: CountKnown) -> Layout:
    sample = [line[:_SAMPLE_LINE_BYTES] for line in islice(io.BytesIO(file.text), SAMPLE_ROWS)]
    decoded = [line.decode(errors="ignore").rstrip("\n") for line in sample]
    separator, header = sniff(decoded, count_known)
    cells = next(_records(file, separator, header.row))[1]
    names = [""] * lacks_corner(decoded, separator, header.row)
    names += [name.strip(PADDING) for name in cells] or [""]
    names[0], row = header.corner or names[0], header.row + bool(header.corner)
    count = _count_lines(file.text) - row - 1
    check_size(file, count, len(names))
    return Layout(separator, row, names, count, "\n" in "".join(cells))


def records(file: File, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Each record under the header, with the line on which it starts."""
    return islice(_records(file, layout.separator, layout.row), 1, None)


def read_delimited(file: File, count_known: CountKnown) -> Sheet:
    layout = layout_of(file, count_known)
    separator, names, width = layout.separator, layout.names, len(layout.names)
    cells = _read_regular(file.text, separator, layout.row, width)
    if cells is not None and len(cells) == layout.count:
        return Sheet(names, cells, np.arange(len(cells)) + layout.row + 2, separator=separator)
    lines, rows = [], []
    for line, row in records(file, layout):
        if file.is_strict and "\n" in "".join(row):
            _check_quote(file, line, row, separator, width)
        if "".join(row[width:]).strip(PADDING) and not NOTE.match(row[0]):
            raise InputError(
                f"{file.name}, line {line}: it has {len(row)} cells, and the header on line "
                f"{layout.row + 1} has {width}. Put quotes around a value with {separator!r}"
            )
        if row:
            lines.append(line)
            rows.append(row[:width] + [""] * (width - len(row)))
    sheet = sheet_of_rows(names, rows, "line")
    return evolve(sheet, lines=np.array(lines, dtype=np.intp), separator=separator)


def _count_lines(text: bytes) -> int:
    """Five times as fast as `bytes.count`, in pieces that fit a cache."""
    codes = np.frombuffer(text, np.uint8)
    starts = range(0, len(codes), _PIECE)
    return sum(int(np.count_nonzero(codes[at : at + _PIECE] == ord("\n"))) for at in starts)


def _check_quote(file: File, line: int, row: list[str], separator: str, width: int) -> None:
    """Two stray quotes, such as inches or ditto marks, make one cell of the rows between them."""
    first, *others = (each.split(separator) for each in separator.join(row).split("\n"))
    numeric = [
        at for at, cell in enumerate(first[:width]) if cell.strip("-. ").replace(".", "").isdigit()
    ]
    are_rows = [
        len(each) >= width and all(re.search(r"\d|^$", each[at]) for at in numeric)
        for each in others
        if each != [""]
    ]
    if (
        width > 1
        and are_rows
        and all(are_rows)
        and (len(first) == width or (numeric and first[width:]))
    ):
        raise InputError(
            f"{file.name}, line {line}: a quote runs on to line {line + len(others)}, and would "
            f"make one row of {len(others) + 1:,}. Take the stray quote out"
        )


def _read_regular(text: bytes, separator: str, skipped: int, width: int) -> pl.DataFrame | None:
    """Every line under the header as a row, or None where polars cannot be trusted to give that."""
    import polars as pl

    if b'"' in text and pl.Series([text]).bin.contains(f'{separator} "'.encode()).item():
        return None
    body = io.BytesIO(text)
    start = sum(map(len, islice(body, skipped)))
    # polars would unpack text that happens to start as compressed data does.
    if text.startswith((b"x^", b"x\x01", b"\x1f"), start):
        return None
    try:
        cells = pl.read_csv(text[start:], has_header=False, separator=separator, infer_schema=False)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return None
    return cells[1:] if cells.width == width else None


def _records(file: File, separator: str, skipped: int) -> Iterator[tuple[int, list[str]]]:
    """Each record, with the line on which it starts."""
    lines = chain(map(bytes.decode, islice(io.BytesIO(file.text), skipped, None)), [_END])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = skipped + 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                break
            yield line, row
            line = skipped + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{file.name}, line {line}: a cell is too long, or its quote is never closed"
        ) from None
    raise InputError(f"{file.name}, line {line}: a quote is opened and never closed")
