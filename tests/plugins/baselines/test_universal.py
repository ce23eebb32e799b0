import math

import numpy as np
import pytest

import wideshut as ws
from support.random_instances import random_instance
from support.tiny import tiny
from wideshut_baselines import Grandoni, Jia
from wideshut_examples import hub
from wideshut_set_cover import SetCover


def literal_map(problem, elements, prices, size, budget=math.inf):
    unmapped, mapping = set(elements), {}
    holders = {v: set(problem.holders(v).tolist()) for v in unmapped}
    while unmapped:
        own = {j: {v for v in unmapped if j in holders[v]} for j in range(len(prices))}
        useful = [j for j in own if own[j] and prices[j] < math.inf]
        best = min(useful, key=lambda j: prices[j] / size(len(own[j])))
        if prices[best] / size(len(own[best])) > budget / len(unmapped):
            best = min(useful, key=lambda j: prices[j])
        mapping |= dict.fromkeys(own[best], best)
        unmapped -= own[best]
    return mapping


def map_of(strategy, problem, prices, advice):
    ledger = ws.Ledger(problem, prices)
    opening = ledger.open(strategy, advice, np.random.default_rng(0))
    mapping = {v: ledger.serve(opening.policy, v).use[0] for v in problem.universe()}
    assert (opening.upfront, set(opening.planned)) == ((), set(mapping.values()))
    return mapping


def test_jia_maps_as_the_literal_rule_does():
    for seed in range(25):
        problem, prices, _ = random_instance("set-cover", seed)
        expected = literal_map(problem, problem.universe(), prices, math.sqrt)
        assert map_of(Jia(), problem, prices, ws.Advice()) == expected


def test_grandoni_maps_as_the_literal_rule_does():
    budget_mattered = 0
    for seed in range(40):
        problem, prices, requests = random_instance("set-cover", seed)
        sample = [min(requests, key=lambda v: prices[problem.holders(v)].min() or math.inf)]
        expected = plain = literal_map(problem, problem.universe(), prices, float)
        if len(set(prices) - {0, math.inf}) > 1:
            budget = 64 * prices[problem.holders(sample[0])].min()
            expected = literal_map(problem, problem.universe(), prices, float, budget)
        assert map_of(Grandoni(), problem, prices, ws.Advice(runs=[sample])) == expected
        budget_mattered += expected != plain
    assert budget_mattered


def test_jia_keeps_its_bound_on_a_lone_request_where_plain_greedy_does_not():
    example = hub(400)
    problem = SetCover.from_matrix(np.hstack([np.eye(400), np.ones((400, 1))]), [1] * 400 + [399])
    advice = ws.Advice(runs=[example.requests])
    assert ws.run(problem, Jia(), [0]).cost.total == 1
    assert ws.run(problem, Grandoni(), [0], advice=advice).cost.total == 399


def test_elements_that_nothing_holds_and_stale_history_are_passed_over():
    problem = SetCover.from_matrix([[1, 1], [0, 0]], [2, 1])
    for strategy in (Jia(), Grandoni()):
        assert ws.run(problem, strategy, [0], advice=ws.Advice(runs=[[1, 7, 0]])).bought == (1,)


@pytest.mark.parametrize("strategy", [Jia(), Grandoni()])
@pytest.mark.parametrize(
    ("kind", "reason"),
    [("nmfl", "set cover"), ("multicover", "set cover"), ("radius-cover", "cannot list")],
)
def test_objections(strategy, kind, reason):
    assert reason in strategy.objection(tiny(kind, 0).problem, ws.Advice())


def test_grandoni_needs_a_sample_only_with_unequal_prices():
    assert "past run" in Grandoni().objection(hub(3).problem, ws.Advice(runs=[[]]))
    equal = tiny("set-cover", 0, equal_prices=True).problem
    assert ws.run(equal, Grandoni(), [0]).guarantee is None


def test_jia_shows_its_guarantee_except_under_a_markup():
    problem = hub(3).problem
    assert ws.run(problem, Jia(), [0]).guarantee.bound == "O(√(N log N))"
    assert ws.run(problem, Jia(), [0], advice=ws.Advice(markup=2)).guarantee is None
