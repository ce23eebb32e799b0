"""Random combinations of the rules, against trying every network."""

import math

import pytest

import wideshut as ws
from support.ruled import QUESTIONS, Plan
from wideshut._engine.ruled import driver

pytestmark = pytest.mark.filterwarnings("ignore::wideshut.WideshutWarning")


def least(ranks):
    """The first in the order of a dictionary, where what differs by rounding is a tie."""
    for step in range(len(ranks[0])):
        lowest = min(rank[step] for rank in ranks)
        ranks = [rank for rank in ranks if rank[step] <= lowest + 1e-6]
    return ranks[0]


def check(plan):
    every = plan.networks()
    if not any(plan.allows(each, []) for each in every):
        with pytest.raises(ws.Unservable, match=r"--\w"):
            plan.select()
        return
    found, earlier = plan.select(), []
    for option in found.options or [found]:
        network = frozenset({*plan.owned, *option.items} - {*option.closed})
        best = least([plan.rank(each)[0] for each in every if plan.allows(each, earlier)])
        assert plan.allows(network, earlier)
        assert plan.rank(network)[0] == pytest.approx(best, abs=1e-6)
        assert (option.status, option.value) == (
            "optimal",
            pytest.approx(plan.rank(network)[1], abs=1e-6),
        )
        earlier.append(network)
    assert len(earlier) == plan.rules.get("top", 1) or not any(
        plan.allows(n, earlier) for n in every
    )
    assert found.bound == found.value
    if "target" in plan.rules:
        assert found.target_met == (plan.rank(earlier[0])[0][0] <= 1 - plan.rules["target"] + 1e-7)
    check_score(plan, found, "fit", found.value)
    if plan.later is not None:
        plan.weights = plan.later
        check_score(plan, found, "held_out", plan._rank(earlier[0])[1])
    assert all(load.per_period <= (load.capacity or math.inf) + 1e-6 for load in found.loads)


def check_score(plan, found, which, expected):
    scores = [getattr(each, which) for each in (found.groups if "fair" in plan.rules else [found])]
    values = [value for score in scores if (value := score.of(plan.objective)) is not None]
    if expected < math.inf:
        worst = min(values) if plan.objective == "coverage" else max(values)
        assert worst == pytest.approx(expected, abs=1e-6)


def test_a_lower_mean_is_not_bought_with_a_longer_worst_distance():
    """The first network that was tried has the best worst distance, and another a lower mean."""
    check(Plan(2180, "at_most", "worst", capacities=True))


def without_branching(monkeypatch):
    """The proof is then left to the bound and HiGHS, and the search does not help them."""
    monkeypatch.setattr(driver, "has_few_networks", lambda *_: False)
    monkeypatch.setattr(driver, "improve", lambda *_: None)
    monkeypatch.setattr(driver, "_MOST_STRETCHES", 1)


@pytest.mark.parametrize(("limit", "objective"), QUESTIONS)
@pytest.mark.parametrize("capacities", [False, True], ids=["no capacities", "capacities"])
def test_branching_finds_the_best_networks(limit, objective, capacities):
    first = 10 * QUESTIONS.index((limit, objective))
    for seed in range(first, first + (1 if capacities else 6)):
        check(Plan(seed, limit, objective, capacities=capacities))


@pytest.mark.parametrize(("limit", "objective"), QUESTIONS)
@pytest.mark.parametrize("capacities", [False, True], ids=["no capacities", "capacities"])
def test_the_bound_and_highs_find_them_too(limit, objective, capacities, monkeypatch):
    without_branching(monkeypatch)
    first = 100 + 10 * QUESTIONS.index((limit, objective))
    for seed in range(first, first + (1 if capacities else 2)):
        check(Plan(seed, limit, objective, capacities=capacities))
