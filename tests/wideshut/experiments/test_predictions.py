"""Advisers, forecasts and forecasters in the planner's place, from Python and the command line."""

from collections import Counter

import numpy as np
import pytest

import wideshut as ws
from support.tiny import tiny
from wideshut.online import PredictedSetting
from wideshut.testing import check
from wideshut_set_cover import SetCover

# Both "A" and "B" hold "u". The right one to buy depends on whether "v" or "w" follows.
FORK = SetCover.from_sets({"A": ["u", "v"], "B": ["u", "w"]}, [2, 2])
PAST, TODAY = [["u", "v"]] * 5, ["u", "w"]
FILES = {
    "fork.csv": "item,request,cost ⏎ A,u,2 ⏎ A,v,2 ⏎ B,u,2 ⏎ B,w,2",
    "past.csv": "period,request ⏎ " + " ⏎ ".join(f"{day},{v}" for day in "123" for v in "uv"),
    "today.csv": "request ⏎ u ⏎ w",
    "forecast.csv": "request,weight ⏎ u,1 ⏎ w,1",
}


class Oracle:
    def expected(self, past, arrived):
        return Counter(TODAY[len(arrived) :])


REGISTRY = ws.Registry.installed()
REGISTRY.add("forecaster", "oracle", Oracle)


def played(**given):
    setup = ws.choose(FORK, PAST, registry=REGISTRY, **given)
    return ws.run(FORK, setup.strategy, TODAY, advice=setup.advice)


@pytest.mark.parametrize("given", [{"forecast": {"u": 1, "w": 1}}, {"forecaster": "oracle"}])
def test_a_prediction_beats_a_stale_history_and_the_guarantee_stays(given):
    usual, told = played(), played(**given)
    assert (usual.bought, told.bought) == ((0, 1), (1,))
    assert (told.guarantee, told.always) == (usual.guarantee, usual.always)


def test_known_demand_counts_beside_a_history():
    advice = ws.Advice(runs=PAST, demand=[{"u": 1}, {"w": 1}])
    assert ws.run(FORK, ws.Planner(), TODAY, advice=advice).bought == (1,)


def test_gamma_trades_one_bound_for_the_other():
    usual, trusting = played(), played(gamma=4, adviser="cheapest")
    assert (trusting.guarantee.factor / usual.guarantee.factor, trusting.always.factor) == (
        2.5,
        6.25,
    )
    assert [trusting.to_dict()[key] for key in ("adviser", "gamma")] == ["cheapest", 4]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"gamma": 0}, "gamma"),
        ({"gamma": 2, "mode": "paper"}, "gamma is for the guided mode"),
        ({"adviser": "planer"}, "Did you mean 'planner'"),
        ({"adviser": "cheapest", "forecaster": "oracle"}, "forecaster is for the planner"),
        ({"forecast": {"u": 1}, "forecaster": "oracle"}, "has both"),
        ({"forecast": {"u": -1}}, "count of 'u'"),
        ({"forecast": ["u"]}, "forecast must be"),
        ({"forecast": {"u": 1e12}}, "the limit is"),
    ],
)
def test_a_bad_or_idle_option_is_refused(given, cause):
    with pytest.raises(ws.InputError, match=cause):
        played(**given)
    with pytest.raises(ws.InputError, match=cause):
        ws.compare(FORK, trials=1, registry=REGISTRY, **{"mode": "guided"} | given)


def test_a_forecaster_that_answers_wrongly_is_dropped_and_fails_the_kit():
    class Negative:
        def expected(self, past, arrived):
            return dict.fromkeys(arrived, -1)

    strategy = ws.guided(ws.Cheapest(), adviser=ws.Planner(forecaster=Negative()))
    with pytest.warns(ws.WideshutWarning, match="Negative answered wrongly"):
        assert ws.run(FORK, strategy, TODAY * 2).always
    assert not check(Negative(), FORK).ok and check("pooled", FORK).ok


@pytest.mark.parametrize(("error", "right"), [(0, 20), (0.25, 15), (1, 0)])
def test_the_setting_draws_a_share_of_the_run_afresh(error, right):
    actual = list(range(20))
    advice, arrivals = PredictedSetting(error=error).stage(
        [["x"]], actual, np.random.default_rng(0)
    )
    assert arrivals == actual and advice.runs == [["x"]]
    assert (len(advice.forecast.keys() - {"x"}), sum(advice.forecast.values())) == (right, 20)


def test_one_call_plots_cost_against_error_with_a_line_for_each_gamma():
    gammas = [0.1, 0.5, 1, 2, 4, 8]
    problem = tiny("set-cover", 1, items=10, requests=30).problem
    found = ws.compare(problem, setting="predicted:error=0,1", gamma=gammas, arrivals=6, trials=4)
    exact, blind = (row.ratio for row in found.rows if row.gamma == 8)
    assert exact == pytest.approx(1) and blind > 1.02
    figure = ws.plot_sweep(found)
    legend = [text.get_text() for text in figure.subfigs[0].legends[0].get_texts()]
    assert ["error" in axes.get_xlabel() for axes in figure.axes] == [True]
    for gamma in gammas:  # The larger ones cost the same, and are shown all the same.
        assert f"learn-or-cover (γ={gamma:g}), guided" in legend
        assert str(found).count(f"\nlearn-or-cover (γ={gamma:g}) ") == 2


def test_a_forecast_file_reaches_run_and_the_first_period_of_a_stored_plan(cli, write):
    for name, content in FILES.items():
        write(name, content)
    flags = ["fork.csv", "--history", "past.csv", "--forecast", "forecast.csv", "--gamma", 3]
    ran = cli.json("run", *flags, "--requests", "today.csv")
    planned = cli.json("plan", *flags, "--out", "plan.json")
    assert ran["decisions"][0]["buy"] == ["B"] and planned["always"] == ran["always"]
    with ws.LiveRun(ws.load_plan("plan.json"), "journal.db") as live:
        assert live.serve("u").buy == (1,) and live.status()["always"]["factor"] == pytest.approx(
            20 / 3
        )
        live.serve("v")
        live.new_period()
        assert live.serve("u").buy == (0,)


@pytest.mark.parametrize(
    "names",
    [{"mode": "paper"}, {"strategy": "cheapest"}, {"mode": "guided", "adviser": "cheapest"}],
)
def test_a_forecast_that_nothing_reads_is_refused(names):
    for verb in (ws.choose, ws.compare):
        with pytest.raises(ws.InputError, match="forecast is for the guided mode"):
            verb(FORK, forecast={"u": 1}, **names)
