"""The one table reader."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from wideshut._inputs.columns_used import ColumnsUsed, read_with
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.points import with_coordinates
from wideshut._inputs.roles import (
    AXES,
    NUMERIC_ROLES,
    ROLES,
    assign_roles,
    columns_called,
    count_roles,
    first_called,
    is_numeric,
    joined_id,
    plain,
    role_named,
    row_keys,
)
from wideshut._inputs.source import Input, Source, open_input
from wideshut._model.errors import InputError, did_you_mean, warn
from wideshut._tables import decimals
from wideshut._tables.formats import read_sheet
from wideshut._tables.matrix import MatrixReader
from wideshut._tables.options import LARGEST_NUMBER, chosen_decimal_mark
from wideshut._tables.output import ESCAPED
from wideshut._tables.sheet import Sheet, cleaned, only_data
from wideshut._tables.sheet import shown as shown
from wideshut._tables.sniffing import CountKnown

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Floats, Row


def read_table(source: Source, options: ReadOptions | None = None) -> Table:
    """Read CSV, TSV, xlsx, Parquet, JSON Lines or GeoJSON, or a pandas or polars frame.

    The content decides the format, the encoding, the separator and which row is the header. In
    a loader, pass the path that `load` was given: it brings the user's options with it.
    """
    return open_input(source, options).once(table_of)


def table_of(source: Input) -> Table:
    sheet = with_coordinates(source.once(_sheet_of), source.name, source.options._chosen)
    table = Table(source.name, sheet, source.options)
    table._note_encoding(source)
    for role, parts in source.options._parts_of_ids(table._sheet.names).items():
        table._combine(role, parts)
    return table


def matrix_reader(source: Input) -> MatrixReader:
    return MatrixReader(source, _count_known(source), lambda: source.once(_sheet_of))


def _sheet_of(source: Input) -> Sheet:
    return only_data(read_sheet(source, _count_known(source)), source.name, is_numeric)


def _count_known(source: Input) -> CountKnown:
    return partial(count_roles, chosen=set(map(plain, source.options._names)))


class Table:
    """A table of text. Get one from `read_table`. Errors name the line in the file.

    Rows are counted from 0. A column is found by its role or by its name, in any letter case. The
    role "cost" also finds `Price`, for example. `--column ROLE=NAME` works for both.
    """

    def __init__(self, name: str, sheet: Sheet, options: ReadOptions) -> None:
        self.name = name
        self._sheet = sheet
        self._options = options
        self._roles = assign_roles(sheet.names, options._chosen)
        # The columns that were made of others, which come last.
        self._parts = {made: [at] for made, at in sheet.made_from.items()}
        self._used: dict[str, list[int]] = {}
        # The columns whose numbers are not written plainly, such as "1.234,5", as they were read.
        self._interpreted: dict[int, Floats] = {}
        in_file = sheet.names[: len(sheet.names) - len(self._parts)]
        self.columns_used = ColumnsUsed(name, in_file, self._used)
        read_with(options).append(self.columns_used)

    @property
    def columns(self) -> Sequence[str]:
        """The names in the header, as typed."""
        return tuple(name for name in self._sheet.names if name)

    def has(self, *columns: str) -> bool:
        """Whether the table has all of these columns.

        Args:
            columns: Roles or names.
        """
        return all(map(self._candidates, columns))

    def texts(self, column: str, *, default: str | None = None) -> list[str]:
        """A column as text.

        Args:
            column: Its role or name.
            default: The value for a blank cell. Without it, that is an error.
        """
        if default is not None and not self.has(column):
            return [default] * len(self)
        position = self._find(column)
        cells = self._texts(position)
        if default is None and cells.has_nulls():
            raise self.error(cells.is_null().arg_true()[0], f"no value for {self._title(position)}")
        return cells.fill_null(default or "").to_list()

    def numbers(
        self, column: str, *, default: float | None = None, least: float | None = None
    ) -> Floats:
        """A column as finite numbers.

        Args:
            column: Its role or name.
            default: The value for a blank cell, or one such as `NA`. Without it, those are errors.
            least: The smallest value allowed.
        """
        if default is not None and not self.has(column):
            return np.full(len(self), default, dtype=np.float64)
        position = self._find(column)
        values = self._numbers(position, degrees=role_named(column) in AXES[0])
        gaps = np.isnan(values)
        if default is None and gaps.any():
            raise self._wrong_cell(int(gaps.argmax()), position, "must be a number")
        if least is not None and (low := values < least).any():
            raise self._wrong_cell(int(low.argmax()), position, f"must be {least:g} or more")
        return values if default is None else np.where(gaps, default, values)

    def rows(self) -> Iterator[Row]:
        """Each row's filled cells, by role, and also by their own names in lower case."""
        keys = self._keys()
        columns = [
            self._texts(self._find(key) if key in self._roles else keys[key]) for key in keys
        ]
        self._use_keys(keys)
        for cells in zip(*columns, strict=True):
            yield {key: cell for key, cell in zip(keys, cells, strict=True) if cell is not None}

    def where(self, row: int) -> str:
        """The file and place of a row, such as "calls.csv, line 12".

        Args:
            row: The row's number.
        """
        return f"{self.name}, {self._place(row)}"

    def error(self, row: int, message: str) -> InputError:
        """An error to raise, which names the file and the line of a row.

        Args:
            row: The row's number.
            message: The cause.
        """
        return InputError(f"{self.where(row)}: {message}")

    def __len__(self) -> int:
        return len(self._sheet.lines)

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self)} rows of {', '.join(self.columns)}>"

    def _place(self, row: int) -> str:
        return f"{self._sheet.unit} {self._sheet.lines[row]}"

    def _title(self, position: int) -> str:
        parts = self._parts.get(position, [position])
        return " and ".join(shown(self._sheet.names[part]) for part in parts)

    def _combine(self, role: str, parts: list[int]) -> None:
        import polars as pl

        rows = zip(*(self._texts(part).to_list() for part in parts), strict=True)
        ids = [None if None in cells else joined_id(*cells) for cells in rows]
        names, cells = self._sheet.names, self._sheet.cells
        column = pl.Series(f"{role} of {parts}", ids, dtype=pl.String)
        self._sheet = evolve(self._sheet, names=[*names, ""], cells=cells.with_columns(column))
        self._roles[role], self._parts[len(names)] = [len(names)], parts

    def _keys(self) -> dict[str, int]:
        return row_keys(self._sheet.names, self._roles)

    def _chosen(self, role: str) -> list[int]:
        """The columns that the user named for `role`."""
        return first_called(self._options._chosen.get(role, ()), self._sheet.names)

    def _candidates(self, column: str) -> list[int]:
        key = column.strip().lower()
        if key in self._roles or key in ROLES:
            return self._roles.get(key, [])
        return columns_called(column, self._sheet.names) or self._roles.get(role_named(key), [])

    def _find(self, column: str) -> int:
        found = self._candidates(column)
        if not found:
            raise self._lacks(column)
        for other in found[1:]:
            if not self._texts(other).equals(self._texts(found[0])):
                same = self._title(found[0]) == self._title(other)
                raise InputError(
                    f"{self.name}: both {self._title(found[0])} and {self._title(other)} could be "
                    f"the {column} column. "
                    + ("Rename one" if same else f"Choose with --column {column}=NAME")
                )
        self._use(column, *found)
        return found[0]

    def _use(self, role: str, *positions: int) -> None:
        self._used[role] = [part for at in positions for part in self._parts.get(at, [at])]

    def _use_keys(self, keys: Mapping[str, int]) -> None:
        """Count these keys of a row as used, unless their columns already are."""
        used = {each for found in self._used.values() for each in found}
        for key in sorted(keys, key=lambda key: key not in self._roles):
            if not used.issuperset(self._parts.get(keys[key], [keys[key]])):
                self._use(key, keys[key])
                used.update(self._used[key])

    def _note_encoding(self, source: Input) -> None:
        if source.encoding == "cp1252" and not source.options.encoding:
            self.columns_used._remarks.append(
                "as Windows-1252 text (if letters look wrong, give --encoding, such as cp1250)"
            )

    def _lacks(self, column: str, what: str = "", instead: Sequence[str] = ()) -> InputError:
        """`instead` are roles that together would do as well as `column`."""
        others = " ".join(f"--column {role}=NAME" for role in instead)
        wanted = (*self._options._chosen.get(column, ()), column)[0]
        for role in self._options._chosen.keys() - {column}:
            if set(self._chosen(role)) & set(columns_called(wanted, self._sheet.names)):
                return InputError(
                    f"{self.name}: {shown(wanted)} cannot be both the {column} and the {role}. "
                    f"Check --column {role}=NAME"
                )
        listed = ", ".join(map(shown, self.columns[:12])) + (", …" if self.columns[12:] else "")
        return InputError(
            f"{self.name}: there is no {what or f'{wanted!r} column'}."
            f"{did_you_mean(wanted, self.columns)} The header has {listed or 'no names'}. "
            f"Name the right one with --column {column}=NAME{others and f', or {others}'}"
        )

    def _raw(self, position: int) -> pl.Series:
        return self._sheet.cells.to_series(position)

    def _texts(self, position: int, rows: list[int] | None = None) -> pl.Series:
        cells = cleaned(self._raw(position) if rows is None else self._raw(position).gather(rows))
        if self._sheet.separator and cells.str.starts_with("'").any():
            cells = cells.str.replace(ESCAPED, "$1")
        return cells

    def _wrong_cell(self, row: int, position: int, rule: str) -> InputError:
        cell = self._texts(position, [row]).item()
        found = "an empty cell" if cell is None else shown(cell)
        return self.error(row, f"{self._title(position)} {rule}, not {found}")

    def _numbers(self, position: int, *, degrees: bool) -> Floats:
        """NaN where there is a gap."""
        import polars as pl

        raw = self._raw(position)
        # As a frame, so that its chunks are cast side by side.
        values = raw.to_frame().select(pl.first().cast(pl.Float64, strict=False)).to_series()
        odd = values.is_null() & raw.is_not_null()
        # Other formats store true numbers, unless commas show that these were typed as text.
        if not degrees and (self._sheet.separator or raw.str.contains(",", literal=True).any()):
            odd |= raw.str.contains(decimals.EITHER_WAY).fill_null(False)
        numbers: Floats = values.to_numpy(writable=True)
        if odd.any():
            texts = cleaned(raw.filter(odd)).fill_null("")
            read = {}
            mark = None
            for text in texts.unique(maintain_order=True):
                doubt = decimals.is_ambiguous(text)
                if doubt and not degrees:
                    mark = mark or self._decimal_mark(position, text)
                own = "," if "," in text else "."
                read[text] = decimals.read_number(text, mark if doubt and mark else own)
                if read[text] is None:
                    row = odd.arg_true()[texts.index_of(text) or 0]
                    raise self._wrong_cell(row, position, "must be a number")
            numbers[odd.to_numpy()] = texts.replace_strict(read, return_dtype=pl.Float64).to_numpy()
            self._interpreted[position] = numbers.copy()
        if (huge := np.abs(numbers) > LARGEST_NUMBER).any():
            rule = f"must be a finite number within ±{LARGEST_NUMBER:g}"
            raise self._wrong_cell(int(huge.argmax()), position, rule)
        return numbers

    def _decimal_mark(self, position: int, doubtful: str) -> str:
        """The user settles a doubt, or else the column, the other numbers, or the separator."""
        if mark := chosen_decimal_mark(self._options) or self._mark_in([position]):
            return mark
        mark, own = self._usual_mark(), "," if "," in doubtful else "."
        if mark not in (None, own) or (own == ",") == (self._sheet.separator == ";"):
            return mark or own
        row = cleaned(self._raw(position)).index_of(doubtful) or 0
        doubt = f"in {self._title(position)}, the {own!r} of {doubtful!r}"
        if mark is None:
            advice = "Give --format decimal-point or --format decimal-comma"
            raise self.error(row, f"{doubt} could mark decimals or thousands. {advice}")
        # Coordinates are often pasted in from elsewhere, with a mark of their own.
        warn(
            f"{self.where(row)}: {doubt} is taken to mark decimals, as in the other columns. If it "
            f"marks thousands, give --format decimal-{'comma' if own == '.' else 'point'}"
        )
        return mark

    def _usual_mark(self) -> str | None:
        numeric = [self._roles[role][0] for role in NUMERIC_ROLES if role in self._roles]
        degrees = [self._raw(self._roles[role][0]) for role in AXES[0] if role in self._roles]
        # No latitude is in the thousands, so its mark is a decimal one.
        marks = {mark for mark in ".," for d in degrees if d.str.contains(mark, literal=True).any()}
        return marks.pop() if len(marks) == 1 else self._mark_in(numeric)

    def _mark_in(self, positions: Sequence[int]) -> str | None:
        return decimals.decimal_mark(
            text for position in positions for text in self._raw(position).drop_nulls().unique()
        )
