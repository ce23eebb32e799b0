from datetime import UTC, datetime, timedelta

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


def in_days(days):
    return (datetime.now(UTC) + timedelta(days)).isoformat()


@pytest.mark.parametrize("first", [[], [at("2024-03-01")]])
def test_a_date_far_ahead_is_refused_and_changes_nothing(first, plan):
    wrong = [at("2204-03-01") | {"key": "k"}, {"command": "new-period", "time": "2204-03-01"}]
    with ws.LiveRun(plan, roll=True) as live:
        answer(live, *first)
        before = live.status()
        for refusal in answer(live, *wrong):
            assert refusal["code"] == 2 and "--max-gap" in refusal["error"]
        assert live.status() == before
        (right,) = answer(live, at("2024-03-01") | {"key": "k"})
    assert (right["period"], "late" in right) == (1, False)


@pytest.mark.parametrize(
    ("max_gap", "days", "codes"),
    [
        (None, [-400, 0, 2, 4, 8], [None, None, None, None, 2]),
        (None, [4], [2]),
        (10, [0, 9, 21], [None, None, 2]),
    ],
)
def test_a_time_must_be_near_the_clock_or_the_latest_time(max_gap, days, codes, plan):
    with ws.LiveRun(plan, roll=True, max_gap=max_gap) as live:
        lines = [at(time) for time in map(in_days, days)]
        assert [each.get("code") for each in answer(live, *lines)] == codes


def test_a_gap_needs_rolling_and_is_a_count(plan):
    for keywords in ({"max_gap": 3}, {"max_gap": -1, "roll": True}):
        with pytest.raises(ws.InputError, match="max_gap"):
            ws.LiveRun(plan, **keywords)


def test_a_journal_that_is_stuck_far_ahead_rolls_again(plan, tmp_path):
    with ws.LiveRun(plan, tmp_path / "journal.db", roll=True, max_gap=10**6) as live:
        answer(live, at("2024-03-01"), at("2204-03-01"))
    with ws.LiveRun(plan, tmp_path / "journal.db", roll=True) as live:
        answers = answer(live, at("2024-03-02"), at("2024-03-03"))
    assert [(each["period"], "late" in each) for each in answers] == [(2, False), (3, False)]


def test_a_new_period_with_a_time_mends_a_wrong_date_that_is_past(plan):
    mend = {"command": "new-period", "time": "2024-03-01"}
    with ws.LiveRun(plan, roll=True, strict=True) as live:
        *_, first, second = answer(live, at("2025-03-01"), mend, at("2024-03-01"), at("2024-03-02"))
    assert (first["period"], second["period"], "late" in first) == (2, 3, False)


def test_a_key_with_the_time_of_another_day_is_another_request(plan):
    times = ["2024-03-01 08:00", "2024-03-01T08:00:05", "2024-03-02 08:00"]
    with ws.LiveRun(plan, roll=True) as live:
        first, restamped, other = answer(live, *(at(time) | {"key": "k"} for time in times))
        assert (restamped, live.status()["served"]) == (first, 1)
    assert other["code"] == 2 and "different request" in other["error"]


def served_with_restarts(plan, journal, times):
    answers = []
    for time in times:
        with ws.LiveRun(plan, journal, roll=True) as live:
            answers += answer(live, at(time))
    with ws.LiveRun(plan, roll=True) as live:
        assert answer(live, *map(at, times)) == answers
    assert not any("late" in each for each in answers)
    return [(each["label"], each["served"]) for each in ws.read_journal(journal).periods]


def test_mixed_offsets_are_put_on_the_clock_of_the_first(plan, tmp_path):
    # In Chicago these are 17:00, 20:00, 21:00 and 23:30 of one day, and two hours of the next.
    times = ["2024-06-01T17:00-05:00", "2024-06-02T01:00Z", "2024-06-01T21:00-05:00"]
    times += ["2024-06-02T00:30-04:00", "2024-06-02T06:00Z", "2024-06-02T23:00-05:00"]
    periods = served_with_restarts(plan, tmp_path / "journal.db", times)
    assert periods == [("2024-06-01", 4), ("2024-06-02", 2)]


def test_days_follow_daylight_saving_with_no_zone_given(plan, tmp_path):
    times = ["2024-11-03T00:30-04:00", "2024-11-03T23:30-05:00", "2024-11-04T00:30-05:00"]
    periods = served_with_restarts(plan, tmp_path / "journal.db", times)
    assert periods == [("2024-11-03", 2), ("2024-11-04", 1)]


@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_the_hour_that_comes_twice_is_labelled_as_in_a_log(zone, write, tmp_path):
    times = [f"2024-11-03T0{at}:00" for at in ("0:30-04", "1:30-04", "1:30-05", "2:30-05")]
    options, pairs = ws.ReadOptions(timezone=zone), write("pairs.csv", "item,request ⏎ A,e1")
    plan = ws.make_plan(pairs, period="hour", options=options)
    labels = [label for label, _ in served_with_restarts(plan, tmp_path / "journal.db", times)]
    calls = write("calls.csv", " ⏎ ".join(["time,request", *(f"{time},e1" for time in times)]))
    log = ws.read_log(plan.instance, calls, period="hour", options=options)
    assert labels == list(log.labels) and len(set(labels)) == 4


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
