"""What the planner finds, against brute force and on instances with a known answer."""

import itertools

import numpy as np
import pytest

import wideshut as ws
from support.stubs import Bare
from support.tiny import KINDS, tiny
from wideshut_examples import hub, hub_location, hub_multicover
from wideshut_learn_or_cover import LearnOrCover
from wideshut_set_cover import RadiusCover, SetCover

VIEWS = pytest.mark.parametrize("view", [lambda problem: problem, Bare], ids=["views", "bare"])


def cost(problem, requests, strategy=None, seed=0, **advice):
    strategy = strategy or ws.Planner()
    return ws.run(problem, strategy, requests, advice=ws.Advice(**advice), seed=seed).cost.total


@VIEWS
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("markup", [1, 3])
def test_with_a_history_that_repeats_it_comes_near_the_optimum(kind, view, markup):
    paid = optimum = 0
    for seed in range(12):
        case = tiny(kind, seed, items=7, requests=10)
        requests = case.draw(np.random.default_rng(seed), 25)
        paid += cost(view(case.problem), requests, runs=[requests] * 4, markup=markup)
        optimum += case.optimum(requests)
    assert optimum <= paid + 1e-9 and paid <= 1.08 * optimum


@VIEWS
@pytest.mark.parametrize("family", [hub, hub_multicover, hub_location])
@pytest.mark.parametrize("runs", [0, 3])
def test_it_finds_the_hub_where_cheapest_pays_n(family, runs, view):
    example = family(150)
    paid = cost(view(example.problem), example.requests, runs=[example.requests] * runs)
    assert paid <= 10 * example.optimum


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("others", [500, 2000])
def test_misleading_history_does_no_lasting_harm(seed, others):
    real, past = range(2000), range(2000, 2000 + others)
    sets = {f"own{element}": [element] for element in real} | {"decoy": past, "hub": real}
    problem = SetCover.from_sets(sets, [1] * 2001 + [2])
    guided = ws.guided(ws.Prophet().compose(LearnOrCover()))
    assert cost(problem, real, guided, seed, runs=[past] * 14) < 60


@VIEWS
def test_a_sample_counts_for_the_whole_run_that_it_is_part_of(view):
    sets = {f"own{element}": [element] for element in range(40)} | {"all": range(40)}
    problem = view(SetCover.from_sets(sets, [1] * 40 + [12]))
    sample = list(range(0, 40, 10))
    assert cost(problem, sample, runs=[sample]) == 4
    if view is not Bare:
        assert cost(problem, range(40), runs=[sample], fraction=0.1) == 12


@VIEWS
def test_in_two_stage_it_buys_early_only_what_is_likely_enough(view):
    problem = view(SetCover.from_sets({"daily": ["u"], "rare": ["v"]}))
    advice = ws.Advice(runs=[["u", "u"]] * 19 + [["u", "v"]], markup=3)
    assert ws.run(problem, ws.Planner(), ["u"], advice=advice).upfront == (0,)


def test_with_no_history_it_spreads_sites_over_the_map():
    rng = np.random.default_rng(0)
    problem = RadiusCover(ws.Sites(list(itertools.product(range(12), repeat=2))), 3)
    runs = [list(map(tuple, rng.uniform(0, 11, (120, 2)).tolist())) for _ in range(5)]
    planned = sum(cost(problem, requests) for requests in runs)
    assert planned < 0.8 * sum(cost(problem, requests, ws.Cheapest()) for requests in runs)


@VIEWS
@pytest.mark.parametrize("kind", KINDS)
def test_scaling_prices_and_distances_scales_the_cost(kind, view):
    def paid(scale):
        case, rng = tiny(kind, 1, scale=scale), np.random.default_rng(0)
        *runs, requests = (case.draw(rng, 9) for _ in range(4))
        return cost(view(case.problem), requests, runs=runs) / scale

    assert paid(2.0**-40) == pytest.approx(paid(1)) == paid(2.0**70)
