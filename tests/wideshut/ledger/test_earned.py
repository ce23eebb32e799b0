"""A guarantee states the assumption that its factor rests on."""

import pytest

import wideshut as ws
from support.tiny import tiny

PROBLEM = tiny("metric-matrix", 0, equal_prices=True).problem
REQUESTS = [0, 1] * 7


def earned(history, **given):
    setup = ws.choose(PROBLEM, history, requests=REQUESTS, mode="paper", **given)
    return ws.run(PROBLEM, setup.strategy, REQUESTS, advice=setup.advice).guarantee


def test_a_sample_below_its_fraction_needs_independent_draws():
    stated, measured = earned([[0]], fraction=0.5), earned([[0]], setting="with-sample")
    assert (stated.factor, measured.factor) == pytest.approx((6, 42))
    assert str(stated).endswith("if each request is revealed independently with chance 0.5")
    assert stated.to_dict()["condition"] == stated.assumption
    assert "uniformly random part" in str(measured) and "condition" not in measured.to_dict()


def test_a_plan_cannot_count_the_requests_and_so_says_how_large_the_sample_must_be():
    plan = ws.make_plan(PROBLEM, [[0]], fraction=0.5)
    assert "no smaller than its stated fraction" in str(plan.guarantee)


def test_parts_of_past_runs_say_how_they_must_have_been_thinned():
    assert "independently with chance 0.25" in str(earned([[0]], setting="prophet", fraction=0.25))
