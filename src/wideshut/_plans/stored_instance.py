"""A plan's instance: its tables as they were parsed, or else the file that it came from."""

from __future__ import annotations

import base64
import io
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wideshut._inputs.instances import LoadedInstance, load_instance
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.source import Input
from wideshut._inputs.table import Table, table_of
from wideshut._model.errors import InputError, WideshutError
from wideshut._plans.format_1_text import FORMAT_1_ENCODING
from wideshut._registry.registry import Registry
from wideshut._tables.sheet import Sheet
from wideshut._tables.structured import damage_reported

# No such folder exists, so a loader that opens the path itself finds nothing.
_NOWHERE = Path("<plan>")


def as_given(instance: LoadedInstance) -> dict[str, Any]:
    """The instance as format 1 stores it. A plan's id is a digest of this in every format."""
    name, content = instance.source_file()
    read = instance.options
    options = {
        "format": read.format,
        "columns": dict(read.columns),
        "time_format": read.time_format,
    }
    source = {"file": name, "problem": instance.spec, "options": options}
    try:
        return source | {"text": content.decode()}
    except UnicodeDecodeError:
        return source | {"base64": base64.b64encode(content).decode()}


def instance_to_dict(instance: LoadedInstance, registry: Registry) -> dict[str, Any]:
    source = as_given(instance)
    source["options"]["encoding"] = instance.options.encoding
    if (table := _table_behind(instance, registry)) is None:
        return source
    kept = {name: source[name] for name in ("file", "problem", "options")}
    return kept | {"tables": {"instance": _table_to_dict(table)}}


def instance_from_dict(source: Mapping[str, Any], registry: Registry) -> LoadedInstance:
    name = Path(source["file"]).name
    # Only format 1 stores no encoding.
    options = ReadOptions(**{"encoding": FORMAT_1_ENCODING, **source["options"]})
    if "tables" in source:
        parsed = _table_from_dict(source["tables"]["instance"], _NOWHERE / name, options)
        return load_instance(parsed.lend(), source["problem"], registry=registry)
    content = source["text"].encode() if "text" in source else base64.b64decode(source["base64"])
    try:
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, name)).write_bytes(content)
            return load_instance(file, source["problem"], options=options, registry=registry)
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
    source.stored = content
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
    parquet = io.BytesIO()
    pl.DataFrame(columns).cast(pl.String).write_parquet(parquet)
    content = base64.b64encode(parquet.getvalue()).decode()
    return {"names": names, "roles": table._roles, "parquet": content}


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
