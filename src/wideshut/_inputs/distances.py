"""Cells that hold distances, some of which may mean that there is no route."""

from __future__ import annotations

import copy
import math
import re
import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from wideshut._inputs.options import ReadOptions
from wideshut._inputs.table import Table, shown
from wideshut._model.errors import InputError, counted, warn
from wideshut._tables.decimals import read_number

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from wideshut._model.types import Floats

_INFINITY = ("inf", "+inf", "infinity", "∞")
_USUAL_PLACEHOLDERS = re.compile(r"9{3,}(\.9+)?|10{4,}|32767|65535|2147483647|4294967295")
_TIMES_FARTHER = 10
_LEAST_PLACEHOLDER = 500


def read_distances(table: Table) -> Floats:
    """The `distance` of each row, with inf where there is no route."""
    import polars as pl

    position, sheet = table._find("distance"), table._sheet
    raw, closed = table._raw(position).fill_null(""), closed_rows(table)
    masked = copy.copy(table)
    cells = sheet.cells.with_columns(raw.set(pl.Series(closed), None))
    masked._sheet = evolve(sheet, cells=cells)
    values = masked._numbers(position, degrees=False)
    values[closed | np.isin(values, _placeholders(table))] = math.inf
    for row in np.flatnonzero(~(values >= 0))[:1].tolist():
        rule = "must be 0 or more" if values[row] < 0 else "must be a number"
        raise InputError(f"{table._wrong_cell(row, position, rule)}. {no_route_hint(raw[row])}")
    return values


def closed_rows(table: Table) -> NDArray[np.bool_]:
    """Which pairs have no route. The other distances are not read, and may be anything."""
    import polars as pl

    if not table.has("distance"):
        return np.zeros(len(table), dtype=bool)
    raw = table._raw(table._candidates("distance")[0]).fill_null("")
    no_route = no_route_cells(table._options, is_text=bool(table._sheet.separator))
    words = "|".join(map(pl.escape_regex, (*_INFINITY, *no_route)))
    numbers = raw.cast(pl.Float64, strict=False).to_numpy()
    is_word: NDArray[np.bool_] = raw.str.contains(rf"(?i)^\s*({words})\s*$").to_numpy()
    return is_word | np.isin(numbers, _placeholders(table))


def _placeholders(table: Table) -> Floats:
    return np.array([read_number(text, ".") for text in table._options.no_route], dtype=float)


def no_route_cells(options: ReadOptions, *, is_text: bool) -> Sequence[str]:
    """Only text can say NaN. In a frame it has become an empty cell."""
    is_nan = not is_text and "nan" in map(str.lower, options.no_route)
    return (*options.no_route, *([""] if is_nan else []))


def no_route_hint(*cells: str) -> str:
    flags = (f"--no-route {shlex.quote(cell.strip().removesuffix('.0'))}" for cell in cells)
    return f"If it means no route, give {' '.join(flags)}"


def warn_of_placeholder(name: str, distances: Floats) -> None:
    """Routing tools write one huge number, such as 99999, wherever they find no route."""
    top = largest_below(distances, math.inf)
    if top < _LEAST_PLACEHOLDER or not (next_top := largest_below(distances, top)):
        return
    text, count = repr(top).removesuffix(".0"), int(np.count_nonzero(distances == top))
    is_usual = top >= 1e15 or bool(_USUAL_PLACEHOLDERS.fullmatch(text))
    if (count > 1) + is_usual + (top >= _TIMES_FARTHER * next_top) >= 2:
        warn(
            f"{name}: {shown(text)} is the distance of {counted(count, 'pair')}, and no other is "
            f"above {next_top:.10g}. {no_route_hint(text)}"
        )


def largest_below(values: Floats, bound: float) -> float:
    return float(values.max(where=values < bound, initial=0.0))
