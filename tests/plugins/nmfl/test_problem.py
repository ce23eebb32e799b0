import math

import numpy as np
import pytest
from scipy import sparse

import wideshut as ws
from support.files import assert_cheapest_is_exact
from wideshut_nmfl import FacilityLocation


def test_cheapest_equals_brute_force_after_pickling():
    assert_cheapest_is_exact("nmfl")


@pytest.mark.parametrize(
    "problem",
    [
        FacilityLocation.from_connections({"a": {0: 0.0}, "b": {0: 2.0, 1: 3.0}}, {"b": 1, "a": 5}),
        FacilityLocation.from_matrix([[0, 2], [math.inf, 3]], [5, 1]),
        FacilityLocation.from_matrix(sparse.coo_array(([0, 2, 3], ([0, 0, 1], [0, 1, 1]))), [5, 1]),
    ],
)
def test_a_missing_pair_is_unreachable_and_a_stored_0_is_free(problem):
    assert problem.costs.tolist() == [5, 1]
    costs = [[problem.service_cost(client, (item,)) for item in (0, 1)] for client in (0, 1)]
    assert costs == [[0, 2], [math.inf, 3]]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: FacilityLocation.from_matrix([[-1]], 1), "0 or more, not -1"),
        (lambda: FacilityLocation.from_matrix([[math.nan]], 1), "not nan"),
        (lambda: FacilityLocation.from_matrix([[1]], [1, 2]), "2 prices for 1 items"),
        (lambda: FacilityLocation.from_matrix([1], 1), "2 dimensions"),
        (lambda: FacilityLocation.from_matrix([[1, 2], [1]], 1), "rows of numbers"),
        (lambda: FacilityLocation.from_connections({"a": ["u"]}, 1), "mapping"),
        (lambda: FacilityLocation.from_connections({"a": {"u": None}}, 1), "not None"),
    ],
)
def test_construction_validates(build, message):
    with pytest.raises(ws.InputError, match=message):
        build()


def test_a_client_that_reaches_nothing_is_unservable():
    problem = FacilityLocation.from_matrix([[math.inf]], 1)
    with pytest.raises(ws.Unservable, match="needs 1 facility and reaches 0"):
        problem.cheapest(0, np.zeros(1))
