import math
import pickle

import numpy as np
import pytest

import wideshut as ws
from wideshut._tables.printing import number


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("fraction", 0),
        ("fraction", 1.5),
        ("fraction", math.nan),
        ("markup", 0),
        ("markup", math.inf),
    ],
)
def test_advice_out_of_range_names_the_field(field, value):
    with pytest.raises(ws.InputError, match=f"{field} must be .* not {value}"):
        ws.Advice(**{field: value})


@pytest.mark.parametrize(
    ("guarantee", "bound"),
    [
        (ws.Guarantee(factor=6), "6"),
        (ws.Guarantee(growth="log mn"), "O(log mn)"),
        (ws.Guarantee(factor=4, growth="log mn"), "4·O(log mn)"),
        (ws.Guarantee(factor=10 / 3), "3.34"),
    ],
)
def test_a_bound_in_words_never_promises_more_than_the_number(guarantee, bound):
    assert guarantee.bound == bound
    assert f"at most {bound} times the optimum" in str(guarantee)


@pytest.mark.parametrize(
    ("costs", "complaint"),
    [
        ([1, -2], "item 'b' must be a finite number, 0 or more, not -2"),
        ([math.nan, 1], "item 'a' .* not nan"),
        ([1, 2, 3], "3 prices for 2 items"),
        ({"a": 1}, "no price for item 'b'"),
        (["x", "y"], "must be numbers"),
    ],
)
def test_wrong_prices_are_named(costs, complaint):
    with pytest.raises(ws.InputError, match=complaint):
        ws.as_prices(costs, ["a", "b"])


@pytest.mark.parametrize("seed", range(10))
def test_pairs_equal_a_dictionary_of_least_costs(seed):
    rng = np.random.default_rng(seed)
    rows, columns, costs = rng.integers(0, [[4], [6], [9]], size=(3, 15)).tolist()
    least = {}
    for row, column, cost in zip(rows, columns, costs, strict=True):
        least["abcde"[row], column] = min(cost, least.get(("abcde"[row], column), math.inf))
    pairs = pickle.loads(pickle.dumps(ws.Pairs("abcde", rows, columns, costs)))
    for request in "abcde":
        assert pairs.items(request).tolist() == sorted(j for v, j in least if v == request)
        for item in range(7):
            assert pairs.service_cost(request, (item,)) == least.get((request, item), math.inf)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (429.0, "429"), (270.149, "270.1"), (932615.75, "932,616"), (1e21, "1e+21")],
)
def test_numbers_are_shown_plainly(value, text):
    assert number(value) == text


def test_a_mapping_as_a_past_run_is_told_where_a_distribution_goes():
    with pytest.raises(ws.InputError, match=r"is a mapping.*demand=\["):
        ws.Advice(runs=[{"u": 1.0, "v": 0.0}])
    assert list(ws.Advice(demand=[{"u": 1.0, "v": 0.0}]).demand.support) == ["u"]
