"""Which column of a log holds its times."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from wideshut._files.decimals import GAPS
from wideshut._files.roles import usual_role
from wideshut._files.sheet import cleaned
from wideshut._files.table import Table
from wideshut._files.time_formats import is_clock, respelt, time_format_of, with_pattern

if TYPE_CHECKING:
    import polars as pl

_SAMPLE = 50


def time_columns(table: Table) -> list[int]:
    """The columns that could be the time: those of a usual name, or else those of full dates."""
    names = table._sheet.names
    if chosen := table._chosen("time"):
        return chosen
    roles = {at: usual_role(name) for at, name in enumerate(names)}
    ranks = {at: role[1] for at, role in roles.items() if role and role[0] == "time"}
    usual = [at for at in ranks if _holds_dates(table, at)] or [
        at for at in ranks if not any(map(is_clock, _sample(table, at)))
    ]
    if usual:
        return [at for at in usual if ranks[at] == min(ranks[each] for each in usual)]
    return [at for at in roles if _holds_dates(table, at)] or list(ranks)


def with_clock(table: Table, position: int) -> pl.Series:
    """A column of dates, joined to the time of day if that has a column of its own."""
    raw, pattern = table._raw(position), table._options.time_format
    clocks = [at for at in table._candidates("time") if at != position]
    if not clocks or not all(map(is_clock, _sample(table, clocks[0]) or [""])):
        return raw
    if pattern and not re.search("%-?[HIRT]", pattern):
        return raw
    dates = cleaned(raw).str.replace(r"[ T]00:00:00$", "")
    if dates.str.contains(":").any():
        return raw
    clock = cleaned(table._raw(clocks[0]))
    gap = dates.str.to_lowercase().is_in(GAPS) | clock.str.to_lowercase().is_in(GAPS)
    return (dates + " " + clock).set(gap.fill_null(False), None)


def _sample(table: Table, position: int) -> list[str]:
    cells = table._raw(position).drop_nulls()
    texts = cleaned(cells.gather_every(max(len(cells) // _SAMPLE, 1))).drop_nulls()
    return [text for text in texts if text.casefold() not in GAPS]


def _holds_dates(table: Table, position: int) -> bool:
    import polars as pl

    sample = pl.Series(_sample(table, position), dtype=pl.String)
    dates = sum(not text.isdigit() and time_format_of(text) is not None for text in respelt(sample))
    if pattern := table._options.time_format:
        dates = max(dates, with_pattern(sample, pattern).count())
    return 2 * dates > len(sample)
