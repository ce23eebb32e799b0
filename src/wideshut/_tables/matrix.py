"""A table that is all numbers after its first column, read without holding its cells as text."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve, frozen

from wideshut._model.errors import InputError
from wideshut._tables import decimals
from wideshut._tables.delimited import Layout, layout_of
from wideshut._tables.formats import is_json
from wideshut._tables.options import chosen_decimal_mark
from wideshut._tables.output import ESCAPED
from wideshut._tables.sheet import TOTAL, Sheet, cleaned, cleaned_cell, shown
from wideshut._tables.sniffing import SAMPLE_ROWS, CountKnown

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Floats, Indices
    from wideshut._tables.file import File

_PIECE_BYTES = 1 << 20
_TRUTHS = {"true": 1.0, "false": 0.0}


@frozen(eq=False)
class Matrix:
    """`values` has infinity where a cell means "none", and NaN where it is one of the `gaps`."""

    corner: str
    column_ids: Sequence[str]
    row_ids: Sequence[str]
    values: Floats
    lines: Indices
    unit: str
    gaps: Sequence[str]


@frozen(eq=False)
class _Rows:
    """Some rows of a matrix, with their `cells` row after row."""

    ids: pl.Series
    cells: pl.Series
    lines: Indices


class _IrregularError(Exception):
    """A row needs the table reader, which knows about quotes, totals and repeated headers."""


class MatrixReader:
    """Large delimited text is read piece by piece. Any other file is taken from `sheet()`."""

    def __init__(
        self, file: File, count_known: CountKnown | None, sheet: Callable[[], Sheet]
    ) -> None:
        self._file, self._sheet = file, sheet
        self._layout: Layout | None = None
        is_large_text = file.kind == "text" and len(file.text) > _PIECE_BYTES
        if count_known and is_large_text and not is_json(file):
            self._layout = layout_of(file, count_known)
        self._header = self._layout or sheet()
        self.names = self._header.names
        self._gaps: dict[str, None] = {}

    def holds_numbers(self) -> bool:
        """Whether in the first rows, no column after the first has more words than numbers."""
        if len(self.names) < 2 or not len(self._sample):
            return False
        words, numbers = self._tally
        return bool(numbers.any() and (words <= numbers).all())

    def has_words_second(self) -> bool:
        return bool(len(self._sample) and self._tally[0][0] > self._tally[1][0])

    def without_row_numbers(self) -> MatrixReader:
        """A reader that starts at the second column, if the first has only whole numbers."""
        sheet = self._sheet()
        if not sheet.cells.to_series().str.contains(r"^\d+$").all():
            return self
        rest = evolve(sheet, names=sheet.names[1:], cells=sheet.cells[:, 1:])
        return MatrixReader(self._file, None, lambda: rest)

    @cached_property
    def _tally(self) -> tuple[Indices, Indices]:
        """For each column after the first, the words and the numbers in its first rows."""
        import polars as pl

        cells = self._sample
        read = {text: self._value(text, ".") for text in cells.unique()}
        values = cells.replace_strict(read, return_dtype=pl.Float64)
        words, numbers = (
            flags.to_numpy().reshape(-1, len(self.names) - 1).sum(axis=0)
            for flags in (values.is_null(), values.is_not_nan().fill_null(False))
        )
        return words, numbers

    def read(self, no_value: Sequence[str] = ()) -> Matrix:
        """A cell that is `Inf` or among `no_value`, as text or as a number, becomes infinity."""
        if self._layout:
            try:
                return self._joined(self._pieces(self._layout), self._layout.count, no_value)
            except _IrregularError:
                pass
        return self._joined(iter([self._whole()]), len(self._sheet().lines), no_value)

    @cached_property
    def _sample(self) -> pl.Series:
        """The cells of the first rows: fewer of them, the wider they are."""
        count = max(SAMPLE_ROWS * 100 // max(len(self.names), 100), 2)
        try:
            rows = next(self._pieces(self._layout), None) if self._layout else None
        except _IrregularError:
            rows = None
        cells = (rows or self._whole(count)).cells
        return cleaned(cells.head(count * (len(self.names) - 1))).fill_null("")

    def _whole(self, count: int | None = None) -> _Rows:
        import polars as pl

        sheet = self._sheet()
        ids, *columns = sheet.cells[:count].get_columns()
        by_row = np.arange(len(ids) * len(columns)).reshape(len(columns), -1).T.ravel()
        return _Rows(ids, pl.concat(columns, rechunk=True).gather(by_row), sheet.lines[:count])

    def _pieces(self, layout: Layout) -> Iterator[_Rows]:
        import polars as pl

        stream, line, separator = io.BytesIO(self._file.text), layout.row + 2, layout.separator
        for _ in range(layout.row + 1):
            stream.readline()
        first_cell = '^("[^"]*"|[^"{0}]*){0}'.format(re.escape(separator))
        while piece := stream.readlines(_PIECE_BYTES):
            texts = pl.Series(piece).cast(pl.String).str.strip_suffix("\n")
            lines = (texts != "").arg_true().to_numpy().astype(np.intp) + line
            texts, line = texts.filter(texts != ""), line + len(piece)
            ids = cleaned(texts.str.extract(first_cell).str.strip_chars('"'))
            rest = texts.str.replace(first_cell, "")
            cells = rest.str.split(separator)
            odd = ids.is_null() | (ids == self.names[0]) | ids.str.contains(f"(?i)^({TOTAL})$")
            odd |= rest.str.contains('"', literal=True) | (cells.list.len() + 1 != len(self.names))
            if odd.any():
                raise _IrregularError
            if len(ids):
                yield _Rows(ids, cells.explode(), lines)

    def _joined(self, pieces: Iterator[_Rows], most: int, no_value: Sequence[str]) -> Matrix:
        values = np.empty((most, len(self.names) - 1))
        ids: list[str] = []
        lines = np.empty(most, dtype=np.intp)
        for rows in pieces:
            for row in cleaned(rows.ids).is_null().arg_true()[:1]:
                raise InputError(f"{self._where(rows, row)}: the row has no id in its first cell")
            span = slice(len(ids), len(ids) + len(rows.ids))
            values[span] = self._numbers(rows, no_value).reshape(-1, values.shape[1])
            lines[span] = rows.lines
            ids += map(self._id, rows.ids)
        corner, *column_ids = map(self._id, self.names)
        count, unit = len(ids), self._header.unit
        return Matrix(corner, column_ids, ids, values[:count], lines[:count], unit, [*self._gaps])

    def _id(self, cell: str) -> str:
        cell = cleaned_cell(cell)
        return re.sub(ESCAPED, r"\1", cell) if self._header.separator else cell

    def _where(self, rows: _Rows, row: int) -> str:
        return f"{self._file.name}, {self._header.unit} {rows.lines[row]}"

    @cached_property
    def _holds_truths(self) -> bool:
        """Among distances, `FALSE` is no 0."""
        return {text.casefold() for text in self._sample.unique()} <= {*_TRUTHS, ""}

    def _value(self, text: str, mark: str) -> float | None:
        is_truth = text.casefold() in _TRUTHS and self._holds_truths
        return _TRUTHS[text.casefold()] if is_truth else _number(text, mark)

    @cached_property
    def _mark(self) -> str | None:
        return chosen_decimal_mark(self._file.options) or decimals.decimal_mark(self._sample)

    def _numbers(self, rows: _Rows, no_value: Sequence[str]) -> Floats:
        import polars as pl

        cells, separator = rows.cells.fill_null(""), self._header.separator
        usual = "," if separator == ";" else "."
        mark = self._mark or usual
        plain = cells.str.replace(",", ".", literal=True) if mark == "," else cells
        values = plain.cast(pl.Float64, strict=False).fill_nan(None)
        odd = values.is_null()
        if mark == "," and separator:
            odd |= cells.str.contains(".", literal=True)
        numbers: Floats = values.to_numpy(writable=True)
        if odd.any():
            texts = cleaned(cells.filter(odd)).fill_null("")
            absent = {text.strip().casefold() for text in no_value}
            read = {}
            for text in texts.unique(maintain_order=True):
                read[text] = math.inf if text.casefold() in absent else self._value(text, mark)
                doubt = not self._mark and decimals.is_ambiguous(text) and usual not in text
                if read[text] is None or doubt:
                    at = odd.arg_true()[texts.index_of(text) or 0]
                    raise self._wrong_cell(rows, at, text, doubt)
                if math.isnan(read[text] or 0):
                    self._gaps[text] = None
            numbers[odd.to_numpy()] = texts.replace_strict(read, return_dtype=pl.Float64).to_numpy()
        for placeholder in (_number(text, mark) for text in no_value):
            numbers[numbers == placeholder] = math.inf
        return numbers

    def _wrong_cell(self, rows: _Rows, at: int, text: str, doubt: bool) -> InputError:
        row, column = divmod(at, len(self.names) - 1)
        cause = (
            "has a mark for decimals or thousands. Give --format decimal-point or decimal-comma"
            if doubt
            else "is not a number. If it means that there is no route, give it to --no-route"
        )
        cell = f"{shown(text)} under {shown(self.names[column + 1])}"
        return InputError(f"{self._where(rows, row)}: {cell} {cause}")


def _number(text: str, mark: str) -> float | None:
    is_infinite = text.casefold().lstrip("+") in ("inf", "infinity", "∞")
    return math.inf if is_infinite else decimals.read_number(text, mark)
