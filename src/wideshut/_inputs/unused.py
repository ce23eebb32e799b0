"""Warnings about what was in a file and did not count."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from wideshut._inputs.columns_used import column_flag
from wideshut._model.errors import warn

if TYPE_CHECKING:
    from wideshut._inputs.table import Table

# The roles that would change the answer if they were used.
WEIGHTY_ROLES = {
    "capacity": "capacities are not modelled, so an item serves any number of requests",
    "weight": "each row counts once",
    "need": "this problem takes no needs from this table",
    "distance": "this problem takes no distances from this table",
}
# Names that suggest a role, but too weakly for a column to be used without being asked for.
_SUGGESTIVE = {
    "weight": re.compile(
        r"pop|weight|wgt|demand|count(?!r|y)|freq|volume|quantit|qty|calls|orders|trips|visits|"
        r"people|persons|resident|inhabit|household|patients|customers|einwohner|habitant",
        re.I,
    ),
    "cost": re.compile(r"cost|price|(?<![a-z])(rent|fees?)(?![a-z])|capex|opex|expense", re.I),
}


def warn_of_column(table: Table, role: str, why: str = "") -> None:
    position = table._candidates(role)[0]
    if not why:
        why = WEIGHTY_ROLES[role]
        if role == "weight" and role not in table._options.columns:
            why += f". To weight the rows, give {column_flag(role, table._sheet.names[position])}"
    warn(f"{table.name}: the column {table._title(position)} is not used: {why}")


def suggest_columns(table: Table, role: str) -> None:
    """Note the unused columns of numbers that seem to have `role`, for the file's summary."""
    if role in table.columns_used.roles:
        return
    for position, name in enumerate(table._sheet.names):
        if _SUGGESTIVE[role].search(name):
            cells = table._raw(position).drop_nulls().head(100)
            if 2 * cells.str.contains(r"^\W*\d[\d\s.,]*\W*$").sum() > len(cells):
                table.columns_used._flags.setdefault(name, column_flag(role, name))


def warn_of_rows(table: Table, rows: Sequence[int], what: str, cause: str = "") -> None:
    """One warning that counts `rows` and names the first. `what` follows "skipped 2 rows"."""
    if len(rows):
        count, first = ("1 row", "") if len(rows) == 1 else (f"{len(rows):,} rows", "the first ")
        detail = f": {cause}" if cause else ""
        warn(f"{table.name}: skipped {count} {what}, {first}on {table._place(min(rows))}{detail}")
