import json
import math
import pickle

import numpy as np
import pytest

import wideshut as ws
from support.data import published_optimum
from support.optimum import Only, recount
from support.tiny import KINDS, Tiny, tiny
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import SetCover

ROUTES = ("view", "formulated", "plain")
TOWNS = SetCover.from_sets({"A": ["u", "v"], "B": ["v", "w"], "C": ["w"]}, [2, 2, 1])


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("kind", KINDS)
def test_equals_brute_force_at_any_scale(kind, route):
    for seed, scale in enumerate([1e-9, 1e-3, 1, 1, 1e9, 1e18, 1e21]):
        case = tiny(kind, seed, scale=scale, equal_prices=seed == 3)
        requests, owned = case.draw(np.random.default_rng(seed), 12), (0, 3)[: seed % 3]
        solution = ws.solve(Only(route, case.problem), requests, owned=owned)
        optimum = pytest.approx(case.optimum(requests, owned), rel=1e-11, abs=0)
        assert (solution.status, solution.cost, solution.bound) == ("optimal", optimum, optimum)
        assert recount(case.problem, requests, solution, owned) == optimum
        assert set(solution.items).isdisjoint(owned)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("covering", [True, False])
def test_equals_brute_force_with_scales_mixed(covering, route):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        scales = rng.choice([0, 1e-9, 1e-9, 1, 1, 1e6, 1e12, 1e21], 3)
        costs = rng.choice(scales, 7) * rng.integers(1, 20, 7)
        table = rng.choice(scales, (8, 7)) * rng.integers(0, 20, (8, 7)) * (not covering)
        table[rng.random((8, 7)).argsort(axis=1) > 2] = math.inf
        problem = FacilityLocation.from_matrix(table, costs)
        if covering:
            problem = SetCover.from_matrix(table == 0, costs)
        case = Tiny(
            problem,
            costs.tolist(),
            range(8),
            lambda v, items, table=table: min(table[v, list(items)], default=math.inf),
        )
        requests = case.draw(rng, 12)
        solution = ws.solve(Only(route, problem), requests)
        assert solution.status == "optimal"
        assert solution.cost == pytest.approx(case.optimum(requests), rel=1e-11, abs=0)


@pytest.mark.parametrize("route", ROUTES)
def test_a_huge_price_does_not_hide_the_small_choices(route):
    sets = {"dam": [0], "dyke": [0], "a": [1], "b": [2], "c": [3], "all": [1, 2, 3]}
    problem = SetCover.from_sets(sets, [1e15, 2e15, 2.5, 2.5, 2.5, 7])
    assert ws.solve(Only(route, problem), range(4)).items == (0, 5)


@pytest.mark.parametrize(
    "name",
    [f"set-cover/scp{number}.txt" for number in ("41", "42", "51", "61", "e1")]
    + [f"facility-location/{name}.txt" for name in ("cap71", "cap101", "cap131", "1011EuclS")]
    + ["facility-location/MO1"],
)
def test_reaches_the_published_optimum(data, name):
    instance = ws.load_instance(data / name)
    solution = ws.solve(instance)
    assert solution.status == "optimal"
    assert solution.cost == solution.bound == pytest.approx(published_optimum(name), rel=1e-8)
    assert recount(instance.problem, instance.universe(), solution) == pytest.approx(solution.cost)


@pytest.mark.parametrize("name", ["set-cover/scp41.txt", "facility-location/cap71.txt"])
def test_reaches_it_from_the_formulation_alone(data, name):
    instance = ws.load_instance(data / name)
    solution = ws.solve(Only("formulated", instance.problem), instance.universe())
    assert solution.status == "optimal"
    assert solution.cost == pytest.approx(published_optimum(name), rel=1e-8)


@pytest.mark.parametrize("route", ROUTES)
def test_each_repeat_pays_its_service_cost(route):
    problem = Only(route, FacilityLocation.from_matrix([[3, 0]], [1, 10]))
    assert ws.solve(problem, [0] * 2) == ws.Solution("optimal", 7, 7, (0,))
    assert ws.solve(problem, [0] * 4) == ws.Solution("optimal", 10, 10, (1,))


def test_lists_a_free_item_only_if_it_is_used():
    problem = SetCover.from_sets({"idle": [9], "free": [1], "paid": [2]}, [0, 0, 4])
    assert ws.solve(problem, [1, 2]).items == (1, 2)


def test_no_requests_cost_nothing():
    assert ws.solve(TOWNS, []) == ws.Solution("optimal", 0, 0, ())


def test_names_a_request_that_nothing_serves():
    with pytest.raises(ws.Unservable, match="request moon"):
        ws.solve(TOWNS, ["u", "moon"])


@pytest.mark.parametrize("limit", [0, -1, math.nan, math.inf, "5"])
def test_refuses_a_bad_time_limit(limit):
    with pytest.raises(ws.InputError, match="time_limit"):
        ws.solve(TOWNS, time_limit=limit)


def test_asks_for_requests_that_it_cannot_list():
    with pytest.raises(ws.InputError, match="cannot list its requests"):
        ws.solve(Only("plain", TOWNS))


def test_a_solution_gives_ids_as_json_and_as_a_frame():
    solution = pickle.loads(pickle.dumps(ws.solve(TOWNS, time_limit=None)))
    expected = {"format": 1, "status": "optimal", "cost": 3, "bound": 3, "items": ["A", "C"]}
    assert json.loads(json.dumps(solution.to_dict())) == expected | {"warnings": []}
    assert solution.to_frame().rows() == [("A", 0), ("C", 2)]
    assert solution.to_dict(ws.ListedInstance(TOWNS, "xyz", {}))["items"] == ["x", "z"]
    assert (solution.gap, ws.Solution("time-limit", 10, 8, ()).gap) == (0, pytest.approx(0.2))


def test_requests_that_nothing_serves_are_skipped_only_when_told():
    problem = SetCover.from_matrix([[1, 0], [0, 0], [0, 1]])
    with pytest.raises(ws.Unservable, match="nothing can serve request 1"):
        ws.solve(problem)
    with pytest.warns(ws.WideshutWarning, match="skipped 1 request"):
        assert ws.solve(problem, unservable="skip").cost == 2
