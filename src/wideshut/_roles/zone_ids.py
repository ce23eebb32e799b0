"""Which column names the rows of a table of zones, where no travel table has their ids."""

from __future__ import annotations

from wideshut._roles.columns import Columns
from wideshut._roles.time_columns import has_times
from wideshut._roles.words import PEOPLE, counts, meaning, words_of

_PERSONS = frozenset(("client", "customer", "patient", "person", "address"))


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


def lists_areas(table: Columns, weight: str | None) -> bool:
    """Whether the rows are plainly areas, which a page may show. Patients have ids too."""
    if is_log(table):
        return False
    if table.has("outline"):
        return True
    if weight is None:
        return False
    named = table.candidates("request")
    if (ids := named[0] if named else id_column(table)) is None:
        return False
    title = table.names[ids]
    return counts(weight, PEOPLE) or (meaning(title) == "request" and not names_persons(title))


def names_persons(title: str) -> bool:
    """Whether a column of ids with this title lists people, each of whom lives at its place."""
    return not _PERSONS.isdisjoint(word.removesuffix("s") for word in words_of(title))
