import itertools
import math
from statistics import fmean

import numpy as np
import pytest

import wideshut as ws
from support.tiny import KINDS, tiny
from wideshut_metric_fl import PointLocation
from wideshut_set_cover import SetCover


@pytest.fixture(scope="module")
def registry():
    return ws.Registry.installed()


def history_of(case, runs=4):
    rng = np.random.default_rng(0)
    return [case.draw(rng, 3) for _ in range(runs)]


@pytest.mark.parametrize("choices", [{}, {"markup": 2.0}, {"strategy": "planner"}], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_each_request_gets_its_cheapest_service_given_the_frozen_items(kind, choices, registry):
    for seed in range(2):
        case = tiny(kind, seed)
        plan = ws.make_plan(case.problem, history_of(case), owned=[1], registry=registry, **choices)
        frozen = plan.universal_map()
        free, markup = {1, *frozen.items}, choices.get("markup", 1)
        for request in case.universe:
            costs = {
                items: markup * sum(case.costs[j] for j in set(items) - free)
                + case.service(request, items)
                for items in case.subsets()
            }
            assert costs[tuple(sorted(frozen(request)))] == pytest.approx(min(costs.values()))


@pytest.mark.parametrize("kind", KINDS)
def test_every_mode_freezes_on_the_mock_run_and_keeps_its_guarantee(kind, registry):
    case = tiny(kind, 1)
    history = history_of(case)
    setup = ws.choose(case.problem, history, mode="paper", registry=registry)
    paper = ws.run(case.problem, setup.strategy, [], advice=setup.advice, seed=4)
    for mode in ("paper", "lazy", "guided"):
        plan = ws.make_plan(case.problem, history, mode=mode, seed=4, registry=registry)
        frozen = plan.universal_map()
        assert (frozen.items, frozen.guarantee) == (paper.upfront, paper.guarantee)
    assert paper.upfront and plan.guarantee.factor == 2 * frozen.guarantee.factor


def test_in_two_stage_it_is_frozen_on_all_that_is_bought_early():
    case = tiny("nmfl", 2)
    plan = ws.make_plan(case.problem, history_of(case, 6), markup=2.0)
    frozen = plan.universal_map()
    assert (set(frozen.items), frozen.guarantee) == (set(plan.upfront), plan.guarantee)


@pytest.mark.parametrize(
    "choices",
    [
        {"strategy": "planner"},
        {"strategy": "cheapest"},
        {"setting": "random-order"},
        {"reduction": "with-sample-rounded", "fraction": 0.5},
    ],
    ids=str,
)
def test_no_guarantee_is_claimed_where_the_proof_is_not_about_a_map(choices, registry):
    case = tiny("set-cover", 0)
    plan = ws.make_plan(case.problem, history_of(case), registry=registry, **choices)
    assert plan.universal_map().guarantee is None
    if choices.get("strategy") == "planner":
        assert plan.universal_map().items == plan.when_needed != ()


def test_the_expected_cost_is_at_most_twice_the_mock_runs(registry):
    """The step of the proof that gives 2Δ, over every pair of a past run and a real one."""
    leaves = [f"v{leaf}" for leaf in range(4)]
    sets = {leaf: [leaf] for leaf in leaves} | {"hub": leaves}
    problem = SetCover.from_sets(sets, [1, 1, 1, 1, 2])
    runs = list(itertools.product(leaves[:2], leaves[1:], leaves[2:]))
    mock_costs, map_costs = [], []
    for seed, past in enumerate(runs * 3):
        plan = ws.make_plan(problem, [past], mode="paper", seed=seed, registry=registry)
        frozen = plan.universal_map()
        mock_costs.append(problem.costs[list(frozen.items)].sum())
        for real in runs:
            used = {*frozen.items, *(item for request in real for item in frozen(request))}
            map_costs.append(problem.costs[list(used)].sum())
    assert fmean(mock_costs) < fmean(map_costs) <= 2 * fmean(mock_costs)


def test_the_stated_constant_holds_in_expectation(registry):
    case, rng = tiny("metric-matrix", 0, equal_prices=True), np.random.default_rng(0)
    costs, optima = [], []
    for seed in range(40):
        past, real = case.draw(rng, 8), case.draw(rng, 8)
        plan = ws.make_plan(case.problem, [past], mode="lazy", seed=seed, registry=registry)
        frozen = plan.universal_map()
        opened = {item for request in real for item in frozen(request)}
        costs.append(3.0 * len(opened) + sum(case.service(v, frozen(v)) for v in real))
        optima.append(case.optimum(real))
    assert frozen.guarantee.growth is None
    assert fmean(optima) <= fmean(costs) <= frozen.guarantee.factor * fmean(optima)


def test_it_takes_points_never_seen():
    places = [(0.0, 0.0), (10.0, 0.0), (0.0, 10.0)]
    plan = ws.make_plan(PointLocation(ws.Sites(places), 4.0), [[(0.0, 1.0)]])
    frozen = plan.universal_map()
    for x, y in np.random.default_rng(0).uniform(-5, 15, (30, 2)).tolist():
        totals = [4.0 * (j not in frozen.items) + math.dist((x, y), places[j]) for j in range(3)]
        assert frozen((x, y)) == frozen({"X": x, "y": y}) == (np.argmin(totals),)


def test_its_table_names_requests_and_items():
    plan = ws.make_plan(SetCover.from_sets({"A": ["u"], "B": ["u", "v"]}, [1, 5]))
    assert plan.universal_map().to_frame().rows() == [("u", "A"), ("v", "B")]
    with pytest.raises(ws.Unservable, match="'w'"):
        plan.universal_map().rows(["u", "w"])
    with pytest.warns(ws.WideshutWarning, match="leaves out 1"):
        assert plan.universal_map().rows(["u", "w", "u"], skip_unservable=True) == [("u", "A")]


def test_one_id_with_two_needs_is_two_requests(write):
    instance = ws.load_instance(
        write("i.csv", "item,request,cost ⏎ A,u,1 ⏎ B,u,2 ⏎ A,v,1"), "multicover"
    )
    requests = ws.read_requests(instance, write("r.csv", "request,need ⏎ u,1 ⏎ u,2 ⏎ v,1"))
    rows = ws.make_plan(instance).universal_map().rows(requests)
    two = "request=u need=2"
    assert rows == [("u", "A"), (two, "A"), (two, "B"), ("v", "A")]
