"""A column of a table as numbers, with the decimal mark that the table shows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.errors import warn
from wideshut._tables import decimals
from wideshut._tables.options import LARGEST_NUMBER, chosen_decimal_mark
from wideshut._tables.roles import AXES, NUMERIC_ROLES
from wideshut._tables.sheet import cleaned

if TYPE_CHECKING:
    from wideshut._model.types import Floats
    from wideshut._tables.table import Table


def read_column(table: Table, position: int, *, degrees: bool) -> Floats:
    """NaN where there is a gap."""
    import polars as pl

    raw = table._raw(position)
    # As a frame, so that its chunks are cast side by side.
    values = raw.to_frame().select(pl.first().cast(pl.Float64, strict=False)).to_series()
    odd = values.is_null() & raw.is_not_null()
    # Other formats store true numbers, unless commas show that these were typed as text.
    if not degrees and (table._sheet.separator or raw.str.contains(",", literal=True).any()):
        odd |= raw.str.contains(decimals.EITHER_WAY).fill_null(False)
    numbers: Floats = values.to_numpy(writable=True)
    if odd.any():
        texts = cleaned(raw.filter(odd)).fill_null("")
        read = {}
        mark = None
        for text in texts.unique(maintain_order=True):
            doubt = decimals.is_ambiguous(text)
            if doubt and not degrees:
                mark = mark or _decimal_mark(table, position, text)
            own = "," if "," in text else "."
            read[text] = decimals.read_number(text, mark if doubt and mark else own)
            if read[text] is None:
                row = odd.arg_true()[texts.index_of(text) or 0]
                raise table._wrong_cell(row, position, "must be a number")
        numbers[odd.to_numpy()] = texts.replace_strict(read, return_dtype=pl.Float64).to_numpy()
    if (huge := np.abs(numbers) > LARGEST_NUMBER).any():
        rule = f"must be a finite number within ±{LARGEST_NUMBER:g}"
        raise table._wrong_cell(int(huge.argmax()), position, rule)
    return numbers


def _decimal_mark(table: Table, position: int, doubtful: str) -> str:
    """The user settles a doubt, or else the column, the other numbers, or the separator."""
    if mark := chosen_decimal_mark(table._options) or _mark_in(table, [position]):
        return mark
    mark, own = _usual_mark(table), "," if "," in doubtful else "."
    if mark not in (None, own) or (own == ",") == (table._sheet.separator == ";"):
        return mark or own
    row = cleaned(table._raw(position)).index_of(doubtful) or 0
    doubt = f"in {table._title(position)}, the {own!r} of {doubtful!r}"
    if mark is None:
        advice = "Give --format decimal-point or --format decimal-comma"
        raise table.error(row, f"{doubt} could mark decimals or thousands. {advice}")
    # Coordinates are often pasted in from elsewhere, with a mark of their own.
    warn(
        f"{table.where(row)}: {doubt} is taken to mark decimals, as in the other columns. If it "
        f"marks thousands, give --format decimal-{'comma' if own == '.' else 'point'}"
    )
    return mark


def _usual_mark(table: Table) -> str | None:
    numeric = [table._roles[role][0] for role in NUMERIC_ROLES if role in table._roles]
    degrees = [table._raw(table._roles[role][0]) for role in AXES[0] if role in table._roles]
    # No latitude is in the thousands, so its mark is a decimal one.
    marks = {mark for mark in ".," for d in degrees if d.str.contains(mark, literal=True).any()}
    return marks.pop() if len(marks) == 1 else _mark_in(table, numeric)


def _mark_in(table: Table, positions: Sequence[int]) -> str | None:
    return decimals.decimal_mark(
        text for position in positions for text in table._raw(position).drop_nulls().unique()
    )
