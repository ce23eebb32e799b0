import shutil
import sqlite3
import subprocess
import sys
import warnings
from contextlib import closing
from pathlib import Path

import pytest

import wideshut as ws
from support.serving import answer
from support.stored import keyed_answers

OLD = "site,lat,lon,cost ⏎ P,48,11,2 ⏎ Q,49,11,3"
NEW = "site,lat,lon,cost ⏎ R,50,11,7 ⏎ Q,49,11,5"
LINES = [
    {"key": "a", "request": "P"},
    {"key": "b", "lat": "48.50", "lon": 11},
    {"key": "tuesday", "command": "new-period"},
    {"key": "c", "request": "Q"},
]
FORMAT_1 = Path(__file__).with_name("format_1") / "cover"


@pytest.fixture
def plans(write):
    files = write("old.csv", OLD), write("new.csv", NEW)
    return [ws.make_plan(file, problem="metric-fl", strategy="cheapest") for file in files]


def test_a_new_plan_keeps_every_old_period_and_key(plans):
    old, new = plans
    with ws.LiveRun(old, "journal.db") as live:
        answers, before = answer(live, *LINES), live.status()
    with pytest.raises(ws.InputError, match=r"another plan.*--adopt"):
        ws.LiveRun(new, "journal.db")
    periods = ws.read_journal("journal.db").periods
    for served in (0, 1):
        with ws.LiveRun(new, "journal.db", adopt=True) as live:
            assert answer(live, *LINES) == answers
            assert (live.status()["period"], live.status()["served"]) == (3, served)
            assert live.serve({"request": "Q"}, key="d").paid == 5
            reused = answer(live, {"key": "a", "request": "Q"}, {"key": "c", "request": "P"})
            assert [each["code"] for each in reused] == [2, 2]
    first, second, third = ws.read_journal("journal.db", verify=True).periods
    assert [first, second | {"open": True}] == periods and second["cost"] == before["cost"]
    assert third["plan"] != second["plan"]
    with pytest.raises(ws.InputError, match="another plan"):
        ws.LiveRun(old, "journal.db")


def test_an_adopted_plan_decides_as_it_does_on_a_new_journal(plans, write):
    with ws.LiveRun(plans[0], "journal.db") as live:
        answer(live, *LINES)
    new = ws.make_plan("new.csv", [[0, 1], [1]], problem="metric-fl", markup=2.0)
    lines = [{"request": "R"}, {"command": "new-period"}, {"lat": 49.2, "lon": 11}]
    with ws.LiveRun(new, "journal.db", adopt=True) as live, ws.LiveRun(new) as fresh:
        assert live.owned == new.upfront
        adopted, expected = answer(live, *lines), answer(fresh, *lines)
    assert (adopted[1].pop("period"), expected[1].pop("period")) == (4, 2)
    assert adopted == expected


def test_a_plan_that_cannot_start_leaves_the_journal_as_it_was(plans, monkeypatch):
    with ws.LiveRun(plans[0], "journal.db") as live:
        answer(live, *LINES)
    before = Path("journal.db").read_bytes()
    monkeypatch.setattr(type(plans[1]._recipe.strategy), "start", lambda *_: 1 / 0)
    with pytest.raises(ws.PluginError):
        ws.LiveRun(plans[1], "journal.db", adopt=True)
    assert Path("journal.db").read_bytes() == before


# Folder N is left by a process that was killed just before its Nth statement from the first write.
KILLER = """
import itertools, os, shutil, sqlite3, sys
import wideshut as ws

plan, connect = ws.make_plan(ws.load_instance("pairs.csv"), strategy="cheapest"), sqlite3.connect
ws.LiveRun(plan).close()

def traced(*given, **named):
    def count(statement):
        if seen or statement == "BEGIN IMMEDIATE":
            seen.append(statement)
        if len(seen) > number:
            os.kill(os.getpid(), 9)

    connection = connect(*given, **named)
    connection.set_trace_callback(count)
    return connection

for number in range(40):
    os.mkdir(str(number))
    shutil.copy(sys.argv[1], str(number))
    if not (child := os.fork()):
        seen, sqlite3.connect = [], traced
        ws.LiveRun(plan, f"{number}/journal.db", adopt=True).close()
        os._exit(0)
    if not os.waitpid(child, 0)[1]:
        break
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_a_kill_during_migration_and_adoption_leaves_all_or_nothing(write, tmp_path):
    write("pairs.csv", "item,request ⏎ A,ash")
    subprocess.run([sys.executable, "-c", KILLER, FORMAT_1 / "journal.db"], check=True)
    old, new = ws.load_plan(FORMAT_1 / "plan.json"), ws.make_plan("pairs.csv", strategy="cheapest")
    periods = ws.read_journal(shutil.copy(FORMAT_1 / "journal.db", "whole.db")).periods
    retries = keyed_answers(FORMAT_1)
    states = set()
    for journal in tmp_path.glob("*/journal.db"):
        found = ws.read_journal(journal, verify=True).periods
        is_adopted = len(found) > len(periods)
        assert [each | {"open": 0} for each in found[: len(periods)]] == [
            each | {"open": 0} for each in periods
        ]
        with closing(sqlite3.connect(journal)) as connection:
            states.add((connection.execute("PRAGMA user_version").fetchone()[0], is_adopted))
        with (
            warnings.catch_warnings(action="ignore"),
            ws.LiveRun(new if is_adopted else old, journal) as live,
        ):
            assert live.answer(retries) == list(retries.values())
    assert states == {(1, False), (2, False), (2, True)}


def test_a_retry_by_coordinates_outlasts_new_zones(write):
    pairs = write("pairs.csv", "item,request ⏎ A,west ⏎ B,east")
    old, new = (
        ws.make_plan(ws.load_instance(pairs, zones=write(name, zones)), strategy="cheapest")
        for name, zones in [
            ("a.csv", "request,lat,lon ⏎ west,48,11.0 ⏎ east,48,11.3"),
            ("b.csv", "request,lat,lon ⏎ west,48,10.9 ⏎ east,48,11.2"),
        ]
    )
    line = {"key": "a", "lat": 48, "lon": 11.1}
    with ws.LiveRun(old, "journal.db") as live:
        first = answer(live, line)
        assert answer(live, line | {"lon": 11.3})[0]["code"] == 2
    with ws.LiveRun(new, "journal.db", adopt=True) as live:
        assert answer(live, line) == first
        assert (first[0]["use"], answer(live, line | {"key": "b"})[0]["use"]) == (["A"], ["B"])
        assert answer(live, {"key": "a", "request": "east"})[0]["code"] == 2


def test_adopting_says_that_a_period_starts_and_what_to_buy(cli, plans):
    ws.LiveRun(plans[0], "journal.db").close()
    ws.make_plan("new.csv", [[0, 1], [1]], problem="metric-fl", markup=9.0).save("new.json")
    said = cli("serve", "new.json", "--journal", "journal.db", "--adopt").stderr
    assert "Period 2 starts. Buy the items" in said
