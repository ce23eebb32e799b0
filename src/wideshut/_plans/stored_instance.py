"""A plan's instance: its tables as they were parsed, or else the file that it came from."""

from __future__ import annotations

import base64
import hashlib
import io
import tempfile
import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._inputs.instances import LoadedInstance, load_instance, load_opened
from wideshut._inputs.matrix import TravelMatrix, matrix_of
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.source import Input, open_input
from wideshut._inputs.table import Table, table_of
from wideshut._model.errors import InputError, WideshutError, WideshutWarning
from wideshut._plans.format_1_text import FORMAT_1_ENCODING
from wideshut._registry.registry import Registry
from wideshut._tables.sheet import Sheet
from wideshut._tables.structured import damage_reported
from wideshut._wrappers.weights import WeightedProblem

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Floats

_LARGEST_WHOLE = 2**31 - 1
# No such folder exists, so a loader that opens the path itself finds nothing.
_NOWHERE = Path("<plan>")


def as_given(instance: LoadedInstance) -> dict[str, Any]:
    """The instance as format 1 stores it. A plan's id is a digest of this in every format."""
    read = instance.options
    options: dict[str, Any] = {
        "format": read.format,
        "columns": dict(read.columns),
        "time_format": read.time_format,
    }
    # What came after format 1 is there only if it was given, so that older ids stay as they were.
    options |= {"no_route": list(read.no_route)} if read.no_route else {}
    source: dict[str, Any] = {"problem": instance.spec, "options": options}
    source |= {"weighted": True} if isinstance(instance.problem, WeightedProblem) else {}
    for flag, table in instance._joined.items():
        source[flag] = table._sheet.cells.rows()
    if isinstance(matrix := instance._file, TravelMatrix):
        numbers = hashlib.sha256(np.ascontiguousarray(matrix.values).data).hexdigest()
        parts = [matrix.column_ids, matrix.table._sheet.cells.rows(), numbers]
        return source | {"file": instance.name, "matrix": parts}
    source["file"], content = instance.source_file()
    try:
        return source | {"text": content.decode()}
    except UnicodeDecodeError:
        return source | {"base64": base64.b64encode(content).decode()}


def instance_to_dict(instance: LoadedInstance, registry: Registry) -> dict[str, Any]:
    source = as_given(instance)
    source["options"]["encoding"] = instance.options.encoding
    source["options"]["combine_columns"] = instance.options.combine_columns
    kept: dict[str, Any] = {
        name: source[name] for name in ("file", "problem", "options", "weighted") if name in source
    }
    table: Table | None
    if isinstance(matrix := instance._file, TravelMatrix):
        table, kept["matrix"] = matrix.table, _matrix_to_dict(matrix)
    elif (table := _table_behind(instance, registry)) is None:
        return source
    tables = {"instance": table, **instance._joined}
    return kept | {"tables": {part: _table_to_dict(each) for part, each in tables.items()}}


def instance_from_dict(source: Mapping[str, Any], registry: Registry) -> LoadedInstance:
    if "encoding" not in source["options"]:  # Format 1, whose maker had fewer warnings to give.
        return _read_again(source, registry)
    # The reader's warnings were given when the plan was made, and only there can flags mend them.
    with warnings.catch_warnings(action="ignore", category=WideshutWarning):
        return _read_again(source, registry)


def _read_again(source: Mapping[str, Any], registry: Registry) -> LoadedInstance:
    name = Path(source["file"]).name
    # Only format 1 stores neither of these.
    older = {"encoding": FORMAT_1_ENCODING, "combine_columns": False}
    options = ReadOptions(**older | source["options"])
    # In an older plan, the options may name a weight column that went unused.
    load = partial(
        load_opened, spec=source["problem"], registry=registry, weighs="weighted" in source
    )
    if "tables" in source:
        parsed = _table_from_dict(source["tables"]["instance"], _NOWHERE / name, options)
        for flag in source["tables"].keys() - {"instance"}:
            joined = _table_from_dict(source["tables"][flag], _NOWHERE / flag, options)
            parsed.joined[flag] = joined.once(table_of)
        matrix = source.get("matrix")
        parsed._made[matrix_of] = matrix and _matrix_from_dict(matrix, parsed)
        return load(parsed)
    content = source["text"].encode() if "text" in source else base64.b64decode(source["base64"])
    try:
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, name)).write_bytes(content)
            return load(open_input(file, options))
    except OSError as error:
        raise InputError(
            f"its instance cannot be put in a temporary folder to be read: {error.strerror}. "
            "Free some disk space, or set TMPDIR"
        ) from error


def _table_behind(instance: LoadedInstance, registry: Registry) -> Table | None:
    """The table that the loader reads, if it needs nothing else of the file.

    An instance does not keep its table, which may be far larger than it, so it is read again.
    """
    name, content = instance.source_file()
    source = Input(_NOWHERE / name, instance.options)
    source.stored, source.joined = content, dict(instance._joined)
    try:
        with warnings.catch_warnings(action="ignore"):
            load_instance(source.lend(), instance.spec, registry=registry)
    except WideshutError:
        return None
    return source.made(table_of)


def _table_to_dict(table: Table) -> dict[str, Any]:
    import polars as pl

    names, columns = list(table._sheet.names), {}
    for position, name in enumerate(names):
        numbers = table._interpreted.get(position)
        cells = table._texts(position) if numbers is None else pl.Series(numbers, nan_to_null=True)
        columns[name if name and name not in columns else f"{name} ({position + 1})"] = cells
    content = _packed(pl.DataFrame(columns).cast(pl.String))
    return {"names": names, "roles": table._roles, "parquet": content}


def _packed(frame: pl.DataFrame) -> str:
    frame.write_parquet(parquet := io.BytesIO())
    return base64.b64encode(parquet.getbuffer()).decode()


def _matrix_to_dict(matrix: TravelMatrix) -> dict[str, Any]:
    """Row after row. Numbers with few decimals become whole ones, which pack far smaller."""
    import polars as pl

    values = matrix.values.ravel()
    for scale in (10**decimals for decimals in range(7)):
        if _is_whole(values[:1000], scale) and _is_whole(values, scale):
            whole = np.where(values < np.inf, np.rint(values * scale), -1).astype(np.int32)
            cells = pl.DataFrame([whole])
            break
    else:
        scale, cells = 1, pl.DataFrame([values])
    return {"columns": list(matrix.column_ids), "scale": scale, "parquet": _packed(cells)}


def _is_whole(values: Floats, scale: int) -> bool:
    if values.max(where=values < np.inf, initial=0) >= _LARGEST_WHOLE / scale:
        return False
    return bool((np.rint(values * scale) / scale == values).all())


def _matrix_from_dict(stored: Mapping[str, Any], source: Input) -> TravelMatrix:
    import polars as pl

    with damage_reported(source, "matrix"):
        cells = pl.read_parquet(base64.b64decode(stored["parquet"])).to_series().to_numpy()
    values = cells / stored["scale"]
    values[cells < 0] = np.inf
    table = source.once(table_of)
    return TravelMatrix(table, stored["columns"], values.reshape(len(table), -1))


def _table_from_dict(stored: Mapping[str, Any], path: Path, options: ReadOptions) -> Input:
    import polars as pl

    source = Input(path, options)
    source.stored = base64.b64decode(stored["parquet"])
    with damage_reported(source, "table"):
        source.frame = cells = pl.read_parquet(source.stored)
    sheet = Sheet(stored["names"], cells, np.arange(len(cells)) + 1, unit="row")
    table = source._made[table_of] = Table(source.name, sheet, options)
    table._roles = {role: list(map(int, found)) for role, found in stored["roles"].items()}
    return source
