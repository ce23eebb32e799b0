"""The guard for two-stage, whose bound holds in expectation."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

import wideshut as ws
from support.online import Unshuffled, assert_at_most, best_online, draw_run
from support.stubs import Scripted, Spy
from support.tiny import tiny
from wideshut_learn_or_cover import LearnOrCover
from wideshut_set_cover import SetCover

COVER = SetCover.from_sets({name: [name] for name in "abcdef"}, costs=[1, 2, 3, 4, 5, 6])
EPSILON = 1 / 8


def buying(*items):
    return Scripted(lambda request, prices: ws.Decision(), upfront=items)


class Twice:
    """An adviser that proposes `first` on the older runs, and is `then` when started again."""

    def __init__(self, first, then=None):
        self.starts, self.stages = [], [buying(*first), then or buying()]

    def objection(self, problem, advice):
        return None

    def start(self, problem, prices, advice, rng):
        self.starts.append((list(advice.runs), np.flatnonzero(prices == 0).tolist()))
        return self.stages[len(self.starts) - 1].start(problem, prices, advice, rng)

    def guarantee(self, problem, prices, advice):
        return None


def run(adviser, runs, markup=2, spy=None, gamma=1.0, requests="a", fraction=1):
    strategy = ws.head_start(adviser, ws.TwoStage().compose(spy or Spy()), gamma=gamma)
    advice = ws.Advice(runs=[list(past) for past in runs], markup=markup, fraction=fraction)
    return ws.run(COVER, strategy, list(requests), advice=advice)


def test_the_adviser_sees_the_runs_set_aside_only_once_its_plan_is_tested():
    adviser = Twice(())
    result = run(adviser, "baade", markup=1.5)
    assert adviser.starts == [([["b"], ["a"], ["a"]], []), ([[each] for each in "baade"], [3, 4])]
    assert sorted(result.upfront) == [3, 4]


@pytest.mark.parametrize(("gamma", "accepted"), [(1, (4,)), (1.4, (5, 0)), (0.1, ())])
def test_a_plan_that_fails_its_test_is_bought_within_the_budget_with_the_mock_run(gamma, accepted):
    # The mock run on "b" and "c" costs 2·(2 + 3), so the budget is 5γ.
    spy = Spy()
    result = run(Twice((5, 4, 0), buying(1)), "bcdd", spy=spy, gamma=gamma)
    assert result.upfront == (*accepted, 3)
    assert [item for item, price in enumerate(spy.prices) if price == 0] == sorted(accepted)


@pytest.mark.parametrize(("further", "taken"), [((4, 2), (4,)), ((5, 2), (2,))])
def test_a_plan_that_falls_short_adds_only_what_the_rest_of_the_mock_run_uses(further, taken):
    # B = 3, and "b" is charged 2. "d" does not fit, so the tail is "da": U = 2·(4 + 1), T = 14,
    # and S = 3 − 2 + 4/2 + 4/2 = 5.
    strategy = ws.head_start(Twice((), buying(*further)), ws.TwoStage().compose(Spy()))
    advice = ws.Advice(runs=[["c"], ["b"], ["d", "a"]], markup=2)
    opening = ws.Ledger(COVER, COVER.costs).open(strategy, advice, Unshuffled())
    assert opening.upfront == (3, 0, *taken)


def test_the_budget_is_the_mean_of_several_mock_runs():
    # The mock runs buy "a" for 2, and every other one "f" too, for 12. So B = 4.
    starts = itertools.count()

    class Erratic(Spy):
        def start(self, problem, prices, rng):
            extra = (5,) * (next(starts) in (0, 2))
            return Scripted(lambda request, prices: ws.Decision(extra=extra))

    assert run(Twice((4, 3)), "aadd", spy=Erratic()).upfront == (3,)


@pytest.mark.parametrize(("further", "taken"), [((5, 2), (5,)), ((2, 3, 0), (2, 3)), ((), ())])
def test_a_plan_that_passes_is_bought_alone_and_leaves_an_allowance(further, taken):
    # B = 4 + 5 and T = 2·1. M = 2 + (2 + 2)/2 = 4, so S = 9 − 4 + 2/2 + 2/2 = 7.
    assert run(Twice((1,), buying(*further)), "deaa").upfront == (1, *taken)


@pytest.mark.parametrize(("requests", "followed", "paid"), [("c", 0, 6), ("fc", 2, 12 + 6 + 2)])
def test_requests_add_to_the_allowance_and_extras_count_against_it(requests, followed, paid):
    # The plan fails at once, so S = B = 1. Item 0 costs 2 late, so cheapest ways must come to 8.
    adviser = Scripted(lambda request, prices: ws.Decision(extra=(0,) * (request == "c")))
    result = run(Twice((), adviser), "aadd", requests=requests)
    assert (result.followed["adviser"], result.cost.online) == (followed, paid)


def test_any_other_fallback_starts_with_the_accepted_items_and_serves_every_request():
    adviser = Scripted(lambda request, prices: pytest.fail("the adviser served"), upfront=(4, 2, 0))
    advice = ws.Advice(runs=[["a"]] * 3, markup=2)
    result = ws.run(COVER, ws.head_start(adviser, buying(3)), ["b"], advice=advice)
    assert (result.upfront, result.followed) == ((2, 0, 3), {"adviser": 0, "guaranteed": 1})


@pytest.mark.parametrize(
    ("runs", "markup", "gamma", "fraction", "factor"),
    [
        (6, 3, 1, 1, 3.25),
        (4, 3, 1, 1, 3.25),
        (3, 3, 1, 1, 2),
        (6, 2.5, 0.5, 0.25, 1.125 * 0.5 * 3 / 2.5 + 3 / 2.5 + 1.125 * 4),
        (6, 1, 1, 1, 4),
    ],
)
def test_the_guarantee_grows_only_where_the_adviser_has_a_say(
    runs, markup, gamma, fraction, factor
):
    earned = run(ws.Planner(), "a" * runs, markup, gamma=gamma, fraction=fraction).guarantee
    assert (earned.factor, earned.against) == (pytest.approx(5 * factor), "best-online")


@pytest.mark.parametrize("seed", range(2))
def test_a_run_recovers_from_a_misleading_history(seed):
    real, past = range(2000), range(2000, 2500)
    sets = {f"own{element}": [element] for element in real} | {"decoy": past, "hub": real}
    problem = SetCover.from_sets(sets, [1] * 2001 + [2])
    guided = ws.guided(ws.TwoStage().compose(LearnOrCover()))
    advice = ws.Advice(runs=[past] * 14, markup=1.01)
    assert ws.run(problem, guided, real, advice=advice, seed=seed).cost.total < 100


def cheapest_rule(case, requests, owned, markup):
    """What always taking the cheapest way costs, by brute force."""
    owned, total, ways = set(owned), 0.0, case.subsets()
    for request in requests:
        costs = [
            markup * sum(case.costs[j] for j in set(way) - owned) + case.service(request, way)
            for way in ways
        ]
        total += min(costs)
        owned |= set(ways[np.argmin(costs)])
    return total


def spendthrift(problem):
    """It asks for every item early, and then serves each request the dearest way."""

    def dearest(request, prices):
        return ws.Decision(problem.cheapest(request, 99 - problem.costs))

    return Scripted(dearest, upfront=tuple(np.argsort(-problem.costs).tolist()))


@pytest.mark.parametrize("fraction", [1, 0.5])
@pytest.mark.parametrize(
    ("kind", "seed", "markup", "gamma"),
    [("metric-points", 0, 2, 1), ("metric-points", 1, 1.25, 3), ("radius-cover", 3, 1.5, 2)],
)
def test_the_bound_holds_exactly_over_all_draws(kind, seed, markup, gamma, fraction):
    """E[cost] ≤ (1 + ε)·B + E[T]/λ + (1 + ε)·E[T]/kα, given the older run."""
    case = tiny(kind, seed, items=3, requests=4)
    problem, supports, older = (
        case.problem,
        [case.universe[:2], case.universe[2:]],
        case.universe[:1],
    )
    budget = gamma * cheapest_rule(case, older, (), markup) / markup
    proposal = [item for item in (0,) if case.costs[item] <= budget]
    # Each request of the two runs set aside is shown with the chance `fraction`.
    slots = [
        [([each], fraction / 2) for each in support] + [([], 1 - fraction)] * (fraction < 1)
        for support in supports * 2
    ]
    chances = Counter()
    for drawn in itertools.product(*slots):
        aside = [request for part, _ in drawn for request in part]
        for order in itertools.permutations(aside):
            chances[order] += math.prod(chance for _, chance in drawn) / math.factorial(len(aside))
    cost = mock = 0.0
    for order, chance in chances.items():
        mock += chance * cheapest_rule(case, order, proposal, markup)
        advice = ws.Advice(runs=[older, order, []], markup=markup, fraction=fraction)
        for requests in itertools.product(*supports):
            adviser = Twice((0,), spendthrift(problem))
            strategy = ws.head_start(adviser, ws.TwoStage().compose(Spy()), gamma=gamma)
            ledger = ws.Ledger(problem, problem.costs)
            policy = ledger.open(strategy, advice, Unshuffled()).policy
            for request in requests:
                ledger.serve(policy, request)
            cost += chance * ledger.total / 4
    bound = (1 + EPSILON) * budget + mock / markup + (1 + EPSILON) * mock / (2 * fraction)
    assert bound / 4 < cost <= bound


def test_an_adviser_that_fails_leaves_plain_two_stage():
    with pytest.warns(ws.WideshutWarning, match="adviser Scripted was dropped"):
        assert run(buying(99), ["b", "c", "d", "d"]).upfront == (3,)


@pytest.mark.parametrize("kind", ["set-cover", "multicover", "nmfl", "metric-points"])
@pytest.mark.parametrize("adviser", [ws.Planner(), buying(*range(5))], ids=["planner", "terrible"])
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
    assert_at_most(costs, 3.25 * delta * best_online(case, supports, markup))


def test_no_early_item_is_taken_if_the_algorithm_would_lose_its_bound_with_it():
    class Fragile(Spy):
        def guarantee(self, problem, prices):
            return self.delta if prices.all() else None

    spy = Fragile()
    assert run(Twice((4,)), "bcdd").upfront == (4, 3)
    result = run(Twice((4,)), "bcdd", spy=spy)
    assert result.guarantee and result.upfront == (3,) and all(spy.prices)
