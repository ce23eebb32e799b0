"""pandas and polars frames, as columns of text."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from wideshut._model.errors import InputError

if TYPE_CHECKING:
    import polars as pl

_EXACT_WHOLE_NUMBERS = 2.0**53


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
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"frame: two columns are called {twice!r}")
    return pl.DataFrame({str(name): _as_text(_from_pandas(cells)) for name, cells in frame.items()})


def _from_pandas(cells: Any) -> pl.Series:
    import polars as pl

    if cells.dtype.kind == "M" and getattr(cells.dt, "tz", None) is not None:
        cells = cells.dt.tz_localize(None)
    array = cells.to_numpy()
    if array.dtype.kind == "M":
        return pl.Series(array.astype("datetime64[us]"))
    # Whole numbers with a gap come out as floats, which would round a long id.
    if array.dtype.kind in "iuf" and array.dtype.kind == cells.dtype.kind:
        return pl.Series(array)
    texts = [None if gap else str(cell) for cell, gap in zip(cells, cells.isna(), strict=True)]
    return pl.Series(texts, dtype=pl.String)


def _as_text(column: pl.Series) -> pl.Series:
    import polars as pl

    if column.dtype.is_float():
        column = column.fill_nan(None)
        # pandas turns a column of whole ids into floats as soon as one is missing.
        if ((column == column.floor()) & (column.abs() < _EXACT_WHOLE_NUMBERS)).all():
            column = column.cast(pl.Int64)
    elif isinstance(column.dtype, pl.Datetime):
        return column.dt.replace_time_zone(None).dt.to_string("%Y-%m-%d %H:%M:%S%.f")
    elif column.dtype.is_nested() or column.dtype in (pl.Object, pl.Duration, pl.Binary):
        texts = [None if cell is None else _text(cell) for cell in column.to_list()]
        return pl.Series(column.name, texts, dtype=pl.String)
    return column.cast(pl.String)


def _text(cell: object) -> str:
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
