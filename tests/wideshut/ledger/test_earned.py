"""A guarantee states the assumption that its factor rests on."""

import attrs
import pytest

import wideshut as ws
from support.stubs import Spy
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
    assert stated.assumption.endswith(stated.to_dict()["condition"])
    assert "uniformly random part" in str(measured) and "condition" not in measured.to_dict()


def test_a_plan_cannot_count_the_requests_and_so_says_how_large_the_sample_must_be():
    plan = ws.make_plan(PROBLEM, [[0]], fraction=0.5)
    assert "no smaller than its stated fraction" in str(plan.guarantee)


def test_parts_of_past_runs_say_how_they_must_have_been_thinned():
    assert "independently with chance 0.25" in str(earned([[0]], setting="prophet", fraction=0.25))


@pytest.mark.parametrize(
    ("history", "given", "cause"),
    [([], {"demand": [{0: 1, 1: 1}]}, "has 1 step"), ([[0]], {"fraction": 0.5}, "sample is 1 of")],
)
def test_serve_withdraws_what_run_withdraws(history, given, cause, tmp_path):
    requests, plan = [0, 1] * 101, ws.make_plan(PROBLEM, history, **given)
    setup = ws.choose(PROBLEM, history, **given)
    with pytest.warns(ws.WideshutWarning, match=cause):
        result = ws.run(PROBLEM, setup.strategy, requests, advice=setup.advice)
    assert plan.guarantee and result.guarantee is None and result.always
    for part in requests, []:  # The second time it is a restart.
        with (
            pytest.warns(ws.WideshutWarning, match=cause),
            ws.LiveRun(plan, tmp_path / "j") as live,
        ):
            for request in part:
                live.serve(request)
            status = live.status()
        assert status["always"] == attrs.asdict(result.always)
        assert (status["guarantee"], status["why_no_guarantee"]) == (None, result.why_no_guarantee)


@pytest.mark.parametrize("given", [{}, {"fraction": 0.5}, {"markup": 2}])
def test_an_algorithms_condition_adds_to_the_reductions_assumption(given):
    registry = ws.Registry()
    registry.add("algorithm", "fair", lambda: Spy(ws.Guarantee(condition="if it is fair")))
    setting = "two-stage" if "markup" in given else "prophet"
    text = earned([[0]] * 4, setting=setting, registry=registry, **given).assumption
    assert "independent draws" in text and "if it is fair" in text
    assert ("with chance 0.5" in text) == ("fraction" in given)


@pytest.mark.parametrize(
    ("history", "given", "cause"),
    [
        ([], {"strategy": "cheapest"}, "can pay n"),
        ([], {"strategy": "planner"}, "trusts its forecast"),
        ([], {"setting": "prophet"}, "missing or empty"),
        ([], {"algorithm": "kaplan-naori-raz"}, "one price"),
        ([], {"algorithm": "meyerson", "setting": "any-order"}, "for the random-order setting"),
        ([[0], [], []], {"markup": 2}, "latest 2 past runs"),
    ],
)
def test_every_output_says_why_there_is_no_guarantee(history, given, cause, tmp_path):
    problem = tiny("metric-matrix", 0).problem
    setup, plan = ws.choose(problem, history, **given), ws.make_plan(problem, history, **given)
    result = ws.run(problem, setup.strategy, REQUESTS, advice=setup.advice)
    with ws.LiveRun(plan, tmp_path / "journal.db") as live:
        status = live.status()
    for record in result.to_dict(), plan.to_dict(), status:
        assert record["guarantee"] is None and cause in record["why_no_guarantee"]
        assert (record["always"] is None) != (record["why_no_always"] is None)
