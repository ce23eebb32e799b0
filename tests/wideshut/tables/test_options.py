import gzip
import json
import pickle
import zipfile

import attrs
import polars as pl
import pytest

import wideshut as ws
from support.files import load, workbook, zipped
from support.timing import peak_bytes

PAIRS = b"item,request\n" + b"A,u\n" * 100


def refusal_peak(job, message):
    def refused():
        with pytest.raises(ws.InputError, match=message):
            job()

    refused()
    return peak_bytes(refused)


def test_options_survive_json_and_pickle():
    options = ws.ReadOptions(format="scp", columns={"Latitude": "Breite"}, time_format="%d")
    assert options.columns == {"lat": "Breite"}
    assert ws.ReadOptions(**json.loads(json.dumps(attrs.asdict(options)))) == options
    assert pickle.loads(pickle.dumps(options)) == options


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("max_file_bytes", PAIRS),
        ("max_unpacked_bytes", gzip.compress(PAIRS)),
        ("max_unpacked_bytes", zipped({"a.csv": PAIRS})),
        ("max_dimension", PAIRS),
        ("max_dimension", b"1 99\n" + b"1 " * 99 + b"\n1 1"),
        ("max_cells", PAIRS),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_limit_is_set_by_variable_and_raised_by_field(write, monkeypatch, limit, content):
    monkeypatch.setenv(f"WIDESHUT_{limit.upper()}", "5e1")
    with pytest.raises(ws.InputError, match=f"limit of 50. .* WIDESHUT_{limit.upper()}"):
        load(write("a", content))
    assert len(load("a", **{limit: 1000}).universe()) == 1


def test_a_wrong_limit_is_named(monkeypatch):
    monkeypatch.setenv("WIDESHUT_MAX_CELLS", "lots")
    with pytest.raises(ws.InputError, match="WIDESHUT_MAX_CELLS must be a number"):
        ws.ReadOptions()


@pytest.mark.parametrize("problem", [None, "set-cover", "nmfl"])
@pytest.mark.parametrize("header", ["1000000000 5", "5 1000000000", "40000000 1", "999 999"])
def test_declared_dimensions_are_refused_before_they_are_allocated(write, problem, header):
    write("a.txt", f"{header} ⏎ 1 1 1")
    assert refusal_peak(lambda: load("a.txt", problem), "^a.txt, line") < 3e6


def test_a_bomb_is_refused_in_little_memory(write):
    write("a.gz", gzip.compress(bytes(10**6)) * 300)
    assert refusal_peak(lambda: load("a.gz", max_unpacked_bytes=10**8), "unpacked size") < 5e7


def test_a_zip_that_could_not_be_measured_is_refused(write):
    with pytest.raises(ws.InputError, match="Unpack it first"):
        load(write("a.zip", zipped({"a.csv": PAIRS}, zipfile.ZIP_BZIP2)))


def test_a_far_cell_in_a_workbook_is_refused(write):
    rows = [["item", "request"], *[[]] * 99_998, [None] * 16_000 + [1]]
    with pytest.raises(ws.InputError, match="100,000 rows by 16,001 columns"):
        load(write("a.xlsx", workbook(rows)))


def test_a_long_parquet_file_is_refused_by_its_header(tmp_path):
    pl.DataFrame({"request": ["u"] * 1000}).write_parquet(tmp_path / "a")
    with pytest.raises(ws.InputError, match="1,000 rows is above the limit"):
        ws.read_table(tmp_path / "a", ws.ReadOptions(max_dimension=999))


def test_a_column_need_only_be_in_one_table(write):
    options = ws.ReadOptions(columns={"item": "test", "request": "file", "period": "build"})
    instance = ws.load_instance(write("i.csv", "test,file ⏎ t1,f1"), options=options)
    with pytest.raises(ws.InputError, match="--column period=build: no table has a column 'build'"):
        options.check_columns_used(instance)
    history = ws.read_log(instance, write("h.csv", "Build,request ⏎ 7,f1"), options=options)
    assert (history.labels, history.runs()) == (("7",), [["f1"]])
    options.check_columns_used(instance, history)


def test_a_misspelt_role_is_not_ignored(write):
    instance = load(write("i.csv", "item,request,fee ⏎ A,u,3"), columns={"cots": "fee"})
    with pytest.raises(ws.InputError, match=r"nothing reads a role 'cots'.* Did you mean 'cost'"):
        instance.options.check_columns_used(instance)


def test_what_was_used_is_returned_and_the_options_stay_as_they_were(write):
    options = ws.ReadOptions(columns={"request": "file"})
    before = pickle.dumps(options)
    instance = ws.load_instance(write("i.csv", "Site,file,note ⏎ A,u,x"), options=options)
    assert instance.columns_used.roles == {"item": ["Site"], "request": ["file"]}
    assert instance.columns_used.unused == ["note"]
    log = write("h.csv", "when,file ⏎ 2024-01-01,u")
    assert ws.read_requests(instance, log, options=options).columns_used.unused == ["when"]
    assert ws.read_log(instance, log, period="day", options=options).columns_used.unused == []
    assert pickle.dumps(options) == before
