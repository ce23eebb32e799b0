"""Which rows are data: not units, notes or totals, nor those that `--where` leaves out."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.errors import InputError, abridged, warn
from wideshut._roles.columns import Columns
from wideshut._roles.names import NUMERIC_ROLES, columns_called, is_numeric
from wideshut._roles.options import conditions
from wideshut._roles.words import meaning
from wideshut._tables.quantities import BadCell, as_numbers, proven_mark
from wideshut._tables.sheet import NOTE, PADDING, Sheet, shown

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices

SUMMARY = re.compile(
    r"(grand|sub)[- ]?totals?:?|(average|avg|mean|median|minimum|maximum|overall|insgesamt):?", re.I
)
"""The label of a line that can only be a summary. A site may be called Total or Max."""

_TOTAL = r"(?i)^\s*(((grand|sub)[- ]?)?totals?|sum|all|gesamt|summe|insgesamt):?\s*$"
_LOOSE_TOTAL = r"(?i)^\s*((total|all|both) .*|.* total)\s*$"
_UNIT = re.compile(r"|[-–$€£°]|k?m|mi(les|n)?|deg(rees)?|usd|eur|gbp|[(\[]\D*[)\]]", re.I)
_MOST_NOTES, _LEAST_TOTAL = 12, 101
_AMOUNTS = ("", "cost", "weight", "capacity", "duration", "length", "summary")


def without_units(sheet: Sheet, name: str) -> Sheet:
    """Leave out a row of units under the header."""
    if len(sheet.lines) < 2 or len(sheet.names) < 2:
        return sheet
    first, second = map(_stripped, sheet.cells.head(2).rows())
    under = zip(first, sheet.names, second, strict=True)
    has_unit = any(
        u and (is_numeric(t) or not first[0]) and re.search(r"\d", n) for u, t, n in under
    )
    if not (has_unit and all(map(_UNIT.fullmatch, first))):
        return sheet
    warn(f"{name}, {sheet.unit} {sheet.lines[0]}: left out a row of units")
    return sheet.without([0])


def without_notes(sheet: Sheet, name: str) -> Sheet:
    notes = 0
    for count, row in enumerate(map(_stripped, sheet.cells[1:].tail(_MOST_NOTES).rows()[::-1]), 1):
        is_alone = len(row) > 1 and not any(row[1:])
        is_marked = NOTE.match(row[0]) and row[0][0] not in "*#"
        if is_marked or (is_alone and re.search(r"^[*#]+ |: |( \S+){3}", row[0])):
            notes = count
        elif not is_alone:
            break
    if notes:
        warn(f"{name}, {sheet.unit} {sheet.lines[-notes]}: left out the notes under the table")
    return sheet.without(range(len(sheet.lines) - notes, len(sheet.lines)))


def _stripped(row: Sequence[str | None]) -> list[str]:
    return [(cell or "").strip(PADDING) for cell in row]


def wanted_rows(table: Columns) -> Indices:
    """The rows that meet `--where`. The table remembers the others."""
    kept = np.ones(len(table), dtype=bool)
    for text, name, keeps, values in conditions(table.options):
        for at in columns_called(name, table.names)[:1]:
            cells = table.texts(at).fill_null("")
            table.used.setdefault("where", []).append(at)
            if keeps and (absent := set(values).difference(cells.unique())):
                listed = abridged(list(map(shown, cells.unique(maintain_order=True))), 10)
                raise InputError(
                    f"{table.name}: --where {text}: no row has {shown(min(absent))} under "
                    f"{table.title(at)}, which has {listed}"
                )
            kept &= cells.is_in(values).to_numpy() == keeps
    if not kept.all():
        table.left_out = table.sheet.taken(np.flatnonzero(~kept))
        table.remarks.append(f"{kept.sum():,} of {len(kept):,} rows, by --where")
    return np.flatnonzero(kept)


def without_summaries(table: Columns) -> Columns:
    """Leave out the rows that sum up others, at the table's end or within a group."""
    numeric = {at for role in NUMERIC_ROLES for at in table.roles.get(role, ())}
    axes = {at for role in ("lat", "lon", "x", "y") for at in table.roles.get(role, ())}
    likely = [
        at for at, name in enumerate(table.names) if at in numeric or meaning(name) in _AMOUNTS
    ]
    amounts = [at for at in likely if at not in axes and table.holds_numbers(at)]
    if table.is_absent("total"):
        return table
    odd = _margins(table, axes)
    for at in range(len(table.names)) if amounts else ():
        if at not in amounts and at not in axes:
            rest = np.delete(np.arange(len(table)), odd)
            marks = table.raw(at).str.contains(f"{_TOTAL}|{_LOOSE_TOTAL}")
            if marks.any():
                odd += rest[_totals(table.taken(rest), at, amounts, sorted(axes))].tolist()
    table.warn_of_rows(odd, "of totals or averages")
    return table.taken(np.delete(np.arange(len(table)), odd)) if odd else table


def check_no_total(table: Columns, position: int, weights: Floats) -> None:
    """Whatever it is called, a row that weighs as much as all the others is likely their total."""
    is_telling = len(set(weights[:9])) > 3 and weights.max() >= _LEAST_TOTAL and not table.settled
    if is_telling and 2 * weights.max() == weights.sum() and not table.is_absent("total"):
        raise table.error(
            int(weights.argmax()),
            f"its {table.title(position)} is the sum of all other rows. If it is their total, "
            "leave it out with --where COLUMN!=VALUE, and else give --column total=none",
        )


def _margins(table: Columns, axes: set[int]) -> list[int]:
    """The first and last rows that are summaries by their label, or that sum up coordinates."""
    found = []
    for row in {0, *range(len(table))[-4:]} if len(table) > 1 and len(table.names) > 1 else ():
        cells = _stripped(table.sheet.cells.row(row))
        at = next(at for at, cell in enumerate(cells) if cell or at == len(cells) - 1)
        is_alone, places = sum(map(bool, cells)) == 1, (_numbers(table, axis) for axis in axes)
        is_total = re.match(_TOTAL, cells[at]) and (
            is_alone or any(_is_sum(n, row) for n in places)
        )
        if (is_total or SUMMARY.fullmatch(cells[at])) and (table.texts(at) == cells[at]).sum() == 1:
            found.append(row)
    return found


def _is_sum(numbers: Floats, row: int) -> bool:
    """Whole numbers may add up by chance."""
    return bool(numbers[row] % 1 and np.isclose(np.nansum(numbers), 2 * numbers[row]))


def _totals(table: Columns, label: int, amounts: list[int], axes: list[int]) -> Indices:
    """The rows that `label` calls totals, and that are: of all, of a block or of their group."""
    import polars as pl

    exact, loose = (
        table.raw(label).str.contains(p).fill_null(False).to_numpy() for p in (_TOTAL, _LOOSE_TOTAL)
    )
    rows = np.flatnonzero(marked := exact | loose)
    values = np.column_stack([_numbers(table, at) for at in amounts])
    parts = np.where(marked[:, None], 0, np.nan_to_num(values))
    others = map(table.texts, sorted({*range(len(table.names))} - {label, *amounts}))
    keys = [cells for cells in others if cells.n_unique() < len(cells)]
    groups = pl.DataFrame(keys or [marked & False]).to_struct().rank("dense").to_numpy()
    in_group = np.column_stack([np.bincount(groups, each) for each in parts.T])[groups[rows]]
    has_group = (np.bincount(groups, ~marked)[groups[rows]] > 0) & bool(keys)

    def are(sums: Floats) -> np.typing.NDArray[np.bool_]:
        equal = np.isclose(values[rows], sums, rtol=0.01, atol=0).sum(axis=1)
        return np.asarray(2 * equal >= np.maximum((~np.isnan(values[rows])).sum(axis=1), 1))

    in_block = np.diff(parts.cumsum(axis=0)[rows], axis=0, prepend=0)
    is_sum = are(parts.sum(axis=0)) & (len(table) - len(rows) > 1)
    is_sum |= are(in_block) & (np.diff(rows, prepend=-1) > 2)
    for at in axes:  # A row with a place of its own is a site or a zone.
        is_sum &= table.texts(at, rows.tolist()).is_null().to_numpy()
    is_id = any(label in table.roles.get(role, ()) for role in ("item", "request"))
    is_sum &= ~table.raw(label).gather(rows).str.contains("(?i)^(all|both) ").to_numpy()
    is_sum |= has_group & are(in_group) & (not is_id)
    for row in rows[has_group & exact[rows] & ~is_sum][: not is_id].tolist():
        name, cell = table.names[label], table.texts(label, [row]).item()
        if meaning(name) != "label" and label not in table.used.get("ignore", ()):
            raise table.error(
                row,
                f"{shown(cell)} under {shown(name)} may sum up other rows, but is not their sum. "
                f"Give --where '{name}={cell}' or --where '{name}!={cell}', or to count every row, "
                f"--column 'ignore={name}'",
            )
    return rows[is_sum]


def _numbers(table: Columns, position: int) -> Floats:
    with suppress(BadCell):
        cells = table.raw(position)
        return as_numbers(
            cells, proven_mark(cells) or ("," if table.sheet.separator == ";" else ".")
        )
    return np.full(len(table), np.nan)
