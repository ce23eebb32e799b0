"""Planning over a part of the candidates."""

import numpy as np
import pytest

import wideshut as ws
from wideshut._geometry.sites import nearest_few
from wideshut._planner.thinning import SiteScales, at_every_scale, draw_lots
from wideshut_set_cover import RadiusCover


@pytest.mark.parametrize("geographic", [False, True])
def test_the_index_finds_the_sites_that_a_scan_keeps(geographic):
    rng = np.random.default_rng(0)
    sites = ws.Sites(rng.uniform(0, 50, (4_096, 2)), geographic=geographic)
    lots = draw_lots(np.ones(len(sites)), rng)
    scales = SiteScales(sites, lots, 8)
    for place in map(tuple, rng.uniform(0, 50, (5, 2)).tolist()):
        items, distances = scales.around(place)
        scanned = sites.distances(place)
        assert items.tolist() == np.flatnonzero(at_every_scale(scanned, lots, 8)).tolist()
        assert distances == pytest.approx(scanned[items])


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("count", [50, 4_096])
def test_the_nearest_few_are_those_of_a_scan(geographic, count):
    rng = np.random.default_rng(0)
    sites = ws.Sites(rng.uniform(0, 50, (count, 2)), geographic=geographic)
    for place in [7, *map(tuple, rng.uniform(0, 50, (5, 2)).tolist())]:
        assert nearest_few(sites, place, 3) == tuple(sites.distances(place).argsort()[:3])


def test_among_many_sites_it_finds_the_one_that_is_cheap():
    rng = np.random.default_rng(0)
    prices = np.where(np.arange(5_000) == 4_321, 1.0, 1.5)
    problem = RadiusCover(ws.Sites(rng.random((5_000, 2))), 2, costs=prices)
    *past, calls = (list(map(tuple, run)) for run in rng.random((3, 5, 2)).tolist())
    assert ws.run(problem, ws.Planner(), calls, advice=ws.Advice(runs=past)).bought == (4_321,)
