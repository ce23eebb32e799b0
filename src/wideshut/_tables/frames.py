"""pandas and polars frames, as columns of text."""

from __future__ import annotations

import re
import struct
import uuid
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._model.errors import InputError
from wideshut._tables.zones import OFFSET, offset_of

if TYPE_CHECKING:
    import polars as pl

_EXACT_WHOLE_NUMBERS = 2.0**53
_TIME = "%Y-%m-%d %H:%M:%S%.f"
_CONTROL = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\x7f\ufffd]")
_WKB_POINT = b"\x01\x01\0\0\0"
# pandas counts these periods from 1970, as numpy does.
_PERIOD_UNIT = re.compile(r'"freq": ?"([MDh])"')


def as_polars(frame: Any) -> pl.DataFrame:
    """Any frame as a polars frame of text. A pandas one is converted without pyarrow."""
    import polars as pl

    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, pl.DataFrame):
        return pl.DataFrame([_as_text(column) for column in frame])
    if not (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        raise InputError(
            f"expected a path, or a pandas or polars frame, not a {type(frame).__name__}"
        )
    if any(frame.index.names) or getattr(frame.index.dtype, "kind", "") == "M":
        repeated = [name for name in frame.index.names if name and name in frame.columns]
        frame = frame.reset_index(repeated, drop=True) if repeated else frame
        if any(frame.index.names) or not repeated:
            frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.inferred_type == "string" and "" not in frame.columns:
        frame = frame.reset_index(names="")  # As `to_csv` heads it.
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"frame: two columns are called {twice!r}")
    return pl.DataFrame({str(name): _as_text(_from_pandas(cells)) for name, cells in frame.items()})


def with_ids(source: Any, is_role: Callable[[str], object]) -> Any:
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
    if not set(kinds) <= set("biuf") or any(map(is_role, map(str, source.columns))):
        return source
    # Beside a default index, a first column of whole numbers may be the ids.
    is_default = hasattr(source.index, "step") and isinstance(source.columns[0], str)
    if is_default and kinds[0] in "iu":
        return source
    return source.astype(float).rename_axis("row")


def _from_pandas(cells: Any) -> pl.Series:
    import polars as pl

    if cells.dtype.kind == "M" and getattr(cells.dt, "tz", None) is not None:
        local, utc = (
            _from_pandas(at) for at in (cells.dt.tz_localize(None), cells.dt.tz_convert(None))
        )
        return _zoned_text(local, (local - utc).dt.total_minutes())
    array = cells.to_numpy()
    if array.dtype.kind == "M":
        return pl.Series(array.astype("datetime64[us]"))
    # Whole numbers with a gap come out as floats, which would round a long id.
    if array.dtype.kind in "iuf" and array.dtype.kind == cells.dtype.kind:
        return pl.Series(array)
    return _each_as_text(
        [None if gap else cell for cell, gap in zip(cells, cells.isna(), strict=True)]
    )


def _as_text(column: pl.Series) -> pl.Series:
    import polars as pl

    if isinstance(column.dtype, pl.BaseExtension):
        unit = _PERIOD_UNIT.search(column.dtype.ext_metadata() or "")
        column = column.ext.storage()
        if unit and column.dtype == pl.Int64:
            starts = column.fill_null(-(2**63)).to_numpy().astype(f"datetime64[{unit[1]}]")
            column = pl.Series(column.name, starts.astype("datetime64[us]"))
    if column.dtype.is_float():
        # `floor` leaves a Float16 as it is.
        column = (column.cast(pl.Float32) if column.dtype == pl.Float16 else column).fill_nan(None)
        # pandas turns a column of whole ids into floats as soon as one is missing.
        if ((column == column.floor()) & (column.abs() < _EXACT_WHOLE_NUMBERS)).all():
            column = column.cast(pl.Int64)
    elif isinstance(column.dtype, pl.Datetime):
        zone = column.dtype.time_zone or ""
        if not re.fullmatch(OFFSET, zone):
            return column.dt.to_string(_TIME + ("%:z" if zone else ""))
        utc, minutes = (
            column.to_physical().cast(pl.Datetime(column.dtype.time_unit)),
            offset_of(zone, None),
        )
        return (utc + timedelta(minutes=minutes)).dt.to_string(_TIME + zone)
    elif column.dtype.is_nested() or column.dtype in (pl.Object, pl.Duration, pl.Binary):
        return _each_as_text(column.to_list()).alias(column.name)
    return column.cast(pl.String)


def _zoned_text(local: pl.Series, minutes: pl.Series) -> pl.Series:
    import polars as pl

    offsets = {
        each: f"{'-' if each < 0 else '+'}{abs(each) // 60:02}:{abs(each) % 60:02}"
        for each in minutes.drop_nulls().unique()
    }
    return local.dt.to_string(_TIME) + minutes.replace_strict(offsets, return_dtype=pl.String)


def _each_as_text(cells: Sequence[object]) -> pl.Series:
    import polars as pl

    texts = {cell: _bytes_text(cell) for cell in cells if isinstance(cell, bytes)}
    if len(set(texts.values())) < len(texts):
        texts = {cell: cell.hex() for cell in texts}
    each = (
        texts[cell] if isinstance(cell, bytes) else None if cell is None else str(cell)
        for cell in cells
    )
    return pl.Series(each, dtype=pl.String)


def _bytes_text(cell: bytes) -> str:
    """Text, a UUID, a point of GeoParquet, or else hexadecimal."""
    if not _CONTROL.search(text := cell.decode(errors="replace")):
        return text
    if len(cell) == 16:
        return str(uuid.UUID(bytes=cell))
    if len(cell) == 21 and cell.startswith(_WKB_POINT):
        return wkt_point(cell[5:])
    return cell.hex()


def wkt_point(coordinates: bytes) -> str:
    """The two doubles of a point in well-known binary, as well-known text."""
    return "POINT ({!r} {!r})".format(*struct.unpack("<2d", coordinates))
