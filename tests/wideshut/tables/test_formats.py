import io
import json
import uuid
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import wideshut as ws
from support.files import load, no_stray_warnings

pytestmark = no_stray_warnings

UUIDS = [uuid.UUID(int=1), uuid.UUID(int=2**128 - 1), uuid.UUID(int=2**128 - 2)]


@pytest.fixture
def parquet(write):
    def save(columns):
        pq.write_table(pa.table(columns), saved := io.BytesIO())
        return write("a.parquet", saved.getvalue())

    return save


def test_binary_ids_stay_distinct_and_have_their_usual_form(parquet):
    raw = [each.bytes for each in UUIDS]
    table = ws.read_table(
        parquet(
            {
                "item": pa.array(raw, pa.uuid()),
                "request": [b"\xff", b"\xfe", "é".encode()],
                "period": [b"\x01", b"01", b"a"],
            }
        )
    )
    assert table.texts("item") == list(map(str, UUIDS))
    assert table.texts("request") == ["ff", "fe", "é"]
    assert table.texts("period") == ["01", "3031", "61"]
    assert ws.read_table(pd.DataFrame({"item": raw})).texts("item") == table.texts("item")


def test_a_format_1_plan_keeps_the_binary_ids_that_it_had(write):
    pl.DataFrame({"item": [b"a\xff"]}).write_parquet("a.parquet")
    table = ws.read_table("a.parquet", ws.ReadOptions(plan_format=1))
    assert table.texts("item") == ["a\ufffd"]


@pytest.mark.parametrize("kind", ["float16", "float32", "float64", "int8", "uint64", "decimal"])
def test_every_width_of_number_is_read(parquet, kind):
    values = [1, 100] if "int" in kind else [1.5, 100.125]
    cells = list(map(Decimal, values)) if kind == "decimal" else np.array(values, kind)
    assert ws.read_table(parquet({"cost": cells})).numbers("cost").tolist() == values


def test_no_unused_column_is_in_the_way(parquet):
    others = {
        "month": pd.period_range("2024-01", periods=2, freq="M"),
        "band": pd.interval_range(0, 2),
        "seen": pd.to_datetime([0, None], utc=True).tz_convert("+05:30"),
    }
    frame = pd.DataFrame({"item": ["A", "B"], "request": "u", **others})
    assert load(parquet(frame)).item_ids == load(frame).item_ids == ("A", "B")
    assert ws.read_table("a.parquet").texts("month")[1].startswith("2024-02-01")
    parquet({"item": ["A"], "sum": pa.array([1], pa.decimal256(50))})
    assert ws.read_table("a.parquet").texts("item") == ["A"]
    with pytest.raises(ws.InputError, match="too many digits"):
        ws.read_table("a.parquet").numbers("sum")


@pytest.mark.parametrize("problem", [None, "nmfl:cost=1"])
@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (json.dumps({"code": "Ok", "durations": [[0, 1], [1, 0]], "sources": []}), "OSRM"),
        (json.dumps({"data": [{"site": "A"}]}), "list 'data'"),
        ("NAME: a ⏎ TYPE: TSP ⏎ DIMENSION: 1 ⏎ NODE_COORD_SECTION ⏎ 1 0 0", "TSPLIB"),
        (b"\x89PNG\r\n\x1a\n" + bytes(20), "image"),
        ("[[0, 1], [1, 0]]", "array of arrays"),
        (b"\0\0\0\x0d\n\tOSMHeader\x18", "OpenStreetMap extract"),
        ('<?xml version="1.0"?> ⏎ <kml></kml>', "KML"),
        (pl.DataFrame({"x": [1]}).write_ipc(None).getvalue(), "Feather"),
    ],
    ids=lambda value: "" if len(value) > 15 else value,
)
def test_a_format_that_is_not_read_is_named(write, content, kind, problem):
    with pytest.raises(ws.InputError, match=f"^a: it seems to be .*{kind}") as caught:
        load(write("a", content), problem)
    assert "--" not in str(caught.value)


def test_text_of_one_column_gets_no_hint_about_columns(write):
    with pytest.raises(ws.InputError, match="seems to be in another format") as caught:
        load(write("a", "sites: ⏎   - name: a ⏎     x: 1"), None)
    assert "--" not in str(caught.value)


@pytest.mark.parametrize(
    "document",
    [
        {"item": ["A", "B"], "request": ["u", "v"]},
        {"item": {"0": "A", "1": "B"}, "request": {"1": "v", "0": "u"}},
    ],
)
def test_json_may_hold_a_table_by_columns(write, document):
    table = ws.read_table(write("a.json", json.dumps(document)))
    assert (table.texts("item"), table.texts("request")) == (["A", "B"], ["u", "v"])
