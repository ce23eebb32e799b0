"""From cells to columns with roles: the step that every table takes."""

from __future__ import annotations

from functools import partial

from wideshut._roles.columns import Columns
from wideshut._roles.names import columns_called, joined_id, parts_of_ids
from wideshut._roles.options import ReadOptions
from wideshut._roles.points import find_coordinates
from wideshut._roles.rows import wanted_rows, without_summaries
from wideshut._tables.sheet import Sheet


def with_roles(name: str, sheet: Sheet, options: ReadOptions) -> Columns:
    """The table with its roles by name, and without the columns that the user ignores."""
    table = Columns(name, sheet, options)
    wanted = table.named.get("ignore", ())
    if ignored := [at for each in wanted for at in columns_called(each, table.names)]:
        table.used["ignore"] = ignored
    # `demand` may head a column of ids, `need` one of words, and `existing` one of years or names.
    for role in "weight", "need", "owned":
        if table.has(role) and not table.chosen(role):
            fits = partial(_could_mark, table) if role == "owned" else table.holds_numbers
            if found := list(filter(fits, table.roles.pop(role))):
                table.roles[role] = found
    return table


def _could_mark(table: Columns, position: int) -> bool:
    has_few_words = len(set(table.sample(position))) <= 3 and not table.holds_numbers(position)
    return has_few_words or table.holds_answers(position)


def read_columns(name: str, sheet: Sheet, options: ReadOptions) -> Columns:
    table = with_roles(name, sheet, options)
    if options.where:
        table = table.taken(wanted_rows(table))
    table = without_summaries(table)
    find_coordinates(table)
    combine_ids(table)
    return table


def combine_ids(table: Columns) -> None:
    import polars as pl

    for role, parts in parts_of_ids(table.names, table.named).items():
        rows = zip(*(table.texts(part).to_list() for part in parts), strict=True)
        ids = [None if None in cells else joined_id(*cells) for cells in rows]
        table.add(role, pl.Series(ids, dtype=pl.String), parts)
