"""A matrix as two tables, of its items and of its requests, and the numbers between them."""

from __future__ import annotations

import re
import shlex
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from wideshut._model.errors import InputError, counted
from wideshut._roles.columns import Columns
from wideshut._roles.columns_used import quoted
from wideshut._roles.matrix_lines import AMOUNTS, check_ends, layout_of, without_summaries
from wideshut._roles.names import usual_role
from wideshut._roles.options import ReadOptions
from wideshut._roles.reading import with_roles
from wideshut._roles.rows import wanted_rows
from wideshut._roles.words import has_word, is_known, meaning, plain, unit_in, words_of
from wideshut._tables.decimals import read_number
from wideshut._tables.matrix import MatrixReader
from wideshut._tables.options import chosen_matrix
from wideshut._tables.output import ESCAPED
from wideshut._tables.quantities import are_no_distances
from wideshut._tables.sheet import cleaned_cell, sheet_of_rows, shown

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices

_NUMBER = re.compile(r"[\d.,]+(e[-+]\d+)?", re.I)
_MOST_FACTS = 5


@frozen(eq=False)
class Matrix:
    """`values` has a row for each request. The two tables have the ids, and what describes them."""

    requests: Columns
    items: Columns
    values: Floats
    unit: str = ""
    graph: Path | None = None  # the prepared roads, if it was measured on them

    def of(self, requests: Sequence[str], items: Sequence[str]) -> Matrix:
        """With some of its ids left out, and with no route for requests that come after its own."""
        sides = (self.requests, "request", requests), (self.items, "item", items)
        rows, columns = (
            t.texts(t.find(role)).is_in(ids).arg_true().to_numpy().astype(np.intp)
            for t, role, ids in sides
        )
        values = _part(self.values, rows, columns)
        if len(rows) < len(requests):
            values = np.pad(
                values, ((0, len(requests) - len(rows)), (0, 0)), constant_values=np.inf
            )
        return Matrix(self.requests.taken(rows), self.items.taken(columns), values, self.unit)


def read_matrix(
    name: str, reader: MatrixReader, options: ReadOptions, listed: Mapping[str, Collection[str]]
) -> Matrix | None:
    """None for any other table. `listed` has the cells of the tables of items and of requests."""
    if (layout := layout_of(name, reader, options, {*listed["item"], *listed["request"]})) is None:
        return None
    corner, numeric = layout
    no_route = no_route_cells(options, reader.separator)
    units = {unit_in(reader.names[at]) * bool(words_of(reader.names[at])[1:]) for at in numeric}
    written = units.pop() if len(units) == 1 < len(numeric) else ""
    sheet, values, unit = reader.read(numeric, no_route, written or options.unit)
    rows = with_roles(name, sheet, options)
    rows.give("id", corner := corner - sum(at < corner for at in numeric))
    down, across = rows.filled("id"), [cleaned_cell(reader.names[at]) for at in numeric]
    across = [re.sub(ESCAPED, r"\1", each) if reader.separator else each for each in across]
    if not chosen_matrix(options):
        _check_has_ids(rows, down, across, values)
    # Rows such as `cost` describe the columns, as columns such as `demand` do the rows.
    facts = _facts_among(rows, down, listed["request"])
    cells = [["" if np.isnan(each) else repr(each) for each in values[at].tolist()] for at in facts]
    titles = ["", *(down[at] for at in facts)]
    columns = with_roles(
        name, sheet_of_rows(titles, list(zip(across, *cells, strict=True)), "column"), options
    )
    # In any language, a pivot table's two margins have one name. No site is that far from itself.
    shared = {*down} & {*reader.names[1:]}
    is_margin = shared == {down[-1]} == {reader.names[-1]} and values[-1, -1:].any()
    margin = down[-1] if is_margin else None
    kept = np.setdiff1d(wanted_rows(rows), facts)
    lines = without_summaries(
        rows, across, _part(values, kept, np.arange(len(across))).T, "column", margin
    )
    values = _part(values, kept, lines)
    proper = without_summaries(rows, [down[at] for at in kept], values, "row", margin)
    rows, columns = rows.taken(kept[proper]), columns.taken(lines)
    values = _part(values, proper, np.arange(len(lines)))
    down, across = rows.filled("id"), [across[at] for at in lines]
    _check_cells(rows, across, values, list(reader.gaps))
    if not chosen_matrix(options) and not any(set(across) <= set(ids) for ids in listed.values()):
        check_ends(name, across, values)
    by_item = _is_by_item(rows, columns, down, across, listed)
    roles = ("item", "request") if by_item else ("request", "item")
    rows.give(roles[0], *rows.used.pop("id"))
    columns.give(roles[1], 0)
    sides = (
        f"{counted(len(ids), role)} ({', '.join(map(quoted, ids[:2]))}{', …' * (len(ids) > 2)})"
        for ids, role in zip((down, across), roles, strict=True)
    )
    rows.remarks.append(f"a matrix of {' by '.join(sides)}")
    if by_item:
        return Matrix(columns, rows, np.ascontiguousarray(values.T), unit)
    return Matrix(rows, columns, values, unit)


def _facts_among(rows: Columns, down: Sequence[str], listed: Collection[str]) -> list[int]:
    named = {plain(name) for names in rows.named.values() for name in names}
    named -= set(map(plain, rows.names))
    ends = {*range(len(down))[:_MOST_FACTS], *range(len(down))[-_MOST_FACTS:]}
    usual = [at for at in ends if is_known(down[at]) and meaning(down[at]) in AMOUNTS]
    facts = {at for at in usual if down[at] not in listed and len(usual) < len(down)}
    return sorted(facts.union(at for at, id_ in enumerate(down) if named and plain(id_) in named))


def no_route_cells(options: ReadOptions, separator: str | None) -> list[str]:
    """Only text can say NaN. In a frame it has become an empty cell."""
    cells = [cell for cell in options.no_route if cell != "none"]
    return cells + [""] * (not separator and "nan" in map(str.lower, cells))


def no_route_hint(*cells: str) -> str:
    flags = (f"--no-route {shlex.quote(cell.strip().removesuffix('.0'))}" for cell in cells)
    return f"If it means no route, give {' '.join(flags)}"


def _part(values: Floats, rows: Indices, columns: Indices) -> Floats:
    """A large matrix is copied only if it loses a line."""
    return values if values.shape == (len(rows), len(columns)) else values[np.ix_(rows, columns)]


def _is_by_item(
    rows: Columns,
    columns: Columns,
    down: Sequence[str],
    across: Sequence[str],
    listed: Mapping[str, Collection[str]],
) -> bool:
    """Rows are requests, unless the user or a joined table says not. A hint is asked about."""
    if told := chosen_matrix(rows.options):
        return told == "matrix-by-item"
    for role, cells in listed.items():
        if (is_down := set(down) <= set(cells)) != (set(across) <= set(cells)):
            return is_down == (role == "item")
    if set(down) == set(across) or rows.chosen("request") or rows.has("weight"):
        return False
    corner = rows.names[rows.roles["id"][0]]

    def all_have(ids: Sequence[str], kind: str) -> bool:
        return all(has_word(each, kind) for each in ids[:20])

    is_item = has_word(corner, "item") or (usual_role(corner) or [""])[0] == "item"
    signs = (
        (is_item or all_have(down, "item")) and not all_have(across, "item"),
        all_have(across, "request")
        and not all_have(down, "request")
        and not has_word(corner, "request"),
        any(
            meaning(name) in ("cost", "capacity", "owned") for name in rows.names if name != corner
        ),
        any(meaning(name) in ("weight", "need") for name in columns.names),
        # There are seldom far more sites than zones.
        len(across) >= 3 * len(down) > 3
        and not (
            all_have(across, "item") or all_have(down, "request") or meaning(corner) == "request"
        )
        and corner != "row",
    )
    if any(signs):
        raise InputError(
            f"{rows.name}: its rows, such as {shown(down[0])}, could be the items or the requests. "
            "Give --format matrix-by-item if each row is an item, or --format matrix if it is a "
            "request. If it is a table of sites, give --column lat=NAME --column lon=NAME"
        )
    return False


def _check_cells(rows: Columns, across: Sequence[str], values: Floats, gaps: Sequence[str]) -> None:
    for each, count in Counter(across).items():
        if count > 1 or not each:
            cause = f"{shown(each)} twice" if each else "an empty cell over a column of numbers"
            raise InputError(f"{rows.name}: it is read as a matrix, and its header has {cause}")
    if not values.size:
        raise InputError(f"{rows.name}: the matrix has no numbers")
    if (wrong := are_no_distances(values)).any():
        row, column = divmod(int(wrong.argmax()), len(across))
        value = values.item(row, column)
        found = "is empty or no number" if np.isnan(value) else f"cannot be {value:g}"
        hint = no_route_hint(*(gaps if np.isnan(value) else [repr(value)]))
        raise rows.error(row, f"the cell under {shown(across[column])} {found}. {hint}")


def _check_has_ids(
    rows: Columns, down: Sequence[str], across: Sequence[str], values: Floats
) -> None:
    """Without a column of ids or a header, the first distances would be taken for them."""
    corner = rows.names[rows.roles["id"][0]]
    # As `Site 1` and `Site 2` are, or `A` and `B`, or two numbers.
    shapes = {re.sub(rf"{_NUMBER.pattern}|^\w$", "#", name) for name in (corner, across[0])}
    is_named = bool(rows.chosen("request") or meaning(corner))
    if all(map(_NUMBER.fullmatch, down)) and (
        len(shapes) == 1 or (not is_named and _are_like(down, values))
    ):
        what = f"ids in its first column, and {shown(corner)} looks like an item"
    elif not is_named and _are_like(across, values):
        what = f"ids in its first row, and {shown(across[0])} looks like a distance"
    else:
        return
    raise InputError(
        f"{rows.name}: a matrix has {what}. Put ids there, or if those are the ids, give "
        "--format matrix"
    )


def _are_like(ids: Sequence[str], values: Floats) -> bool:
    """Whether `ids` are numbers of the size of `values`, and no mere count."""
    if not all(map(_NUMBER.fullmatch, ids)) or any(re.match(r"0\d", each) for each in ids):
        return False
    numbers = np.array([read_number(each.replace(",", "."), ".") for each in ids], dtype=float)
    steps = np.diff(numbers)
    is_count = (numbers % 1 == 0).all() and (steps > 0).all() and 2 * sum(steps == 1) >= len(steps)
    return bool(
        not is_count and np.median(numbers) <= 2 * values.max(where=values < np.inf, initial=0)
    )
