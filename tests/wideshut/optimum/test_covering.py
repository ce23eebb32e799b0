import numpy as np
import pytest

import wideshut as ws
from support.data import published_optimum
from support.optimum import hard_cover, recount, textbook_cover
from wideshut._engine import driver
from wideshut_multicover import Multicover
from wideshut_set_cover import SetCover


def random_cover(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.random((40, 60)).argsort(axis=1) < 7
    costs = [rng.integers(5, 12, 60), rng.uniform(1, 2, 60), np.full(60, 0.1)][seed % 3]
    needs = rng.integers(1, 2 + 2 * (seed % 2), 40)
    problem = Multicover(SetCover.from_matrix(matrix, costs), dict(enumerate(needs.tolist())))
    return problem, textbook_cover(matrix, costs, needs)


@pytest.mark.parametrize("seed", range(6))
def test_every_way_to_a_proof_agrees_with_the_textbook_model(seed, monkeypatch):
    problem, optimum = random_cover(seed)
    solutions = [ws.solve(problem)]
    monkeypatch.setattr(driver, "_BRANCHING_EFFORT", -1)
    solutions.append(ws.solve(problem))
    for solution in solutions:
        assert (solution.status, solution.cost) == ("optimal", pytest.approx(optimum))
    unproven = ws.solve(problem, quick=True)
    assert 0.75 * optimum <= unproven.bound <= optimum + 1e-9 <= unproven.cost + 2e-9


def test_an_optimal_solution_does_not_depend_on_the_limit():
    problem, _ = random_cover(2)
    assert ws.solve(problem, time_limit=None) == ws.solve(problem, time_limit=100)


def test_quick_gives_one_result_and_claims_no_proof():
    problem = hard_cover(200, 200)
    solution = ws.solve(problem, quick=True, time_limit=None)
    assert solution.status == "unproven"
    assert solution == ws.solve(problem, quick=True, time_limit=None)


@pytest.mark.parametrize("limit", [1e-9, 0.05, 1])
def test_out_of_time_there_is_still_a_cover_and_a_bound(data, limit):
    name = "set-cover/scpnrg1.txt"
    instance = ws.load_instance(data / name)
    solution = ws.solve(instance, time_limit=limit)
    assert solution.status == "time-limit"
    assert 0 < solution.bound <= published_optimum(name) <= solution.cost
    assert recount(instance.problem, instance.universe(), solution) == solution.cost


@pytest.mark.parametrize("seed", range(40))
def test_dropping_dominated_rows_and_columns_keeps_the_optimum(seed):
    # Discs on a coarse grid, so that many are equal or lie within others.
    rng = np.random.default_rng(seed)
    sites, points = rng.integers(5, size=(25, 2)), rng.integers(5, size=(30, 1, 2))
    matrix = np.linalg.norm(points - sites, axis=2) <= 1.5
    matrix = matrix[matrix.any(axis=1)]
    costs = rng.integers(1, 2 + seed % 3, 25)
    needs = np.minimum(rng.integers(1, 2 + seed % 4, len(matrix)), matrix.sum(axis=1))
    problem = Multicover(SetCover.from_matrix(matrix, costs), dict(enumerate(needs.tolist())))
    solution, optimum = ws.solve(problem), textbook_cover(matrix, costs, needs)
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(optimum))
