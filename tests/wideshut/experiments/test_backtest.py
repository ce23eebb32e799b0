import math
import re
from pathlib import Path

import numpy as np
import pytest

import wideshut as ws
from support.tiny import tiny
from wideshut_metric_fl import PointLocation
from wideshut_set_cover import RadiusCover

CASE = tiny("metric-points", 2, items=8, requests=40, equal_prices=True)
LOG = [CASE.draw(np.random.default_rng(day), 6 + day % 3) for day in range(13)]
REGISTRY = ws.Registry.installed()


def backtest(log=LOG, problem=CASE.problem, **given):
    return ws.backtest(problem, log, registry=REGISTRY, **given)


def test_each_period_equals_a_run_with_only_earlier_periods_as_history():
    found = backtest(setting=["prophet", "two-stage"], samples=5, count=3)
    assert {trial.period for trial in found.trials} == {"11", "12", "13"}
    for trial in found.trials:
        row, day = trial.row, int(trial.period) - 1
        names = {key: getattr(row, key) for key in ("setting", "algorithm", "mode", "strategy")}
        setup = ws.choose(CASE.problem, LOG[day - 5 : day], registry=REGISTRY, **names)
        result = ws.run(
            CASE.problem, setup.strategy, LOG[day], advice=setup.advice, seed=trial.seed
        )
        assert (trial.cost, trial.items) == (result.cost, len(result.bought))
        assert trial.worst_distance == max(step.service_cost for step in result.decisions)
    assert found.trials[0].optimum == pytest.approx(CASE.optimum(LOG[10]))


def test_changing_a_later_period_never_changes_an_earlier_one():
    def costs(log):
        trials = backtest(log, setting="all", start="9", count=3).trials
        return [(trial.period, trial.cost, trial.items, trial.mean_distance) for trial in trials]

    before, after = costs(LOG), costs([*LOG[:10], LOG[0] * 3, [], LOG[1]])
    assert before != after
    assert [t for t in before if t[0] != "11"] == [t for t in after if t[0] != "11"]


def test_by_default_it_tests_the_latest_ten_and_warns_once_about_real_logs():
    found = backtest(strategy="cheapest")
    assert [trial.period for trial in found.trials] == [str(day) for day in range(4, 14)]
    assert str(found).count("may break") == 1


def test_a_period_with_no_history_earns_the_row_no_guarantee():
    found = backtest(LOG[:3], algorithm="meyerson", mode="paper")
    assert found.rows[0].guarantee is None
    assert "in some trials, the latest past run" in str(found)
    assert backtest(LOG[:3], algorithm="meyerson", mode="paper", count=2).rows[0].guarantee


def test_a_covering_reports_the_distance_to_the_nearest_open_site():
    problem = RadiusCover(ws.Sites([(0, 0), (6, 0)]), radius=5)
    log = [[(-3.0, 0.0), (10.0, 0.0), (4.0, 0.0)], []]
    (row,) = backtest(log, problem, strategy="cheapest").rows
    assert (row.mean_distance, row.worst_distance, row.mean_items) == (3, 4, 1)
    assert math.isclose(row.ratio, 1)


def test_a_start_past_the_log_is_refused():
    with pytest.raises(ws.InputError, match="no period '14'"):
        backtest(start="14")


def test_within_gives_the_share_of_all_requests_at_that_distance_or_less(cli, write):
    sites = write("sites.csv", "site,x,y ⏎ A,0,0 ⏎ B,6,0")
    log = write("log.csv", "period,x,y ⏎ 1,-3,0 ⏎ 1,10,0 ⏎ 1,4,0 ⏎ 2,-5,0")
    given = ["backtest", sites, log, "--problem", "set-cover:radius=5", "--strategy", "cheapest"]
    record = cli.json(*given, "--within", 3)
    assert (record["within"], record["rows"][0]["share_within"]) == (3, 2 / 4)
    assert "75.0%" in cli(*given, "--within", 4, "--report", "r.html").stdout
    assert "75.0% of requests were served within 4." in Path("r.html").read_text("utf-8")
    assert "share_within" not in cli.json(*given)["rows"][0]


def test_a_covering_table_has_distances_only_if_its_requests_have_coordinates(cli, write):
    table = write("minutes.csv", "zone,A,B ⏎ u,5,20 ⏎ v,20,5")
    sites = write("sites.csv", "site,x,y ⏎ A,0,0 ⏎ B,6,0")
    zones = write("zones.csv", "zone,x,y ⏎ u,0,1 ⏎ v,6,3")
    log = write("log.csv", "period,request ⏎ 1,u ⏎ 1,v")
    given = ["backtest", table, log, "--problem", "set-cover:radius=8", "--strategy", "cheapest"]
    given += ["--sites", sites]
    assert cli.json(*given)["rows"][0]["mean_distance"] is None
    assert "zones" in cli(*given, "--within", 8).stderr
    record = cli.json(*given, "--zones", zones)
    assert record["rows"][0]["mean_distance"] == 2
    assert any("straight lines" in note for note in record["notes"])


def test_a_weight_does_not_move_a_request_past_within():
    problem = ws.with_weights(PointLocation(ws.Sites([(0, 0)]), 1.0))
    log = [[ws.Weighted((3.0, 0.0), 0.1)]]  # In floating point, 3 · 0.1 / 0.1 is above 3.
    assert ws.backtest(problem, log, strategy="cheapest", within=3).rows[0].share_within == 1


def test_within_needs_distances_and_a_number():
    with pytest.raises(ws.InputError, match="no coordinates"):
        backtest([[0]], tiny("set-cover", 0).problem, within=1)
    with pytest.raises(ws.InputError, match="within must be"):
        backtest(within=math.nan)


@pytest.mark.parametrize(
    ("sites", "log", "flags", "unit"),
    [
        ("site,lat,lon ⏎ A,40,9 ⏎ B,40.1,9", "lat,lon ⏎ 40.01,9", "set-cover:radius=5", "km"),
        ("site,lat,lon ⏎ A,40,9 ⏎ B,40.1,9", "site ⏎ A ⏎ B", "metric-fl:cost=50 --unit mi", "mi"),
        ("site,request,minutes ⏎ A,u,5 ⏎ B,u,9", "request ⏎ u", "nmfl:cost=1", "min"),
        ("site,x,y ⏎ A,0,0 ⏎ B,6,0", "x,y ⏎ 1,0", "metric-fl:cost=1", None),
    ],
)
def test_distance_columns_have_their_unit_if_it_is_known(cli, write, sites, log, flags, unit):
    given = [write("sites.csv", sites), write("log.csv", log), "--problem", *flags.split()]
    shown = cli("backtest", *given, "--strategy", "cheapest", "--within", 4, "--report", "r.html")
    assert re.findall(r"\((km|mi|min)\)", shown.stdout) == ([unit] * 3 if unit else [])
    assert (f"served within 4 {unit}." in Path("r.html").read_text("utf-8")) == bool(unit)


@pytest.mark.parametrize("as_table", [False, True])
def test_skipped_requests_are_counted_apart_for_the_history(write, as_table):
    problem = RadiusCover(ws.Sites([(0, 0)]), radius=5)
    log = [[(1.0, 0.0), (7.0, 0.0)]] * 3
    if as_table:
        rows = [f"{day},{x},{y}" for day, run in enumerate(log) for x, y in run]
        log = write("log.csv", " ⏎ ".join(["period,x,y", *rows]))
    with pytest.warns(ws.WideshutWarning):
        found = backtest(log, problem, strategy="cheapest", count=1, unservable="skip")
    tested, history = found.warnings
    assert re.search(r"1 \w+ of the tested", tested) and re.search(r"2 \w+ of the history", history)
