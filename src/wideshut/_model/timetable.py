"""Items that are leases of other items: what each stands for, as results say it."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple, overload

from wideshut._model.calendar import DAY, WEEK, Calendar
from wideshut._model.types import Items

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class Term(NamedTuple):
    """A stretch of the period for which an item can be hired.

    Attributes:
        length: The name of its length, such as "6h".
        start: How long after the start of the period it begins.
        end: How long after the start of the period it ends. No term outlasts its period.
    """

    length: str
    start: timedelta
    end: timedelta


class Timetable(Sequence[str]):
    """The id of each lease of a problem, made when asked for, such as "S7 (6h from Mon 06:00)".

    A wrapped problem that has one as its `timetable` is leased: its item `t·m + j` is item `j` of
    `m`, hired for term `t`. Its instance then gets each request's local time in the column `time`,
    and gives it back in `row`. Results list the leases, and serving follows the calendar.

    Args:
        calendar: The periods.
        terms: For each length, shortest first, its terms from the period's start to its end.
        item_ids: The id of each item that can be hired.
    """

    def __init__(self, calendar: Calendar, terms: Sequence[Term], item_ids: Sequence[str]) -> None:
        self.calendar, self.terms, self.item_ids = calendar, terms, item_ids
        self._first_terms = {term.length: at for at, term in enumerate(terms) if not term.start}
        self.lengths = list(self._first_terms)

    def __len__(self) -> int:
        return len(self.terms) * len(self.item_ids)

    @overload
    def __getitem__(self, lease: int) -> str: ...
    @overload
    def __getitem__(self, lease: slice) -> Sequence[str]: ...
    def __getitem__(self, lease: int | slice) -> str | Sequence[str]:
        if isinstance(lease, slice):
            return [self[each] for each in range(len(self))[lease]]
        term, item = divmod(lease, len(self.item_ids))
        return self.item_ids[item] + self._suffixes[term]

    @cached_property
    def _suffixes(self) -> list[str]:
        return [f" ({term.length} from {self._in_words(term.start)})" for term in self.terms]

    @cached_property
    def _terms_by_suffix(self) -> dict[str, int]:
        return {suffix: term for term, suffix in enumerate(self._suffixes)}

    @cached_property
    def _items_by_id(self) -> dict[str, int]:
        return {name: item for item, name in enumerate(self.item_ids)}

    def _in_words(self, offset: timedelta) -> str:
        """A time of any period."""
        length = self.calendar.length
        if length is not None and (length < DAY or length % DAY):
            return f"+{offset // timedelta(hours=1)}:{offset.seconds // 60 % 60:02}"
        day, since = divmod(offset + self.calendar._shift, DAY)
        time = f"{datetime.min + since:%H:%M}"
        if length == DAY:
            return time
        return f"{_WEEKDAYS[day % 7]} {time}" if length == WEEK else f"day {day + 1} {time}"


def timetable_of(problem: object) -> Timetable | None:
    found = getattr(problem, "timetable", None)
    return found if isinstance(found, Timetable) else None


def leases_named(timetable: Timetable, name: str) -> Items:
    """One lease by its id, all those of an item by the item's id, or else none."""
    count = len(timetable.item_ids)
    if name in timetable._items_by_id:
        return tuple(range(timetable._items_by_id[name], len(timetable), count))
    own, bracket, rest = name.rpartition(" (")
    item, term = timetable._items_by_id.get(own), timetable._terms_by_suffix.get(bracket + rest)
    return () if item is None or term is None else (term * count + item,)


def term_at(timetable: Timetable, length: str, time: datetime) -> int:
    first = timetable._first_terms[length]
    return first + (time - timetable.calendar.span(time)[0]) // timetable.terms[first].end


def lease_at(timetable: Timetable, name: str, length: str, time: datetime) -> int:
    """The lease of an item that has this length and holds `time`. Raises `KeyError` if none."""
    return term_at(timetable, length, time) * len(timetable.item_ids) + timetable._items_by_id[name]
