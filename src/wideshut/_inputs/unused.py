"""Warnings about what was in a file and did not count."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from wideshut._model.errors import warn

if TYPE_CHECKING:
    from wideshut._inputs.table import Table

# The roles that would change the answer if they were used.
WEIGHTY_ROLES = {
    "capacity": "capacities are not modelled, so an item serves any number of requests",
    "weight": "weights and demands are not modelled here, so each row counts once",
    "need": "this problem takes no needs from this table",
    "distance": "this problem takes no distances from this table",
}


def warn_of_column(table: Table, role: str, why: str = "") -> None:
    title = table._title(table._candidates(role)[0])
    warn(f"{table.name}: the column {title} is not used: {why or WEIGHTY_ROLES[role]}")


def warn_of_rows(table: Table, rows: Sequence[int], what: str, cause: str = "") -> None:
    """One warning that counts `rows` and names the first. `what` follows "skipped 2 rows"."""
    if len(rows):
        count, first = ("1 row", "") if len(rows) == 1 else (f"{len(rows):,} rows", "the first ")
        detail = f": {cause}" if cause else ""
        warn(f"{table.name}: skipped {count} {what}, {first}on {table._place(min(rows))}{detail}")
