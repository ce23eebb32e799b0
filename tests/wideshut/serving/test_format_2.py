"""Plans and journals of format 2, on invented instances. Never write those files again.

The folders are laid out as those of format 1, with what `journal --json` said in periods.json.
Nothing here depends on what a strategy decides today.
"""

import json
import math
import shutil
from pathlib import Path

import pytest

import wideshut as ws
from support.serving import answer
from support.stored import Upgraded, digest_of, holds, keyed_answers, lines, reopen

STORED = Path(__file__).with_name("format_2")
# "matrix" has joined tables, weights and a penalty; "rolled" was served with --roll in two-stage;
# "copies" has known demand; "model" stores an LP file whole, and its journal was adopted.
PRICES = {
    "matrix": {"Mühle": 5, "007": 7, "東港": 4},
    "rolled": {"north": 6, "south": 6, "east": 4},
    "copies": {"small#1": 2, "small#5": 2, "large#2": 5},
    "model": {"van#3": 3, "truck#2": 5},
}


@pytest.fixture(params=PRICES)
def folder(request, tmp_path):
    inputs = shutil.ignore_patterns("instance.*", "sites.csv", "zones.csv", "demand.csv")
    return shutil.copytree(STORED / request.param, tmp_path / request.param, ignore=inputs)


@pytest.fixture(autouse=True, params=["this release", "a later one"])
def any_release(request, monkeypatch):
    if request.param == "a later one":
        monkeypatch.setattr(ws.Choice, "build", lambda *_: Upgraded())


def stored_json(folder, name):
    return json.loads((folder / name).read_bytes())


def test_the_files_are_as_they_were_first_written():
    assert digest_of(STORED) == "2975ea81885880e2104d1b5b40ddc2e6c26fdb6dd4f02a2a9cc037a529fe2aa1"


def test_the_plan_opens_whole(folder):
    assert stored_json(folder, "plan.json")["format"] == 2
    ws.load_plan(folder / "plan.json").save(folder / "again.json")
    for plan in map(ws.load_plan, [folder / "plan.json", folder / "again.json"]):
        prices = dict(zip(plan.instance.item_ids, plan.instance.problem.costs, strict=True))
        assert holds(prices, PRICES[folder.name])
        assert holds(plan.to_dict(), stored_json(folder, "summary.json"))
        assert list(map(",".join, plan.universal_map().rows())) == lines(folder / "map.csv")[1:]


def test_a_stored_matrix_has_its_numbers_and_gaps():
    instance = ws.load_plan(STORED / "matrix/plan.json").instance
    _, *rows = (line.split(",") for line in lines(STORED / "matrix/instance.csv"))
    for zone, *cells in rows:
        request = instance.parse({"request": zone, "weight": "2"})
        costs = [instance.problem.service_cost(request, (item,)) for item in range(3)]
        assert costs == [math.inf if cell == "9999" else 2 * float(cell) for cell in cells]


def test_the_journal_reads_back_whole(folder):
    summary = ws.read_journal(folder / "journal.db", verify=True)
    assert holds(summary.to_dict(), stored_json(folder, "periods.json"))


@pytest.mark.filterwarnings("ignore:.*the demand gives no weight")
def test_retries_get_their_answers_and_serving_goes_on(folder):
    retries, then = keyed_answers(folder), json.loads(lines(folder / "answers.jsonl")[-1])
    plan = ws.load_plan(folder / "plan.json")
    live, _ = reopen(plan, folder, roll=folder.name == "rolled")
    with live:
        assert live.answer(retries) == list(retries.values())
        assert holds(live.status() | {"guarantee": None}, then | {"guarantee": None})
        rows = map(plan.instance.row, plan.instance.universe())
        decisions = answer(live, *({**row, "time": "2025-03-12 12:00"} for row in rows))
        assert live.status()["served"] == then["served"] + len(decisions)


@pytest.mark.parametrize("folder", ["rolled"], indirect=True)
def test_periods_go_on_rolling_at_midnight_in_the_plans_zone(folder):
    live, _ = reopen(ws.load_plan(folder / "plan.json"), folder, roll=True)
    times = "2025-03-13T03:59:00Z", "2025-03-13T04:00:00Z"
    with live:
        answers = answer(live, *({"time": time, "x": 1, "y": 1} for time in times))
    assert [each["period"] for each in answers] == [2, 3]
