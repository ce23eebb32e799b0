"""Warnings that an instance table may mean something else than it was read as."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING

from wideshut._inputs.roles import usual_role
from wideshut._inputs.table import Table, shown
from wideshut._model.errors import warn

if TYPE_CHECKING:
    from wideshut._model.types import Indices

_LIST = re.compile(r"""[\[{](['"].*['"]|\d+(,? \d+)+)[\]}]""", re.S)
_BETWEEN_IDS = re.compile(r" *[;|] *")
_LIST_MARK = re.compile(r"[\[{;|]")
_LIKE_A_DISTANCE = re.compile(r"dist|travel|driv|duration|time|minute|mile|met(er|re)s|km", re.I)
_YES_AND_NO = ({"0", "1"}, {"true", "false"}, {"yes", "no"}, {"y", "n"})


def warn_of_unread_ids(table: Table) -> None:
    for position, name in _without_role(table):
        if table._texts(position).drop_nulls().n_unique() == len(table):
            warn(
                f"{table.name}: no column names the sites, so they are numbered from 1. "
                f"If {shown(name)} does, give --column item={name}"
            )
            return


def warn_of_unread_pair_columns(table: Table, items: Indices) -> None:
    """Columns that belong to pairs rather than to items, and may say how well each one serves."""
    for position, name in _without_role(table):
        cells = table._texts(position).fill_null("0").str.to_lowercase()
        if cells.n_unique() == 2 and set(cells.unique()) in _YES_AND_NO:
            advice = "Every row counts as a pair that serves: leave out any that do not"
        elif _LIKE_A_DISTANCE.search(name) and cells.str.contains(r"^[\d.,]+$").all():
            flag = shlex.quote(f"distance={name}")
            advice = f"If it is the cost of serving, give --column {flag}"
        else:
            continue
        if len(set(zip(items.tolist(), cells, strict=True))) > items.max() + 1:
            warn(f"{table.name}: the column {shown(name)} is not used. {advice}")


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


def _without_role(table: Table) -> list[tuple[int, str]]:
    named = enumerate(table._sheet.names)
    chosen = table._options._names
    return [(at, name) for at, name in named if name and not (usual_role(name) or name in chosen)]
