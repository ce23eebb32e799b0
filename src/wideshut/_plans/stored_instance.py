"""A plan's instance: the values that were read, or else the file that only its loader can read."""

from __future__ import annotations

import base64
import hashlib
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from wideshut._inputs.instances import LoadedInstance, load_opened, origin_of, weighted
from wideshut._inputs.source import Input
from wideshut._model.errors import InputError, WideshutError, WideshutWarning
from wideshut._model.timetable import timetable_of
from wideshut._plans.older_formats import OlderFile
from wideshut._plans.plan_file import FORMAT
from wideshut._plans.stored_tables import StoredTables, tables_to_dict
from wideshut._registry.registry import Registry
from wideshut._roles.options import ReadOptions
from wideshut._tables.options import chosen_matrix
from wideshut._wrappers.layers import takes_weights

# No such folder exists, so a loader that opens the path itself finds nothing.
_NOWHERE = Path("<plan>")
_LATER_OPTIONS = ("no_route", "where", "crs", "snap", "unit", "sheet", "speed")
# What these did to the cells is done. The others also apply to the requests that are served.
_SPENT_OPTIONS = ("format", "encoding", "no_route", "where", "sheet")
# Older plans may have these values of --format, which never did anything.
_IDLE_FORMATS = ("csv", "tsv", "xlsx", "parquet", "jsonl")


def as_given(instance: LoadedInstance) -> dict[str, Any]:
    """The instance as format 1 stores it. A plan's id is a digest of this in every format."""
    source, origin = _described(instance), origin_of(instance)
    assert origin is not None
    for flag, table in origin.joined.items():
        source[flag] = table.sheet.cells.rows()
    if origin.listing and (matrix := origin.listing.matrix):
        down, across, values = matrix.requests, matrix.items, matrix.values
        if chosen_matrix(origin.options) == "matrix-by-item":
            down, across, values = across, down, values.T
        numbers = hashlib.sha256(np.ascontiguousarray(values).data).hexdigest()
        ids, *beside = down.sheet.cells
        rows = list(
            zip(ids, *(each.cast(float, strict=False).cast(str) for each in beside), strict=True)
        )
        source["matrix"] = [across.texts(0).to_list(), rows, numbers]
        if not origin.listing.is_measured:
            return source
    return source | _file_to_dict(instance)


def _described(instance: LoadedInstance) -> dict[str, Any]:
    read = instance.options
    options = {
        "format": read.format,
        "columns": dict(read.columns),
        "time_format": read.time_format,
    }
    # What came after format 1 is there only if it was given, so that older ids stay as they were.
    options |= {name: value for name in _LATER_OPTIONS if (value := getattr(read, name))}
    source: dict[str, Any] = {"file": instance.name, "problem": instance.spec, "options": options}
    return source | ({"weighted": True} if takes_weights(instance.problem) else {})


def _file_to_dict(instance: LoadedInstance) -> dict[str, str]:
    name, content = instance.source_file()
    try:
        return {"file": name, "text": content.decode()}
    except UnicodeDecodeError:
        return {"file": name, "base64": base64.b64encode(content).decode()}


def instance_to_dict(instance: LoadedInstance, registry: Registry) -> dict[str, Any]:
    source, origin = _described(instance), origin_of(instance)
    source["options"]["encoding"] = instance.options.encoding
    if instance.options.plan_format in (1, 2):  # It came from an older plan, and keeps its meaning.
        source["options"]["plan_format"] = instance.options.plan_format
    if origin and origin.tables:
        options = {k: v for k, v in source["options"].items() if k not in _SPENT_OPTIONS}
        stored = source | {"options": options} | tables_to_dict(origin)
        with suppress(WideshutError):  # A loader may need more of the file than its table.
            if "matrix" in stored or _are_alike(
                instance_from_dict(stored, FORMAT, registry), instance
            ):
                return stored
    return source | _file_to_dict(instance)


def _are_alike(one: LoadedInstance, other: LoadedInstance) -> bool:
    is_priced_alike = np.array_equal(one.problem.costs, other.problem.costs)
    ids = [getattr(timetable_of(each.problem), "item_ids", each.item_ids) for each in (one, other)]
    return is_priced_alike and list(ids[0]) == list(ids[1])


def instance_from_dict(
    source: Mapping[str, Any], plan_format: int, registry: Registry
) -> LoadedInstance:
    given = dict(source["options"])
    # A plan of format 1 that was planned on again has a later number, and still this mark.
    if not given.pop("combine_columns", plan_format != 1):
        plan_format = 1
    formats = (given.get("format") or "").replace(",", " ").split()
    given["format"] = ",".join(f for f in formats if f.lower() not in _IDLE_FORMATS) or None
    given |= {"encoding": None} if plan_format == 1 else {}
    given.setdefault("plan_format", plan_format)
    options = ReadOptions(**given)
    # The reader's warnings were given when the plan was made, and only there can flags mend them.
    with warnings.catch_warnings(action="ignore", category=WideshutWarning):
        loaded = _read_again(source, options, registry)
        # In an older plan, the options may name a weight column that went unused.
        return weighted(loaded) if "weighted" in source else loaded


def _read_again(
    source: Mapping[str, Any], options: ReadOptions, registry: Registry
) -> LoadedInstance:
    name, spec = Path(source["file"]).name, source["problem"]
    if "tables" in source:
        return load_opened(StoredTables(_NOWHERE / name, options, source), spec, registry)
    content = source["text"].encode() if "text" in source else base64.b64decode(source["base64"])
    kind = OlderFile if options.plan_format in (1, 2) else Input
    try:
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, name)).write_bytes(content)
            return load_opened(kind(file, options), spec, registry)
    except OSError as error:
        raise InputError(
            f"its instance cannot be put in a temporary folder to be read: {error.strerror}. "
            "Free some disk space, or set TMPDIR"
        ) from error
