"""`learn-or-cover-cip` against its dense transcription, and what it promises."""

import math

import numpy as np
import pytest

import wideshut as ws
from support.dense import Dense, DenseCip
from support.programs import tiny_program
from support.random_instances import costs_of, play
from wideshut_covering_ip import CoveringIp, LearnOrCoverCip
from wideshut_learn_or_cover import LearnOrCoverWeighted
from wideshut_learn_or_cover._weights import Weights
from wideshut_multicover import Multicover
from wideshut_set_cover import SetCover

LOG = ws.Guarantee(growth="log mn")


def test_given_the_same_draws_every_round_equals_the_transcription(monkeypatch):
    draws, means, counts = [], [], []
    draw = Weights.draw

    def recorded(weights, rate, in_stock):
        draws.append((draw(weights, rate, in_stock), in_stock.copy()))
        return draws[-1][0]

    class Replay(DenseCip):
        def poisson(self, mean):
            drawn, in_stock = draws.pop()
            count = [drawn.get(item, 0) for item in range(len(mean))]
            means.extend(mean * in_stock)
            counts.extend(count)
            return count

    monkeypatch.setattr(Weights, "draw", recorded)
    for seed in range(30):
        problem = tiny_program(seed, items=15, requests=20, limits=(None, None, 2)).problem
        rng = np.random.default_rng(seed)
        prices = np.where(rng.random(len(problem.costs)) < 0.02, 0, problem.costs)
        ledger, twin_ledger = ws.Ledger(problem, prices), ws.Ledger(problem, prices)
        policy, twin = (
            LearnOrCoverCip().start(problem, ledger.prices, rng),
            Replay(problem, prices, None),
        )
        for request in problem.universe():
            step, twin_step = ledger.serve(policy, request), twin_ledger.serve(twin, request)
            assert not draws
            assert (set(step.buy), step.use) == (set(twin_step.buy), twin_step.use)
            assert policy.beta == twin.beta
            assert policy.fractional() == pytest.approx(twin.x, rel=1e-9)
    assert max(counts) > 1
    assert abs(sum(counts) - sum(means)) < 4 * math.sqrt(sum(means))


def test_mean_cost_equals_the_transcription_and_not_a_wrong_rule():
    class OneCopyForADraw(DenseCip):
        def poisson(self, means):
            return np.minimum(super().poisson(means), 1)

    rows = {v: {"shared": 0.05, f"own {v}": 1.0} for v in range(3)}
    problem = CoveringIp.from_rows(rows, 1, {"shared": 0.1} | {f"own {v}": 1 for v in rows})
    ours, right, wrong = (
        costs_of(problem, each, rows, 150)
        for each in (LearnOrCoverCip(), Dense(DenseCip), Dense(OneCopyForADraw))
    )
    allowed = 4 * math.sqrt((ours.var() + right.var()) / len(ours))
    assert abs(ours.mean() - right.mean()) < allowed < abs(ours.mean() - wrong.mean())


def test_beta_stays_below_twice_the_optimum():
    shares = []
    for seed in range(25):
        case = tiny_program(seed, requests=8)
        _, policy = play(case.problem, LearnOrCoverCip(), case.problem.costs, case.universe, seed)
        shares.append(policy.beta / case.optimum(case.universe))
    assert 1 < max(shares) < 2


def test_with_amounts_of_0_and_1_it_is_the_weighted_rule_on_the_copies():
    rng = np.random.default_rng(0)
    holds, costs = rng.random((12, 20)) < 0.4, rng.integers(1, 50, 20)
    rows = {v: {str(j): int(a) for j, a in enumerate(row)} for v, row in enumerate(holds)}
    program = CoveringIp.from_rows(rows, 2.5, costs, 2)
    cover = Multicover(SetCover.from_matrix(holds.repeat(2, axis=1), costs.repeat(2)), 3)
    for seed in range(5):
        ours, _ = play(program, LearnOrCoverCip(), program.costs, rows, seed)
        theirs, _ = play(cover, LearnOrCoverWeighted(), cover.costs, rows, seed)
        assert ours.total == theirs.total


@pytest.mark.parametrize(
    ("row", "limits", "max_need", "earned"),
    [
        ({"A": 2, "B": 0.3}, None, None, True),
        ({"A": 2, "B": 0.3}, {"A": 2, "B": 10}, None, True),
        ({"A": 2, "B": 0.3}, {"B": 9}, None, False),
        ({"A": 2, "B": 0.3}, {"B": 10}, 4, False),
        ({"A": 2, "B": 0}, {"B": 1}, None, True),
        ({"A": 1, "B": 1}, 2, None, True),
    ],
)
def test_with_limits_that_bind_there_is_no_guarantee(row, limits, max_need, earned):
    problem = CoveringIp.from_rows({"u": row}, 3, 1, limits, max_need=max_need)
    assert LearnOrCoverCip().guarantee(problem, problem.costs) == (LOG if earned else None)
    assert ws.choose(problem).choice.algorithm == (
        "learn-or-cover-cip" if earned else "buchbinder-naor"
    )


@pytest.mark.parametrize(
    ("prices", "earned"), [([0, 1, 1], True), ([1, 2, 1], False), ([1, math.inf, 1], False)]
)
def test_the_copies_that_are_not_owned_must_have_one_price(prices, earned):
    problem = CoveringIp.from_rows({"u": {"A": 2, "B": 3}}, 3)
    assert LearnOrCoverCip().guarantee(problem, np.array(prices, float)) == (
        LOG if earned else None
    )


@pytest.mark.parametrize("amounts", [(2, 1.5), (1, 1)])
def test_weights_change_nothing_and_a_penalty_leaves_the_bound_in_any_order(amounts):
    rows = {name: dict(zip(("all", name), amounts, strict=True)) for name in "uvwxyz"}
    problem = CoveringIp.from_rows(rows, 3, [2.3, *[1.1] * 6])

    def run(instance, requests):
        setup = ws.choose(instance, [requests[:3]], requests=requests, mode="paper")
        return ws.run(instance, setup.strategy, requests, advice=setup.advice, seed=1)

    weighted = [ws.Weighted(name, 4.0) for name in rows]
    plain, heavy = run(problem, list(rows)), run(ws.with_weights(problem), weighted)
    assert heavy.guarantee == plain.guarantee is not None
    assert (heavy.bought, heavy.cost) == (plain.bought, plain.cost)
    assert (
        run(ws.with_penalty(ws.with_weights(problem), 5), weighted).guarantee.growth
        == "log m·log n"
    )
