"""Leases through the verbs that read files."""

import json
import warnings
from datetime import datetime
from pathlib import Path

import pytest

import wideshut as ws
from support.leases import LEASES, TOWN, write_town

RUN = ["run", *TOWN, *LEASES, "--requests", "week.csv"]
# A is worth a week, and B, at twice the price, one shift a day.
OPTIMUM = 10 + 7 * 2


@pytest.fixture(autouse=True)
def town(write):
    write_town(write)


def holds(lease, time):
    return lease["from"] <= time < lease["until"]


def test_solve_lists_dated_leases(cli):
    found = cli.json("solve", *TOWN, *LEASES, "--requests", "week.csv")
    assert (found["status"], found["cost"]) == ("optimal", OPTIMUM)
    assert sorted(found["items"]) == ["A", *"B" * 7]
    week = {"item": "A", "length": "1w", "from": "2024-03-18T00:00", "until": "2024-03-25T00:00"}
    assert week | {"price": 10} in found["leases"]
    assert cli.json("solve", *TOWN, *LEASES, "--requests", "calls.csv")["cost"] == 3 * OPTIMUM


@pytest.mark.parametrize("mode", ["guided", "lazy", "paper", "universal"])
@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--history", "calls.csv"],
        ["--history", "calls.csv", "--markup", "2"],
        ["--history", "week.csv", "--setting", "with-sample"],
    ],
    ids=["random-order", "prophet", "two-stage", "with-sample"],
)
def test_every_reduction_and_mode_serves_with_leases_that_hold_the_time(cli, flags, mode):
    if (mode, "--markup" in flags) == ("lazy", True) or (mode, flags) == ("universal", []):
        assert cli(*RUN, *flags, "--mode", mode).exit_code == 2
        return
    result = cli.json(*RUN, *flags, "--mode", mode)
    hired = list(result["booked"])
    for decision in result["decisions"]:
        time, hired = decision["request"]["time"], hired + decision["leases"]
        assert decision["buy"] == [lease["item"] for lease in decision["leases"]]
        assert set(decision["use"]) <= {lease["item"] for lease in hired if holds(lease, time)}
        assert mode == "paper" or all(holds(lease, time) for lease in decision["leases"])
    assert sum(lease["price"] for lease in hired) == pytest.approx(result["cost"]["total"])
    assert sum(each["cost"] for each in result["by_length"].values()) == pytest.approx(
        result["cost"]["total"]
    )
    assert (result["guarantee"] is None) == (not flags)
    assert mode != "guided" or (result["always"] is None) == ("--markup" in flags)


def test_months_and_larger_needs_have_no_guarantee(cli, write):
    monthly = ["--lease", "1d=1", "--lease", "month=9", "--history", "calls.csv"]
    result = cli.json("run", *TOWN, *monthly, "--requests", "week.csv")
    assert result["guarantee"] is None and "months" in result["why_no_guarantee"]
    assert result["always"]
    write("pairs.csv", "item,request ⏎ A,u ⏎ B,u")
    write("day.csv", "request,time ⏎ u,2024-03-04 08:00")
    needy = ["pairs.csv", "--problem", "multicover:need=2", "--lease", "6h=1", "--lease", "1d=1.1"]
    result = cli.json("run", *needy, "--requests", "day.csv", "--history", "day.csv")
    assert (result["guarantee"], result["always"]) == (None, None)
    assert sorted(result["decisions"][0]["use"]) == ["A", "B"]


def test_a_backtest_gives_the_mix_and_what_it_saved(cli):
    backtest = ["backtest", TOWN[0], "calls.csv", *TOWN[1:], *LEASES, "--count", "1"]
    backtest += ["--strategy", "planner", "--strategy", "cheapest"]
    rows = {row["strategy"]: row for row in cli.json(*backtest)["rows"]}
    assert (rows["cheapest"]["mean_cost"], rows["planner"]["mean_cost"]) == (28 + 14, OPTIMUM)
    assert {k: v["count"] for k, v in rows["planner"]["by_length"].items()} == {
        "6h": 7,
        "1d": 0,
        "1w": 1,
    }
    assert rows["planner"]["one_length"] == {"6h": 28 + 14, "1w": 10 + 20}
    assert rows["planner"]["worst_distance"] == 1
    said = " ".join(cli(*backtest, "--figure", "week.svg").stdout.split())
    assert "saves 43%" in said and "saves 20%" in said
    assert "7 × 6h" in Path("week.svg").read_text("utf-8")


def test_python_gives_what_the_flags_do_and_leases_go_inside_a_penalty():
    loaded = ws.load_instance("sites.csv", "set-cover:radius=2,penalty=1.25")
    lease = {"6h": 1, "1d": 2.5, "1w": 10}
    found = ws.backtest(
        loaded, "calls.csv", lease=lease, period="week", count=1, strategy="planner"
    )
    (row,) = found.rows
    assert (row.mean_cost, row.mean_optimum, row.mean_refused) == (10 + 7 * 1.25, 18.75, 7)
    owning = ws.backtest(loaded, "calls.csv", lease=lease, count=1, strategy="planner", owned=[0])
    assert owning.rows[0].mean_cost == 7 * 1.25
    assert found.to_frame()["count.1w"].to_list() == [1]


def test_compare_draws_from_demand_with_times(cli):
    compare = ["compare", *TOWN, *LEASES, "--trials", "2", "--mode", "lazy", "--setting", "all"]
    rows = cli.json(*compare, "--algorithm", "learn-or-cover", "--demand", "calls.csv")["rows"]
    claims = {row["setting"]: row["guarantee"] for row in rows}
    assert claims.pop("random-order") is None and all(claims.values())
    refused = cli(*compare)
    assert refused.exit_code == 2 and "times" in refused.stderr


@pytest.mark.parametrize(
    ("requests", "flags", "cause"),
    [
        ("x,y ⏎ 0,1", [], "'time' column"),
        ("time,x,y ⏎ 2024-03-04 08:00,0,1 ⏎ ,0,1", [], "line 3"),
        ("time,x,y ⏎ 2024-03-04,0,1", [], "no time of day"),
        ("time,x,y ⏎ 2024-03-04 08:00,0,1", ["--lease", "5h=1"], "5h does not divide"),
        ("time,x,y ⏎ 2024-03-04 08:00,0,1", ["--day-start", "25:00"], "time of day"),
        ("time,x,y ⏎ 2024-03-04 08:00,0,1 ⏎ 2024-03-11 08:00,0,1", [], "one period"),
    ],
)
def test_what_cannot_be_leased_is_refused(cli, write, requests, flags, cause):
    write("week.csv", requests)
    result = cli(*RUN, *flags)
    assert result.exit_code == 2 and cause in " ".join(result.stderr.split())


def test_times_are_read_on_the_clock_that_cuts_periods(cli, write):
    write("week.csv", "when,x,y ⏎ 2024-03-04T11:30:00Z,0,1")
    local = ["--timezone", "America/New_York", "--day-start", "07:00", "--strategy", "cheapest"]
    (lease,) = cli.json(*RUN, *local)["decisions"][0]["leases"]
    assert (lease["from"], lease["until"]) == ("2024-03-04T01:00", "2024-03-04T07:00")


@pytest.mark.parametrize(
    ("period", "day_start", "label", "first"),
    [
        ("12h", None, "2024-03-05 12:00", "2024-03-05T12:00"),
        ("12h", "07:00", "2024-03-05 07:00", "2024-03-05T09:00"),
        ("24h", "07:00", "2024-03-05", "2024-03-05T09:00"),
        ("2w", None, "2024-03-11", "2024-03-11T00:00"),
    ],
)
def test_a_period_may_have_any_length_and_start(period, day_start, label, first):
    options = ws.ReadOptions(day_start=day_start)
    instance = ws.load_instance(*TOWN[::2], options=options, lease={"6h": 1}, period=period)
    with warnings.catch_warnings(action="ignore"):  # The log covers its ends only in part.
        log = ws.read_log(instance, "calls.csv", options=options)
    run = log.runs()[log.labels.index(label)]
    assert run[0].time == datetime.fromisoformat(first)
    assert run[-1].time - run[0].time < instance.problem.timetable.calendar.length


def test_a_plan_holds_its_leases_and_maps_requests_with_times(cli):
    files = [
        "--out",
        "plan.json",
        "--report",
        "plan.html",
        "--map",
        "map.csv",
        "--requests",
        "week.csv",
    ]
    planned = cli.json(
        "plan", *TOWN, *LEASES, "--history", "calls.csv", "--strategy", "planner", *files
    )
    assert planned["expected_cost"] == OPTIMUM
    assert {"item": "A", "length": "1w", "price": 10}.items() <= planned["leases"][0].items()
    assert ws.load_plan("plan.json").to_dict()["leases"] == planned["leases"]
    assert len(json.loads(Path("plan.json").read_text("utf-8"))["items"]["ids"]) == 2
