"""A stand-in, such as "every item costs 1", holds only if no spare column could be the role."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.errors import InputError, abridged
from wideshut._roles.columns import Columns, column_flag
from wideshut._roles.names import AXES
from wideshut._roles.rows import check_no_total
from wideshut._roles.time_columns import date_parts, has_times, time_columns
from wideshut._roles.words import PEOPLE, counts, has_word, is_known, meaning, plain, words_of
from wideshut._tables.sheet import shown

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices

# For each role: what its column may be about, with "" for any unknown name; and its stand-in.
_ROLES = {
    "cost": (("", "cost", "duration"), "every item costs 1"),
    "weight": (("", "weight"), "every row counts once"),
    "distance": (("", "cost", "weight", "duration", "length"), "every listed pair covers"),
}
_OF_THE_RECORD = re.compile(r"(?i)edit|update|modif|census|vintage|as.?of")
_EVENT = r"(master |cad )?(call|incident|inci?|event|cad|case|emergency|einsatz)"
_INCIDENT = re.compile(rf"{_EVENT} ?(id|numb?m?er|num|no|nr|ref|key)")
_LIKE_INCIDENT = re.compile(
    rf"{_EVENT}|(order|ticket|report|job|trip|run|alarm) ?(id|number|num|no|nr)"
)


def could_be(table: Columns, role: str, among: Sequence[int] | None = None) -> list[int]:
    """The unexplained columns of numbers that could play `role`."""
    if table.settled or table.is_absent(role):
        return []
    # In set cover, an item's `weight` is its price.
    kinds = {at: meaning(name) * (plain(name) != "weight") for at, name in enumerate(table.names)}
    spare = [at for at in table.spare() if among is None or at in among]
    found = [at for at in spare if kinds[at] in _ROLES[role][0] and table.holds_numbers(at)]
    return [at for at in found if meaning(table.names[at]) or not _is_no_amount(table, at)]


def _is_no_amount(table: Columns, position: int) -> bool:
    """Amounts are not all one number, a count of the rows, below 0 or padded with zeros."""
    cells = table.texts(position).drop_nulls()
    numbers = cells.cast(int, strict=False)
    is_count = len(cells) > 2 and not numbers.has_nulls() and (numbers.diff() == 1).all()
    is_constant = len(cells) > 1 and cells.n_unique() == 1
    return bool(is_count or is_constant or cells.str.contains(r"^(-\d|0\d)").any())


def refuse_stand_in(table: Columns, role: str, found: Sequence[int], more: str = "") -> None:
    if found:
        names = sorted((table.names[at] for at in found), key=lambda name: not meaning(name))
        raise InputError(
            f"{table.name}: {abridged(list(map(shown, names)), 5)} could be the {role}. Give "
            f"{column_flag(role, names[0])} to use it, {more}or --column {role}=none if "
            f"{_ROLES[role][1]}"
        )


def row_weights(table: Columns) -> Floats | None:
    """The weight of each row of a table of requests, or None if each counts once."""
    if table.chosen("weight"):
        return _weights(table)
    named = table.roles.get("weight", [])
    if named and {"kg", "lb", "lbs"} & {*words_of(table.names[named[0]])}:
        refuse_stand_in(table, "weight", named)
    # In a log of events, a population describes the place, and not the event.
    if named and not (counts(table.names[named[0]], PEOPLE) and _lists_events(table)):
        return _weights(table)
    if (found := could_be(table, "weight")) and has_times(table):
        found = [at for at in found if meaning(table.names[at]) and not _lists_events(table)]
    refuse_stand_in(table, "weight", found)
    return None


def _weights(table: Columns) -> Floats:
    check_no_total(table, table.find("weight"), weights := table.numbers("weight", least=0))
    return weights


def _lists_events(table: Columns) -> bool:
    """A table of zones may have a date too: of a census, of an edit, or of each day's count."""
    times = [at for at in time_columns(table) if not _OF_THE_RECORD.search(table.names[at])]
    if date_parts(table) or not (times and has_times(table)):
        return bool(date_parts(table))
    when = table.texts(times[0]).alias("when")
    if not table.has("request") or any(table.has(*axes) for axes in AXES):
        return when.n_unique() > 1 or when.str.contains(":").any()
    ids = table.texts(table.roles["request"][0])
    return when.str.contains(":").any() or when.to_frame().with_columns(ids).is_duplicated().any()


def check_not_owned(table: Columns, among: Iterable[int]) -> None:
    """Refuse a column that may mark the items that exist, by its name or by its answers."""
    for at in () if table.settled or table.is_absent("owned") else set(among) & set(table.spare()):
        answers = set(table.texts(at).str.to_lowercase().unique().drop_nulls().head(20))
        name = table.names[at]
        is_plain = (is_known(name) and not re.search(r"\d", name)) or re.search(
            "(?i)own|exist|alread", name
        )
        is_named = is_plain and has_word(name, "owned") and table.holds_answers(at)
        # A column that says yes of every item does not tell them apart.
        is_mixed = len(answers) > 1 or table.texts(at).has_nulls()
        if is_mixed and (is_named or answers & {"existing", "candidate", "proposed"}):
            raise InputError(
                f"{table.name}: {table.title(at)} could mark the items that are owned already. "
                f"Give {column_flag('owned', table.names[at])}, or --column owned=none"
            )


def first_of_each_incident(table: Columns, place: Sequence[int]) -> Indices | None:
    """The rows to keep, if some have the same incident and the same `place` as an earlier one."""
    import polars as pl

    spelt = {at: " ".join(words_of(table.names[at])) for at in table.spare()}
    sure = table.chosen("incident") or [at for at in spelt if _INCIDENT.fullmatch(spelt[at])]
    likely = [at for at in spelt if _LIKE_INCIDENT.fullmatch(spelt[at])]
    likely = [at for at in likely if all(re.search(r"\d", cell) for cell in table.sample(at))]
    kept: dict[int, Indices] = {}
    for at in () if table.is_absent("incident") or not place else sure or likely:
        ids, same = table.texts(at).alias("id"), {*place, *table.roles.get("period", ())}
        is_blank = ids.str.contains(r"^\W*0*$|^(?i)n/?a$").fill_null(True)
        firsts = (
            pl.DataFrame([ids, *map(table.texts, same)]).to_struct().is_first_distinct() | is_blank
        )
        if table.chosen("incident") or not firsts.all():
            kept[at] = np.flatnonzero(firsts.to_numpy())
    for at, rows in kept.items():
        if not sure or not all(np.array_equal(rows, each) for each in kept.values()):
            raise InputError(
                f"{table.name}: rows at one place repeat a value of {table.title(at)}. If those "
                f"are one request, give {column_flag('incident', table.names[at])}, and else "
                "--column incident=none"
            )
        table.use("incident", at)
        table.remarks.append(f"{len(rows):,} incidents in {len(table):,} rows")
        return rows
    return None
