"""Plans of format 3 with their journals, on invented instances. Never write those files again.

The folders are laid out as those of format 2. Nothing here depends on what a strategy decides.
"""

import json
import math
import shutil
from pathlib import Path

import pytest

import wideshut as ws
from support.roads import place
from support.serving import answer
from support.stored import Upgraded, digest_of, holds, keyed_answers, lines, reopen

STORED = Path(__file__).with_name("format_3")
# "forecast" is a matrix with joined tables, a forecast, an adviser and a reach; "leases" crosses a
# change of the clocks; "roads" was routed on `support.roads`; "polygons" came in EPSG 27700.
NEXT_REQUEST = {
    "forecast": {"request": "u"},
    "leases": {"x": 1, "y": 0, "time": "2025-03-10 20:00"},
    "roads": dict(zip(("lat", "lon"), place(4), strict=True)),
    "polygons": {"request": "wide"},
}


@pytest.fixture(params=NEXT_REQUEST)
def folder(request, tmp_path):
    (folder := tmp_path / request.param).mkdir()
    for name in "plan.json", "journal.db", "lines.jsonl", "answers.jsonl":
        shutil.copy(STORED / request.param / name, folder)
    return folder


@pytest.fixture(autouse=True, params=["this release", "a later one"])
def any_release(request, monkeypatch):
    if request.param == "a later one":
        monkeypatch.setattr(ws.Choice, "build", lambda *_: Upgraded())


def stored_json(folder, name):
    return json.loads((STORED / folder.name / name).read_bytes())


def service_costs(name, **row):
    instance = ws.load_plan(STORED / name / "plan.json").instance
    request = instance.parse({role: str(cell) for role, cell in row.items()})
    return [instance.problem.service_cost(request, (item,)) for item in range(3)]


def test_the_files_are_as_they_were_first_written():
    assert digest_of(STORED) == "7cf8bca37cacdd48d52850e8ee3a730cbb0e644c58c26d82369b69312a16f59f"


def test_the_plan_opens_whole(folder):
    assert stored_json(folder, "plan.json")["format"] == 3
    ws.load_plan(folder / "plan.json").save(folder / "again.json")
    summary = stored_json(folder, "summary.json")
    for name in "always", "why_no_always", "why_no_guarantee":
        del summary[name]  # These come from the release that serves.
    for name in "plan.json", "again.json":
        assert holds(ws.load_plan(folder / name).to_dict(), summary)


def test_the_journal_reads_back_whole(folder):
    summary = ws.read_journal(folder / "journal.db", verify=True)
    assert holds(summary.to_dict(), stored_json(folder, "periods.json"))


def test_retries_get_their_answers_and_serving_goes_on(folder):
    retries, then = keyed_answers(folder), json.loads(lines(folder / "answers.jsonl")[-1])
    live, _ = reopen(ws.load_plan(folder / "plan.json"), folder)
    with live:
        assert live.answer(retries) == list(retries.values())
        facts = {name: then[name] for name in then.keys() & {"period", "cost", "owned", "leases"}}
        assert holds(live.status(), facts)
        answer(live, NEXT_REQUEST[folder.name])
        assert live.status()["served"] == then["served"] + 1


def test_a_matrix_keeps_its_numbers_gaps_and_zones():
    assert service_costs("forecast", request="u", weight=2) == [3, 8, math.inf]
    assert service_costs("forecast", x=8.8, y=1) == [math.inf, 5, 0.25]


@pytest.mark.parametrize("folder", ["forecast"], indirect=True)
def test_the_reach_still_refuses(folder):
    live, _ = reopen(ws.load_plan(folder / "plan.json"), folder)
    with live:
        assert answer(live, {"x": 16, "y": 1})[0]["code"] == 3


def test_minutes_by_road_need_no_router():
    """The road is driven at 60 km/h, and a point takes the times of the grid's nearest."""
    lat, lon = place(4)
    assert service_costs("roads", lat=lat, lon=lon) == pytest.approx([4, 1, 6], abs=0.2)


def test_a_point_belongs_to_its_polygon_and_not_to_the_nearest_centre():
    """The wide zone's centre is 3, 1 and 5 km from the sites, at 30 km/h."""
    minutes = service_costs("polygons", lat=51.5045, lon=-0.16)  # 200 m from the border.
    assert minutes == pytest.approx([6, 2, 10], rel=0.01)


@pytest.mark.parametrize("folder", ["leases"], indirect=True)
def test_days_go_on_starting_at_seven_in_the_plans_zone(folder):
    live, _ = reopen(ws.load_plan(folder / "plan.json"), folder)
    times = "2025-03-11T10:59:00Z", "2025-03-11T11:00:00Z"
    with live:
        answers = answer(live, *({"time": time, "x": 1, "y": 0} for time in times))
    assert [each["period"] for each in answers] == [2, 3]
    assert answers[0]["leases"][0]["until"] == "2025-03-11T07:00"
