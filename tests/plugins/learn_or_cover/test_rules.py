"""Each variant against its dense transcription, and against the LP."""

import math

import numpy as np
import pytest

import wideshut as ws
from support.dense import Dense, DenseNmfl, DenseSetCover, DenseSmc, DenseWeighted
from support.random_instances import costs_of, play, random_instance
from support.relaxation import covering_lp, locating_lp
from support.tiny import tiny
from wideshut_learn_or_cover import (
    LearnOrCover,
    LearnOrCoverNmfl,
    LearnOrCoverSmc,
    LearnOrCoverWeighted,
)
from wideshut_learn_or_cover._weights import Weights

VARIANTS = {
    "set-cover": ("set-cover", LearnOrCover(), DenseSetCover),
    "multicover": ("multicover", LearnOrCoverSmc(), DenseSmc),
    "nmfl": ("nmfl", LearnOrCoverNmfl(), DenseNmfl),
    "weighted": ("multicover", LearnOrCoverWeighted(), DenseWeighted),
}
each_variant = pytest.mark.parametrize("variant", VARIANTS)


@each_variant
def test_given_the_same_draws_every_round_equals_the_transcription(variant, monkeypatch):
    kind, algorithm, dense = VARIANTS[variant]
    draws, chances, hits = [], [], []
    draw = Weights.draw

    def recorded(*arguments):
        draws.append(draw(*arguments))
        return draws[-1]

    class Replay(dense):
        def flip(self, chance):
            drawn = list(draws.pop())
            chances.extend(chance)
            hits.extend(np.isin(np.arange(len(chance)), drawn))
            return drawn

    monkeypatch.setattr(Weights, "draw", recorded)
    for seed in range(150):
        problem, prices, requests = random_instance(kind, seed)
        ledger, twin_ledger = ws.Ledger(problem, prices), ws.Ledger(problem, prices)
        policy = algorithm.start(problem, ledger.prices, np.random.default_rng(seed))
        twin = Replay(problem, prices, None)
        for request in requests:
            step, twin_step = ledger.serve(policy, request), twin_ledger.serve(twin, request)
            assert not draws
            assert (set(step.buy), step.use) == (set(twin_step.buy), twin_step.use)
            assert policy.beta == twin.beta
            assert (abs(policy.fractional() - twin.x) <= 1e-9 * twin.x).all()

    chances, hits = np.array(chances), np.array(hits)
    assert not hits[chances == 0].any()
    for low, high in [(0, 0.02), (0.02, 0.15), (0.15, 1)]:
        band = (low < chances) & (chances <= high)
        deviation = math.sqrt((chances[band] * (1 - chances[band])).sum())
        assert abs(hits[band].sum() - chances[band].sum()) < 4 * deviation


@each_variant
def test_mean_cost_equals_the_transcription_and_not_a_wrong_rule(variant):
    kind, algorithm, dense = VARIANTS[variant]

    class TwiceTheDraws(dense):
        def draw(self, budget, prices):
            return super().draw(2 * budget, prices)

    example = tiny(kind, 3, items=12, requests=10, equal_prices=variant != "weighted")
    ours, right, wrong = (
        costs_of(example.problem, each, example.universe, 500)
        for each in (algorithm, Dense(dense), Dense(TwiceTheDraws))
    )
    allowed = 4 * math.sqrt((ours.var() + right.var()) / len(ours))
    assert abs(ours.mean() - right.mean()) < allowed < abs(ours.mean() - wrong.mean())


@each_variant
def test_beta_stays_below_twice_the_lp(variant):
    kind, algorithm, _ = VARIANTS[variant]
    highest = 0.0
    for seed in range(60):
        problem, prices, requests = random_instance(kind, seed, items=25, elements=25)
        requests = requests[: (3, 12, None)[seed % 3]]
        _, policy = play(problem, algorithm, prices, requests, seed)
        if kind == "nmfl":
            lp = locating_lp(problem, requests, prices)
        elif variant != "multicover":
            lp, _ = covering_lp(problem, requests, prices)
        else:
            counts = np.where((prices > 0) & (prices < math.inf), 1.0, prices)
            lp, _ = covering_lp(problem, requests, counts)
        assert policy.beta < 2 * lp * (1 - 1e-7) or policy.beta == lp == 0
        highest = max(highest, policy.beta / lp if lp else 0)
    assert highest > 1


@each_variant
@pytest.mark.parametrize("power", [-30, 70])
def test_scaling_by_a_power_of_two_scales_the_cost_exactly(variant, power):
    kind, algorithm, _ = VARIANTS[variant]
    for seed in range(10):
        plain, scaled = (
            play(problem, algorithm, prices, requests, seed)[0]
            for problem, prices, requests in (
                random_instance(kind, seed, scale=scale) for scale in (1.0, 2.0**power)
            )
        )
        assert scaled.bought == plain.bought
        assert scaled.total == plain.total * 2.0**power


@pytest.mark.parametrize("kind", ["metric-matrix", "metric-points", "set-cover", "radius-cover"])
def test_the_facility_variant_runs_on_every_locating_problem(kind):
    example = tiny(kind, 1)
    requests = example.draw(np.random.default_rng(0), 20)
    result = ws.run(example.problem, ws.RandomOrder().compose(LearnOrCoverNmfl()), requests)
    assert result.cost.total == pytest.approx(example.recount(result, requests))
    assert result.guarantee == ws.Guarantee(growth="log mn")
