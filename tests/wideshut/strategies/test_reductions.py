from collections import Counter

import numpy as np
import pytest

import wideshut as ws
from support.online import assert_at_most, best_online, draw_run, expected_optimum
from support.stubs import Spy
from support.tiny import tiny
from wideshut_learn_or_cover import LearnOrCover, LearnOrCoverNmfl, LearnOrCoverSmc
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import SetCover

COVER = SetCover.from_sets({name: [name] for name in "abcde"}, costs=[1, 2, 3, 4, 5])
PAST = [["a"], ["b", "b"], ["c"], ["d", "d", "a"]]


@pytest.mark.parametrize(
    ("reduction", "runs", "markup", "fraction", "factor"),
    [
        (ws.RandomOrder(), 0, 1, 1, 1),
        (ws.Prophet(), 1, 1, 1, 2),
        (ws.Prophet(), 4, 1, 0.25, 5),
        (ws.TwoStage(), 4, 3, 1, 2),
        (ws.TwoStage(), 4, 2.5, 1, 1 + 3 / 2.5),
        (ws.TwoStage(), 2, 5, 1, 1 + 5 / 2),
        (ws.TwoStage(), 4, 3, 0.5, 3),
        (ws.TwoStage(), 2, 4, 0.5, 4 * (1 / 4 + 1)),
        (ws.TwoStage(), 4, 1, 1, 2),
        (ws.TwoStage(), 4, 0.5, 1, 2),
        (ws.WithSample(), 1, 1, 0.2, 5),
    ],
)
def test_each_row_of_the_table_of_guarantees(reduction, runs, markup, fraction, factor):
    advice = ws.Advice(runs=PAST[:runs], markup=markup, fraction=fraction)
    spy = Spy(ws.Guarantee(factor=5, growth="log mn"))
    earned = ws.run(COVER, reduction.compose(spy), list("abcde"), advice=advice).guarantee
    assert earned.factor == pytest.approx(5 * factor)
    assert (earned.growth, earned.setting) == ("log mn", reduction.setting)
    assert earned.against == ("best-online" if reduction.setting == "two-stage" else "optimum")


@pytest.mark.parametrize("reduction", [ws.Prophet(), ws.TwoStage(), ws.WithSample()])
@pytest.mark.parametrize(
    ("runs", "delta"),
    [
        ([], ws.Guarantee()),
        ([[]], ws.Guarantee()),
        ([["gone"]], ws.Guarantee()),
        (PAST, None),
        (PAST, ws.Guarantee(setting="iid")),
    ],
)
@pytest.mark.filterwarnings("ignore:.*skipped")
def test_no_sample_or_no_delta_earns_nothing(reduction, runs, delta):
    result = ws.run(COVER, reduction.compose(Spy(delta)), ["e"], advice=ws.Advice(runs=runs))
    assert result.guarantee is None


@pytest.mark.parametrize("reduction", [ws.RandomOrder(), ws.Prophet(), ws.WithSample()])
def test_only_two_stage_accepts_a_markup(reduction):
    with pytest.raises(ws.InputError, match="only two-stage"):
        ws.run(COVER, reduction.compose(Spy()), ["e"], advice=ws.Advice(runs=PAST, markup=1.5))


@pytest.mark.parametrize(
    ("sample", "fraction", "flaw"),
    [
        (["a"], 1, "1 of 100 requests, a fraction of 0.01 and not 1"),
        (["a"], 0.25, "a fraction of 0.01 and not 0.25"),
        (["a"] * 24 + ["e"], 0.25, "not a part of the requests"),
    ],
)
def test_a_run_that_belies_its_sample_earns_nothing(sample, fraction, flaw):
    strategy, advice = ws.WithSample().compose(Spy()), ws.Advice(runs=[sample], fraction=fraction)
    with pytest.warns(ws.WideshutWarning, match=flaw):
        assert ws.run(COVER, strategy, ["a", "b"] * 50, advice=advice).guarantee is None
    by_chance = ws.Advice(runs=[["a"] * 18], fraction=0.25)
    assert ws.run(COVER, strategy, ["a", "b"] * 50, advice=by_chance).guarantee.factor == 20


def test_prophet_feeds_a_shuffle_of_the_latest_run_with_its_repeats():
    orders = set()
    for seed in range(30):
        spy = Spy()
        ws.run(COVER, ws.Prophet().compose(spy), ["e"], advice=ws.Advice(runs=PAST), seed=seed)
        orders.add("".join(spy.requests))
    assert orders == {"add", "dad", "dda"}


def test_two_stage_rehearses_at_late_prices_and_buys_at_normal_ones():
    spy = Spy()
    advice = ws.Advice(runs=PAST, markup=1.5)
    result = ws.run(COVER, ws.TwoStage().compose(spy), ["e"], advice=advice, owned=[0])
    assert Counter(spy.requests) == Counter("cdda")
    assert spy.prices == [0, 3, 4.5, 6, 7.5]
    assert result.cost == ws.Cost(upfront=3 + 4, online=7.5)


def test_two_stage_with_a_discount_buys_nothing_early():
    advice = ws.Advice(runs=PAST, markup=0.5)
    result = ws.run(COVER, ws.TwoStage().compose(Spy()), ["e", "a"], advice=advice)
    assert result.cost == ws.Cost(online=(1 + 4 + 5) / 2)


def test_mock_connections_are_never_paid_and_real_repeats_are():
    problem = FacilityLocation.from_connections({"A": {"u": 100, "v": 1}}, costs=7)
    advice = ws.Advice(runs=[["u", "u"]])
    result = ws.run(problem, ws.Prophet().compose(Spy()), ["v", "v"], advice=advice)
    assert result.cost == ws.Cost(upfront=7, service=2)


CASES = [
    ("set-cover", LearnOrCover()),
    ("multicover", LearnOrCoverSmc()),
    ("nmfl", LearnOrCoverNmfl()),
    ("metric-points", LearnOrCoverNmfl()),
]
TRIALS = 400


def steps(case, seed):
    rng = np.random.default_rng(seed)
    return [case.draw(rng, 2) for _ in range(3)], rng


def alone(case, algorithm, requests, rng, markup=1.0):
    """The algorithm's own cost in random order: its Δ on this instance, times the optimum."""
    return ws.mock_run(case.problem, algorithm, case.problem.costs * markup, requests, rng).cost


@pytest.mark.parametrize(("kind", "algorithm"), CASES)
@pytest.mark.parametrize("fraction", [1, 0.5])
def test_prophet_costs_at_most_its_factor_times_the_algorithm(kind, algorithm, fraction):
    case = tiny(kind, 3, items=5)
    supports, rng = steps(case, 0)
    strategy, excess = ws.Prophet().compose(algorithm), []
    for seed in range(TRIALS):
        staged = ws.ProphetSetting(fraction=fraction)
        advice, requests = staged.stage([draw_run(supports, rng)], draw_run(supports, rng), rng)
        cost = ws.run(case.problem, strategy, requests, advice=advice, seed=seed).cost.total
        excess.append(cost - (1 + 1 / fraction) * alone(case, algorithm, advice.runs[0], rng))
    assert_at_most(excess, 0)


@pytest.mark.parametrize(("kind", "algorithm"), CASES)
def test_with_sample_costs_at_most_the_algorithm_over_alpha(kind, algorithm):
    case, rng = tiny(kind, 4, items=5), np.random.default_rng(1)
    requests, strategy, excess = case.draw(rng, 6), ws.WithSample().compose(algorithm), []
    for seed in range(TRIALS):
        advice, _ = ws.WithSampleSetting(fraction=1 / 3).stage([], requests, rng)
        cost = ws.run(case.problem, strategy, requests, advice=advice, seed=seed).cost.total
        excess.append(cost - 3 * alone(case, algorithm, advice.runs[0], rng))
    assert_at_most(excess, 0)


@pytest.mark.parametrize(("kind", "algorithm"), CASES)
@pytest.mark.parametrize(("markup", "runs"), [(3, 3), (1.5, 2), (4, 1), (0.5, 1)])
def test_two_stage_against_the_best_online_policy(kind, algorithm, markup, runs):
    case = tiny(kind, 5, items=4)
    supports, rng = steps(case, 2)
    late = tiny(kind, 5, items=4)
    late.costs = [cost * markup for cost in case.costs]
    strategy, costs, mocks, optima = ws.TwoStage().compose(algorithm), [], [], []
    for seed in range(TRIALS // 2):
        advice = ws.Advice(runs=[draw_run(supports, rng) for _ in range(runs)], markup=markup)
        requests, pooled = draw_run(supports, rng), [v for past in advice.runs for v in past]
        costs.append(ws.run(case.problem, strategy, requests, advice=advice, seed=seed).cost.total)
        mocks.append(alone(case, algorithm, pooled, rng, markup))
        optima.append(late.optimum(pooled))
    delta, best = sum(mocks) / sum(optima), best_online(case, supports, markup)
    claimed = ws.TwoStage().compose(Spy(ws.Guarantee(factor=delta)))
    assert best >= min(markup, 1) * expected_optimum(case, supports) - 1e-9
    assert_at_most(costs, claimed.guarantee(case.problem, case.problem.costs, advice).factor * best)
