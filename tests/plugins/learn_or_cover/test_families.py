"""Instances on which a wrong rule shows."""

import math

import numpy as np
import pytest

import wideshut as ws
from benchmarks.claims import gains
from support.random_instances import costs_of, play
from wideshut_examples import hub, hub_location, hub_multicover, tree
from wideshut_learn_or_cover import LearnOrCover, LearnOrCoverNmfl, LearnOrCoverSmc
from wideshut_nmfl import FacilityLocation


def cheapest_cost(example):
    return ws.run(example.problem, ws.Cheapest(), example.requests).cost.total


@pytest.mark.parametrize(
    ("n", "expected", "trials"), [(100, 24, 200), (1000, 34, 100), (10_000, 44, 40)]
)
def test_the_hub_costs_log_n_where_cheapest_pays_n(n, expected, trials):
    example = hub(n)
    assert cheapest_cost(example) == n
    costs = costs_of(example.problem, LearnOrCover(), example.requests, trials)
    assert costs.mean() == pytest.approx(expected, abs=0.5 + 3.5 * 7 / math.sqrt(trials))
    assert 4 < costs.std() < 10


def test_the_multicover_hub():
    example = hub_multicover(3000)
    assert cheapest_cost(example) == 9000
    costs = costs_of(example.problem, LearnOrCoverSmc(), example.requests, 40)
    assert costs.mean() == pytest.approx(12, abs=2)


def test_the_facility_hub():
    example = hub_location(1000)
    assert cheapest_cost(example) == 1000
    assert costs_of(example.problem, LearnOrCoverNmfl(), example.requests, 20).mean() < 45


def test_the_tree_is_dear_top_down_and_cheap_in_random_order():
    rng = np.random.default_rng(0)
    problem = tree(10, rng).problem
    costs = []
    for seed in range(400):
        leaf = int(rng.integers(1024, 2048))
        path = [leaf >> up for up in range(10, -1, -1)]
        orders = path, rng.permutation(path).tolist()
        costs.append(
            [play(problem, LearnOrCover(), problem.costs, o, seed)[0].total for o in orders]
        )
    top_down, shuffled = np.mean(costs, axis=0)
    assert top_down == pytest.approx(10.2, abs=0.7)
    assert shuffled == pytest.approx(4.6, abs=0.45)


def test_a_facility_cheaper_than_beta_over_m_is_still_learnt():
    clients = {"cheap": {"many": 1.0}, "right": {"many": 0.0}, "far": {"first": 0.0}}
    problem = FacilityLocation.from_connections(clients, [0.01, 2, 10])
    requests = ["first"] + ["many"] * 500
    # The optimum is 12. With the paper's cut-off every run costs about 510.
    assert costs_of(problem, LearnOrCoverNmfl(), requests, 30).mean() < 25


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("algorithm", [LearnOrCover(), LearnOrCoverNmfl()])
def test_prices_from_1e_minus_9_to_1e21_in_one_instance(algorithm):
    example = hub(300)
    prices = np.array([1e-9] * 100 + [1e21] * 200 + [2e21])
    ledger, policy = play(example.problem, algorithm, prices, example.requests)
    assert 300 in ledger.bought
    assert ledger.total < 60e21
    assert policy.beta < 4e21
    assert prices @ policy.fractional() == pytest.approx(policy.beta)


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [("spread", 9.4, 100), ("pair", 9.1, 100), ("crumbs", 14.3, 119), ("nearly", 4.6, 34)],
)
def test_a_rule_with_gains_meets_its_figure_and_the_wrong_rule_does_not(name, right, wrong):
    """The figures are for n = 100 and 1,000, with spare copies that a draw may buy in vain."""
    family, rng = gains.FAMILIES[name], np.random.default_rng(0)
    assert np.mean(family.ratios(100, family.right, 10, rng, 8)) == pytest.approx(right, abs=1.2)
    (mistaken,) = family.ratios(1000, family.wrong, 1, rng, 8)
    assert mistaken == pytest.approx(wrong, rel=0.05)
    assert np.mean(family.ratios(1000, family.right, 3, rng)) < mistaken / 3


@pytest.mark.parametrize("name", gains.FAMILIES)
def test_a_family_with_gains_has_its_stated_optimum(name):
    family = gains.FAMILIES[name]
    assert ws.solve(family.problem(30, family.right)).cost == pytest.approx(family.optimum)
