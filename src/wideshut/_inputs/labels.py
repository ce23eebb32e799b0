"""What the user's tables call each item, beside its id."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from wideshut._inputs.instances import LoadedInstance
from wideshut._model.instance import Instance
from wideshut._roles.words import plain

_Columns: TypeAlias = Mapping[str, Mapping[str, str]]
"""By the name of a column, its filled cells by the item's id."""

_NAME = re.compile(r"(site|station|facility|store|depot|clinic|item|place)?(name|title)")
_ADDRESS = re.compile(
    r"add?res|addr|street|road|location|city|town|village|suburb|postcode|postal|zip|label|descr"
)
# These are no labels, and a page that is handed on should not have them.
_PRIVATE = re.compile(r"contact|manager|owner|phone|mail|note|comment|remark|url|geom|wkt")
_MOST_DETAILS = 4
_LONGEST = 120


class Label(NamedTuple):
    """`details` is an address, or whatever else tells the item from the others."""

    name: str
    details: str


def item_labels(instance: Instance[Any, Any]) -> list[Label]:
    """Both parts are empty where the tables say nothing."""
    spare = _spare_columns(instance) if isinstance(instance, LoadedInstance) else {}
    spare = {plain(key): cells for key, cells in spare.items() if not _PRIVATE.search(plain(key))}
    names = next((spare.pop(key) for key in list(spare) if _NAME.fullmatch(key)), {})
    details = [cells for key, cells in spare.items() if _ADDRESS.search(key)]
    details = details[:_MOST_DETAILS] or [each for each in spare.values() if _is_label(each)][:1]
    return [
        Label(_short([names.get(id_, "")]), _short([cells.get(id_, "") for cells in details]))
        for id_ in instance.item_ids
    ]


def _is_label(cells: Mapping[str, str]) -> bool:
    """Under any heading and in any language: words, which differ from item to item."""
    worded = {cell for cell in cells.values() if sum(map(str.isalpha, cell)) > len(cell) / 2}
    return len(worded) > max(0.8 * len(cells), 2)


def _short(cells: Sequence[str]) -> str:
    text = " ".join(", ".join(filter(None, cells)).split())
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"


def _spare_columns(instance: LoadedInstance) -> _Columns:
    """The columns that have no role, in the tables whose rows are items and not pairs."""
    columns: dict[str, dict[str, str]] = {}
    listing = instance._origin.listing
    pairs = listing.table if listing and listing.pairs is not None else None
    for facts in listing.facts["item"] if listing else ():
        table, owners = facts.table, facts.owners.tolist() if facts.table is not pairs else []
        for position in table.spare() if owners else ():
            cells = zip(owners, table.texts(position), strict=True)
            filled = {facts.ids[at]: cell for at, cell in cells if cell and at >= 0}
            columns.setdefault(table.names[position], filled)
    return columns
