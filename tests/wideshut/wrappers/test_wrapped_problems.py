"""Weights and penalties around every kind of problem, against brute force."""

import math
import pickle

import numpy as np
import pytest

import wideshut as ws
from support.optimum import Only
from support.tiny import KINDS, Tiny, tiny
from support.toy import ViewedCover
from wideshut.testing import check
from wideshut_set_cover import SetCover

WEIGHTS = (0.05, 0.5, 1, 3, 40)
WRAPPINGS = {"weights": (True, None), "penalty": (False, 2.5), "both": (True, 2.5)}


def wrapped(case, wrapping, rng, route=None):
    """The wrapped instance, some requests, and its rules written out again."""
    weighs, penalty = WRAPPINGS[wrapping]
    problem = case.problem if route is None else Only(route, case.problem)
    instance = problem if penalty is None else ws.with_penalty(problem, penalty)
    requests = case.draw(rng, 9)
    if weighs:
        instance = ws.with_weights(instance)
        requests = [ws.Weighted(request, float(rng.choice(WEIGHTS))) for request in requests]

    def service(request, items):
        plain, weight = (request.request, request.weight) if weighs else (request, 1)
        real = [item for item in items if item < len(case.costs)]
        return weight * min(case.service(plain, real), penalty if real != list(items) else math.inf)

    costs = case.costs if penalty is None else [*case.costs, 0]
    return instance, requests, Tiny(instance.problem, costs, requests, service)


@pytest.mark.parametrize("route", [None, "formulated", "plain"])
@pytest.mark.parametrize("wrapping", WRAPPINGS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_is_that_of_brute_force(kind, wrapping, route):
    for seed in range(2):
        rng = np.random.default_rng(seed)
        instance, requests, truth = wrapped(tiny(kind, seed, items=5), wrapping, rng, route)
        solution = ws.solve(instance, requests)
        assert solution.status == "optimal"
        assert solution.cost == pytest.approx(truth.optimum(requests))
        assert set(solution.items) <= set(range(5))
        if wrapping != "weights":
            dearer = [truth.service(r, solution.items) > truth.service(r, (5,)) for r in requests]
            assert solution.refused == sum(dearer)


@pytest.mark.parametrize("wrapping", WRAPPINGS)
@pytest.mark.parametrize("kind", KINDS)
def test_runs_are_lawful_and_show_only_what_is_earned(kind, wrapping):
    rng = np.random.default_rng(3)
    instance, requests, truth = wrapped(tiny(kind, 3), wrapping, rng)
    instance = pickle.loads(pickle.dumps(instance))
    for mode in ("paper", "guided"):
        setup = ws.choose(instance, [truth.draw(rng, 9)], mode=mode)
        result = ws.run(instance, setup.strategy, requests, advice=setup.advice)
        assert result.cost.total == pytest.approx(truth.recount(result, requests))
    refused = [each for each in result.to_dict()["decisions"] if each.get("refused")]
    assert all(each["use"] == [] for each in refused) and len(refused) == (result.refused or 0)
    assert not isinstance(instance.problem, ws.Metric)
    assert isinstance(instance.problem, ws.Covering) == ("cover" in kind and wrapping == "weights")
    assert result.guarantee.growth and result.always.growth == "log m·log n"
    if kind != "multicover" and not isinstance(instance.problem, ws.Covering):
        assert setup.choice.algorithm == "learn-or-cover-nmfl"


@pytest.mark.parametrize(
    "kind, route", [("metric-points", None), ("multicover", None), ("nmfl", "formulated")]
)
def test_they_pass_the_kit(kind, route):
    rng = np.random.default_rng(4)
    instance, requests, _ = wrapped(tiny(kind, 4, items=4), "both", rng, route)
    report = check(instance.problem, requests=requests[:4], registry=ws.Registry())
    assert report.ok, report


def test_a_covering_of_a_third_party_is_locating_with_a_penalty():
    instance = ws.with_penalty(ViewedCover(), 1.5)
    assert isinstance(instance.problem, ws.Locating) and check(instance, registry=ws.Registry()).ok
    assert ws.solve(instance).cost == 4


def test_unweighted_requests_keep_what_the_problem_earns():
    case = tiny("metric-matrix", 0, equal_prices=True)
    instance = ws.with_weights(case.problem)

    def earned(requests):
        setup = ws.choose(instance, requests=requests, mode="paper")
        return ws.run(instance, setup.strategy, requests).guarantee.bound

    assert (earned([0, 1]), earned([0, ws.Weighted(1, 2)])) == ("3", "O(log mn)")


def test_the_order_of_wrapping_does_not_matter():
    cover = SetCover.from_sets({"A": ["u"], "B": ["v"]}, 10)
    instance = ws.with_penalty(ws.with_weights(cover, {"u": 6, "v": 2}), 2)
    solution = ws.solve(instance).to_dict()
    assert (solution["cost"], solution["items"], solution["refused"]) == (14, ["A"], 1)


@pytest.mark.parametrize("wrong", [-1, math.nan, math.inf, "3"])
def test_wrong_numbers_are_refused(wrong):
    cover = SetCover.from_sets({"A": ["u"]})
    for make in (ws.with_penalty, ws.Weighted, lambda c, w: ws.with_weights(c, {"u": w})):
        with pytest.raises(ws.InputError, match="must be a finite number"):
            make(cover, wrong)


def test_a_wrapped_problem_goes_by_the_name_of_the_inner_one():
    instance = ws.with_weights(ws.with_penalty(SetCover.from_sets({"A": ["u"]}), 2))
    assert ws.compare(instance, strategy="cheapest", trials=1).rows[0].instance == "SetCover"
