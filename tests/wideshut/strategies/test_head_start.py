"""The guard for two-stage, whose bound holds in expectation."""

import numpy as np
import pytest

import wideshut as ws
from support.online import assert_at_most, best_online, draw_run
from support.stubs import Scripted, Spy
from support.tiny import tiny
from wideshut_set_cover import SetCover

COVER = SetCover.from_sets({name: [name] for name in "abcdef"}, costs=[1, 2, 3, 4, 5, 6])


def buying(*items):
    return Scripted(lambda request, prices: pytest.fail("the adviser served"), upfront=items)


def run(adviser, runs, markup=2, spy=None, gamma=1.0):
    strategy = ws.head_start(adviser, ws.TwoStage().compose(spy or Spy()), gamma=gamma)
    advice = ws.Advice(runs=[[request] for request in runs], markup=markup)
    return ws.run(COVER, strategy, ["a"], advice=advice)


def test_the_adviser_never_sees_the_runs_set_aside():
    class Watched(Scripted):
        def start(self, problem, prices, advice, rng):
            self.runs = list(advice.runs)
            return super().start(problem, prices, advice, rng)

    adviser = Watched(None)
    result = run(adviser, ["a", "b", "c", "d", "e"], markup=1.5)
    assert adviser.runs == [["a"], ["b"], ["c"]]
    assert sorted(result.upfront) == [3, 4]


@pytest.mark.parametrize(("gamma", "accepted"), [(1, (4,)), (1.4, (5, 0)), (0.1, ())])
def test_its_items_are_accepted_within_the_budget_and_then_owned(gamma, accepted):
    # The mock run on "b" and "c" costs 2·(2 + 3), so the budget is 5γ.
    spy = Spy()
    result = run(buying(5, 4, 0), ["b", "c", "d", "d"], spy=spy, gamma=gamma)
    assert result.upfront == (*accepted, 3)
    assert [item for item, price in enumerate(spy.prices) if price == 0] == sorted(accepted)


@pytest.mark.parametrize(
    ("runs", "markup", "gamma", "factor"),
    [(6, 3, 1, 3), (4, 3, 1, 3), (3, 3, 1, 2), (6, 2.5, 0.5, 1 + 1.5 * 3 / 2.5), (6, 1, 1, 4)],
)
def test_the_guarantee_grows_only_where_the_adviser_has_a_say(runs, markup, gamma, factor):
    earned = run(ws.Planner(), ["a"] * runs, markup, gamma=gamma).guarantee
    assert (earned.factor, earned.against) == (pytest.approx(5 * factor), "best-online")


def test_an_adviser_that_fails_leaves_plain_two_stage():
    with pytest.warns(ws.WideshutWarning, match="adviser Scripted was dropped"):
        assert run(buying(99), ["b", "c", "d", "d"]).upfront == (3,)


@pytest.mark.parametrize("kind", ["set-cover", "multicover", "nmfl", "metric-points"])
@pytest.mark.parametrize("adviser", [ws.Planner(), buying(*range(5))], ids=["planner", "terrible"])
@pytest.mark.once
def test_the_bound_against_the_best_online_policy(kind, adviser):
    markup, rng = 2, np.random.default_rng(0)
    case, late = tiny(kind, 6, items=5), tiny(kind, 6, items=5)
    late.costs = [cost * markup for cost in case.costs]
    supports = [case.draw(rng, 2) for _ in range(2)]
    algorithm = ws.Registry.installed().create(
        "algorithm", ws.choose(case.problem).choice.algorithm
    )
    strategy = ws.head_start(adviser, ws.TwoStage().compose(algorithm))
    costs, mocks, optima = [], [], []
    for seed in range(100):
        advice = ws.Advice(runs=[draw_run(supports, rng) for _ in range(5)], markup=markup)
        requests, pooled = draw_run(supports, rng), advice.runs[0] + advice.runs[1]
        result = ws.run(case.problem, strategy, requests, advice=advice, seed=seed)
        costs.append(case.recount(result, requests, markup))
        mocks.append(ws.mock_run(case.problem, algorithm, np.array(late.costs), pooled, rng).cost)
        optima.append(late.optimum(pooled))
    delta = sum(mocks) / sum(optima)
    assert_at_most(costs, 3 * delta * best_online(case, supports, markup))
