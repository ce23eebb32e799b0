"""Tables whose columns are named for them: frames, Parquet and JSON."""

from __future__ import annotations

import io
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from wideshut._gis.geometry_column import GeometryColumn, of_parquet, split_frame
from wideshut._gis.layers import read_layer
from wideshut._model.errors import InputError
from wideshut._tables.foreign import refuse_json_document
from wideshut._tables.frames import as_polars
from wideshut._tables.geojson import feature_rows
from wideshut._tables.sheet import PADDING, Sheet, check_size, shown
from wideshut._tables.sniffing import CountKnown

if TYPE_CHECKING:
    import polars as pl

    from wideshut._tables.file import File

_ANY_ZONE = "POLARS_IGNORE_TIMEZONE_PARSE_ERROR"
_MOST_DIGITS = 38
_BETWEEN_RECORDS = re.compile(r"[,\s]+|(//|#).*")
# Numbers stay as typed: an id of 1.10 is not 1.1.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


@contextmanager
def damage_reported(file: File, kind: str) -> Iterator[None]:
    """Readers in Rust meet a damaged file with many kinds of error, panics among them."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{file.name}: the {kind} is damaged or cut short ({cause})") from None


def frame_sheet(frame: pl.DataFrame, geometry: GeometryColumn | None = None) -> Sheet:
    names = [name.strip(PADDING) for name in frame.columns]
    column, crs = geometry or (None, None)
    return Sheet(names, frame, np.arange(len(frame)) + 1, unit="row", crs=crs, geometry=column)


def read_layers(file: File) -> Sheet:
    layer = read_layer(file.path, file.content, file.options.sheet, partial(check_size, file))
    frame, geometry = split_frame(layer)
    return evolve(frame_sheet(as_polars(frame), geometry), unit="feature")


def read_parquet(file: File) -> Sheet:
    import polars as pl

    with damage_reported(file, "Parquet file"), _any_time_zone():
        scan = pl.scan_parquet(io.BytesIO(file.content))
        schema = scan.collect_schema()
        check_size(file, scan.select(pl.len()).collect().item(), len(schema))
        long = [n for n, kind in schema.items() if getattr(kind, "precision", 0) > _MOST_DIGITS]
        scan = scan.with_columns(pl.int_range(pl.len()).pow(2).alias(name) for name in long)
        metadata = pl.read_parquet_metadata(io.BytesIO(file.content))
        if file.options.plan_format == 1:
            scan = scan.with_columns(pl.col(pl.Binary).map_elements(_lossy, pl.String))
        else:
            scan = _index_first(scan, metadata)
        geometry = of_parquet(metadata, file.name) if file.is_strict else None
        sheet = frame_sheet(as_polars(scan), geometry)
    flaw = "has decimals of too many digits. Save it as floats"
    return evolve(
        sheet, flaws={sheet.names.index(n): f"{file.name}: {shown(n)} {flaw}" for n in long}
    )


def _index_first(scan: pl.LazyFrame, metadata: Mapping[str, str]) -> pl.LazyFrame:
    """pandas stores its index after the columns, or an evenly spaced one only in the metadata."""
    import polars as pl

    names = scan.collect_schema().names()
    first: dict[str, pl.Expr] = {}
    for index in json.loads(metadata.get("pandas", "{}")).get("index_columns", ()):
        if isinstance(index, str):
            first |= {index: pl.nth(names.index(index))} if index in names else {}
        elif index["name"] not in (None, *names):
            first[str(index["name"])] = index["start"] + index["step"] * pl.int_range(pl.len())
    others = (pl.nth(at) for at, name in enumerate(names) if name not in first)
    return scan.select(*(cells.alias(name) for name, cells in first.items()), *others)


def _lossy(cell: bytes) -> str:
    return cell.decode(errors="replace")


@contextmanager
def _any_time_zone() -> Iterator[None]:
    """polars panics at a zone such as +05:30, unless this variable is set."""
    was_set = _ANY_ZONE in os.environ
    os.environ[_ANY_ZONE] = "1"
    try:
        yield
    finally:
        if not was_set:
            os.environ.pop(_ANY_ZONE, None)


def read_json(file: File, count_known: CountKnown) -> Sheet:
    """JSON Lines, an array of objects, or GeoJSON."""
    import polars as pl

    records, unit = list(_records(file)), "line"
    if len(records) == 1 and (by_column := _rows_of_columns(records[0][1], count_known)):
        records, unit = list(enumerate(by_column, 1)), "row"
    elif len(records) == 1:
        refuse_json_document(file.name, records[0][1], count_known)
    features, crs = feature_rows(file.name, [record for _, record in records])
    if features:
        records, unit = list(enumerate(features, 1)), "feature"
    names: dict[str, str] = {}
    lines, rows = [], []
    for line, record in records:
        if not isinstance(record, dict):
            raise InputError(f'{file.name}, line {line}: expected an object, as in {{"x": 1}}')
        row = {}
        for key, value in record.items():
            name = names.setdefault(key.strip(PADDING).casefold(), key.strip(PADDING))
            row[name] = value if value is None or isinstance(value, str) else json.dumps(value)
        lines.append(line)
        rows.append(row)
    check_size(file, len(rows), len(names))
    try:
        columns = {name: [row.get(name) for row in rows] for name in names.values()}
        cells = pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))
    except (UnicodeError, TypeError):
        raise InputError(f"{file.name}: a text holds half of a \\u escape pair") from None
    sheet = Sheet(list(columns), cells, np.array(lines, dtype=np.intp), unit)
    return evolve(sheet, crs=crs, geometry="geometry") if features else sheet


def _rows_of_columns(document: object, count_known: CountKnown) -> list[object]:
    """The rows of an object that has a list, or pandas' object by index, for each column."""
    if not isinstance(document, dict):
        return []
    columns = [
        dict(enumerate(each)) if isinstance(each, list) else each for each in document.values()
    ]
    if not all(isinstance(each, dict) and each.keys() == columns[0].keys() for each in columns):
        return []
    first = [str(next(iter(each.values()), "")) for each in columns]
    if count_known(list(document), [first]) < 2:
        return []
    return [
        {name: each[key] for name, each in zip(document, columns, strict=True)}
        for key in columns[0]
    ]


def _records(file: File) -> Iterator[tuple[int, object]]:
    """One value after another. An array of them, or values over several lines, will do too."""
    text = file.text.decode().rstrip()
    at = len(text) - len(text.lstrip())
    if text[at] == "[" and text[-1] == "]":
        text, at = text[:-1], at + 1
    line, counted = 1, 0
    while at < len(text):
        if between := _BETWEEN_RECORDS.match(text, at):
            at = between.end()
            continue
        line, counted = line + text.count("\n", counted, at), at
        try:
            record, at = _DECODER.raw_decode(text, at)
        except (json.JSONDecodeError, RecursionError) as error:
            cause = getattr(error, "msg", "it is nested too deeply")
            raise InputError(f"{file.name}, line {line}: it is not JSON ({cause})") from None
        yield line, record
