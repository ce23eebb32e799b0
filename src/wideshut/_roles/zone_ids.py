"""Which column names the rows of a table of zones, where no travel table has their ids."""

from __future__ import annotations

from wideshut._roles.columns import Columns
from wideshut._roles.time_columns import has_times
from wideshut._roles.words import PEOPLE, counts, meaning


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


def zone_names(table: Columns, weight: str | None) -> int | None:
    """The column of ids, if the rows are plainly areas. A list of patients has ids too."""
    if (ids := id_column(table)) is None or table.has("outline"):
        return ids
    if weight is None or is_log(table):
        return None
    return ids if meaning(table.names[ids]) == "request" or counts(weight, PEOPLE) else None
