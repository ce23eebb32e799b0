"""The index against a scan: the same site, ties included, whatever the layout and the prices."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import wideshut as ws
from wideshut._geometry.sites import purchase_listener
from wideshut._geometry.surfaces import Plane
from wideshut_metric_fl import PointLocation

COUNT = 4000


class LivePrices:
    """Prices that change as a ledger's do."""

    def __init__(self, sites, prices):
        self.problem, self.view = PointLocation(sites, 1), prices.copy()
        self.mark_up(1)

    def mark_up(self, factor):
        self.view *= factor
        self.announce = purchase_listener(self.problem, self.view)

    def own(self, item):
        self.view[item] = 0
        self.announce(item)


def clusters(rng, n):
    return rng.choice([0, 3, 500], (n, 1)) + rng.normal(size=(n, 2)) * rng.choice([1e-3, 1], (n, 1))


def whole_globe(rng, n):
    return np.c_[np.degrees(np.arcsin(rng.uniform(-1, 1, n))), rng.uniform(-180, 360, n)]


def date_line(rng, n):
    return np.c_[rng.uniform(-18, -16, n), (rng.uniform(179, 181, n) + 180) % 360 - 180]


PLANAR = {
    "uniform": lambda rng, n: rng.uniform(0, 100, (n, 2)),
    "lattice with repeats": lambda rng, n: rng.integers(0, 70, (n, 2)),
    "clusters": clusters,
    "a line": lambda rng, n: np.c_[np.full(n, 2.0), rng.integers(0, 9000, n)],
    "one point": lambda rng, n: np.ones((n, 2)),
    "far from the origin": lambda rng, n: 1e9 + rng.uniform(0, 1, (n, 2)),
    "tiny": lambda rng, n: rng.uniform(0, 1e-160, (n, 2)),
}
GEOGRAPHIC = {
    "whole globe": whole_globe,
    "date line": date_line,
    "poles": lambda rng, n: np.c_[
        rng.choice([-1, 1], n) * rng.uniform(88, 90, n).round(1), rng.integers(-180, 181, n)
    ],
    "city grid": lambda rng, n: (41, -87) + rng.integers(0, 80, (n, 2)) / 100,
}


@pytest.fixture(params=[*PLANAR, *GEOGRAPHIC])
def layout(request):
    """Sites, places among them and far from them, and a typical short distance."""
    rng, draw = np.random.default_rng(0), (PLANAR | GEOGRAPHIC)[request.param]
    sites = ws.Sites(draw(rng, COUNT), geographic=request.param in GEOGRAPHIC)
    assert sites._index is not None
    places = [*map(tuple, draw(rng, 60).tolist()), *range(12), (-41.0, 93.0), (90.0, 0.0)]
    return sites, places, float(np.sort(sites.distances(0))[30]) or 1.0


def price_arrays(step, rng):
    def with_free(prices, share):
        return np.where(rng.random(COUNT) < share, 0.0, prices)

    yield np.zeros(COUNT)
    for price in (step, 1e3 * step, 1e18 * step):
        yield np.full(COUNT, price)
    for share in (0.001, 0.03, 0.5):
        yield with_free(3 * step, share)
        yield with_free(math.inf, share)
    yield step * rng.integers(1, 4, COUNT)
    yield step * rng.lognormal(2, 3, COUNT)


def scan(sites, place, prices):
    return (prices + sites.distances(place)).argmin()


def test_cheapest_equals_a_scan(layout):
    sites, places, step = layout
    arrays = list(price_arrays(step, np.random.default_rng(1)))
    for place in places:
        assert sites.nearest(place) == sites.distances(place).argmin()
        for prices in arrays:
            assert sites.cheapest(place, prices) == scan(sites, place, prices)


def test_cheapest_follows_purchases_and_markups(layout):
    sites, places, step = layout
    rng = np.random.default_rng(2)
    for start in price_arrays(step, rng):
        prices = LivePrices(sites, start)
        for turn, place in enumerate(places):
            best = sites.cheapest(place, prices.view)
            assert best == scan(sites, place, prices.view)
            if turn % 20 == 19:
                prices.mark_up(0.05)
            elif prices.view[item := best if turn % 2 else int(rng.integers(COUNT))]:
                prices.own(item)
            assert sites.cheapest(place, prices.view) == scan(sites, place, prices.view)
            assert sites.distance(place, best) == sites.distances(place)[best]


def test_within_equals_a_scan_and_keeps_the_boundary(layout):
    sites, places, step = layout
    for place in places:
        distances = sites.distances(place)
        for radius in (0, step, np.sort(distances)[9], 40 * step, math.inf):
            expected = np.flatnonzero(distances <= radius * (1 + 1e-9))
            assert np.array_equal(sites.within(place, radius), expected)


def test_fewer_sites_answer_alike_before_and_after_a_scan(layout):
    many, places, step = layout
    sites = ws.Sites(many.coordinates[:1500], geographic=many.geographic)
    assert sites._index is not None
    live = LivePrices(sites, np.where(np.arange(1500) % 50, 3 * step, 0.0))
    prices = live.view
    for place in places:
        searched, within = sites.cheapest(place, prices), sites.within(place, step)
        assert searched == scan(sites, place, prices) == sites.cheapest(place, prices)
        assert np.array_equal(within, np.flatnonzero(sites.distances(place) <= step * (1 + 1e-9)))


def test_nothing_for_sale(layout):
    sites, places, _ = layout
    prices = np.full(COUNT, math.inf)
    live = LivePrices(sites, prices)
    for view in (prices, prices, live.view):
        with pytest.raises(ws.Unservable, match="no site is for sale"):
            sites.cheapest(places[0], view)


def test_a_run_measures_few_sites(monkeypatch):
    rng = np.random.default_rng(3)
    sites = ws.Sites(rng.uniform(0, 100, (40_000, 2)))
    requests = list(map(tuple, rng.uniform(0, 100, (1000, 2)).tolist()))
    measured, distances = [], Plane.distances

    def counting(plane, vector, columns):
        measured.append(columns.shape[1])
        return distances(plane, vector, columns)

    monkeypatch.setattr(Plane, "distances", counting)
    ws.run(PointLocation(sites, 10), ws.Cheapest(), requests)
    for request in requests:
        sites.within(request, 1)
    assert 0 < sum(measured) < len(sites) * len(requests) / 100


def test_threads_may_share_sites():
    rng = np.random.default_rng(4)
    sites = ws.Sites(rng.uniform(0, 100, (COUNT, 2)))
    places = list(map(tuple, rng.uniform(0, 100, (150, 2)).tolist())) * 2
    arrays = list(price_arrays(3.0, rng))
    expected = [[scan(sites, place, prices) for place in places] for prices in arrays] * 2
    live = [LivePrices(sites, prices) for prices in arrays]
    arrays += [each.view for each in live]
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as pool:
            found = list(pool.map(lambda p: [sites.cheapest(at, p) for at in places], arrays))
    finally:
        sys.setswitchinterval(usual)
    assert found == expected
