import math

import numpy as np
import pytest
from scipy import sparse

import wideshut as ws
from support.files import assert_cheapest_is_exact
from wideshut_set_cover import RadiusCover, SetCover

MATRIX = [[1, 0, 1], [0, 1, 1]]


@pytest.mark.parametrize("kind", ["set-cover", "radius-cover"])
def test_cheapest_equals_brute_force_after_pickling(kind):
    assert_cheapest_is_exact(kind)


@pytest.mark.parametrize("form", [list, np.array, sparse.csr_array, sparse.csc_matrix])
def test_a_matrix_gives_the_same_instance_as_sets(form):
    by_sets = SetCover.from_sets({"a": {0}, "b": [1, 1], "c": (1, 0)}, {"c": 3, "a": 1, "b": 2})
    for cover in (by_sets, SetCover.from_matrix(form(MATRIX), [1, 2, 3])):
        assert cover.costs.tolist() == [1, 2, 3]
        assert [cover.holders(row).tolist() for row in cover.universe()] == [[0, 2], [1, 2]]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: SetCover.from_sets({"a": [1]}, [-1]), "item 'a' must be a finite number"),
        (lambda: SetCover.from_sets({"a": [1]}, [math.nan]), "not nan"),
        (lambda: SetCover.from_sets({"a": [1]}, {"b": 1}), "no price for item 'a'"),
        (lambda: SetCover.from_sets({"a": "xy"}), "not the text"),
        (lambda: SetCover.from_sets({"a": 5}), "collection of elements"),
        (lambda: SetCover.from_sets([[1], [2]]), "mapping"),
        (lambda: SetCover.from_sets({1: [1], "1": [2]}), "two items have the id '1'"),
        (lambda: SetCover.from_matrix(MATRIX, [1, 2]), "2 prices for 3 items"),
        (lambda: SetCover.from_matrix([[2]]), "only 0 and 1"),
        (lambda: SetCover.from_matrix([1, 0]), "2 dimensions"),
        (lambda: SetCover.from_matrix([[1, 0], [1]]), "rows of numbers"),
        (lambda: RadiusCover(ws.Sites([(0, 0)]), -1), "radius must be"),
    ],
)
def test_construction_validates(build, message):
    with pytest.raises(ws.InputError, match=message):
        build()


def test_an_element_in_no_set_is_unservable():
    cover = SetCover.from_matrix([[1], [0]])
    for request in (1, "elsewhere"):
        with pytest.raises(ws.Unservable):
            cover.cheapest(request, cover.costs)
        assert cover.service_cost(request, (0,)) == math.inf


def test_the_boundary_of_a_radius_counts():
    cover = RadiusCover(ws.Sites([(0.1, 0), (0.41, 0)]), 0.3)
    assert cover.holders((0.4, 0)).tolist() == [0, 1]
    assert cover.holders((0.1, 0)).tolist() == [0]
