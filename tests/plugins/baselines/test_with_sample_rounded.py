"""`with-sample-rounded`, against its literal rule."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import wideshut as ws
from support.random_instances import random_instance
from support.tiny import tiny
from wideshut_baselines import BuchbinderNaor, WithSampleRounded
from wideshut_examples import hub
from wideshut_learn_or_cover import LearnOrCover
from wideshut_set_cover import SetCover

ROUNDED = WithSampleRounded().compose(LearnOrCover())


def literal_purchases(problem, prices, requests, rng, rate):
    thresholds = rng.exponential(size=len(prices))
    x, owned, bought = np.zeros(len(prices)), set(np.flatnonzero(prices == 0)), []
    for request in requests:
        sets = [j for j in problem.holders(request) if prices[j] < math.inf]
        covered = not owned.isdisjoint(sets)
        if prices[sets].min() == 0:
            continue

        def raised(tau, sets=sets):
            return (x[sets] + 1 / len(sets)) * np.exp(tau / prices[sets]) - 1 / len(sets)

        if x[sets].sum() < 1 - 1e-9:
            x[sets] = raised(brentq(lambda tau: raised(tau).sum() - 1, 0, 9 * prices[sets].min()))
        if not covered:
            chosen = [j for j in sets if rate * x[j] >= thresholds[j]]
            bought += chosen or [min(sets, key=lambda j: prices[j])]
            owned.update(bought)
    return bought


def test_with_sample_rounded_buys_what_the_literal_rule_buys():
    for seed in range(40):
        problem, prices, requests = random_instance("set-cover", seed)
        sample, rng = requests[::10], np.random.default_rng(seed)
        early = list(ws.mock_run(problem, LearnOrCover(), prices, sample, rng).items)
        left = prices.copy()
        left[early] = 0
        late = literal_purchases(problem, left, requests, rng, math.log(10))
        ledger = ws.Ledger(problem, prices)
        advice = ws.Advice(runs=[sample], fraction=0.1)
        opening = ledger.open(ROUNDED, advice, np.random.default_rng(seed))
        for request in requests:
            ledger.serve(opening.policy, request)
        assert ledger.bought == early + late
        assert opening.core is None


def test_a_request_reaches_the_backup_with_chance_alpha():
    # The dearer sets are bought only by rounding, and set 0 nearly only as the backup.
    problem = SetCover.from_matrix(np.ones((1, 200)), [0.999] + [1.0] * 199)
    runs = [
        ws.run(problem, ROUNDED, [0], advice=ws.Advice(fraction=0.2), seed=s) for s in range(999)
    ]
    assert np.mean([result.bought == (0,) for result in runs]) == pytest.approx(0.2, abs=0.045)


def test_a_tiny_sample_costs_less_rounded():
    example = hub(2000)
    advice = ws.Advice(runs=[[0, 1]], fraction=0.001)
    plain, rounded = (
        np.mean(
            [
                ws.run(
                    example.problem, strategy, example.requests, advice=advice, seed=seed
                ).cost.total
                for seed in range(5)
            ]
        )
        for strategy in (ws.WithSample().compose(LearnOrCover()), ROUNDED)
    )
    assert rounded < 20 < 1000 < plain


def test_guarantees_are_shown_only_where_earned():
    problem = hub(4).problem
    sample = ws.Advice(runs=[[0]], fraction=0.25)

    def earned(strategy, advice):
        return strategy.guarantee(problem, problem.costs, advice)

    assert earned(ROUNDED, sample) == ws.Guarantee(
        growth="log mn + log m·log 1/α", setting="with-sample"
    )
    assert earned(ROUNDED, ws.Advice(fraction=0.25)) is None
    assert earned(ROUNDED, ws.Advice(runs=[[]], fraction=0.25)) is None
    assert earned(ROUNDED, ws.Advice(runs=[[0]], markup=2)) is None
    assert earned(WithSampleRounded().compose(ws.CheapestRule()), sample) is None
    assert earned(ws.RandomOrder().compose(BuchbinderNaor()), sample).setting == "any-order"
    assert earned(ws.Prophet().compose(BuchbinderNaor()), sample).bound == "5·O(log m·log n)"


@pytest.mark.parametrize("kind", ["multicover", "nmfl", "metric-points"])
def test_it_objects_to_anything_but_set_cover(kind):
    problem = tiny(kind, 0).problem
    strategy = WithSampleRounded().compose(ws.CheapestRule())
    assert "set cover" in strategy.objection(problem, ws.Advice())


def test_with_sample_rounded_objects_to_a_markup():
    assert "markup" in ROUNDED.objection(hub(4).problem, ws.Advice(markup=2))
