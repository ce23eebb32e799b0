"""The columns and tables that `select`'s rules name: groups of demand, and kinds of site."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from wideshut._engine.ruled.rules import Count
from wideshut._inputs.instances import open_instance, origin_of
from wideshut._inputs.joins import Facts
from wideshut._inputs.listing import listing_of
from wideshut._inputs.source import Source
from wideshut._inputs.times import read_times
from wideshut._inputs.travel import Travel
from wideshut._model.checks import check_count
from wideshut._model.errors import InputError, abridged, counted, did_you_mean, warn
from wideshut._model.instance import Instance
from wideshut._model.types import Indices
from wideshut._roles.columns import Columns
from wideshut._roles.names import columns_called, usual_role
from wideshut._roles.options import ReadOptions
from wideshut._selection.demand import History, Unlisted
from wideshut._selection.question import Per, Question
from wideshut._tables.sheet import shown

_HOURS = re.compile(r"time\s*:(.*)", re.I | re.S)
_BLANK = "(blank)"
_MOST_GROUPS, _MOST_NAMED = 500, 12


def named_roles(question: Question) -> dict[str, str]:
    """A role for each column that a rule names, so that it is taken for no price or weight."""
    named = [("group", question.by)] if question.by and not _HOURS.match(question.by) else []
    columns = dict.fromkeys([*question.min_per, *question.max_per])
    named += [(f"kind{at + 1 if at else ''}", name) for at, name in enumerate(columns)]
    return {role: name for role, name in named if not usual_role(name)}


def counts_per(question: Question, instance: Instance[Any, Any]) -> tuple[Per, ...]:
    counts = []
    for flag, given in ("--min-per", question.min_per), ("--max-per", question.max_per):
        for column, count in given.items():
            check_count(f"{flag} {column}", count, 0)
            text, facts = f"{flag} {column}={count}", _facts(instance, "item")
            if (cells := _cells_by_id(facts, column)) is None:
                raise _no_column(text, column, "the sites", [each.table for each in facts])
            values, labels = _labelled([cells.get(each) for each in instance.item_ids])
            if not values:
                raise InputError(f"{text}: the column {shown(column)} is empty")
            rule = Count(labels, count) if flag == "--min-per" else Count(labels, most=count)
            counts.append(Per(text, rule, values))
    return tuple(counts)


def grouped(
    history: History, by: str, instance: Instance[Any, Any], log: tuple[Columns, Indices] | None
) -> History:
    """`log` has the demand's table, and where each row of `history` is in it."""
    if hours := _HOURS.match(by):
        if log is None:
            raise InputError(f"--by {by} needs a log with times, as a file or a frame")
        return history.grouped(*_by_hour(hours[1], *log))
    listing = (origin := origin_of(instance)) and origin.listing
    facts = _facts(instance, listing.weighed if listing and not log else "request")
    if log and (at := _position(log[0], by)) is not None:
        cells: list[str | None] = log[0].texts(at, log[1].tolist()).to_list()
    elif (of_id := _cells_by_id(facts, by)) is not None:
        own = [of_id.get(history.id_of(each, instance)) for each in history.requests]
        cells = [own[code] for code in history.codes.tolist()]
    else:
        tables = [*(log[:1] if log else ()), *(each.table for each in facts)]
        raise _no_column(f"--by {by}", by, "the demand", tables)
    names, groups = _labelled([cell or _BLANK for cell in cells])
    if len(names) > _MOST_GROUPS:
        raise InputError(f"--by {by} makes {len(names):,} groups, and {_MOST_GROUPS} is the most")
    return history.grouped(names, groups)


def travel_by_group(
    given: Mapping[str, Source],
    history: History,
    instance: Instance[Any, Any],
    options: ReadOptions,
) -> dict[int, Travel]:
    tables, names = {}, history.group_names
    for name, source in given.items():
        if str(name) not in names:
            raise InputError(
                f"--travel: there is no group {shown(str(name))}.{did_you_mean(str(name), names)} "
                f"The groups are {abridged(list(map(shown, names)), _MOST_NAMED)}"
            )
        listing = listing_of(opened := open_instance(source, options, None, None))
        if not listing.has_distances:
            raise InputError(f"{opened.name}: --travel needs a matrix, or pairs with a distance")
        group, travel = names.index(str(name)), listing.travel
        if not set(travel.item_ids) & set(instance.item_ids) and travel.pairs is None:
            travel = travel.turned()
        members = (
            each for each, at in zip(history.requests, history.groups, strict=True) if at == group
        )
        zones = [
            history.id_of(each, instance) for each in members if not isinstance(each, Unlisted)
        ]
        _check_has(opened.name, "site", instance.item_ids, travel.item_ids, travel)
        _check_has(opened.name, "zone", zones, travel.request_ids, travel)
        tables[group] = travel
    if len(units := sorted({each.unit for each in tables.values()} - {""})) > 1:
        raise InputError(
            f"the tables of --travel are in {' and '.join(units)}. Name the unit of the first "
            "file with --unit, and they are converted"
        )
    return tables


def _check_has(
    file: str, what: str, wanted: Sequence[str], has: Sequence[str], travel: Travel
) -> None:
    """A table of pairs leaves out what has no route, but a matrix has no reason to."""
    listed = set(has)
    if absent := [each for each in wanted if each not in listed]:
        lack = f"{file}: it lacks {counted(len(absent), what)}, such as {shown(absent[0])}"
        if travel.pairs is None or len(absent) == len(wanted):
            raise InputError(f"{lack}. Its own are like {shown(has[0])}")
        warn(f"{lack}, so this group has no route there")


def _by_hour(text: str, table: Columns, rows: Indices) -> tuple[list[str], Indices]:
    words = [word.strip() for word in text.split(",")]
    starts = sorted({int(word) % 24 for word in words if re.fullmatch("[01]?[0-9]|2[0-4]", word)})
    if len(starts) < max(len(words), 2):
        raise InputError(
            f"--by time:{text} needs two or more different hours from 0 to 23, as in time:7,19"
        )
    times = read_times(table, by_hour=False)[0][rows]
    for row in rows[np.isnat(times)][:1].tolist():
        raise table.error(row, f"--by time:{text} needs a time on every row")
    days = times.astype("datetime64[D]")
    if (times == days).all():
        raise InputError(f"{table.name}: its dates have no time of day, which --by time: needs")
    hours = (times - days).astype("timedelta64[h]").astype(np.intp)
    names = [f"{start}-{end}" for start, end in zip(starts, [*starts[1:], starts[0]], strict=True)]
    return names, (np.searchsorted(starts, hours, "right") - 1) % len(starts)


def _facts(instance: Instance[Any, Any], owner: str) -> list[Facts]:
    listing = (origin := origin_of(instance)) and origin.listing
    return listing.facts[owner] if listing else []


def _position(table: Columns, column: str) -> int | None:
    if not (found := columns_called(column, table.names)):
        return None
    if len(found) > 1:
        raise InputError(
            f"{table.name}: {len(found)} columns are called {shown(column)}. Rename one"
        )
    if not table.is_used(found[0]):
        table.use(next((role for role, at in table.roles.items() if at == found), column), *found)
    return found[0]


def _cells_by_id(facts: Iterable[Facts], column: str) -> dict[str, str] | None:
    """The cell of each id that has one, in the first table with that column."""
    for each in facts:
        if (at := _position(each.table, column)) is not None:
            cells: dict[str, str] = {}
            for row, (owner, cell) in enumerate(
                zip(each.owners, each.table.texts(at), strict=True)
            ):
                if owner >= 0 and cell and cells.setdefault(name := each.ids[owner], cell) != cell:
                    both = f"both {shown(cells[name])} and {shown(cell)}"
                    raise each.table.error(row, f"{shown(name)} has {both} as its {shown(column)}")
            return cells
    return None


def _labelled(cells: Sequence[str | None]) -> tuple[list[str], Indices]:
    """The distinct values, with numbers in them sorted by size, and each cell's place or -1."""
    values = sorted(
        filter(None, set(cells)), key=lambda v: (re.sub(r"\d+", lambda n: n[0].zfill(20), v), v)
    )
    places = {value: at for at, value in enumerate(values)}
    return values, np.array([places.get(cell or "", -1) for cell in cells], dtype=np.intp)


def _no_column(flag: str, column: str, about: str, tables: Sequence[Columns]) -> InputError:
    if not tables:
        return InputError(f"{flag} needs a table about {about}, as a file or a frame")
    names = list(dict.fromkeys(filter(None, (n for t in tables for n in t.columns_used.names))))
    return InputError(
        f"{flag}: no table about {about} has a column {shown(column)}."
        f"{did_you_mean(column, names)} They have {abridged(names, _MOST_NAMED) or 'only ids'}"
    )
