"""The planner where periods differ, against costs worked out by hand."""

import math

import numpy as np
import pytest

import wideshut as ws
from support.periods import TIERS, WEEKDAY, WEEKEND, calendar
from support.stubs import Bare
from wideshut._planner.resemblance import lag_weights
from wideshut_set_cover import SetCover

VIEWS = pytest.mark.parametrize("view", [lambda problem: problem, Bare], ids=["views", "bare"])


def run(problem, requests, runs, **advice):
    return ws.run(problem, ws.Planner(), requests, advice=ws.Advice(runs=runs, **advice))


@VIEWS
@pytest.mark.parametrize("day", range(14, 21))
def test_it_buys_the_tier_of_the_day_at_once(view, day):
    *past, today = calendar(day + 1)
    assert run(view(TIERS), today, past[-14:]).cost.total == (5 if today is WEEKEND else 25)


@pytest.mark.parametrize("cycle", [7, 24])
def test_runs_count_most_at_the_lag_that_foretold_the_history(cycle):
    ages = np.arange(3 * cycle, 0, -1)
    counts = np.random.default_rng(0).poisson(3, (cycle, 30))[ages % cycle].astype(float)
    assert lag_weights(ages, counts)[-1][ages % cycle == 0].sum() > 0.9


def test_runs_count_alike_where_no_lag_foretells():
    counts = np.random.default_rng(0).poisson(3, (14, 30)).astype(float)
    assert lag_weights(np.arange(14, 0, -1), counts)[-1] == pytest.approx(1 / 14)


def test_the_latest_runs_count_most_after_a_change():
    assert run(TIERS, WEEKEND, [WEEKDAY] * 11 + [WEEKEND] * 3).cost.total == 5


@pytest.mark.parametrize("kind", "ab")
def test_the_first_arrivals_tell_which_runs_this_one_is_like(kind):
    days = {each: [f"{each}{step}" for step in range(3)] for each in "ab"}
    sets = {f"signal {each}": [f"{each}0"] for each in "ab"} | {"shared": ["s"]}
    sets |= {f"all {each}": ["s", f"{each}1", f"{each}2"] for each in "ab"}
    problem = SetCover.from_sets(sets, [1, 1, 4, 5, 5])
    runs = {each: [first, "s", *rest] for each, (first, *rest) in days.items()}
    past = [runs[each] for each in "aababbbaabbaab"]
    assert run(problem, runs[kind], past).cost.total == 6


@VIEWS
@pytest.mark.parametrize("burst", [1, 40])
def test_it_waits_where_the_dear_item_is_seldom_needed_however_large_the_burst(view, burst):
    past = [WEEKEND + [2] * burst * (day in (1, 5, 6, 10)) for day in range(14)]
    assert run(view(TIERS), WEEKEND, past).cost.total <= 6


@VIEWS
@pytest.mark.parametrize(("markup", "early"), [(1.1, {0}), (3, {0, 1})])
def test_it_buys_early_only_where_chance_times_markup_is_over_one(view, markup, early):
    problem = view(SetCover.from_sets({"daily": ["u"], "often": ["v"]}))
    past = [["u"] * 8 + ["v"] * int(draw) for draw in "10110010011101"]
    assert set(run(problem, ["u"], past, markup=markup).upfront) == early


def test_with_no_view_it_finds_a_pass_that_no_request_would_buy_alone():
    class Passes:
        costs = np.array([2.0] * 7 + [7.0])

        def cheapest(self, day, prices):
            return (min(day, 7, key=prices.item),)

        def service_cost(self, day, items):
            return 0.0 if {day, 7} & set(items) else math.inf

    assert run(Passes(), [1, 2, 3, 4, 6], [[0, 1, 2, 3, 4], [0, 1, 3, 4, 5]]).cost.total == 7
    assert run(Passes(), [1, 4], [[0, 4], [1, 5]]).cost.total == 4
