"""What coverage.py measured, as pairs of a test and what it ran; and JUnit's durations."""

from __future__ import annotations

import ast
import json
import re
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from wideshut._model.errors import InputError, explain
from wideshut._tables.file import File
from wideshut._tables.sheet import Sheet, check_size, sheet_of_rows

_DATABASE = b"SQLite format 3\0"
_REPORT = re.compile(rb'\s*\{\s*"(meta|files|totals)"\s*:\s*\{')
JUNIT = re.compile(rb"\s*(<\?xml[^>]*>\s*)?<testsuites?\b")
# pytest-cov names a context for each phase of a test. A static context comes before the test.
_PHASE = re.compile(r"\|(setup|run|teardown)$")
_STATIC = re.compile(r"^([^|\[:]*)\|")
_TESTS_OWN = re.compile(r"(^|[/\\])(test_[^/\\]*|[^/\\]*_test|tests|conftest)\.py$")

_Files = Iterator[tuple[str, Mapping[Any, Iterable[str]], Collection[int]]]
"""Each file, the contexts in which each of its lines ran, and the lines inside its functions."""


def is_coverage(file: File) -> bool:
    if file.frame is not None:
        return False
    if file.content.startswith(_DATABASE):
        return b"coverage_schema" in file.content
    is_object = file.kind == "text" and _REPORT.match(file.text) is not None
    return is_object and b'"executed_lines"' in file.text


def coverage_sheet(source: File, *, by_line: bool) -> Sheet:
    """Rows of a `test` and a `file`, or a `line` such as `m.py:2`. Either cell may be empty.

    A test that ran no source has no file. A line of a function that ran with no context, as in a
    subprocess, has no test. Other such lines ran on import, and are left out.
    """
    files = list((_measured if source.content.startswith(_DATABASE) else _reported)(source))
    tests = _tests({each for _, lines, _ in files for ran in lines.values() for each in ran})
    names = sorted(set(filter(None, tests.values())))
    if not names:
        raise InputError(
            f"{source.name}: this coverage does not say which test ran each line. Measure it with "
            "pytest --cov-context=test, and for a report, run coverage json --show-contexts"
        )
    modules = tuple({"/" + name.partition("::")[0] for name in names})
    own = {
        f for f, *_ in files if _TESTS_OWN.search(f) or f"/{f}".replace("\\", "/").endswith(modules)
    }
    rows: list[tuple[str | None, str | None]] = []
    is_shared = len(names) == 1
    for file, lines, in_functions in files:
        ran = {int(line): {tests[each] for each in those} - {""} for line, those in lines.items()}
        is_shared = is_shared or any(len(each) > 1 for each in ran.values())
        if file not in own or len(own) == len(files):
            found = {(test, line * by_line) for line, those in ran.items() for test in those}
            lost = {line * by_line for line in in_functions if line in ran}
            found |= {("", line) for line in lost - {line for _, line in found}}
            rows += [(t or None, f"{file}:{n}" if by_line else file) for t, n in sorted(found)]
            check_size(source, len(rows), 2)
    if not is_shared:
        raise InputError(
            f"{source.name}: no line was run by two tests, as when coverage.py's sysmon core "
            "credits each line to its first test alone. Record it again with COVERAGE_CORE=ctrace"
        )
    rows += [(test, None) for test in sorted(set(names).difference(test for test, _ in rows))]
    if not by_line:
        return sheet_of_rows(["test", "file"], rows, "pair")
    triples = [(test, line and line.rpartition(":")[0], line) for test, line in rows]
    return sheet_of_rows(["test", "file", "line"], triples, "pair")


def _tests(contexts: Collection[str]) -> dict[str, str]:
    """The test that each context names, or an empty text."""
    bare = {context: _PHASE.sub("", context.strip()) for context in contexts}
    statics = {found[1] for each in bare.values() if (found := _STATIC.match(each))}
    return {key: "" if each in statics else _STATIC.sub("", each) for key, each in bare.items()}


def _measured(source: File) -> _Files:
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
                yield file, data.contexts_by_lineno(file), _lines_in_functions(Path(file))
        except CoverageException as error:
            cause = str(error).replace(str(copy), source.name)
            raise InputError(f"{source.name}: coverage.py cannot read it: {cause}") from None


def _lines_in_functions(file: Path) -> set[int]:
    try:
        nodes = ast.walk(ast.parse(file.read_bytes() if file.is_file() else b""))
    except (OSError, SyntaxError, ValueError):
        return set()
    functions = [node for node in nodes if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)]
    spans = [(max(f.body[0].lineno, f.lineno + 1), f.end_lineno or 0) for f in functions]
    return {line for first, last in spans for line in range(first, last + 1)}


def _reported(source: File) -> _Files:
    try:
        for file, report in sorted(json.loads(source.text)["files"].items()):
            lines = {int(n): list(map(str, ran)) for n, ran in report.get("contexts", {}).items()}
            functions = (each for name, each in report.get("functions", {}).items() if name)
            yield file, lines, {int(line) for each in functions for line in each["executed_lines"]}
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = explain(error)
        raise InputError(f"{source.name}: the coverage report is damaged ({cause})") from None


def junit_sheet(file: File) -> Sheet:
    """Each test, named as `dotted` names it, and its seconds as its cost."""
    from xml.etree import ElementTree

    try:
        cases = ElementTree.fromstring(file.text.decode().lstrip()).iter("testcase")
    except ElementTree.ParseError as error:
        raise InputError(f"{file.name}: the JUnit report is damaged ({error})") from None
    rows = [(f"{c.get('classname', '')}.{c.get('name')}".lstrip("."), c.get("time")) for c in cases]
    return sheet_of_rows(["test", "cost"], rows, "test case")


def dotted(test: str) -> str:
    """pytest's `tests/a.py::C::t[x/y]` as its JUnit report has it: `tests.a.C.t[x/y]`."""
    name, bracket, rest = test.partition("[")
    return re.sub(r"(\.py)?::|/", ".", name) + bracket + rest
