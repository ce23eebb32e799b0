"""A table that is mostly numbers, read without holding those as text."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from wideshut._model.errors import InputError
from wideshut._tables.decimals import GAPS
from wideshut._tables.delimited import Layout, layout_of, records
from wideshut._tables.formats import is_delimited
from wideshut._tables.options import chosen_decimal_mark
from wideshut._tables.quantities import BadCell, DistanceCells, proven_mark, settled_mark
from wideshut._tables.sheet import Sheet, cleaned, cleaned_cell, shown
from wideshut._tables.sniffing import SAMPLE_ROWS, CountKnown

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Floats, Indices
    from wideshut._tables.file import File

_PIECE_BYTES = 1 << 20
TRUTHS = {"true": 1.0, "false": 0.0}


class _IrregularError(Exception):
    """A row needs the table reader, which knows about quotes, notes and repeated headers."""


class MatrixReader:
    """Large delimited text is read piece by piece. Any other file is taken from `sheet()`."""

    def __init__(self, file: File, count_known: CountKnown, sheet: Callable[[], Sheet]) -> None:
        self._file, self._sheet = file, sheet
        is_large = is_delimited(file) and len(file.text) > _PIECE_BYTES
        layout = layout_of(file, count_known) if is_large else None
        self._layout = layout if layout and not layout.is_ragged else None
        self._header = self._layout or sheet()
        self.names, self.separator = self._header.names, self._header.separator
        self._mark = chosen_decimal_mark(file.options)
        self.gaps: dict[str, None] = {}

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first cells of each column: fewer of them, the wider the table is."""
        count = max(SAMPLE_ROWS * 100 // max(len(self.names), 100), 3)
        if layout := self._layout:
            rows = [row for _, row in islice(records(self._file, layout), count) if any(row)]
        else:
            rows = [[cell or "" for cell in row] for row in self._sheet().cells[:count].rows()]
        columns = range(len(self.names))
        return [[cleaned_cell(row[at]) if row[at:] else "" for row in rows] for at in columns]

    def read(
        self, numeric: Sequence[int], no_route: Sequence[str], unit: str
    ) -> tuple[Sheet, Floats, str]:
        """The other columns; the `numeric` ones, as `DistanceCells` reads them; and their unit."""
        reader = DistanceCells(no_route, unit, self._mark_of)
        if {cell.casefold() for at in numeric for cell in self.sample[at]} <= {*TRUTHS, ""}:
            reader.words = TRUTHS  # Among distances, `FALSE` is no 0.
        if layout := self._layout:
            try:
                return self._joined(self._pieces(layout), layout.count, numeric, reader)
            except _IrregularError:
                pass
        sheet = self._sheet()
        sheet.check_flaws(numeric)
        return self._joined(self._whole(sheet), len(sheet.lines), numeric, reader)

    def _mark_of(self, cells: pl.Series) -> str:
        self._mark = self._mark or proven_mark(cells)
        return self._mark or settled_mark(cells, self.separator, lambda: None)

    def _whole(self, sheet: Sheet) -> Iterator[tuple[pl.Series, Indices]]:
        import polars as pl

        by_row = np.arange(sheet.cells.height * len(self.names)).reshape(len(self.names), -1).T
        yield pl.concat(sheet.cells, rechunk=True).gather(by_row.ravel()), sheet.lines

    def _pieces(self, layout: Layout) -> Iterator[tuple[pl.Series, Indices]]:
        """The cells of some rows, row after row, and the lines of those rows."""
        import polars as pl

        stream, line, separator = io.BytesIO(self._file.text), layout.row + 2, layout.separator
        for _ in range(layout.row + 1):
            stream.readline()
        quoted_first = f'^"([^"]*)"{re.escape(separator)}'
        while piece := stream.readlines(_PIECE_BYTES):
            texts = pl.Series(piece).cast(pl.String).str.strip_suffix("\n")
            lines = (texts != "").arg_true().to_numpy().astype(np.intp) + line
            texts, line = texts.filter(texts != ""), line + len(piece)
            quoted, texts = (
                texts.str.extract(quoted_first),
                texts.str.replace(quoted_first, separator),
            )
            cells = texts.str.split(separator)
            firsts = quoted.fill_null(cells.list.first())
            odd = cleaned(firsts).is_null() | (firsts == self.names[0])
            odd |= texts.str.contains('"', literal=True) | (cells.list.len() != len(self.names))
            if odd.any():
                raise _IrregularError
            if len(lines):
                cells = cells.explode()
                starts = np.arange(len(lines)) * len(self.names)
                yield cells.scatter(starts, firsts) if quoted.count() else cells, lines

    def _joined(
        self,
        pieces: Iterator[tuple[pl.Series, Indices]],
        most: int,
        numeric: Sequence[int],
        reader: DistanceCells,
    ) -> tuple[Sheet, Floats, str]:
        import polars as pl

        width, done = len(self.names), 0
        others = sorted(set(range(width)).difference(numeric))
        is_numeric = np.isin(np.arange(width), numeric)
        values, lines = np.empty((most, len(numeric))), np.empty(most, dtype=np.intp)
        texts: list[list[str | None]] = [[] for _ in others]
        for cells, at_lines in pieces:
            span = slice(done, done := done + len(at_lines))
            for column, at in zip(texts, others, strict=True):
                column += cells.gather_every(width, at).to_list()
            cells, lines[span] = cells.filter(np.tile(is_numeric, len(at_lines))), at_lines
            try:
                numbers = reader.read(cells)
            except BadCell as bad:
                row, at = divmod(bad.index, len(numeric))
                hint = ". If it means no route, give it to --no-route" * ("number" in bad.cause)
                where = f"{self._file.name}, {self._header.unit} {at_lines[row]}"
                title = shown(self.names[numeric[at]])
                raise InputError(f"{where}: {title} {bad.cause}{hint}") from None
            values[span] = numbers.reshape(-1, len(numeric))
            if (gaps := np.isnan(numbers)).any():
                written = cleaned(cells.filter(gaps)).fill_null("").unique(maintain_order=True)
                self.gaps |= {each: None for each in written if each.casefold() in GAPS}
        frame = pl.DataFrame([pl.Series(str(at), each, pl.String) for at, each in enumerate(texts)])
        sheet = Sheet([self.names[at] for at in others], frame, lines[:done], self._header.unit)
        return evolve(sheet, separator=self.separator), values[:done], reader.unit
