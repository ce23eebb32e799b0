"""Tables whose rows are about an instance's items or requests, such as `--sites` and `--zones`."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING
from unicodedata import normalize

import numpy as np
from attrs import frozen

from wideshut._geometry.outlines import Outlines
from wideshut._geometry.sites import Sites
from wideshut._inputs.places import axes_of, read_places, sites_at
from wideshut._model.errors import InputError, abridged, did_you_mean, warn
from wideshut._roles.columns import NO, YES, Columns, column_flag
from wideshut._tables.coverage_data import dotted
from wideshut._tables.sheet import cleaned, shown

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices

_MOST_NAMED = 5
_LIST = re.compile(r"""[\[{](['"].*['"]|\d+(,? \d+)+)[\]}]""", re.S)
# What other code pages look like in Windows-1252: a sign inside a word, or accents alone.
_GARBLED = re.compile(
    r"[£¥³¹¼¾¯][a-zà-ÿ]{2}|[a-zà-ÿ]{2}[³¹¼¾¿¥Ÿ]|[a-z][³¹¼¾¿‚„”‡¤¢][a-z]|[À-ÿ]{4}|(?:[¡-¿][À-ÿ]){2}|[\x80-\x9f]"
)
OTHER_ENCODING = " If its letters are wrong, name the --encoding, such as cp1250 or cp850."


@frozen(eq=False)
class Facts:
    """A table whose rows are about `ids`. `owners` has each row's position in them, or -1."""

    table: Columns
    ids: Sequence[str]
    owners: Indices

    def one_each(self, values: Floats, what: str, advice: str = "") -> Floats:
        """Each id's value, on which all of its rows that give one must agree. NaN for none."""
        rows = np.flatnonzero(~np.isnan(values) & (self.owners >= 0))
        owners = self.owners[rows]
        having, firsts = np.unique(owners, return_index=True)
        agreed = np.full(len(self.ids), math.nan)
        agreed[having] = values[rows[firsts]]
        for row in rows[values[rows] != agreed[owners]][:1]:
            first = rows[(owners == self.owners[row]).argmax()]
            raise self.table.error(
                row,
                f"{what} is {values[row]:.10g} here, and {values[first]:.10g} on "
                f"{self.table.place(first)}{advice}",
            )
        return agreed

    def check_filled(self, values: Floats, role: str) -> None:
        for owner in np.flatnonzero(np.isnan(values))[:1]:
            if owner not in self.owners:
                raise InputError(
                    f"{self.table.name}: it gives no {role} for {shown(self.ids[owner])}"
                )
            row = int((self.owners == owner).argmax())
            raise self.table.wrong_cell(row, self.table.find(role), "must be a number")

    def places(self) -> Sites | None:
        if (axes := axes_of(self.table)) is None:
            return None
        given = read_places(self.table, axes).T
        agreed = [
            self.one_each(given[at], f"the {axis} of this id") for at, axis in enumerate(axes)
        ]
        return sites_at(self.table, np.column_stack(agreed), axes, self.ids)

    def outlines(self, zones: Sites) -> Outlines | None:
        if not self.table.has("outline"):
            return None
        cells = self.table.texts(self.table.find("outline"))
        for row in cells.is_null().arg_true()[:1]:
            raise self.table.error(row, "it is no polygon, and other zones are")
        by_owner = dict(zip(self.owners.tolist(), cells, strict=True))
        return Outlines(zones, [by_owner[at] for at in range(len(self.ids))])

    def marked(self, role: str) -> list[str]:
        """The ids that have a yes in a column of yes and no."""
        position = self.table.find(role)
        cells = self.table.texts(position).fill_null("").str.to_lowercase()
        for row in (~cells.is_in([*YES, *NO, ""])).arg_true()[:1]:
            wrong = self.table.wrong_cell(row, position, "must be yes or no")
            raise InputError(f"{wrong}. If it says something else, give --column {role}=none")
        given = np.where(cells == "", math.nan, cells.is_in(YES).to_numpy())
        agreed = self.one_each(given, f"{role!r}, with 1 for yes,")
        return [self.ids[at] for at in np.flatnonzero(agreed == 1).tolist()]


def facts_about(table: Columns, role: str, ids: Sequence[str], *, whole: bool) -> Facts:
    """Unless the table must stay `whole`, its rows about other ids are left out."""
    cells = table.texts(table.find(role))
    owners = cells.replace_strict(list(ids), range(len(ids)), default=-1).cast(int).to_numpy()
    if whole or (owners >= 0).all():
        return Facts(table, tuple(ids), owners)
    return Facts(table.taken(np.flatnonzero(owners >= 0)), tuple(ids), owners[owners >= 0])


def ids_in(table: Columns, role: str, *, distinct: bool = False) -> list[str]:
    """The ids in order of first appearance, once they are known to mean what they say."""
    position = table.find(role)
    cells = table.texts(position)
    if cells.has_nulls() and not table.settled:
        table.filled(role)
    ids: list[str] = cells.drop_nulls().unique(maintain_order=True).to_list()
    for row in (~cells.is_first_distinct()).arg_true()[: int(distinct)]:
        hint = ". If it holds pairs, give --column item=NAME --column request=NAME"
        first = table.place(cells.index_of(cells[row]) or 0)
        hint *= not (table.has("lat") or table.has("x"))
        raise table.error(row, f"the id {shown(cells[row])} is on {first} already{hint}")
    if table.is_guessed:
        # A letter of another code page may be a space in this one, and so be trimmed away.
        lost = table.raw(position).str.strip_chars(" \t").n_unique() > len(ids)
        for each in filter(_GARBLED.search, ids) if not lost else ids[:1]:
            cause = f"its ids, such as {shown(each)}, do not read as Windows-1252"
            raise InputError(f"{table.name}: {cause}.{OTHER_ENCODING}")
    if not (distinct or table.settled or table.chosen(role)) and (doubt := _doubt_about(ids)):
        flag = column_flag(role, table.names[position])
        raise table.error(
            cells.index_of(doubt[0]) or 0, f"{doubt[1]}. To read ids as typed, give {flag}"
        )
    return ids


def _doubt_about(ids: Sequence[str]) -> tuple[str, str] | None:
    first: dict[str, str] = {}
    known = set(ids)
    for each in ids:
        if (twin := first.setdefault(normalize("NFKC", each).casefold().rstrip("."), each)) != each:
            both = f"{shown(twin)} and {shown(each)}"
            return (
                each,
                f"{both} differ only in letter case or form. If they are one, spell them alike",
            )
        parts = re.split(r" *[;|] *", each) if ";" in each or "|" in each else []
        if not known.isdisjoint(parts) or (each[0] in "[{" and _LIST.fullmatch(each)):
            return each, f"{shown(each)} may be a list. If it is, give each pair a row"
    return None


def joined_ids(
    table: Columns, role: str, ids: Sequence[str], main: Columns, shape: str
) -> list[str]:
    """The `ids` of `main`, without those that `--where` took from `table`, and with its extras.

    `main` has the `shape` "sites", "pairs" or "matrix".
    """
    if table.sheet.unit == "test case":
        known = {dotted(each): each for each in ids}
        table.add(role, table.texts(0).replace(known), [0])
    elif not (table.settled or table.chosen(role)):
        for found in _column_of(table, role, ids):
            table.give(role, found)
    encoding = OTHER_ENCODING * (table.is_guessed or main.is_guessed)
    if not table.has(role):
        what = f"{role}s of {main.name}, such as {shown(ids[0])}"
        raise InputError(f"{table.name}: no column holds the {what}.{encoding}")
    listed, own = dict.fromkeys(table.filled(role)), set(ids)
    extra, position = [name for name in listed if name not in own], table.find(role)
    unwanted = own if table.settled else set()
    if table.left_out and position not in table.parts:
        unwanted = set(cleaned(table.left_out.cells[:, position]))
    if missing := [name for name in ids if name not in listed and name not in unwanted]:
        hint = near_miss(missing[0], extra) or did_you_mean(missing[0], extra[:10_000])
        hint += "" if missing[0].isascii() else encoding
        raise InputError(f"{table.name}: it lacks {_some(role, missing)} of {main.name}.{hint}")
    kept = [name for name in ids if name in listed]
    # A router leaves out the pairs past its cut-off, so an id with no pair is out of reach.
    has_no_route = role == "request" and (table.settled or "" in table.options.no_route)
    if not extra or shape == "pairs" or has_no_route:
        if extra and role == "request":
            table.remarks.append(f"nothing reaches {_some(role, extra)}")
        return kept + extra
    if role == "request":
        raise InputError(
            f"{table.name}: {main.name} has no row for {_some(role, extra)}. If nothing reaches "
            "them, give --no-route ''. If they do not count, leave them out with --where"
        )
    warn(f"{table.name}: left out {_some(role, extra)}, which {main.name} lacks")
    return kept


def near_miss(wrong: str, ids: Iterable[str]) -> str:
    """A sentence to append to an error, if an id differs from `wrong` only in how it is written."""
    twin = next((each for each in ids if each != wrong and loosely(each) == loosely(wrong)), None)
    if twin is None:
        return ""
    cause = (
        "a spreadsheet may have changed the number" if wrong[0].isdigit() else "spell them alike"
    )
    return f" {shown(twin)} is not {shown(wrong)}: {cause}."


def loosely(name: str) -> str:
    """An id without what spreadsheets and typists change: case, leading zeros and a `.0`."""
    return name.casefold().lstrip("0").removesuffix(".0")


def _column_of(table: Columns, role: str, ids: Collection[str]) -> list[int]:
    """The column that has the most of `ids`. On a tie, one whose name is that of an id wins."""
    named = [*table.candidates(role), *table.candidates("item")]
    every = table.ids()
    columns = {at: every[at] for at in (*named, *range(len(table.names)))}
    counts = {at: cells.is_in(list(ids)).sum() for at, cells in columns.items()}
    if not any(counts.values()):  # The join will fail, but can name the cause.
        bare = [each.lstrip("0") for each in ids]
        counts = {at: c.str.strip_chars_start("0").is_in(bare).sum() for at, c in columns.items()}
    best = max(counts, key=counts.__getitem__)
    # Ids such as 1 and 2 turn up in any column of numbers.
    is_sure = counts[best] == len(ids) if named else counts[best] > 0
    return [best] if is_sure else named[:1]


def _some(role: str, ids: Sequence[str]) -> str:
    return f"the {role}{'s' * (len(ids) > 1)} {abridged(list(map(shown, ids)), _MOST_NAMED)}"
