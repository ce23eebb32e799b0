"""A third party's formulation is checked, never trusted."""

import math

import pulp
import pytest

import wideshut as ws
from support.optimum import Only
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import SetCover

COVER = SetCover.from_sets({"a": [0], "b": [1], "c": [2], "all": [0, 1, 2]}, [2, 2, 2, 5])
PLACES = FacilityLocation.from_matrix([[1, 9], [9, 1], [4, 4]], [3, 3])


def holding(request, bought):
    return pulp.lpSum(bought(item) for item in COVER.holders(request).tolist())


@pytest.mark.parametrize(
    ("formulate", "complaint"),
    [
        (lambda v, x, y: ([], 0.0), "leave a request unserved"),
        (lambda v, x, y: ([holding(0, x) >= 1], 0.0), "leave a request unserved"),
        (lambda v, x, y: ([holding(v, x) >= 2], 0.0), "allows nothing under 11"),
        (lambda v, x, y: ([holding(v, x) >= 3], 0.0), "has no solution"),
        (lambda v, x, y: ([x(v) >= 1], 0.0), "allows nothing under 6, but a solution costs 5"),
        (lambda v, x, y: ([holding(v, x) >= 1], 1.0), "allows nothing under 8"),
        (lambda v, x, y: ([holding(v, x) >= 1], math.nan), "failed"),
        (lambda v, x, y: ([holding(v, x)], 0.0), "not a PuLP constraint"),
        (lambda v, x, y: ([x(-1) >= 1], 0.0), "item -1 is not from 0 to 3"),
        (lambda v, x, y: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_wrong_formulation_is_the_plugins_error(formulate, complaint):
    with pytest.raises(ws.PluginError, match=f"Only has .*{complaint}"):
        ws.solve(Only("formulated", COVER, formulate=formulate), range(3))


def test_so_is_a_service_cost_left_out():
    problem = Only("formulated", PLACES, formulate=lambda *a: (PLACES.formulate(*a)[0], 0.0))
    with pytest.raises(ws.PluginError, match=r"gives \d+ for what costs \d+"):
        ws.solve(problem, range(3))


def test_so_is_a_wrong_view():
    problem = Only("view", COVER, holders=lambda request: COVER.holders(0))
    with pytest.raises(ws.PluginError, match="`Covering` view that disagrees"):
        ws.solve(problem, range(3))


def test_a_service_cost_may_have_a_constant_and_negative_terms():
    def formulate(request, bought, fresh):
        constraints, service = PLACES.formulate(request, bought, fresh)
        unit = fresh()
        return [*constraints, unit <= 1], service + 7 - 7 * unit

    solution = ws.solve(Only("formulated", PLACES, formulate=formulate), [0, 0, 1, 2])
    assert solution == ws.Solution("optimal", 13, 13, (0, 1))
