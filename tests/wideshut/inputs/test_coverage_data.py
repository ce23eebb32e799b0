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


def test_a_line_credited_to_its_first_test_alone_is_refused(cli, write):
    measure(write, {"t.py::a|run": {"m.py": [1, 2]}, "t.py::b|run": {"m.py": [3]}})
    result = cli("solve", "coverage.json")
    assert (result.exit_code, "COVERAGE_CORE=ctrace" in result.stderr) == (2, True)


@pytest.mark.parametrize("name", [".coverage", "coverage.json"])
def test_the_items_are_tests_and_the_requests_are_the_sources_lines(write, name):
    measure(write, {
        "linux": {"m.py": [1]},
        "linux|test_m.py::a|run": {"m.py": [2], "test_m.py": [1]},
        "linux|test_m.py::b|run": {"m.py": [2, 3], "test_m.py": [2]},
        "linux|test_m.py::idle|run": {"test_m.py": [3]},
    })  # fmt: skip
    instance = ws.load_instance(name, options=ws.ReadOptions(columns={"request": "line"}))
    assert instance.item_ids == ("test_m.py::a", "test_m.py::b", "test_m.py::idle")
    assert [Path(line).name for line in instance.universe()] == ["m.py:2", "m.py:3"]
    assert ws.solve(instance, owned=["test_m.py::idle"]).items == (1,)


def test_junit_gives_the_prices_and_changed_files_the_demand(cli, write, file):
    cases = '<testcase classname="t" name="a" time="2"/>'
    cases += '<testcase classname="t" name="b[x|y]" time="1"/>'
    report = write("junit.xml", f"<testsuites><testsuite>{cases}</testsuite></testsuites>")
    flags = "--sites", report, "--column", "request=line", "--budget", 2
    for changed, items, price in ("n.py ⏎ README.md", [A], 2), ("m.py", [B], 1):
        found = cli.json("select", file, write("changed.txt", changed), *flags)
        assert (found["items"], found["price"], found["value"]) == (items, price, 1)
