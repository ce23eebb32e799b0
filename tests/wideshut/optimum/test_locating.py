import numpy as np
import pytest

import wideshut as ws
from support.optimum import Only, recount, textbook_location
from support.timing import peak_bytes
from support.tiny import tiny
from wideshut._engine import driver
from wideshut._optimum import locating
from wideshut_metric_fl import PointLocation
from wideshut_nmfl import FacilityLocation


def random_location(seed):
    rng = np.random.default_rng(seed)
    service, costs = rng.uniform(0, 20, (25, 25)), rng.uniform(15, 40, 25)
    if seed % 2:
        service, costs = service.round(), costs.round()
    requests = rng.integers(25, size=35).tolist()
    optimum = textbook_location(service[requests], costs)
    return FacilityLocation.from_matrix(service, costs), requests, optimum


@pytest.mark.parametrize("seed", range(6))
def test_every_way_to_a_proof_agrees_with_the_textbook_model(seed, monkeypatch):
    problem, requests, optimum = random_location(seed)
    solutions = [ws.solve(problem, requests)]
    for setting in (locating, "_MOST_WIDTH", 1), (driver, "_BRANCHING_EFFORT", -1):
        monkeypatch.setattr(*setting)
        solutions.append(ws.solve(problem, requests))
    for solution in solutions:
        assert (solution.status, solution.cost) == ("optimal", pytest.approx(optimum))
    unproven = ws.solve(problem, requests, quick=True)
    assert 0.85 * optimum <= unproven.bound <= optimum + 1e-9 <= unproven.cost + 2e-9


def test_with_no_room_for_wider_rows_the_bound_is_still_valid(monkeypatch):
    monkeypatch.setattr(locating, "_MOST_WIDTH", 2)
    monkeypatch.setattr(locating, "_MOST_PAIRS", 0)
    problem, requests, optimum = random_location(0)
    solution = ws.solve(problem, requests)
    assert solution.status == "unproven"
    assert solution.bound < optimum <= solution.cost + 1e-9
    assert recount(problem, requests, solution) == pytest.approx(solution.cost)


@pytest.mark.parametrize("seed", range(5))
def test_candidates_that_all_tie(seed, monkeypatch):
    monkeypatch.setattr(locating, "_MOST_WIDTH", 1)
    case = tiny("set-cover", seed, items=8, requests=12)
    solution = ws.solve(Only("locating", case.problem), case.universe)
    assert (solution.status, solution.cost) == ("optimal", case.optimum(case.universe))


def test_holds_no_matrix_of_sites_by_requests():
    rng = np.random.default_rng(0)
    problem = PointLocation(ws.Sites(100 * rng.random((20_000, 2))), 1.0)
    requests = [tuple(point) for point in (100 * rng.random((400, 2))).tolist()]
    ws.solve(problem, requests[:30])
    assert peak_bytes(lambda: ws.solve(problem, requests)) < 20_000 * 400 * 8 / 4


@pytest.mark.parametrize("price", [0, 1, 1e6])
@pytest.mark.parametrize("owned", [(), (0,), (0, 1)])
def test_where_there_is_nothing_to_choose_the_optimum_is_proven(price, owned):
    problem = FacilityLocation.from_matrix([[3, np.inf], [1, np.inf], [np.inf, 0.5]], price)
    solution = ws.solve(problem, [0, 1, 2], owned=owned)
    assert (solution.status, solution.cost) == ("optimal", 4.5 + price * (2 - len(owned)))
