"""Which column of a table of requests has their ids, where its name does not say."""

from __future__ import annotations

from typing import Any

import numpy as np

from wideshut._inputs.instances import landmarks_of
from wideshut._model.instance import Instance
from wideshut._roles.columns import Columns
from wideshut._roles.names import AXES
from wideshut._roles.words import has_word, plain
from wideshut._tables.sheet import sheet_of_rows
from wideshut._wrappers.layers import before_leases

_ZONE_CODES = ("geoid", "fips", "zip", "zipcode", "postcode", "plz")


def listed_ids(instance: Instance[Any, Any]) -> dict[str, None]:
    instance = before_leases(instance)
    rows = map(instance.row, instance.universe() or ())
    return dict.fromkeys(row["request"] for row in rows if "request" in row)


def with_request_ids(table: Columns, instance: Instance[Any, Any], named: list[int]) -> Columns:
    """`named` is the column with the name that the instance has for its requests, if any."""
    if named and not table.has("request"):
        table.roles["request"] = named
    is_placed = landmarks_of(instance) is not None and any(table.has(*axes) for axes in AXES)
    if table.has("request") or is_placed:
        return table
    listed = listed_ids(instance)
    if len(table.names) == 1:
        lines = [table.names[0], *table.texts(0).drop_nulls()]
        if ids := lines if lines[0] in listed else _lines_of(lines, listed):
            sheet = sheet_of_rows(["request"], [[each] for each in ids], "row")
            return Columns(table.name, sheet, table.options)
    found = []
    for at in *table.spare(), *table.roles.get("item", ()):
        cells = table.texts(at, np.arange(min(len(table), 20)).tolist()).drop_nulls()
        # Small numbers could be anything.
        is_telling = not cells.str.contains(r"^(0|[1-9]\d{0,3})$").all()
        is_named = has_word(table.names[at], "request") or plain(table.names[at]) in _ZONE_CODES
        if listed.keys() & set(cells) if is_named else is_telling and listed.keys() >= set(cells):
            found.append(at)
    if len(found) == 1:
        table.roles["request"] = found
    return table


def _lines_of(files: list[str], listed: dict[str, None]) -> list[str]:
    """Of requests such as `src/m.py:2`, those in a list of changed files."""
    ends = tuple(f"/{name}" for name in files)
    lines = [(each, *each.replace("\\", "/").rpartition(":")[::2]) for each in listed]
    return [each for each, file, line in lines if line.isdigit() and f"/{file}".endswith(ends)]
