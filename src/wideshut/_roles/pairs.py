"""A table of pairs: whether each column is about the item, about the request, or about the pair."""

from __future__ import annotations

from collections.abc import Sequence

from wideshut._model.errors import InputError
from wideshut._model.units import METRES, SECONDS
from wideshut._roles.columns import Columns, column_flag
from wideshut._roles.names import AXES
from wideshut._roles.stand_ins import could_be
from wideshut._roles.words import has_word, meaning, plain, unit_in


def is_of_pairs(table: Columns) -> bool:
    """False for a table of sites. Any other table is an error."""
    if len(table.names) == 1:
        raise InputError(
            f"{table.name}: it has only the column {table.title(0)}, so it seems to be in another "
            "format. An instance table has at least two columns, split by , ; tab or |"
        )
    if not len(table):
        raise InputError(f"{table.name}: there are no rows under the header")
    if is_placed := any(table.has(*axes) for axes in AXES):
        items = table.has("item", "request") and table.texts(table.find("item"))
        return items is not False and (table.has("distance") or not items.is_unique().all())
    for first, second in () if table.has("request") else AXES:
        if table.has(first) != table.has(second):
            raise table.lacks(second if table.has(first) else first)
    if not table.has("item"):
        lacks = table.lacks("item", "column of items ('item', 'site', 'set', 'facility' or 'id')")
        raise InputError(f"{lacks}, and for pairs, --column request=NAME")
    zones = [at for at in table.spare() if meaning(table.names[at]) == "request"]
    is_travel = table.has("distance") or _measures(table)
    if len(zones) == 1 and is_travel and not table.has("request"):
        table.give("request", zones[0])
    if not table.has("request"):
        what = "'request' column, nor 'lat' and 'lon', nor 'x' and 'y'"
        raise table.lacks("request", what, instead=AXES[0])
    return not is_placed


def describes(table: Columns, role: str, position: int, *, tellingly: bool = False) -> bool:
    """Whether that column has one value for each id. That is telling if some id comes twice."""
    ids = table.texts(table.find(role)).alias("id")
    cells = table.texts(position).to_frame("cell").with_columns(ids).drop_nulls()
    return cells.n_unique() == cells["id"].n_unique() and not (tellingly and ids.is_unique().all())


def _measures(table: Columns) -> list[int]:
    spare = [*table.spare(), *([] if table.chosen("time") else table.roles.get("time", ()))]
    return [
        at
        for at in spare
        if meaning(table.names[at]) in ("duration", "length") and table.holds_numbers(at)
    ]


def share_out(table: Columns) -> None:
    """Take back each role that its column's structure rules out, and find the distance."""
    if table.settled:
        return
    if not (table.chosen("distance") or table.is_absent("distance")):
        found = [at for at in _measures(table) if _is_of_each_pair(table, at)]
        found = table.roles.get("distance", []) + found
        if (unit := table.options.unit) in METRES | SECONDS:
            found = [at for at in found if _is_time(table.names[at]) == (unit in SECONDS)] or found
        table.roles |= {"distance": found} if found else {}
    table.release("time")
    if table.has("distance"):
        # Beside a distance such as `total_cost`, a column such as `exit_cost` is a part of it.
        named = [at for at in table.roles.get("cost", ()) if plain(table.names[at]) != "cost"]
        is_split = meaning(table.names[table.roles["distance"][0]]) == "cost"
        if named and (is_split or not all(describes(table, "item", at) for at in named)):
            table.release("cost")
    elif table.has("weight") and not describes(table, "request", table.roles["weight"][0]):
        table.release("weight")


def _is_of_each_pair(table: Columns, position: int) -> bool:
    # A `duration` alone is more often a test's, even where each test has only one row.
    tellingly = table.has("distance") or plain(table.names[position]) != "duration"
    is_of_item = describes(table, "item", position, tellingly=tellingly)
    return not (is_of_item or describes(table, "request", position, tellingly=True))


def _is_time(name: str) -> bool:
    return has_word(name, "duration") and unit_in(name) not in METRES


def check_all_cover(table: Columns, among: Sequence[int]) -> None:
    """Refuse a column that says how well, or whether, each item serves each request."""
    if table.settled or table.is_absent("distance"):
        return
    if table.has("distance"):
        raise InputError(
            f"{table.name}: this problem would not use {table.title(table.roles['distance'][0])}. "
            "Give it a radius, or if every listed pair covers, give --column distance=none"
        )
    answers = [
        at for at in among if table.holds_answers(at) and meaning(table.names[at]) != "label"
    ]
    for at in sorted({*could_be(table, "distance", among), *answers}):
        is_of_request = describes(
            table, "request", at, tellingly=meaning(table.names[at]) != "weight"
        )
        if not (is_of_request or describes(table, "item", at)):
            name = table.names[at]
            use = (
                f"--where '{name}=VALUE' to keep only some pairs"
                if at in answers
                else f"{column_flag('distance', name)} if it is a distance"
            )
            raise InputError(
                f"{table.name}: {table.title(at)} says something of each pair. Give {use}, "
                f"{column_flag('amount', name)} with a --problem that has amounts, or "
                f"{column_flag('ignore', name)} if every listed pair covers"
            )
