import numpy as np
import pytest

import wideshut as ws
from support.optimum import Only, recount
from support.tiny import KINDS, tiny


@pytest.mark.parametrize("kind", KINDS)
def test_too_big_to_enumerate_it_brackets_the_optimum_closely(kind):
    case = tiny(kind, 1, items=60, requests=40)
    requests = case.draw(np.random.default_rng(1), 50)
    optimum = ws.solve(case.problem, requests).cost
    solution = ws.solve(Only("plain", case.problem), requests)
    assert solution.status == "unproven"
    assert 0.6 * optimum <= solution.bound <= optimum <= solution.cost <= 1.3 * optimum
    assert recount(case.problem, requests, solution) == pytest.approx(solution.cost)


@pytest.mark.parametrize("route", ["plain", "formulated", "view"])
def test_out_of_time_it_says_so(route):
    case = tiny("nmfl", 1, items=12, requests=20)
    solution = ws.solve(Only(route, case.problem), case.universe, time_limit=1e-9)
    assert solution.status == "time-limit"
    assert solution.bound <= ws.solve(case.problem).cost <= solution.cost
