import itertools
import re

import numpy as np
import pytest

import wideshut as ws
from wideshut_metric_fl import Fotakis, KaplanNaoriRaz, MatrixLocation, Meyerson, PointLocation

ALGORITHMS = [KaplanNaoriRaz(), Meyerson(), Fotakis()]


def taxi_distances(count, seed):
    points = np.random.default_rng(seed).uniform(0, 10, (count, 2))
    return abs(points[:, None] - points).sum(axis=2)


@pytest.mark.filterwarnings("ignore::wideshut.WideshutWarning")
def test_is_metric_equals_brute_force():
    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(200):
        d = np.triu(rng.integers(2, 7, (4, 4)), 1)
        d = d + d.T + (rng.random((4, 4)) < 0.02)
        triples = itertools.product(range(4), repeat=3)
        expected = all(
            d[i, i] == 0 and d[j, i] == d[i, j] <= d[i, k] + d[k, j] for i, j, k in triples
        )
        assert MatrixLocation(d, 1).is_metric == expected
        verdicts.add(expected)
    assert verdicts == {True, False}


@pytest.mark.parametrize("count", [40, 520])
def test_the_warning_names_a_true_violation_wherever_it_is(count):
    d = taxi_distances(count, 1)
    assert MatrixLocation(d, 1).is_metric  # tight everywhere, up to rounding
    far = count - 1, int(d[-1, 20:].argmax()) + 20
    d[far] = d[far[::-1]] = d[far] * (1 + 1e-7)
    with pytest.warns(ws.WideshutWarning, match="is more than") as caught:
        assert not MatrixLocation(d, 1).is_metric
    legs = [(int(a), int(b)) for a, b in re.findall(r"d\((\d+), (\d+)\)", str(caught[0].message))]
    (start, end), (_, via), _ = legs
    assert legs == [(start, end), (start, via), (via, end)]
    assert d[start, end] > d[start, via] + d[via, end]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_matrix_that_is_no_metric_runs_with_no_guarantee(algorithm):
    message = r"d\(a, c\) = 5 is more than d\(a, b\) = 1 plus d\(b, c\) = 1"
    with pytest.warns(ws.WideshutWarning, match=message):
        problem = MatrixLocation([[0, 1, 5], [1, 0, 1], [5, 1, 0]], 2, item_ids="abc")
    result = ws.run(problem, ws.RandomOrder().compose(algorithm), [0, 2, 1])
    assert (len(result.decisions), result.guarantee) == (3, None)


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        ([[0, 1]], "square"),
        ([[0, 1], [1]], "square"),
        ([[0, -1], [1, 0]], "from 0 to 1 must be a finite number"),
        ([[0, 1], [np.nan, 0]], "from 1 to 0 must be a finite number"),
    ],
)
def test_a_bad_matrix_is_refused(distances, message):
    with pytest.raises(ws.InputError, match=message):
        MatrixLocation(distances, 1)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_repeated_clients_each_pay_and_mock_clients_do_not(algorithm):
    problem, client = PointLocation(ws.Sites([(0, 0)]), 10), (3.0, 4.0)
    online = ws.run(problem, ws.RandomOrder().compose(algorithm), [client] * 4)
    advice = ws.Advice(runs=[[client] * 50])
    advised = ws.run(problem, ws.Prophet().compose(algorithm), [client] * 4, advice=advice)
    assert online.cost == ws.Cost(online=10, service=20)
    assert advised.cost == ws.Cost(upfront=10, service=20)


def test_repeats_move_the_optimum():
    problem = MatrixLocation([[0, 3], [3, 0]], 10)
    assert ws.solve(problem, [0, 1, 1, 1]).cost == 13
    assert ws.solve(problem, [0] * 3 + [1] * 5).cost == 19
    assert ws.solve(problem, [0] * 4 + [1] * 5).cost == 20


@pytest.mark.parametrize("point", [(0.5, 0.0), [0.5, 0.0]])
def test_the_smaller_constant_cannot_be_kept_for_points(point):
    problem = PointLocation(ws.Sites([(0, 0), (1, 0)]), 1).narrowed([0, 1])
    with pytest.raises(ws.InputError, match="only its sites"):
        problem.cheapest(point, problem.costs)
    with pytest.raises(ws.InputError, match=r"only its sites|must be hashable, such as a tuple"):
        ws.run(problem, ws.Cheapest(), [point])
