"""Serving a plan with leases."""

import csv
import json

import pytest

import wideshut as ws
from support.leases import TOWN, write_town

LEASE = {"6h": 1, "1d": 2.5, "1w": 10}


@pytest.fixture
def plan_with(write):
    write_town(write)

    def make(**keywords):
        ws.make_plan(TOWN[0], "calls.csv", problem=TOWN[2], lease=LEASE, **keywords).save("p.json")
        return ws.load_plan("p.json")

    return make


def call(time, x=0, **more):
    return {"time": f"2024-{time}", "x": x, "y": 1, **more}


def answers(live, *lines):
    return [json.loads(answer) for answer in live.answer(map(json.dumps, lines))]


def test_it_decides_as_run_does(plan_with):
    plan = plan_with()
    with open("week.csv", encoding="utf-8") as file:
        served = answers(ws.LiveRun(plan), *csv.DictReader(file))
    setup = ws.choose(plan.instance, ws.read_log(plan.instance, "calls.csv").runs())
    requests = ws.read_requests(plan.instance, "week.csv")
    ran = ws.run(plan.instance, setup.strategy, requests, advice=setup.advice).to_dict()
    assert [each["leases"] for each in served] == [each["leases"] for each in ran["decisions"]]


def test_leases_end_and_the_period_rolls_unasked(plan_with):
    status = {"command": "status"}
    lines = [call("03-25T01:00"), call("03-25T13:00", 10), status, call("03-25T18:00"), status]
    lines += [call("04-01T00:30", command="quote"), call("04-01T00:30")]
    with ws.LiveRun(plan_with(strategy="planner"), "j.db") as live:
        first, second, both, third, one, quote, next_week = answers(live, *lines)
    assert first["leases"] == [
        {
            "item": "A",
            "length": "1w",
            "from": "2024-03-25T00:00",
            "until": "2024-04-01T00:00",
            "price": 10,
        }
    ]
    assert both["leases"] == first["leases"] + second["leases"] and both["owned"] == ["A", "B"]
    assert (third["buy"], third["use"], third["use_lengths"]) == ([], ["A"], ["1w"])
    assert one["leases"] == first["leases"] and one["owned"] == ["A"]
    assert (quote["price"], quote["leases"][0]["from"]) == (1, "2024-04-01T00:00")
    assert (next_week["period"], next_week["buy"]) == (2, ["A"])
    summary = ws.read_journal("j.db").to_dict()
    assert summary["periods"][0]["by_length"]["6h"] == {"count": 1, "cost": 2}
    assert summary["by_length"]["1w"] == {"count": 2, "cost": 20}


@pytest.mark.parametrize(
    ("time", "is_served"),
    [("2024-03-26", False), ("26 Mar 2024", False), ("2024-03-26 00:00", True), (1711411200, True)],
)
def test_a_bare_date_is_not_taken_for_midnight(plan_with, time, is_served):
    live = ws.LiveRun(plan_with(strategy="cheapest"))
    (answer,) = answers(live, {"time": time, "x": 0, "y": 1})
    assert answer["buy"] == ["A"] if is_served else "no time of day" in answer["error"]


def test_a_late_request_counts_at_the_latest_time_and_leaves_only_always(plan_with):
    live = ws.LiveRun(plan_with())
    same_slot = answers(live, call("03-26T14:00"), call("03-26T13:59"))[1]
    assert "late" not in same_slot and live.status()["guarantee"]
    for time in ("03-26T02:00", "03-20T02:00"):
        (late,) = answers(live, call(time, 10))
        assert late["late"] and late["request"]["time"] == "2024-03-26T14:00"
    status = live.status()
    assert (status["guarantee"], status["period"]) == (None, 1) and status["always"]
    assert {"item": "B", "from": "2024-03-26T12:00"}.items() <= status["leases"][-1].items()
    answers(live, call("04-01T00:00"))
    assert live.status()["guarantee"]


def test_a_request_with_no_time_changes_nothing(plan_with):
    live = ws.LiveRun(plan_with())
    (refused,) = answers(live, {"x": 0, "y": 1})
    assert refused["code"] == 2 and "time" in refused["error"] and not live.status()["served"]
    assert live.serve((0.0, 1.0), time="2024-03-25 01:00").paid == 1


@pytest.mark.parametrize("markup", [None, 2])
def test_restarts_and_retries_change_nothing(plan_with, markup):
    plan, status = plan_with(markup=markup), {"command": "status"}
    times = [
        "03-25T01:00",
        "03-25T13:00",
        "03-25T05:00",
        "03-31T23:00",
        "04-01T13:00",
        "03-30T01:00",
    ]
    calls = [call(time, 10 * (at % 2), key=at) for at, time in enumerate(times)]
    steps = [[each, status, each] for each in calls]
    steps += [
        [{"command": "new-period"}],
        [status, call("03-28T01:00")],
        [call("04-08T01:00"), status],
    ]
    with ws.LiveRun(plan, "whole.db") as live:
        expected = [answers(live, *lines) for lines in steps]
    assert not any("error" in answer for each in expected for answer in each)
    assert bool(expected[0][1]["booked"]) == bool(markup)
    for lines, answered in zip(steps, expected, strict=True):
        with ws.LiveRun(plan, "restarted.db") as live:
            assert answers(live, *lines) == answered
    assert expected[-1][-1]["period"] == 4
