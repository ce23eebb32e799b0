import math

import numpy as np
import pytest

import wideshut as ws
from support.metrics import Road, distances_from, drawn, played
from wideshut_examples import hub, star
from wideshut_metric_fl import KaplanNaoriRaz, MatrixLocation, Meyerson, PointLocation

KINDS = ["matrix", "points", "road"]
LINE = [[0, 1, 2], [1, 0, 1], [2, 1, 0]]


def literal_open_at_request(problem, prices, requests, rng, times):
    for_sale = [site for site, price in enumerate(prices) if price < math.inf]
    opened = {site for site in for_sale if prices[site] == 0}
    for request in requests:
        away, before = distances_from(problem, request), set(opened)
        site = min(for_sale, key=away.__getitem__)
        if opened:
            d, draw = min(problem.distances(site)[other] for other in opened), rng.random()
        if not opened or (site not in opened and draw < min(d / (times * prices[site]), 1)):
            opened.add(site)
        yield opened - before, min(sorted(opened), key=away.__getitem__)


def literal_classes(problem, prices, requests, rng):
    rounded = {j: 2 ** math.floor(math.log2(c)) for j, c in enumerate(prices) if 0 < c < math.inf}
    now = prices.copy()
    for request in requests:
        away, before = distances_from(problem, request), now.copy()
        previous = min(now + away)
        for f in sorted(set(rounded.values())):
            site = min((j for j in rounded if rounded[j] <= f), key=away.__getitem__)
            d = min(previous, away[site])
            if rng.random() < min((previous - d) / f, 1):
                now[site] = 0
            previous = d
        used = int((now + away).argmin())
        now[used] = 0
        yield set(np.flatnonzero(now != before).tolist()), used


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("algorithm", "times", "equal"),
    [(KaplanNaoriRaz(), 2, True), (KaplanNaoriRaz(), 2, False), (Meyerson(), 1, True)],
)
def test_opening_at_the_request_follows_the_literal_rule(kind, algorithm, times, equal):
    for seed in range(25):
        problem, requests, prices = drawn(kind, seed, equal)
        rng = np.random.default_rng(seed)
        expected = list(literal_open_at_request(problem, prices, requests, rng, times))
        assert played(problem, algorithm, prices, requests, seed) == expected


@pytest.mark.parametrize("kind", KINDS)
def test_unequal_prices_follow_the_literal_rule(kind):
    for seed in range(25):
        problem, requests, prices = drawn(kind, seed, equal=False)
        expected = list(literal_classes(problem, prices, requests, np.random.default_rng(seed)))
        assert played(problem, Meyerson(), prices, requests, seed) == expected


@pytest.mark.parametrize(
    ("algorithm", "low", "high"), [(KaplanNaoriRaz(), 2.65, 3.15), (Meyerson(), 3.55, 4.2)]
)
def test_the_star_tells_3_from_4(algorithm, low, high):
    family, strategy = star(10_000), ws.RandomOrder().compose(algorithm)
    runs = [ws.run(family.problem, strategy, family.requests, seed=seed) for seed in range(4)]
    assert low < np.mean([run.cost.total for run in runs]) / family.optimum < high


@pytest.mark.parametrize(
    ("reduction", "advice", "bound"),
    [
        (ws.RandomOrder(), ws.Advice(), "3"),
        (ws.Prophet(), ws.Advice(runs=[[0]]), "6"),
        (ws.TwoStage(), ws.Advice(runs=[[0], [1], [2]], markup=3), "6"),
        (ws.WithSample(), ws.Advice(runs=[[0]], fraction=0.25), "12"),
    ],
)
def test_the_papers_constants(reduction, advice, bound):
    strategy = reduction.compose(KaplanNaoriRaz())
    assert ws.run(MatrixLocation(LINE, 2), strategy, [0, 1], advice=advice).guarantee.bound == bound


def bounds(problem, prices):
    earned = [each.guarantee(problem, np.array(prices)) for each in (KaplanNaoriRaz(), Meyerson())]
    return [guarantee and guarantee.bound for guarantee in earned]


@pytest.mark.parametrize(
    ("prices", "expected"),
    [
        ([2, 2, 2], ["3", "4"]),
        ([0, 2, 2], ["3", "4"]),
        ([0, 0, 0], ["3", "4"]),
        ([2, 2, math.inf], ["7", "9"]),
        ([2, 2, 2.001], [None, "O(1)"]),
    ],
)
def test_the_constant_follows_the_prices_handed_over(prices, expected):
    assert bounds(MatrixLocation(LINE, [1, 2, 3]), prices) == expected


def test_the_constant_follows_where_requests_may_be():
    points = PointLocation(ws.Sites([(0, 0), (1, 0)]), 2)
    assert bounds(points, [2, 2]) == ["7", "9"]
    assert bounds(points.narrowed([0, 1]), [2, 2]) == ["3", "4"]
    assert bounds(points.narrowed([0, (0.0, 0.0)]), [2, 2]) == ["7", "9"]
    assert bounds(Road([0, 1], [2, 2]), [2, 2]) == ["7", "9"]


def test_the_default_is_the_first_with_a_guarantee():
    assert ws.choose(MatrixLocation(LINE, 2)).choice.algorithm == "kaplan-naori-raz"
    assert ws.choose(MatrixLocation(LINE, [1, 2, 2])).choice.algorithm == "meyerson"
    assert ws.choose(MatrixLocation(LINE, [1, 2, 2]), owned=[0]).choice.algorithm.startswith("kap")


@pytest.mark.parametrize("name", ["kaplan-naori-raz", "meyerson", "fotakis"])
def test_set_cover_is_refused(name):
    with pytest.raises(ws.InputError, match=r"needs distances between sites.*learn-or-cover"):
        ws.choose(hub(3).problem, algorithm=name)
