"""A table whose columns are found by their roles."""

from __future__ import annotations

import copy
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from wideshut._model.errors import InputError, abridged, did_you_mean, warn
from wideshut._roles.columns_used import ColumnsUsed
from wideshut._roles.names import (
    AXES,
    NUMERIC_ROLES,
    ROLES,
    assign_roles,
    columns_called,
    first_called,
    role_named,
)
from wideshut._roles.options import ReadOptions, chosen_columns
from wideshut._roles.words import EVENTS, PEOPLE, counts, plain
from wideshut._tables.decimals import GAPS, decimal_mark
from wideshut._tables.options import chosen_decimal_mark
from wideshut._tables.quantities import BadCell, as_numbers, check_finite, proven_mark, settled_mark
from wideshut._tables.sheet import Sheet, cleaned, shown, unescaped

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Floats, Indices

YES = re.split(" ", "y yes true t 1 1.0 x ✓ ✔ ja oui si sí existing owned open current required")
NO = re.split(" ", "n no false f 0 0.0 nein non candidate proposed potential planned new")
_SAMPLE = 50
_NUMBER = re.compile(
    r"[-+−]?[$€£¥]? ?(\d[\d.,:'’ ]*|[.,]\d+)(e[-+]?\d+)? ?([$€£¥°%]|[a-z]{1,7})?|inf(inity)?|∞",
    re.I,
)


def kind_of(cells: Sequence[str]) -> str:
    """Whether most of the filled `cells` are "numbers" or "text", or else they are "empty"."""
    filled = [cell for cell in cells if cell.casefold() not in GAPS]
    numbers = sum(_NUMBER.fullmatch(cell) is not None for cell in filled)
    return "empty" if not filled else "numbers" if 2 * numbers >= len(filled) else "text"


def column_flag(role: str, name: str) -> str:
    """The flag that gives a column its role, ready to paste into a shell."""
    return "--column " + shlex.quote(f"{role}={name if name.isprintable() else plain(name)}")


class Columns:
    """`roles` has the positions that may play each role, and `used` those that were read.

    A table that is given its `roles` is `settled`: a plan stored it, or a program wrote it, so
    nothing in it is inferred or asked about.
    """

    def __init__(
        self,
        name: str,
        sheet: Sheet,
        options: ReadOptions,
        roles: Mapping[str, Sequence[int]] | None = None,
    ) -> None:
        self.name, self.sheet, self.options = name, sheet, options
        self.named = chosen_columns(options)
        self.settled = roles is not None
        given = assign_roles(sheet.names, self.named) if roles is None else roles
        self.roles = {role: list(found) for role, found in given.items()}
        self.used: dict[str, list[int]] = {}
        # The columns that were made of others, which come last.
        self.parts: dict[int, list[int]] = {}
        # The columns whose numbers were read, as they were read.
        self.values: dict[int, Floats] = {}
        self._samples: dict[int, list[str]] = {}
        self.remarks: list[str] = []
        self.is_guessed = False  # whether the encoding is
        self.left_out: Sheet | None = None  # the rows that `--where` took away

    @property
    def names(self) -> Sequence[str]:
        return self.sheet.names

    def __len__(self) -> int:
        return len(self.sheet.lines)

    def taken(self, rows: Indices) -> Columns:
        """These rows alone. What is read of them counts as read of the whole."""
        part = copy.copy(self)
        part.sheet, part.values, part._samples = self.sheet.taken(rows), {}, {}
        return part

    def add(self, role: str, cells: pl.Series, parts: list[int], name: str = "") -> None:
        """Give `role` a new column, which was made of the columns `parts`."""
        at = len(self.names)
        frame = self.sheet.cells.with_columns(cells.cast(str).alias(f"\0{at}"))
        self.sheet = evolve(self.sheet, names=[*self.names, name], cells=frame)
        self.parts[at] = [each for part in parts for each in self.parts.get(part, [part])]
        self.roles[role] = [at]

    def give(self, role: str, position: int) -> None:
        """That column plays `role`, and no other."""
        self.roles = {key: found for key, found in self.roles.items() if position not in found}
        self.roles[role] = [position]

    def release(self, role: str) -> None:
        """Take back a role that only the column's name gave it."""
        if not (self.settled or self.chosen(role)):
            self.roles.pop(role, None)

    def is_absent(self, role: str) -> bool:
        return self.named.get(role) == []

    def chosen(self, role: str) -> list[int]:
        """The columns that the user named for `role`."""
        return first_called(self.named.get(role, ()), self.names)

    def candidates(self, column: str) -> list[int]:
        key = column.strip().lower()
        if key in self.roles or key in ROLES or self.is_absent(key):
            return self.roles.get(key, [])
        found = columns_called(column, self.names) or self.roles.get(role_named(key), [])
        return [at for at in found if at not in self.used.get("ignore", ())]

    def has(self, *columns: str) -> bool:
        return all(map(self.candidates, columns))

    def find(self, column: str) -> int:
        """The one column for a role or a name, which now counts as used."""
        if not (found := self.candidates(column)):
            raise self.lacks(column)
        for other in found[1:]:
            if not self.texts(other).equals(self.texts(found[0])):
                same = self.title(found[0]) == self.title(other)
                raise InputError(
                    f"{self.name}: both {self.title(found[0])} and {self.title(other)} could be "
                    f"the {column} column. "
                    + ("Rename one" if same else f"Choose with --column {column}=NAME")
                )
        self.use(column, *found)
        return found[0]

    def use(self, role: str, *positions: int) -> None:
        self.sheet.check_flaws([each for at in positions for each in (at, *self.parts.get(at, ()))])
        self.used[role] = list(positions)

    def is_used(self, position: int) -> bool:
        used = [at for found in self.used.values() for at in found]
        return any(position in (at, *self.parts.get(at, ())) for at in used)

    def spare(self) -> list[int]:
        """The columns that have no role, and are no part of one."""
        groups = (*self.roles.values(), *self.used.values(), *self.parts.values(), self.parts)
        taken = {at for group in groups for at in group}
        return [at for at in range(len(self.names)) if at not in taken]

    @property
    def columns_used(self) -> ColumnsUsed:
        roles = {
            role: [self.names[part] for at in found for part in self.parts.get(at, [at])]
            for role, found in sorted(self.used.items(), key=lambda pair: pair[1])
        }
        names = [name for at, name in enumerate(self.names) if at not in self.parts]
        return ColumnsUsed(self.name, names, roles, tuple(self.remarks))

    def raw(self, position: int) -> pl.Series:
        return self.sheet.cells.to_series(position)

    def texts(self, position: int, rows: list[int] | None = None) -> pl.Series:
        cells = self.raw(position)
        return unescaped(cells if rows is None else cells.gather(rows), self.sheet.separator)

    def ids(self) -> list[pl.Series]:
        """The distinct cells of each column."""
        return [self.texts(at).unique().drop_nulls() for at in range(len(self.names))]

    def filled(self, column: str) -> list[str]:
        cells = self.texts(position := self.find(column))
        if cells.has_nulls():
            raise self.error(cells.is_null().arg_true()[0], f"no value for {self.title(position)}")
        return cells.to_list()

    def sample(self, position: int) -> list[str]:
        if position not in self._samples:
            cells = self.raw(position).drop_nulls()
            texts = cleaned(cells.gather_every(max(len(cells) // _SAMPLE, 1))).drop_nulls()
            self._samples[position] = [text for text in texts if text.casefold() not in GAPS]
        return self._samples[position]

    def holds_numbers(self, position: int) -> bool:
        return kind_of(self.sample(position)) == "numbers"

    def holds_answers(self, position: int) -> bool:
        sample = self.sample(position)
        return 2 * sum(cell.casefold() in (*YES, *NO) for cell in sample) > len(sample)

    def numbers(
        self, column: str, default: float | None = None, least: float | None = None
    ) -> Floats:
        if default is not None and not self.has(column):
            return np.full(len(self), default, dtype=np.float64)
        position = self.find(column)
        if position not in self.values:
            with self.cells_of(position):
                numbers = as_numbers(self.raw(position), self.mark(position, self.raw(position)))
                check_finite(numbers)
            self.values[position] = numbers
        values = self.values[position]
        gaps = np.isnan(values)
        if default is None and gaps.any():
            raise self.wrong_cell(int(gaps.argmax()), position, "must be a number")
        if least is not None and (low := values < least).any():
            raise self.wrong_cell(int(low.argmax()), position, f"must be {least:g} or more")
        return np.where(gaps, default or 0.0, values)

    def mark(self, position: int, cells: pl.Series) -> str:
        """The decimal mark. The user settles it, or else the column, or the other numbers."""
        role = next((role for role, found in self.roles.items() if position in found), "")
        if role in AXES[0]:  # No latitude is in the thousands.
            has_points = any("." in cell for cell in self.sample(position))
            return "." if has_points or not cells.str.contains(",", literal=True).any() else ","
        if self.settled:
            return "."
        is_count = counts(self.names[position], f"{PEOPLE} {EVENTS} households people")
        kind = "coordinates" if role in AXES[1] else "counts" * is_count
        told = chosen_decimal_mark(self.options)
        return told or settled_mark(cells, self.sheet.separator, self.usual_mark, kind)

    def usual_mark(self) -> str | None:
        # An extra digit makes the decimals of degrees prove their mark, even if they are three.
        degrees = [
            t + "0" for role in AXES[0] for at in self.roles.get(role, ()) for t in self.sample(at)
        ]
        marks = {
            proven_mark(self.raw(at)) for role in NUMERIC_ROLES for at in self.roles.get(role, ())
        }
        return decimal_mark(degrees) or (marks.pop() if len(marks := marks - {None}) == 1 else None)

    @contextmanager
    def cells_of(self, position: int) -> Iterator[None]:
        """Gives a bad cell of this column its line."""
        try:
            yield
        except BadCell as bad:
            raise self.error(bad.index, f"{self.title(position)} {bad.cause}") from None

    def title(self, position: int) -> str:
        return " and ".join(shown(self.names[at]) for at in self.parts.get(position, [position]))

    def place(self, row: int) -> str:
        return f"{self.sheet.unit} {self.sheet.lines[row]}"

    def where(self, row: int) -> str:
        return f"{self.name}, {self.place(row)}"

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.where(row)}: {message}")

    def wrong_cell(self, row: int, position: int, rule: str) -> InputError:
        cell = self.texts(position, [row]).item()
        found = "an empty cell" if cell is None else shown(cell)
        return self.error(row, f"{self.title(position)} {rule}, not {found}")

    def lacks(self, column: str, what: str = "", instead: Sequence[str] = ()) -> InputError:
        """`instead` are roles that together would do as well as `column`."""
        others = " ".join(f"--column {role}=NAME" for role in instead)
        others += ", or --column point=NAME" * (instead in AXES)
        wanted = (*self.named.get(column, ()), column)[0]
        for role in self.named.keys() - {column}:
            if set(self.chosen(role)) & set(columns_called(wanted, self.names)):
                return InputError(
                    f"{self.name}: {shown(wanted)} cannot be both the {column} and the {role}. "
                    f"Check --column {role}=NAME"
                )
        names = list(filter(None, self.columns_used.names))
        return InputError(
            f"{self.name}: there is no {what or f'{wanted!r} column'}."
            f"{did_you_mean(wanted, names)} "
            f"The header has {abridged(list(map(shown, names)), 12) or 'no names'}. "
            f"Name the right one with --column {column}=NAME{others and f', or {others}'}"
        )

    def warn_of_rows(self, rows: Sequence[int], what: str, cause: str = "") -> None:
        """One warning that counts `rows` and names the first. `what` follows "skipped 2 rows"."""
        if len(rows):
            count, first = (
                ("1 row", "") if len(rows) == 1 else (f"{len(rows):,} rows", "the first ")
            )
            detail = f": {cause}" if cause else ""
            warn(f"{self.name}: skipped {count} {what}, {first}on {self.place(min(rows))}{detail}")
