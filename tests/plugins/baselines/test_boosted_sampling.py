import math
from types import SimpleNamespace

import numpy as np
import pytest
from attrs import evolve

import wideshut as ws
from support.tiny import KINDS, tiny
from wideshut_baselines import BoostedSampling
from wideshut_examples import hub


def only(problem, *members):
    names = ("costs", "cheapest", "service_cost", *members)
    return SimpleNamespace(**{name: getattr(problem, name) for name in names})


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("owned", [(), (2,)])
def test_it_buys_the_optimum_of_the_latest_runs_at_the_marked_up_prices(kind, owned):
    for seed in range(3):
        example, rng = tiny(kind, seed), np.random.default_rng(seed)
        *runs, requests = (example.draw(rng, 3) for _ in range(7))
        advice = ws.Advice(runs=runs, markup=2.5)
        result = ws.run(example.problem, BoostedSampling(), requests, advice=advice, owned=owned)
        assert result.cost.total == pytest.approx(example.recount(result, requests, 2.5, owned))
        assert result.guarantee is None
        sample = [request for past in runs[-3:] for request in past]
        service = sum(example.service(request, result.upfront + owned) for request in sample)
        example.costs = [2.5 * cost for cost in example.costs]
        assert 2.5 * result.cost.upfront + service == pytest.approx(example.optimum(sample, owned))


def test_a_formulation_alone_is_enough():
    problem = only(hub(5).problem, "formulate")
    advice = ws.Advice(runs=[range(5)], markup=2)
    assert ws.run(problem, BoostedSampling(), [], advice=advice).upfront == (5,)


def test_it_passes_over_stale_history_and_items_not_for_sale():
    prices = np.array([1, 1, 1, math.inf, math.inf])
    advice = ws.Advice(runs=[[0, 1, 2, 3, "gone"]], markup=2)
    opening = BoostedSampling().start(hub(4).problem, prices, advice, np.random.default_rng(0))
    assert opening.upfront == (0, 1, 2)


def test_empty_past_runs_buy_nothing():
    advice = ws.Advice(runs=[[]], markup=2)
    assert ws.run(hub(4).problem, BoostedSampling(), [0], advice=advice).cost == ws.Cost(online=2)


def test_a_stopped_solve_is_not_silent(monkeypatch):
    solve = ws.solve
    monkeypatch.setattr(ws, "solve", lambda *a, **k: evolve(solve(*a, **k), status="time-limit"))
    with pytest.warns(ws.WideshutWarning, match="time_limit"):
        ws.run(hub(4).problem, BoostedSampling(), [], advice=ws.Advice(runs=[[0]], markup=2))


def test_objections():
    problem, objection = hub(3).problem, BoostedSampling().objection
    assert "markup" in objection(problem, ws.Advice(runs=[[0]]))
    assert "past run" in objection(problem, ws.Advice(markup=2))
    assert "formulation" in objection(only(problem), ws.Advice(runs=[[0]], markup=2))
    with pytest.raises(ws.InputError, match="time_limit"):
        BoostedSampling(time_limit=0)
