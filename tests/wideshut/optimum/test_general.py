import numpy as np
import pytest

import wideshut as ws
from support.optimum import Only, recount
from support.tiny import KINDS, tiny
from wideshut_set_cover import SetCover


@pytest.mark.parametrize("kind", KINDS)
def test_too_big_to_enumerate_it_brackets_the_optimum_closely(kind):
    case = tiny(kind, 1, items=60, requests=40)
    requests = case.draw(np.random.default_rng(1), 50)
    optimum = ws.solve(case.problem, requests).cost
    solution = ws.solve(Only("plain", case.problem), requests)
    # On the matrix, the shares of the prices happen to give an exact bound.
    assert solution.status == ("optimal" if kind == "metric-matrix" else "unproven")
    assert 0.6 * optimum <= solution.bound <= optimum <= solution.cost <= 1.3 * optimum
    assert recount(case.problem, requests, solution) == pytest.approx(solution.cost)


@pytest.mark.parametrize("route", ["plain", "formulated", "view"])
def test_out_of_time_it_says_so(route):
    case = tiny("nmfl", 1, items=12, requests=20)
    solution = ws.solve(Only(route, case.problem), case.universe, time_limit=1e-9)
    assert solution.status == "time-limit"
    assert solution.bound <= ws.solve(case.problem).cost <= solution.cost


def test_a_bound_that_meets_the_cost_is_a_proof():
    # Each pair of requests has one set to share, and a dearer set for each alone.
    sets = {
        f"{k}{part}": [f"{k}{end}" for end in part] for k in range(12) for part in ("ab", "a", "b")
    }
    cover = SetCover.from_sets(sets, [3, 2, 2] * 12)
    solution = ws.solve(Only("plain", cover), cover.universe())
    assert (solution.status, solution.cost, solution.bound) == ("optimal", 36, 36)
