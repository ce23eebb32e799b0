from datetime import datetime

import pytest

import wideshut as ws
from support.serving import answer, cover_plan, draw_rows, keyed, timed


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return cover_plan(tmp_path_factory.mktemp("rolling"), period="day")


def at(time, request="e1"):
    return {"time": time, "request": request}


def test_rolling_decides_as_turning_by_hand_does_across_restarts(plan, tmp_path):
    rows = draw_rows(0, 30)
    with ws.LiveRun(plan) as live:
        turn = {"command": "new-period"}
        by_hand = answer(live, *rows[:10], turn, *rows[10:20], turn, *rows[20:])
    lines, rolled = keyed(timed(rows, 10)), []
    for stop in (10, 15, 30):
        with ws.LiveRun(plan, tmp_path / "journal.db", roll=True) as live:
            again = answer(live, *lines[:stop])
        assert again[: len(rolled)] == rolled
        rolled = again
    assert [each.pop("period") for each in rolled] == [1] * 10 + [2] * 10 + [3] * 10
    expected = []
    for each in rolled:
        del each["key"], each["time"]
        expected += [each.pop("new_period"), each] if "new_period" in each else [each]
    assert expected == by_hand


def test_closed_days_make_no_runs_and_a_late_line_joins_the_current_period(plan, tmp_path):
    days = ["2024-03-01 23:59", "2024-03-04 00:00", "2024-03-02 12:00", "2024-03-04 23:59"]
    with ws.LiveRun(plan, tmp_path / "journal.db", roll=True) as live:
        answers = answer(live, *map(at, days))
        assert live.status()["guarantee"]
    assert [each["period"] for each in answers] == [1, 2, 2, 2]
    assert [each.get("late") for each in answers] == [None, None, True, None]
    periods = ws.read_journal(tmp_path / "journal.db").periods
    assert [(each["label"], each["served"]) for each in periods] == [
        ("2024-03-01", 1),
        ("2024-03-04", 3),
    ]


def test_a_line_that_is_not_served_starts_no_period(plan):
    lines = [at("2024-03-02", "gone"), at("soon"), at("2024-03-02") | {"command": "quote"}]
    with ws.LiveRun(plan, roll=True) as live:
        _, *answers = answer(live, at("2024-03-01"), *lines)
        assert [each.get("code") for each in answers] == [3, 2, None]
        assert (live.status()["period"], live.status()["served"]) == (1, 1)


def test_a_line_with_no_time_joins_the_current_period(plan):
    with ws.LiveRun(plan, roll=True) as live, pytest.warns(ws.WideshutWarning, match="no time"):
        answers = answer(live, {"request": "e1"}, at("2024-03-01"), {"request": "e1"})
    assert [each["period"] for each in answers] == [1, 1, 1]


def test_a_period_turned_by_hand_is_dated_by_its_first_line_that_is_not_late(plan, tmp_path):
    with ws.LiveRun(plan, tmp_path / "journal.db", roll=True) as live:
        answer(live, at("2024-03-02"), {"command": "new-period"})
    with ws.LiveRun(plan, tmp_path / "journal.db", roll=True) as live:
        answers = answer(live, at("2024-03-01"), at("2024-03-03"), at("2024-03-04"))
    assert [(each["period"], "late" in each) for each in answers] == [
        (2, True),
        (2, False),
        (3, False),
    ]


def test_a_new_period_with_a_time_mends_a_date_far_ahead(plan):
    mend = {"command": "new-period", "time": "2024-03-01"}
    with ws.LiveRun(plan, roll=True, strict=True) as live:
        *_, first, second = answer(live, at("2204-03-01"), mend, at("2024-03-02"), at("2024-03-03"))
    assert (first["period"], second["period"], "late" in first) == (2, 3, False)


def test_a_date_far_ahead_is_noticed_once(plan):
    with ws.LiveRun(plan, roll=True) as live, pytest.warns(match="365 days before") as said:
        answer(live, at("2025-03-01"), at("2024-03-01"), at("2024-03-02"))
    assert len(said) == 1


def test_a_bad_time_is_advised_no_flag_that_serve_lacks(plan):
    with ws.LiveRun(plan, roll=True) as live:
        assert "to `wideshut plan`" in answer(live, at("11/10/2025 08:00"))[0]["error"]


def test_python_gives_the_time_beside_a_request(plan):
    request = plan.instance.parse({"request": "e1"})
    with ws.LiveRun(plan, roll=True) as live:
        for day in (1, 1, 2):
            live.serve(request, time=datetime(2024, 3, day, 8))
        assert (live.status()["period"], live.status()["served"]) == (2, 1)
    with ws.LiveRun(plan) as live, pytest.raises(ws.InputError, match="roll=True"):
        live.serve(request, time="2024-03-01")


def test_a_plan_with_no_period_cannot_roll(tmp_path):
    with pytest.raises(ws.InputError, match="made with --period"):
        ws.LiveRun(cover_plan(tmp_path, mode="lazy"), tmp_path / "journal.db", roll=True)
    assert not (tmp_path / "journal.db").exists()


def test_days_end_in_the_time_zone_of_the_plan(write):
    options = ws.ReadOptions(timezone="America/New_York")
    pairs = write("pairs.csv", "item,request ⏎ A,e1")
    ws.make_plan(pairs, period="day", options=options).save("plan.json")
    # The clocks go forward on the 10th, so that day ends an hour sooner in UTC.
    times = ["2024-03-10T04:59Z", "2024-03-10T05:00Z", "2024-03-11T03:59Z", "2024-03-11T04:00Z"]
    with ws.LiveRun(ws.load_plan("plan.json"), roll=True) as live:
        assert [each["period"] for each in answer(live, *map(at, times))] == [1, 2, 2, 3]
