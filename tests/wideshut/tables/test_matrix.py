import math
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import wideshut as ws
from support.files import workbook
from wideshut._inputs.source import open_input
from wideshut._tables import matrix

CSV = "area,A,B ⏎ u,1200.5,9999 ⏎ v w,Inf, ⏎ 007,NaN,0.25"
VALUES = [[1200.5, math.inf], [math.inf, math.inf], [math.inf, 0.25]]


@pytest.fixture(params=[4, 1 << 20], ids=["in pieces", "whole"], autouse=True)
def piece_size(request, monkeypatch):
    monkeypatch.setattr(matrix, "_PIECE_BYTES", request.param)


def read(source, **options):
    return open_input(source, ws.ReadOptions(**options)).read_matrix()


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        f"Travel times ⏎  ⏎ {CSV} ⏎ ",
        CSV.replace("v w", '"v w"').replace(" ⏎ 007", " ⏎  ⏎ 007"),
        CSV.replace(" ⏎ 007", " ⏎ area,A,B ⏎ 007"),
        CSV.replace("1200.5", '"1,200.5"'),
        CSV.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        CSV.replace(",", "\t").replace("9999", " 9999.0 "),
        CSV.replace(" ⏎ ", "\r\n").encode("utf-16"),
        workbook([line.split(",") for line in CSV.split(" ⏎ ")]),
    ],
    ids=range(9),
)
def test_every_way_of_saving_gives_the_same_numbers(write, content):
    found = read(write("a", content), no_route=["9999", "nan", ""])
    assert found.items.filled("item") == ["A", "B"]
    assert found.requests.filled("request") == ["u", "v w", "007"]
    np.testing.assert_array_equal(found.values, VALUES)


def test_random_numbers_come_back_exactly(write):
    values = np.random.default_rng(0).lognormal(0, 9, (7, 5))
    frame = pl.DataFrame(values).with_row_index()
    frame.write_csv("a.csv")
    frame.write_parquet("a.parquet")
    for source in (frame, Path("a.csv"), Path("a.parquet")):
        np.testing.assert_array_equal(read(source, format="matrix").values, values)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("z,A,B ⏎ u,1,2 ⏎  ⏎ v,3,far", "line 4: 'B' must be a number, not 'far'"),
        ("z,A,B ⏎ u,1,2 ⏎ v,3,FALSE", "line 3: 'B' must be a number, not 'FALSE'"),
        ("z,A,B ⏎ u,1,2 ⏎ ,3,4", "line 3: no value for 'z'"),
        ("z,A,B ⏎ u,1,2 ⏎ v,3,4,5", "line 3: it has 4 cells"),
        ("z;A;B ⏎ u;1.200;2", "line 2: 'A' has '1.200'.* --format decimal-point"),
    ],
)
def test_a_bad_cell_is_named(write, content, message):
    with pytest.raises(ws.InputError, match=f"^a.csv, {message}"):
        read(write("a.csv", content))


@pytest.mark.parametrize("content", ["test,file ⏎ t,a.py", "z,A", "z ⏎ u"])
def test_words_are_no_matrix(write, content):
    assert read(write("a.csv", content)) is None
