"""What only the weighted multicover rule does."""

import math

import numpy as np
import pytest

import wideshut as ws
from support.random_instances import random_instance
from support.tiny import tiny
from wideshut_learn_or_cover import LearnOrCoverWeighted
from wideshut_learn_or_cover._weighted import threshold_and_goal
from wideshut_learn_or_cover._weights import Weights


@pytest.mark.parametrize(
    ("lowest", "threshold", "goal"),
    [([1, 1, 1, 1, 3], 1, 5), ([1, 2, 3], 3, 6), ([0.1, 0.2, 0.3], 0.3, 0.6), ([7], 7, 7)],
)
def test_the_threshold_and_the_goal(lowest, threshold, goal):
    assert threshold_and_goal(np.array(lowest, dtype=float)) == pytest.approx((threshold, goal))


def test_after_the_draw_every_item_with_x_at_least_1_is_owned(monkeypatch):
    whole, not_holders = [], 0

    def draw_nothing(weights, rate, prices):
        whole[:] = np.flatnonzero(weights.fractional() >= 1).tolist()
        return {}

    monkeypatch.setattr(Weights, "draw", draw_nothing)
    for seed in range(30):
        problem, prices, requests = random_instance("multicover", seed)
        ledger, whole[:] = ws.Ledger(problem, prices), []
        policy = LearnOrCoverWeighted().start(problem, ledger.prices, np.random.default_rng(seed))
        for request in requests:
            step = ledger.serve(policy, request)
            assert not ledger.prices[whole].any()
            not_holders += len(set(step.buy).difference(problem.holders(request).tolist()))
    assert not_holders > 30


def test_the_guarantee_does_not_depend_on_the_prices():
    problem, prices = tiny("multicover", 0).problem, np.array([1e-9, 0, 1, 1e9, math.inf, 1])
    assert LearnOrCoverWeighted().guarantee(problem, prices) == ws.Guarantee(growth="log mn")


@pytest.mark.parametrize("algorithm", [None, "learn-or-cover-smc"])
def test_a_stored_plan_keeps_the_algorithm_that_it_names(write, algorithm):
    path = write("i.csv", "item,request,cost ⏎ A,u,1 ⏎ B,u,5 ⏎ C,u,9")
    ws.make_plan(path, problem="multicover:need=2", algorithm=algorithm).save("plan.json")
    plan = ws.load_plan("plan.json")
    assert plan.choice.algorithm == (algorithm or "learn-or-cover-weighted")
    assert plan.guarantee.factor == (18 if algorithm else 2)


def test_on_scp41_it_costs_twice_the_optimum_where_counting_items_costs_far_more(data):
    instance = ws.load_instance(data / "set-cover" / "scp41.txt", "multicover:need=2")
    names = ["learn-or-cover-weighted", "learn-or-cover-smc"]
    rows = ws.compare(
        instance, setting="random-order", algorithm=names, mode="paper", arrivals=100, trials=5
    ).rows
    ratios = {row.algorithm: row.ratio for row in rows}
    assert ratios[names[0]] == pytest.approx(1.9, abs=0.2)
    assert ratios[names[1]] > 4.5
