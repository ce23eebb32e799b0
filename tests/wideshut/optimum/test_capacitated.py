"""Capacities bind in `solve`, and the online verbs refuse them."""

from itertools import product

import numpy as np
import polars as pl
import pytest
from scipy.optimize import linprog

import wideshut as ws
from wideshut_nmfl import FacilityLocation

NO_CAPACITY = ws.ReadOptions(columns={"capacity": "none"})


def least_cost(apart, prices, counts, capacity):
    costs = [np.inf]
    for chosen in map(np.array, product([0, 1], repeat=len(prices))):
        shares = linprog(
            (counts[:, None] * np.nan_to_num(apart, posinf=0)).ravel(),
            np.kron(counts, np.eye(len(prices))),
            capacity * chosen,
            np.kron(np.eye(len(counts)), np.ones(len(prices))),
            np.ones(len(counts)),
            [(0, int(each)) for each in np.isfinite(apart).ravel()],
        )
        costs += [prices @ chosen + shares.fun] if shares.success else []
    return min(costs)


@pytest.mark.parametrize("seed", range(12))
def test_against_every_choice(seed):
    rng = np.random.default_rng(seed)
    apart = np.where(rng.random((6, 5)) < 0.2, np.inf, rng.integers(0, 9, (6, 5)))
    prices, counts = rng.integers(0, 20, 5).astype(float), rng.integers(1, 5, 6)
    capacity = rng.integers(0, 9, 5).astype(float)
    problem, requests = FacilityLocation.from_matrix(apart, prices), np.arange(6).repeat(counts)
    if (best := least_cost(apart, prices, counts, capacity)) == np.inf:
        with pytest.raises(ws.Unservable):
            ws.solve(problem, requests.tolist(), capacity=capacity)
        return
    found = ws.solve(problem, requests.tolist(), capacity=capacity)
    assert (found.status, found.cost) == ("optimal", pytest.approx(best))
    assert all(load <= most + 1e-6 for _, load, most in found.loads)


@pytest.mark.parametrize(("name", "optimum"), [("cap41", 1040444.375), ("cap111", 826124.713)])
def test_published_optima(data, name, optimum):
    found = ws.solve(ws.load_instance(data / "capacitated" / f"{name}.txt"))
    assert (found.status, found.cost) == ("optimal", pytest.approx(optimum, abs=1e-3))


@pytest.mark.parametrize(
    ("written", "given", "options", "cost"),
    [
        ("6", None, None, 2 + 8 * 0.75 + 16 * 0.25),
        ("6", None, NO_CAPACITY, 9),
        ("0", None, None, 9),
        ("capacity", None, None, 9),
        ("capacity", 4, None, 2 + 4 + 8),
    ],
)
def test_a_cap_file_shares_a_cost_as_the_demand_is_split(tmp_path, written, given, options, cost):
    (path := tmp_path / "cap.txt").write_text(f"2 1\n{written} 1\n{written} 1\n8\n8 16\n")
    found = ws.solve(ws.load_instance(path, options=options), capacity=given)
    assert found.cost == pytest.approx(cost)


VANS = pl.DataFrame({"site": ["P", "Q", "R"], "x": [0, 1, 900], "y": 0, "capacity": [3, 3, None]})
CALLS = pl.DataFrame({"period": [1, 1, 2, 2], "x": [0, 900] * 2, "y": 0, "weight": [2, 50] * 2})


def test_a_weight_fills_a_capacity_in_a_cover():
    vans = ws.load_instance(VANS, "set-cover:radius=2,cost=1")
    assert ws.solve(vans, ws.read_requests(vans, CALLS)).cost == 3


def test_what_has_no_room_pays_the_penalty():
    vans = ws.load_instance(VANS, "nmfl:cost=1,penalty=5")
    found = ws.solve(vans, [(0.0, 0.0)] * 8)
    assert (found.cost, found.refused) == (pytest.approx(2 + 3 + 2 * 5), 2)


@pytest.mark.parametrize("verb", ["run", "compare", "backtest", "make_plan"])
def test_the_online_verbs_refuse_a_capacity_that_could_bind(verb):
    def go(calls, options=None):
        vans = ws.load_instance(VANS, "set-cover:radius=2,cost=1", options=options)
        if verb == "run":
            requests = ws.read_requests(vans, calls)
            return ws.run(
                vans, ws.choose(vans, strategy="cheapest", requests=requests).strategy, requests
            )
        if verb == "compare":
            return ws.compare(vans, demand=calls, strategy="cheapest", trials=1, arrivals=40)
        return getattr(ws, verb)(vans, calls, strategy="cheapest")

    heavy = CALLS.with_columns(weight=50)
    with pytest.raises(ws.InputError, match="--column capacity=none"):
        go(heavy)
    assert go(heavy, NO_CAPACITY)
    if verb != "make_plan":
        assert go(CALLS.with_columns(weight=pl.Series([0.5, 50] * 2)))
