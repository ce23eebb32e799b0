"""Which column names the rows of a table of zones, where no travel table has their ids."""

from __future__ import annotations

from wideshut._roles.columns import Columns
from wideshut._roles.time_columns import has_times
from wideshut._roles.words import meaning


def is_log(table: Columns) -> bool:
    return has_times(table) or table.has("period") or table.has("step")


def id_column(table: Columns) -> int | None:
    """The first that has another id in each row, and is no amount."""
    spare = table.spare()
    labels = [at for at in spare if meaning(table.names[at]) in ("request", "label")]
    texts = [at for at in spare if not meaning(table.names[at]) and not table.holds_numbers(at)]
    for at in table.candidates("request") or (*table.candidates("item"), *labels, *texts):
        cells = table.texts(at)
        if not cells.has_nulls() and cells.is_unique().all():
            return at
    return None
