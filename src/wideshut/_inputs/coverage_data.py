"""What coverage.py measured, as pairs: each test is an item, and covers the files that it ran."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wideshut._inputs.roles import plain
from wideshut._inputs.source import Input
from wideshut._inputs.table import Table
from wideshut._model.errors import InputError, explain
from wideshut._tables.sheet import Sheet, check_size

_DATABASE = b"SQLite format 3\0"
_REPORT = re.compile(rb'\s*\{\s*"(meta|files|totals)"\s*:\s*\{')
# pytest-cov names a context for each phase of a test.
_PHASE = re.compile(r"\|(setup|run|teardown)$")
_NAMES = ("test", "file", "line")

Contexts = Iterator[tuple[str, Mapping[Any, Iterable[str]]]]
"""Each file, with the contexts in which each of its lines ran."""


def is_coverage(source: Input) -> bool:
    if source.frame is not None:
        return False
    if source.content.startswith(_DATABASE):
        return b"coverage_schema" in source.content
    is_object = source.kind == "text" and _REPORT.match(source.text) is not None
    return is_object and b'"executed_lines"' in source.text


def coverage_table(source: Input) -> Table:
    """Pairs of a `test` and a `file`, or if the user names that column, a `line`: `m.py:2`."""
    import polars as pl

    chosen = {plain(name) for name in source.options._chosen.get("request", ())}
    by_line = "line" in chosen
    rows: list[tuple[str, str, str]] = []
    for file, lines in (_measured if source.content.startswith(_DATABASE) else _reported)(source):
        found = {
            (_PHASE.sub("", context.strip()), int(line) if by_line else 0)
            for line, contexts in lines.items()
            for context in contexts
            if context.strip()
        }
        rows += [(test, file, f"{file}:{line}") for test, line in sorted(found)]
        check_size(source, len(rows), len(_NAMES))
    if not rows:
        raise InputError(
            f"{source.name}: this coverage does not say which test ran each line. Measure it with "
            "pytest --cov-context=test, and for a report, run coverage json --show-contexts"
        )
    names = ["test", *(["file"] * ("file" in chosen or not by_line)), *(["line"] * by_line)]
    cells = pl.DataFrame(rows, schema=dict.fromkeys(_NAMES, pl.String), orient="row").select(names)
    sheet = Sheet(names, cells, np.arange(len(rows)) + 1, "pair")
    table = Table(source.name, sheet, source.options)
    table._roles = {"item": [0], "request": [len(names) - 1]}
    return table


def _measured(source: Input) -> Contexts:
    try:
        from coverage import CoverageData, CoverageException
    except ImportError:
        raise InputError(
            f"{source.name}: it is coverage.py's data. To read it, install wideshut[coverage]"
        ) from None
    # A copy, since the data may have been packed, and coverage.py opens it for writing.
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "data")).write_bytes(source.content)
        data = CoverageData(copy)
        try:
            data.read()
            for file in sorted(data.measured_files()):
                yield file, data.contexts_by_lineno(file)
        except CoverageException as error:
            cause = str(error).replace(str(copy), source.name)
            raise InputError(f"{source.name}: coverage.py cannot read it: {cause}") from None


def _reported(source: Input) -> Contexts:
    try:
        for file, report in sorted(json.loads(source.text)["files"].items()):
            lines = report.get("contexts", {})
            yield file, {int(line): list(map(str, tests)) for line, tests in lines.items()}
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = explain(error)
        raise InputError(f"{source.name}: the coverage report is damaged ({cause})") from None
