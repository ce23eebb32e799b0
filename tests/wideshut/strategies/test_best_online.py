"""The best online policy against plain recursion, and the guarantees that it is the measure of."""

import itertools
from statistics import fmean

import numpy as np
import pytest

import wideshut as ws
from support.online import Unshuffled, best_online, expected_optimum
from support.programs import tiny_program
from support.stubs import Bare, Scripted, Spy
from support.tiny import KINDS, tiny
from wideshut.online import BestOnline
from wideshut_set_cover import SetCover


def known(supports, markup=1.0):
    steps = [{each: support.count(each) for each in support} for support in supports]
    return ws.Advice(demand=steps, markup=markup)


@pytest.mark.parametrize("kind", [*KINDS, "covering-ip", "no view"])
@pytest.mark.parametrize("markup", [1, 2.5])
def test_its_runs_average_the_value_of_the_recursion(kind, markup):
    for seed in range(3):
        if kind == "covering-ip":
            case = tiny_program(seed, limits=(1, 2))
        else:
            case = tiny("nmfl" if kind == "no view" else kind, seed, items=5)
        problem = Bare(case.problem) if kind == "no view" else case.problem
        supports = [case.draw(np.random.default_rng([seed, step]), 2) for step in range(3)]
        advice, best = known(supports, markup), best_online(case, supports, markup)
        assert BestOnline().expected_cost(problem, advice) == pytest.approx(best)
        costs = [
            case.recount(ws.run(problem, BestOnline(), run, advice=advice), run, markup)
            for run in itertools.product(*supports)
        ]
        assert fmean(costs) == pytest.approx(best)
        assert best >= expected_optimum(case, supports) - 1e-9


def test_it_refuses_until_an_item_pays_for_itself():
    problem = ws.with_penalty(SetCover.from_sets({"A": ["u"], "B": ["v"]}, [2.5, 2.5]), 1).problem
    result = ws.run(
        problem, BestOnline(), list("uvuvu"), advice=known([[each] for each in "uvuvu"])
    )
    assert (result.bought, result.refused, result.cost.total) == ((0,), 2, 4.5)


def test_it_says_why_it_cannot_run():
    small, large = tiny("set-cover", 0).problem, tiny("set-cover", 0, items=17).problem
    assert "known demand" in BestOnline().objection(small, ws.Advice(runs=[[0]]))
    assert "sampler" in BestOnline().objection(small, ws.Advice(demand=lambda rng: [0]))
    assert "at most 16" in BestOnline().objection(large, known([[0]]))
    with pytest.raises(ws.InputError, match="known demand"):
        ws.backtest(small, [[0], [1], [2]], strategy="best-online")


def test_it_is_a_row_only_when_named_and_no_row_beats_it():
    problem, given = tiny("multicover", 1).problem, {"arrivals": 4, "markup": 3}
    assert all(row.strategy != "best-online" for row in ws.compare(problem, trials=1, **given).rows)
    found = ws.compare(problem, strategy=["best-online", "cheapest"], trials=60, **given)
    best, cheapest = found.rows
    exact = BestOnline().expected_cost(problem, known([list(range(7))] * 4, 3))
    assert best.strategy == "best-online" and best.mean_cost < cheapest.mean_cost
    assert best.interval[0] <= exact / best.mean_optimum <= best.interval[1]


def exact_delta(case, support, markup, length):
    """The cheapest rule's worst ratio in random order, over all samples and owned items."""
    worst = 1.0
    for owned in case.subsets():
        prices = case.problem.costs * markup
        prices[list(owned)] = 0
        for sample in itertools.combinations_with_replacement(support, length):
            optimum = min(
                prices[list(chosen)].sum() + sum(case.service(each, chosen) for each in sample)
                for chosen in case.subsets()
            )
            cost = fmean(
                ws.mock_run(case.problem, Spy(), prices, order, Unshuffled()).cost
                for order in set(itertools.permutations(sample))
            )
            worst = max(worst, cost / optimum if optimum else 1.0)
    return worst


@pytest.mark.parametrize("kind", ["set-cover", "multicover", "nmfl"])
@pytest.mark.parametrize(("markup", "past"), [(2, 1), (2, 2), (1.5, 2), (2, 3)])
def test_two_stage_guarantees_hold_exactly_over_all_draws(kind, markup, past):
    """Every step has one distribution, so all the pasts together hold every order of a mock run."""
    case, support = tiny(kind, 2, items=3), [0, 1]
    runs = list(itertools.product(support, repeat=2))
    delta = max(exact_delta(case, support, markup, length) for length in (2, 4))
    paper = ws.TwoStage().compose(Spy(ws.Guarantee(factor=delta)))
    buys_all = Scripted(lambda request, prices: ws.Decision(), upfront=(0, 1, 2))
    strategy, costs = ws.head_start(buys_all, paper), []
    for *history, requests in itertools.product(runs, repeat=past + 1):
        advice = ws.Advice(runs=history, markup=markup)
        ledger = ws.Ledger(case.problem, case.problem.costs)
        policy = ledger.open(strategy, advice, Unshuffled()).policy
        for request in requests:
            ledger.serve(policy, request)
        costs.append(ledger.total)
    claim = strategy.guarantee(case.problem, case.problem.costs, advice)
    best = BestOnline().expected_cost(case.problem, known([support] * 2, markup))
    assert claim.against == "best-online"
    assert best - 1e-9 <= fmean(costs) <= claim.factor * best
