"""Which tables are matrices, and what their rows and columns mean."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import frozen

from wideshut._inputs.columns_used import first_few
from wideshut._inputs.distances import largest_below, no_route_cells, no_route_hint
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.roles import assign_roles, first_called, plain, role_named, usual_role
from wideshut._inputs.source import Input
from wideshut._inputs.table import Table, matrix_reader, shown
from wideshut._model.errors import InputError, counted, warn
from wideshut._tables.decimals import read_number
from wideshut._tables.options import LARGEST_NUMBER, chosen_formats, is_called_matrix
from wideshut._tables.sheet import TOTAL, Sheet

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Floats
    from wideshut._tables.matrix import MatrixReader

# A column with one of these roles says something of its row, and is no part of the matrix.
_OF_A_ROW = ("cost", "distance", "need", "weight", "capacity", "lat", "lon")
# Names, without case or punctuation, that columns of ids and of other facts have, but no item.
_LIKE_IDS = re.compile(
    r"(from|to|origin|destination|dest|source|target|area|zone|tract|block|region|district|zip"
    r"|postal|post|geo|object|row|index|fips|lsoa|msoa)?(id|code|name|no|number)?|unnamed\d*"
    r"|indexlevel0"
)
_LIKE_FACTS = re.compile(
    r"(total)?(pop(ulation)?|households|residents|calls)\d*"
    r"|(total|travel|drive|driving)?(times?|duration|seconds|minutes|metres|meters|miles|km)"
    r"|min(imum)?|max(imum)?|mean|average|avg|median|nearest|closest"
)
_LIKE_ITEMS = re.compile(
    r"(depot|store|shop|warehouse|hub|hospital|clinic|school|plant|base|candidate|test)s?"
    r"(id|code|name|no|number)?"
)
# What pandas, R and polars call a column that only numbers the rows.
_ROW_NUMBERS = re.compile(r"|index|row|unnamed0|(index)?level0")
_NUMBER = re.compile(r"[\d.,]+(e[-+]\d+)?", re.I)


@frozen(eq=False)
class TravelMatrix:
    """`values` has inf for no route. `table` has each row's id, and any column about the row."""

    table: Table
    column_ids: Sequence[str]
    values: Floats

    def to_frame(self) -> pl.DataFrame:
        import polars as pl

        beside = [
            self.table._raw(at).alias(name) for at, name in enumerate(self.table._sheet.names)
        ]
        return pl.DataFrame([*beside, *map(pl.Series, self.column_ids, self.values.T)])


def row_role(options: ReadOptions) -> str:
    return "item" if "matrix-by-item" in chosen_formats(options) else "request"


def matrix_of(source: Input) -> TravelMatrix | None:
    """None for any other table."""
    import polars as pl

    if not _is_matrix(source):
        return None
    options = source.options
    read = source.once(_reader).read(no_route_cells(options, is_text=source.kind == "text"))
    names = [read.corner, *read.column_ids]
    beside = _about_rows(names, options)
    kept = _columns_kept(source.name, read.column_ids, read.values, beside)
    cells = pl.DataFrame([read.row_ids, *(read.values[:, at - 1] for at in beside)])
    cells = cells.fill_nan(None).cast(pl.String)
    sheet = Sheet([names[at] for at in (0, *beside)], cells, read.lines, read.unit)
    table = Table(source.name, sheet, options)
    table._roles = {role: found for role, found in table._roles.items() if 0 not in found}
    table._roles[row_role(options)] = [0]
    ids = [read.column_ids[at] for at in kept]
    values = read.values if len(kept) == len(read.column_ids) else read.values.take(kept, axis=1)
    across = "item" if row_role(options) == "request" else "request"
    table.columns_used._remarks.append(
        f"a matrix of {counted(len(read.row_ids), row_role(options))} ({first_few(read.row_ids)}) "
        f"by {counted(len(ids), across)} ({first_few(ids)})"
    )
    table._note_encoding(source)
    wrong = ~(values >= 0) | ((values > LARGEST_NUMBER) & (values < np.inf))
    if wrong.any():
        row, column = divmod(int(wrong.argmax()), len(ids))
        value = values.item(row, column)
        found = "is empty or no number" if np.isnan(value) else f"cannot be {value:g}"
        hint = no_route_hint(*(read.gaps if np.isnan(value) else [repr(value)]))
        raise table.error(row, f"the cell under {shown(ids[column])} {found}. {hint}")
    for row, name in enumerate(read.row_ids):
        if role_named(name) == "cost":
            warn(f"{table.where(row)}: {shown(name)} is read as an id. Give prices with --sites")
    _warn_of_other_columns(table, ids)
    return TravelMatrix(table, ids, values)


def _reader(source: Input) -> MatrixReader:
    """A frame that was saved with its index has row numbers before its ids."""
    reader, options = matrix_reader(source), source.options
    names = reader.names
    if len(names) < 3 or not _ROW_NUMBERS.fullmatch(plain(names[0])):
        return reader
    if named := assign_roles(names, options._chosen).get(row_role(options)):
        has_ids_second = named == [1]
    else:
        has_ids_second = bool(_LIKE_IDS.fullmatch(plain(names[1]))) or reader.has_words_second()
    return reader.without_row_numbers() if has_ids_second else reader


def _warn_of_other_columns(table: Table, ids: Sequence[str]) -> None:
    corner = table._sheet.names[0]
    is_told = is_called_matrix(table._options) or table._chosen("request")
    if _LIKE_ITEMS.fullmatch(plain(corner)) and not is_told:
        warn(
            f"{table.name}: each row under {shown(corner)} is read as a request, and each column "
            "as an item. If the rows are the items, give --format matrix-by-item"
        )
    for name in ids:
        if _LIKE_IDS.fullmatch(plain(name)) or _LIKE_FACTS.fullmatch(plain(name)):
            role = "a request" if row_role(table._options) == "item" else "an item"
            warn(
                f"{table.name}: it is read as a matrix, and the column {shown(name)} as {role}. "
                "If it is none, remove it or give it a role, as in --column weight=NAME. For "
                "pairs, give --column item=NAME --column request=NAME --column distance=NAME"
            )
            return


def with_ids(source: Any) -> Any:
    """A matrix in an array, or in a pandas frame with its ids as an unnamed index, as a table."""
    if isinstance(source, np.ndarray):
        import polars as pl

        if source.ndim != 2 or source.dtype.kind not in "biuf":
            raise InputError("an array must be a matrix of numbers, with a row for each request")
        names = list(map(str, range(source.shape[1])))
        return pl.DataFrame(source.astype(float), names, orient="row").with_row_index("row")
    if not hasattr(source, "iloc") or source.ndim != 2 or any(source.index.names) or source.empty:
        return source
    kinds = [dtype.kind for dtype in source.dtypes]
    if not set(kinds) <= set("biuf") or any(usual_role(str(name)) for name in source.columns):
        return source
    # Beside a default index, a first column of whole numbers may be the ids.
    is_default = hasattr(source.index, "step") and isinstance(source.columns[0], str)
    if is_default and kinds[0] in "iu":
        return source
    return source.astype(float).rename_axis("row")


def _is_matrix(source: Input) -> bool:
    reader, options = source.once(_reader), source.options
    names = reader.names
    has_columns = len(names) > len(_about_rows(names, options)) + 1
    if is_called_matrix(options):
        if not has_columns:
            raise InputError(f"{source.name}: a matrix needs a column of ids, and then numbers")
        return True
    roles = assign_roles(names, options._chosen)
    is_other = {"item", "cost", "lat", "lon"} & roles.keys() or {"x", "y"} <= roles.keys()
    is_other = is_other or roles.get("request", [0]) != [0]
    return has_columns and not is_other and reader.holds_numbers()


def check_has_ids(matrix: TravelMatrix, ids: Sequence[str]) -> None:
    """Without a column of ids or a header, the first distances would be taken for them."""
    table = matrix.table
    corner = table._sheet.names[0]
    if is_called_matrix(table._options):
        return
    is_chosen = bool(table._chosen(row_role(table._options)))
    is_named = is_chosen or usual_role(corner) or _LIKE_IDS.fullmatch(plain(corner))
    are_numbers = all(map(_NUMBER.fullmatch, ids))
    no_ids = (
        f"{table.name}: a matrix has ids in its first column, and {shown(corner)} looks like "
        "an item. Put a column of ids first, or if those are the ids, give --format matrix"
    )
    # As `Site 1` and `Site 2` are, or `A` and `B`, or two numbers.
    shapes = {re.sub(rf"{_NUMBER.pattern}|^\w$", "#", n) for n in (corner, matrix.column_ids[0])}
    if are_numbers and len(shapes) == 1:
        raise InputError(no_ids)
    if is_named:
        return
    if (steps := _steps_if_like_distances(ids, matrix.values)) is not None:
        # Whole numbers in rising order are often ids.
        if not (steps > 0).all() or not all(map(str.isdecimal, ids)):
            raise InputError(no_ids)
        warn(no_ids)
    elif _steps_if_like_distances(matrix.column_ids, matrix.values) is not None:
        warn(
            f"{table.name}: a matrix has ids in its first row, and {first_few(matrix.column_ids)} "
            "look like distances. Put a header first, or if those are the ids, give --format matrix"
        )


def _steps_if_like_distances(ids: Sequence[str], values: Floats) -> Floats | None:
    """From each id to the next, if they are numbers of the size of `values`, and no mere count."""
    if not all(map(_NUMBER.fullmatch, ids)) or any(re.match(r"0\d", each) for each in ids):
        return None
    numbers = np.array([read_number(each.replace(",", "."), ".") for each in ids], dtype=float)
    steps = np.diff(numbers)
    is_count = (numbers % 1 == 0).all() and (steps > 0).all() and 2 * sum(steps == 1) >= len(steps)
    is_like = not is_count and np.median(numbers) <= 2 * largest_below(values, np.inf)
    return steps if is_like else None


def _about_rows(names: Sequence[str], options: ReadOptions) -> list[int]:
    roles = assign_roles(names, options._chosen)
    found = {at for role in _OF_A_ROW for at in roles.get(role, ())}
    found.update(at for name in options._names for at in first_called([name], names))
    return sorted(found - {0})


def _columns_kept(name: str, ids: Sequence[str], values: Floats, beside: list[int]) -> list[int]:
    # A separator at the end of each line makes a column with nothing in it.
    kept = [at for at, each in enumerate(ids) if each or np.isfinite(values[:, at]).any()]
    kept = [at for at in kept if at + 1 not in beside]
    is_named = len(kept) > 2 and re.fullmatch(TOTAL, ids[kept[-1]], re.I)
    if is_named and np.allclose(values[:, kept[:-1]].sum(axis=1), values[:, kept[-1]], rtol=1e-4):
        warn(f"{name}: left out a column of totals")
        kept.pop()
    seen = {""}
    for each in (ids[at] for at in kept):
        if each in seen:
            cause = f"{shown(each)} twice" if each else "an empty cell over a column of numbers"
            raise InputError(f"{name}: it is read as a matrix, and its header has {cause}")
        seen.add(each)
    if not (kept and len(values)):
        raise InputError(f"{name}: the matrix has no numbers")
    return kept
