import itertools
import math

import numpy as np
import pytest

import wideshut as ws
from support.programs import tiny_program
from wideshut_covering_ip import CoveringIp, LearnOrCoverCip, WithRealNeed

ROWS = {"u": {"A": 2, "B": 3}, "v": {"A": 0.1}}
PROGRAM = CoveringIp.from_rows(ROWS, {"u": 7, "v": 0.3}, {"A": 2, "B": 2.5}, {"B": 2})


def ids(problem, items):
    return [problem.item_ids[item] for item in items]


def test_each_copy_that_a_request_could_use_is_an_item():
    assert PROGRAM.item_ids == ("A#1", "A#2", "A#3", "A#4", "B#1", "B#2")
    assert PROGRAM.costs.tolist() == [2, 2, 2, 2, 2.5, 2.5]
    assert ids(PROGRAM, PROGRAM.cheapest("u", PROGRAM.costs)) == ["A#1", "A#2", "B#1"]
    assert ids(PROGRAM, PROGRAM.cheapest("v", PROGRAM.costs)) == ["A#1", "A#2", "A#3"]


@pytest.mark.parametrize(("amount", "copies"), [(0.1, 10), (1 / 3, 3), (0.3333333, 4), (1e9, 1)])
def test_rounding_does_not_decide_whether_a_need_is_met(amount, copies):
    problem = CoveringIp.from_rows({"u": {"A": amount}}, max_need=2)
    assert len(problem.cheapest("u", problem.costs)) == ws.solve(problem).cost == copies


def test_cheapest_agrees_with_brute_force_at_any_prices():
    for seed in range(25):
        case, rng = tiny_program(seed, limits=(1, 2, 3)), np.random.default_rng(seed)
        count = len(case.costs)
        subsets = np.array(list(itertools.product([False, True], repeat=count)))
        for request in case.universe:
            serves = [not case.service(request, np.flatnonzero(each)) for each in subsets]
            prices = rng.choice([0, 1, 1, 1, 2.5, math.inf], count) * case.costs
            least = np.where(subsets, prices, 0).sum(axis=1)[serves].min()
            if least == math.inf:
                with pytest.raises(ws.Unservable, match="all the copies give"):
                    case.problem.cheapest(request, prices)
                continue
            way = case.problem.cheapest(request, prices)
            assert case.service(request, way) == case.problem.service_cost(request, way) == 0
            assert prices[list(way)].sum() == pytest.approx(least)


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_agrees_with_brute_force(seed):
    case = tiny_program(seed, items=4, requests=5, scale=[1, 1e-9, 1e18][seed % 3])
    requests, owned = case.draw(np.random.default_rng(seed), 6), (0,) * (seed % 2)
    solution = ws.solve(case.problem, requests, owned=owned)
    assert solution.status == "optimal"
    assert solution.cost == pytest.approx(case.optimum(requests, owned), rel=1e-9, abs=0)
    assert not any(case.service(request, (*owned, *solution.items)) for request in requests)


@pytest.mark.parametrize("limits", [(1, 2, 3), (None,)], ids=["limits", "no limits"])
def test_it_composes_with_every_reduction_and_mode(limits):
    case, rng = (
        tiny_program(1, limits=limits, amounts=["0.7", "1.5", "2"]),
        np.random.default_rng(0),
    )
    registry, past, actual = ws.Registry.installed(), [case.draw(rng, 5)] * 4, case.draw(rng, 6)
    optimum, ran = case.optimum(actual, (0,)), 0
    for name in ("random-order", "prophet", "two-stage", "with-sample"):
        advice, requests = registry.create("setting", name).stage(past, actual, rng)
        paper = registry.create("reduction", name).compose(LearnOrCoverCip())
        for strategy in (paper, ws.lazy(paper), ws.guided(paper), ws.universal(paper)):
            if strategy.objection(case.problem, advice) is None:
                result = ws.run(case.problem, strategy, requests, advice=advice, owned=(0,))
                recounted = case.recount(result, requests, advice.markup, (0,))
                assert result.cost.total == pytest.approx(recounted) and recounted >= optimum
                assert (result.guarantee is None) == (None not in limits)
                ran += 1
    assert ran == 14


def test_a_request_may_bring_a_need_up_to_the_most_allowed():
    instance = ws.as_instance(CoveringIp.from_rows(ROWS, 0.3, max_need=9))
    request = instance.parse({"request": "u", "need": "8.5"})
    assert request == WithRealNeed("u", 8.5) == instance.parse(instance.row(request))
    assert instance.parse({"request": "u", "need": "0.30"}) == "u"
    assert ids(instance, ws.solve(instance, [request]).items) == ["B#1", "B#2", "B#3"]
    with pytest.raises(ws.InputError, match=r"at most 9, not 10\. .* max_need=10"):
        instance.parse({"request": "u", "need": "10"})
    with pytest.raises(ws.InputError, match="need must be a finite number above 0, not 'two'"):
        instance.parse({"request": "u", "need": "two"})


@pytest.mark.parametrize(
    ("rows", "given", "message"),
    [
        (ROWS, {"need": 1e12}, r"'u' needs 1e\+12, .* of item 'A'. The limit is 100,000 copies"),
        ({"u": {"A": 1e-320}}, {}, "The limit is 100,000 copies"),
        ({"u": dict.fromkeys("ABCDEFGHIJK", 1)}, {"need": 1e5}, "1,100,000 copies .* 1,000,000"),
        (ROWS, {"need": 0}, "the need of request 'u' must be a finite number above 0"),
        (ROWS, {"need": {"w": 1}}, "need names 'w'"),
        (ROWS, {"limits": 1.5}, "the limit of item 'A' must be a whole number"),
        (ROWS, {"limits": [1, 2, 3]}, "limits has 3 values where 2 belong"),
        ({"u": {"A": -1}}, {}, "the amount of item 'A' for request 'u'"),
        ({"u": ["A"]}, {}, "rows must be a mapping of the form"),
    ],
)
def test_bad_input_is_refused_by_name(rows, given, message):
    with pytest.raises(ws.InputError, match=message):
        CoveringIp.from_rows(rows, **given)


def test_a_limit_makes_a_large_need_unservable_and_not_too_large():
    problem = CoveringIp.from_rows(ROWS, 1e12, limits=2)
    with pytest.raises(ws.Unservable, match="all the copies give 10"):
        problem.cheapest("u", problem.costs)
