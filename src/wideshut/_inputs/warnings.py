"""Warnings that an instance table may mean something else than it was read as."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from wideshut._inputs.columns_used import column_flag
from wideshut._inputs.roles import plain, usual_role
from wideshut._inputs.table import Table, shown
from wideshut._model.errors import warn

if TYPE_CHECKING:
    import polars as pl

    from wideshut._inputs.joins import Facts
    from wideshut._model.types import Indices

_LIST = re.compile(r"""[\[{](['"].*['"]|\d+(,? \d+)+)[\]}]""", re.S)
_BETWEEN_IDS = re.compile(r" *[;|] *")
_LIST_MARK = re.compile(r"[\[{;|]")
_LIKE_A_DISTANCE = re.compile(
    r"dist|travel|driv|duration|time|sec(ond|s|\b)|min(ute|s|\b)|hour|mile|met(er|re)s|km", re.I
)
_LIKE_AN_AMOUNT = re.compile(r"amount|coef|contribut|supply|supplies", re.I)
_LIKE_OWNED = re.compile(r"exist|own|open|built|current|active|fixed", re.I)
_NUMBER = r"^([\d.,]+|nan|na|n/a|null|inf|infinity|-)$"
_YES_AND_NO = ({"0", "1"}, {"true", "false"}, {"yes", "no"}, {"y", "n"})


def warn_of_unread_ids(table: Table) -> None:
    for position, name in _without_role(table):
        if table._texts(position).drop_nulls().n_unique() == len(table):
            warn(
                f"{table.name}: no column names the sites, so they are numbered from 1. "
                f"If {shown(name)} does, give {column_flag('item', name)}"
            )
            return


def warn_of_unread_pair_columns(table: Table, items: Indices) -> None:
    """Columns that belong to pairs rather than to items, and may say how well each one serves."""
    for position, name in _without_role(table):
        if not table._raw(position).count():
            continue
        cells = table._texts(position).fill_null("0").str.to_lowercase()
        flag, are_numbers = column_flag("distance", name), cells.str.contains(_NUMBER).all()
        every_row = "Every row counts as a pair that serves: leave out any that do not"
        if are_numbers and _LIKE_AN_AMOUNT.search(name):
            flag = "--problem covering-ip"
            flag += "" if plain(name) == "amount" else f" {column_flag('amount', name)}"
            advice = f"{every_row}, or if it is how much of a need the item meets, give {flag}"
        elif _is_yes_or_no(cells):
            flag, advice = "", every_row
        elif are_numbers and _LIKE_A_DISTANCE.search(name):
            advice = f"If it is the cost of serving, give {flag}"
        elif are_numbers and cells.str.contains(r"^0+([.,]0+)?$").any():
            advice = f"{every_row}, or if it is the cost of serving, give {flag}"
        else:
            continue
        if flag:
            table.columns_used._flags[name] = flag
        if len(set(zip(items.tolist(), cells, strict=True))) > items.max() + 1:
            warn(f"{table.name}: the column {shown(name)} is not used. {advice}")


def warn_of_unread_owned(facts: Facts) -> None:
    """A column of yes and no, with one answer for each item, may mark those that exist."""
    columns = list(_without_role(facts.table))
    for position, name in [each for each in columns if plain(each[1]) == "owned"] or columns:
        cells = facts.table._texts(position).fill_null("").str.to_lowercase()
        is_marked = _is_yes_or_no(cells) and (_LIKE_OWNED.search(name) or "0" not in cells)
        owners = facts.owners.tolist()
        if is_marked and len(set(zip(owners, cells, strict=True))) == len(set(owners)):
            flag = facts.table.columns_used._flags[name] = column_flag("owned", name)
            warn(
                f"{facts.table.name}: the column {shown(name)} is not used. If it marks the items "
                f"that are owned already, give {flag}"
            )


def warn_of_twins(name: str, role: str, ids: Sequence[str]) -> None:
    first: dict[str, str] = {}
    for each in ids:
        if (twin := first.setdefault(each.casefold(), each)) != each:
            warn(
                f"{name}: {shown(twin)} and {shown(each)} differ only in letter case, and are read "
                f"as two {role}s. If they are one, spell them alike"
            )
            return


def warn_of_lists(table: Table, ids: Sequence[str], numbers: Indices) -> None:
    """`numbers` says which of `ids` each row has."""
    suspects = list(filter(_LIST_MARK.search, ids))
    known = set(ids) if suspects else set()
    for text in suspects:
        first, *others = _BETWEEN_IDS.split(text)
        if _LIST.fullmatch(text) or (others and not known.isdisjoint((first, *others))):
            where = table.where(int((numbers == ids.index(text)).argmax()))
            warn(f"{where}: {shown(text)} is read as one id. If it is a list, give each pair a row")
            return


def _is_yes_or_no(cells: pl.Series) -> bool:
    answers = set(cells.unique().head(4)) - {""}
    return answers in _YES_AND_NO or ("" in cells and answers in ({"y"}, {"yes"}))


def _without_role(table: Table) -> list[tuple[int, str]]:
    named = enumerate(table._sheet.names)
    taken = {
        at
        for found in (*table._roles.values(), *table._used.values(), *table._parts.values())
        for at in found
    }
    return [(at, name) for at, name in named if name and not (usual_role(name) or at in taken)]
