import numpy as np
import pytest

import wideshut as ws
from support.metrics import Road, distances_from, drawn, played
from support.random_instances import play
from wideshut_examples import star
from wideshut_metric_fl import Fotakis, MatrixLocation


def literal(problem, prices, requests):
    opened, rows = set(np.flatnonzero(prices == 0).tolist()), []
    for request in requests:
        away, before = np.array(distances_from(problem, request)), set(opened)
        rows.append(away)
        if opened:
            potential = sum(np.maximum(row[list(opened)].min() - row, 0) for row in rows)
            if (potential - prices).max() > 0:
                opened.add(int((potential - prices).argmax()))
        else:
            opened.add(int((prices + away).argmin()))
        yield opened - before, min(sorted(opened), key=away.__getitem__)


@pytest.mark.parametrize("kind", ["matrix", "points", "road"])
def test_it_follows_the_literal_rule(kind):
    for seed in range(20):
        problem, requests, prices = drawn(kind, seed, equal=False)
        expected = list(literal(problem, prices, requests))
        assert played(problem, Fotakis(), prices, requests, seed) == expected


def test_it_follows_the_literal_rule_with_ties_and_no_metric():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        with pytest.warns(ws.WideshutWarning, match="not a metric"):
            problem = MatrixLocation(rng.integers(0, 20, (10, 10)), 15)
        requests = rng.integers(10, size=40).tolist()
        expected = list(literal(problem, problem.costs, requests))
        assert played(problem, Fotakis(), problem.costs, requests, seed) == expected


def test_a_potential_must_exceed_the_price():
    result = ws.run(Road([0, 1], [3, 3]), ws.RandomOrder().compose(Fotakis()), [0, 1, 1, 1, 1])
    assert [step.buy for step in result.decisions] == [(0,), (), (), (), (1,)]


def test_it_finds_the_centre_of_the_star():
    family = star(400)
    result = ws.run(family.problem, ws.RandomOrder().compose(Fotakis()), family.requests)
    assert [site for step in result.decisions for site in step.buy] == [0, 400]


def test_its_guarantee_holds_in_any_order_at_any_prices():
    road = Road([0, 1], [1, 5])
    assert Fotakis().guarantee(road, road.costs) == ws.Guarantee(
        growth="log n", setting="any-order"
    )


def test_it_forgets_requests_that_no_site_would_serve_better():
    road = Road([0, 1, 2], [3, 3, 3])
    _, policy = play(road, Fotakis(), road.costs, [0, 1, 2] * 50)
    assert policy._requests == []
