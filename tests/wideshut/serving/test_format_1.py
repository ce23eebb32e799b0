"""Plans and journals of format 1, on invented instances. Never write those files again.

Each folder in STORED and ENCODED has what `plan` read and wrote, the lines that `serve` was sent,
and its answers and journal. Nothing here depends on what a strategy decides today.
"""

import json
import shutil
from pathlib import Path

import pytest

import wideshut as ws
from support.serving import answer
from support.stored import Upgraded, digest_of, holds, keyed_answers, lines, reopen

STORED = Path(__file__).with_name("format_1")
ENCODED = Path(__file__).with_name("format_1_encodings")
DAILY = {"period": "day"}
# How each plan was asked for: its instance file, and the keywords of `make_plan`.
ASKED = {
    "cover": (
        "instance.csv",
        {"problem": "set-cover", "algorithm": "learn-or-cover", "owned": [5], "seed": 2**70},
    ),
    "sites": (
        "instance.csv.gz",
        {"problem": "metric-fl", "algorithm": "meyerson", "markup": 2.0, "samples": 4}
        | {"options": ws.ReadOptions(columns={"lat": "north"})},
    ),
    "windows_1252": (
        "instance.csv",
        {"problem": "set-cover", "algorithm": "learn-or-cover"} | DAILY,
    ),
    "utf_16": ("instance.txt", {"problem": "nmfl"} | DAILY),
    "xlsx": ("instance.xlsx", {"problem": "metric-fl", "algorithm": "meyerson"} | DAILY),
}
# The items of the plans in ENCODED. "mixed" has lines in UTF-8, Windows-1252 and Latin-1. It and
# the UTF-16 with no byte-order mark need open only from their plans, so they are not in ASKED.
ITEMS = {
    "windows_1252": ["Cœur", "Þórð", "€ ½", "Ã©tage ÿ"],
    "mixed": ["Łódź", "Cœur", "K\x81\x80ln", "é", "Nîmes"],
    "utf_16": ["大阪", "İzmir", "Łódź"],
    "utf_16_unmarked": ["北", "Ö", "Ж"],
    "xlsx": ["Mühle", "Þing", "007", "東港", "12"],
}


@pytest.fixture(params=ASKED | ITEMS)
def folder(request, tmp_path):
    stored = ENCODED if request.param in ITEMS else STORED
    return shutil.copytree(stored / request.param, tmp_path / request.param)


@pytest.fixture
def upgraded(monkeypatch):
    strategy = Upgraded()
    monkeypatch.setattr(ws.Choice, "build", lambda *_: strategy)
    return strategy


@pytest.fixture(params=["this release", "a later one"])
def any_release(request):
    if request.param == "a later one":
        request.getfixturevalue("upgraded")


@pytest.mark.parametrize(
    ("stored", "digest"),
    [
        (STORED, "4d36abd7ad73f5621b77bc1bc10d728d76ebc55138bf187d97e4ab52a64fd1b8"),
        (ENCODED, "5df2cd7c76d1a4fbd3085912c161f6d24b59afe1dff6fd6c23e2a80b88bf633b"),
    ],
)
def test_the_files_are_as_they_were_first_written(stored, digest):
    assert digest_of(stored) == digest


@pytest.mark.parametrize("name", ITEMS)
def test_the_plan_has_the_items_it_had_whatever_the_encoding(name):
    assert list(ws.load_plan(ENCODED / name / "plan.json").instance.item_ids) == ITEMS[name]


def test_the_plan_opens_whole(folder, any_release):
    next(folder.glob("instance.*")).unlink()
    plan = ws.load_plan(folder / "plan.json")
    assert holds(plan.to_dict(), json.loads((folder / "summary.json").read_bytes()))
    assert list(map(",".join, plan.universal_map().rows())) == lines(folder / "map.csv")[1:]
    plan.save(folder / "again.json")
    assert ws.load_plan(folder / "again.json").to_dict() == plan.to_dict()


def test_the_journal_opens_whole_and_serving_goes_on(folder, any_release):
    retries, then = keyed_answers(folder), json.loads(lines(folder / "answers.jsonl")[-1])
    del then["guarantee"]
    plan = ws.load_plan(folder / "plan.json")
    live, differs = reopen(plan, folder)
    with live:
        assert live.answer(retries) == list(retries.values())
        assert holds(live.status(), then)
        assert (live.status()["guarantee"] is None) == differs
        decisions = answer(live, *map(plan.instance.row, plan.instance.universe()))
        now = live.status()
    bought = [item for decision in decisions for item in decision["buy"]]
    assert now["owned"] == then["owned"] + bought and len(set(now["owned"])) == len(now["owned"])
    assert now["served"] == then["served"] + len(decisions)
    live, _ = reopen(plan, folder)
    with live:
        assert live.status() | {"guarantee": None} == now | {"guarantee": None}
        assert live.new_period()["period"] == then["period"] + 1


def test_a_new_plan_adopts_the_journal_with_its_keys(folder):
    retries, then = keyed_answers(folder), json.loads(lines(folder / "answers.jsonl")[-1])
    old = ws.load_plan(folder / "plan.json")
    new = ws.make_plan(old.instance, strategy="cheapest")
    with ws.LiveRun(new, folder / "journal.db", adopt=True) as live:
        assert live.answer(retries) == list(retries.values())
    *_, closed, opened = ws.read_journal(folder / "journal.db", verify=True).periods
    assert (closed["served"], closed["cost"]) == (then["served"], then["cost"])
    assert (opened["period"], opened["served"]) == (then["period"] + 1, 0)


@pytest.mark.parametrize("folder", ASKED, indirect=True)
def test_a_later_strategy_gets_the_whole_history_and_a_warning(folder, upgraded):
    plan, keywords = ws.load_plan(folder / "plan.json"), ASKED[folder.name][1]
    history = ws.read_log(
        plan.instance, folder / "history.csv", period=keywords.get("period")
    ).runs()
    history.append([])
    for reply in map(json.loads, lines(folder / "answers.jsonl")):
        if "request" in reply:
            history[-1].append(plan.instance.parse(reply["request"]))
        elif reply["served"] == 0:
            history.append([])
    live, differs = reopen(plan, folder)
    with live:
        assert differs
        assert live.new_period()["guarantee"]["factor"] == 9
    assert upgraded.history == history[-keywords.get("samples", len(history)) :]


@pytest.mark.parametrize("folder", ASKED, indirect=True)
def test_planning_again_from_the_same_inputs_keeps_the_journal(folder, any_release):
    file, keywords = ASKED[folder.name]
    live, _ = reopen(ws.make_plan(folder / file, folder / "history.csv", **keywords), folder)
    with live:
        assert live.status()["cost"] == json.loads(lines(folder / "answers.jsonl")[-1])["cost"]
