import gzip
import sys
from pathlib import Path

import coverage
import polars as pl
import pytest

import wideshut as ws

RAN = {
    "": {"m.py": [1], "n.py": [1]},
    "t.py::a|setup": {"n.py": [2]},
    "t.py::a|run": {"m.py": [2]},
    "t.py::b[x|y]|run": {"m.py": [2, 3]},
}
A, B = "t.py::a", "t.py::b[x|y]"


def measure(write, ran):
    """Has coverage.py itself write `.coverage` and `coverage.json`."""
    data = coverage.CoverageData()
    for context, files in ran.items():
        data.set_context(context)
        paths = {name: Path(write(name, "a = 1 ⏎ b = 2 ⏎ c = 3")).resolve() for name in files}
        data.add_lines({str(paths[name]): lines for name, lines in files.items()})
    data.write()
    reporter = coverage.Coverage(config_file=False)
    reporter.load()
    reporter.json_report(show_contexts=True)


@pytest.fixture(params=[".coverage", "coverage.json"])
def file(request, write):
    measure(write, RAN)
    return request.param


def test_tests_cover_files_or_lines(cli, file):
    assert cli.json("solve", file)["items"] == [A]
    assert set(cli.json("solve", file, "--column", "request=line")["items"]) == {A, B}


@pytest.mark.parametrize("request_columns", ["line", ["file", "line"]])
def test_a_line_is_named_after_its_file(file, request_columns):
    options = ws.ReadOptions(columns={"request": request_columns})
    lines = ws.load_instance(file, options=options).universe()
    assert [Path(line).name for line in lines] == ["m.py:2", "m.py:3", "n.py:2"]


def test_durations_are_joined_as_prices_and_a_plan_keeps_them(write, file):
    packed = write("packed.gz", gzip.compress(Path(file).read_bytes()))
    durations = pl.DataFrame({"test": [B, A], "cost": [0.25, 2.0]})
    ws.make_plan(ws.load_instance(packed, sites=durations)).save("plan.json")
    instance = ws.load_plan("plan.json").instance
    assert dict(zip(instance.item_ids, instance.problem.costs, strict=True)) == {A: 2, B: 0.25}


@pytest.mark.parametrize("name", [".coverage", "coverage.json"])
def test_coverage_without_contexts_says_how_to_record_them(write, name):
    measure(write, {"": RAN[""]})
    with pytest.raises(ws.InputError, match="--cov-context=test"):
        ws.load_instance(name)


def test_a_file_cut_short_is_refused(write, file):
    content = Path(file).read_bytes()
    with pytest.raises(ws.InputError, match=r"^cut: .*(cannot read it|damaged)"):
        ws.load_instance(write("cut", content[: len(content) // 2]))


def test_the_extra_is_named_where_it_is_missing(write, monkeypatch):
    measure(write, RAN)
    monkeypatch.setitem(sys.modules, "coverage", None)
    assert len(ws.load_instance("coverage.json").item_ids) == 2
    with pytest.raises(ws.InputError, match=r"install wideshut\[coverage\]"):
        ws.load_instance(".coverage")
