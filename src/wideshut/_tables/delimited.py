"""CSV and its kin. polars reads what is regular; the csv module reads the rest and its faults."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

import numpy as np
from attrs import astuple, frozen

from wideshut._model.errors import InputError, warn
from wideshut._tables.sheet import PADDING, Sheet, check_size
from wideshut._tables.sniffing import SAMPLE_ROWS, CountKnown, sniff

if TYPE_CHECKING:
    import polars as pl

    from wideshut._tables.file import File

_SAMPLE_LINE_BYTES = 1 << 16
_PIECE = 1 << 18
# No decoded text holds a byte-order mark, so this line can only be the one that we add.
_END = "\ufeff"


@frozen
class Layout:
    """The `names` are on line `row`, counted from 0, and have `count` lines under them."""

    separator: str
    row: int
    names: list[str]
    count: int
    unit = "line"


def layout_of(file: File, count_known: CountKnown) -> Layout:
    sample = [line[:_SAMPLE_LINE_BYTES] for line in islice(io.BytesIO(file.text), SAMPLE_ROWS)]
    decoded = [line.decode(errors="ignore").rstrip("\n") for line in sample]
    separator, header = sniff(decoded, count_known)
    names = [name.strip(PADDING) for name in next(_records(file, separator, header.row))[1]] or [""]
    count = _count_lines(file.text) - header.row - 1
    check_size(file, count, len(names))
    return Layout(separator, header.row, names, count)


def read_delimited(file: File, count_known: CountKnown) -> Sheet:
    import polars as pl

    separator, skipped, names, count = astuple(layout_of(file, count_known), recurse=False)
    cells = _read_regular(file.text, separator, skipped, len(names))
    if cells is not None and len(cells) == count:
        return Sheet(names, cells, np.arange(count) + skipped + 2, separator=separator)
    lines, rows = [], []
    swallowed = False
    for line, row in islice(_records(file, separator, skipped), 1, None):
        swallowed = swallowed or _warn_of_swallowed_rows(file, line, row, separator)
        if "".join(row[len(names) :]).strip(PADDING):
            raise InputError(
                f"{file.name}, line {line}: it has {len(row)} cells, and the header on line "
                f"{skipped + 1} has {len(names)}. Put quotes around a value with {separator!r}"
            )
        if row:
            lines.append(line)
            rows.append(row[: len(names)] + [""] * (len(names) - len(row)))
    schema = {str(column): pl.String for column in range(len(names))}
    cells = pl.DataFrame(rows, schema=schema, orient="row")
    return Sheet(names, cells, np.array(lines, dtype=np.intp), separator=separator)


def _count_lines(text: bytes) -> int:
    """Five times as fast as `bytes.count`, in pieces that fit a cache."""
    codes = np.frombuffer(text, np.uint8)
    starts = range(0, len(codes), _PIECE)
    return sum(int(np.count_nonzero(codes[at : at + _PIECE] == ord("\n"))) for at in starts)


def _warn_of_swallowed_rows(file: File, line: int, row: list[str], separator: str) -> bool:
    """Two stray quotes, such as ditto marks, make one cell of all that lies between them."""
    text = "".join(row)
    if (breaks := text.count("\n")) and text.count(separator) == breaks * (len(row) - 1):
        warn(
            f"{file.name}, line {line}: a quote runs on to line {line + breaks}, so what looks "
            f"like {breaks + 1:,} rows is read as one. If it is a stray one, take it out"
        )
        return True
    return False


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
