"""Whatever is in a file, a reader gives a result, or an error that names the file."""

import gzip
import io
import os

import numpy as np
import polars as pl
import pytest

import wideshut as ws
from support.files import load, workbook, zipped

pytestmark = pytest.mark.filterwarnings("ignore::wideshut.WideshutWarning", "error::RuntimeWarning")

ROUNDS = int(os.environ.get("WIDESHUT_FUZZ_ROUNDS", 40))
SITES = b"site,cost,lat,lon\nA,1,48.1,11.5\nB,2.5,48.2,11.6\n"
PAIRS = b"item;request;distance;cost;need\nA;A;0;3;1\nA;B;1,5;3;1\nB;B;0;2;1\n"
LOG = b'time,request,lat,lon,need\n"3/14/2024 8:05",A,48.1,11.5,1\n3/15/2024 9:00,B,48.2,11.6,2\n'
PARQUET = io.BytesIO()
pl.read_csv(SITES).write_parquet(PARQUET)
INSTANCES = {
    "scp": b"3 4\n4 6 7 9\n2 1 4\n2 2 4\n2 3 4\n",
    "rail": b"3 4\n4 1 1\n6 1 2\n7 1 3\n9 3 1 2 3\n",
    "cap": b"2 2\ncapacity 10.\n7 12.5\n4\n1 2\n5\n3 1\n",
    "simple": b"FILE: a\n2 2 0\n1 30 0 5\n2 30 5 0\n",
    "sites": SITES,
    "pairs": PAIRS,
    "utf-16": PAIRS.decode().encode("utf-16"),
    "json lines": pl.read_csv(SITES).write_ndjson().encode(),
    "gz": gzip.compress(SITES, mtime=0),
    "zip": zipped({"a.csv": PAIRS}),
    "xlsx": workbook([line.split(",") for line in SITES.decode().split()]),
    "parquet": PARQUET.getvalue(),
    "noise": np.random.default_rng(0).bytes(40),
}
LOGS = {
    "slashes": LOG,
    "iso": b"Date,Time,lat,lon\n2024-03-14,08:05+01:00,48.1,11.5\n2024-03-15,09:00,48.2,11.6\n",
    "short years": b"time,request\n13-03-24 1:05 p.m.,A\n14-03-24 2 PM,B\n",
    "words": b"when;request\nThu Mar 14 13:05:00 2024;A\nMarch 15th, 2024 9:00:01,250;B\n",
    "seconds": b"time,request\n1710403500,A\n1710503500,B\n",
    "periods": b"period,request,weight\n1,A,2\n2,B,1.5\n",
}
SPLICES = [
    *(bytes([byte]) for byte in b"\n\r\t ,;\"'.-09e:/{[#\0\xff"),
    *(b"nan", b"inf", b"1e308", b"99999999999999999999", b"Total", b"\\ud800", "٣−²".encode()),
]
PROBLEMS = [None, "set-cover:radius=9", "multicover:need=2", "nmfl:cost=1", "metric-fl"]


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(data) + 1)
        splice = [b"", rng.bytes(1), SPLICES[rng.integers(len(SPLICES))]][rng.integers(3)]
        removed = rng.choice([0, 1, 5, len(data)], p=[0.3, 0.55, 0.1, 0.05])
        data[at : at + removed] = splice
    return bytes(data)


@pytest.mark.parametrize("kind", INSTANCES)
def test_any_bytes_give_an_instance_or_a_clear_error(write, kind):
    rng = np.random.default_rng(1)
    for round_ in range(ROUNDS):
        content = damaged(INSTANCES[kind], rng)
        try:
            instance = load(write("input", content), PROBLEMS[round_ % len(PROBLEMS)])
        except ws.InputError as error:
            # A library's own ValueError would pass for an InputError, so look behind it.
            assert isinstance(error.__cause__, ws.InputError | None), content
            assert str(error).startswith("input"), content
        else:
            costs = instance.problem.costs
            assert len(costs) == len(set(instance.item_ids)) and (costs >= 0).all(), content


@pytest.mark.parametrize("kind", LOGS)
def test_any_bytes_give_requests_or_a_clear_error(write, kind):
    rng = np.random.default_rng(2)
    instance = load(write("sites.csv", SITES), "multicover:radius=50")
    readers = [
        lambda: ws.read_log(instance, "input", period="day").runs(),
        lambda: ws.read_log(instance, "input", period="week").runs(),
        lambda: [ws.read_requests(instance, "input", unservable="skip")],
        lambda: [ws.read_demand(instance, "input", unservable="skip")],
        lambda: [ws.grid_sites("input", 1).select(pl.nth(1, 2)).rows()],
    ]
    for round_ in range(2 * ROUNDS):
        content = damaged(LOGS[kind], rng)
        write("input", content)
        try:
            runs = readers[round_ % len(readers)]()
        except ws.InputError as error:
            assert str(error).startswith("input"), content
        else:
            assert all(np.isfinite(instance.place(one)).all() for run in runs for one in run)
