import io
import json
import tracemalloc

import pytest

import wideshut as ws
from support.serving import answer, cover_plan
from wideshut._serving.lines import LONGEST_LINE, waiting_lines

BAD_LINES = {
    b"not json": "not JSON",
    b'{"request": "e1"': "not JSON",
    b'{"request": "e1"} {"request": "e2"}': "not JSON",
    b'{"request": "e\x00"}': "not JSON",
    b'["e1"]': "one JSON object",
    b"null": "one JSON object",
    b"4": "one JSON object",
    b"{}": "'request'",
    b'{"request": null}': "'request'",
    b'{"request": ["e1"]}': "'request'",
    b'{"request": {"id": "e1"}}': "'request'",
    b'{"request": NaN}': "NaN",
    b'{"request": "e1", "request": "e2"}': "twice",
    b'{"request": "e1", "Request": "e2"}': "Request",
    b'{"request": "e1", "key": ""}': "key",
    b'{"request": "e1", "key": true}': "key",
    b'{"request": "e1", "key": [1]}': "key",
    b'{"request": "caf\xe9"}': "UTF-8",
    b'{"command": "new_period"}': "Did you mean 'new-period'",
    b'{"command": [1]}': "no command",
    b"[" * 60_000: "nested too deeply",
    b'{"request": "e1", "note": "' + b"x" * LONGEST_LINE + b'"}': "too long",
}


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return cover_plan(tmp_path_factory.mktemp("lines"), mode="lazy")


@pytest.mark.parametrize("line", BAD_LINES, ids=lambda line: ascii(line[:40]))
def test_a_bad_line_changes_nothing_and_serving_goes_on(line, plan):
    good = [b'{"request": "e1"}', b'{"request": "e2"}', b'{"command": "status"}']
    with ws.LiveRun(plan) as clean, ws.LiveRun(plan) as live:
        first, refusal, *rest = live.answer([good[0], line, *good[1:]])
        assert [first, *rest] == clean.answer(good)
    assert json.loads(refusal)["code"] == 2
    assert BAD_LINES[line] in json.loads(refusal)["error"]


@pytest.mark.parametrize("key", ["a", "1", 1, 1.5, 10**30, 'é"\n', "\ud800", "\0"], ids=ascii)
def test_a_key_is_echoed_as_it_came(key, plan):
    lines = [{"request": "gone"}, {"command": "status"}, {"request": "e1"}, {"request": "e1"}]
    with ws.LiveRun(plan) as live:
        answers = [answer(live, {"key": key} | line)[0] for line in lines]
        assert live.status()["served"] == 1
    assert [(each["key"], type(each["key"])) for each in answers] == [(key, type(key))] * 4
    assert answers[0]["code"] == 3


@pytest.mark.parametrize(
    ("line", "ignored"),
    [
        ({"request": "e1", "dry_run": True}, ["dry_run"]),
        (
            {"Request": "e1", "time": "2024-03-01", "lat": 1, "": [], "note": None},
            ["time", "lat", ""],
        ),
        ({"command": "quote", "request": "e1", "urgent": False}, ["urgent"]),
        ({"command": "new-period", "key": 1, "dry_run": 1}, ["dry_run"]),
    ],
)
def test_a_field_that_is_not_used_is_listed_or_refused(line, ignored, plan):
    clean = {name: value for name, value in line.items() if name not in ignored}
    with ws.LiveRun(plan) as live, ws.LiveRun(plan, strict=True) as strict:
        for run in (live, strict):
            run.serve({"request": "e2"})
        before, (refusal,) = strict.status(), answer(strict, line)
        assert (refusal["code"], refusal["ignored"], strict.status()) == (2, ignored, before)
        assert answer(live, line) == [answer(strict, clean)[0] | {"ignored": ignored}]


def test_a_row_in_python_is_told_of_such_a_field_too(plan):
    row = {"request": "e1", "dry_run": True}
    with ws.LiveRun(plan) as live, pytest.warns(ws.WideshutWarning, match="'dry_run' is not used"):
        live.serve(row)
    with ws.LiveRun(plan, strict=True) as live, pytest.raises(ws.InputError, match="'dry_run'"):
        live.serve(row)


def test_a_field_that_the_problem_reads_is_not_listed(write):
    plan = ws.make_plan(write("i.csv", "item,request ⏎ A,u ⏎ B,u"), problem="multicover")
    with ws.LiveRun(plan, strict=True) as live:
        assert len(live.serve({"request": "u", "Need": 2}).use) == 2


def test_a_number_is_an_id_as_typed(write):
    instance = ws.load_instance(write("i.csv", "item,request ⏎ A,4 ⏎ B,1.10 ⏎ C,1.1"))
    with ws.LiveRun(ws.make_plan(instance)) as live:
        answers = live.answer(['{"request": 4}', '{"request": 1.10}', '{"request": " 1.1 "}'])
    assert [json.loads(each)["use"] for each in answers] == [["A"], ["B"], ["C"]]


def test_names_are_read_as_in_a_table(write):
    sites = write("i.csv", "site,lat,lon ⏎ P,48,11 ⏎ Q,49,11")
    options = ws.ReadOptions(columns={"lat": "north"})
    plan = ws.make_plan(sites, problem="metric-fl:cost=1", options=options)
    spellings = [
        {"lat": "48.5", "lon": "11.25"},
        {"Latitude": 48.5, "LNG": 11.25, "caller": {"name": "x"}, "urgent": True},
        {"north": 48.50, "lon": 11.25, "request": None},
    ]
    with ws.LiveRun(plan) as live:
        answers = answer(live, *({"key": "same"} | line for line in spellings))
        (named,) = answer(live, {"request": "call 9", "lat": 48.5, "lon": 11.25})
    assert answers[1].pop("ignored") == ["caller", "urgent"]
    assert answers[0]["request"] == {"lat": "48.5", "lon": "11.25"} and answers == answers[:1] * 3
    assert named["request"] == {"request": "call 9", "lat": "48.5", "lon": "11.25"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\n \n"])
@pytest.mark.parametrize("step", [2, 7, 1000])
def test_lines_come_whole_however_they_are_saved_or_cut(encoding, ending, step):
    lines = ['{"request": "é"}', '{"request": "b"}', '{"request": "c"}']
    stream = io.BytesIO(ending.join(lines).encode(encoding))
    batches = waiting_lines(lambda _: stream.read(step))
    assert [line.decode() for batch in batches for line in batch] == lines


def test_an_endless_line_is_not_kept():
    chunks = iter([*[b"x" * 100_000] * 200, b"\nnext\n", b""])
    tracemalloc.start()
    lines = [line for batch in waiting_lines(lambda _: next(chunks)) for line in batch]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(lines[0]) > LONGEST_LINE and lines[1:] == [b"next"] and peak < 1_000_000


def test_an_id_is_read_as_a_table_reads_it(write):
    typed = "Cafe\u0301\u00a0Nord"
    plan = ws.make_plan(write("pairs.csv", f"item,request ⏎ A,{typed} ⏎ B,other"))
    with ws.LiveRun(plan) as live:
        assert live.serve({"request": f" {typed}\u00a0"}).use == (0,)
