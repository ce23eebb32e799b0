"""Instances built here, whose optimum is published or has a short proof. They need no data."""

import itertools
import math

import numpy as np
import pytest

import wideshut as ws
from support.optimum import Only, recount
from wideshut_metric_fl import MatrixLocation, PointLocation
from wideshut_multicover import Multicover
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import RadiusCover, SetCover


def incidence(rows, columns):
    return np.array([[column in row for column in range(columns)] for row in rows])


def steiner_triples(order):
    """The product of Fulkerson, Nemhauser and Trotter (1974): from n points, a system on 3n."""
    if order == 3:
        return [(0, 1, 2)]
    n, smaller = order // 3, steiner_triples(order // 3)
    triples = [(point, n + point, 2 * n + point) for point in range(n)]
    for copies in [(0, 0, 0), (1, 1, 1), (2, 2, 2), *itertools.permutations(range(3))]:
        triples += [tuple(n * np.array(copies) + triple) for triple in smaller]
    return triples


def projective_plane(order):
    """Which lines hold which points, over the integers modulo a prime."""
    triples = itertools.product(range(order), repeat=3)
    points = np.array([each for each in triples if next(filter(None, each), 0) == 1])
    return points @ points.T % order == 0


def assert_optimum(problem, requests, optimum):
    solution = ws.solve(problem, requests)
    assert solution.status == "optimal"
    assert solution.cost == solution.bound == pytest.approx(optimum)
    assert recount(problem, requests, solution) == pytest.approx(optimum)


@pytest.mark.parametrize("order, optimum", [(9, 5), (27, 18)])
def test_steiner_triple_systems(order, optimum):
    """`stein9` and `stein27` of MIPLIB."""
    triples = steiner_triples(order)
    pairs = [frozenset(pair) for triple in triples for pair in itertools.combinations(triple, 2)]
    assert len(pairs) == len(set(pairs)) == math.comb(order, 2)
    assert_optimum(SetCover.from_matrix(incidence(triples, order)), range(len(triples)), optimum)


@pytest.mark.parametrize("route", ["plain", "formulated", "locating"])
def test_every_method_on_the_system_of_order_9(route):
    cover = SetCover.from_matrix(incidence(steiner_triples(9), 9))
    assert_optimum(Only(route, cover), range(12), 5)


@pytest.mark.parametrize("side, optimum", [(4, 4), (6, 10), (7, 12)])
def test_domination_numbers_of_square_grids(side, optimum):
    """OEIS A104519: a cover by radius 1 on a lattice."""
    sites = ws.Sites(list(itertools.product(range(side), repeat=2)))
    assert_optimum(RadiusCover(sites, 1), range(side * side), optimum)


@pytest.mark.parametrize("order, need, optimum", [(3, 1, 4), (3, 2, 9), (5, 1, 6)])
def test_blocking_sets_of_projective_planes(order, need, optimum):
    """A line is the least set that meets every line (Bose and Burton). To meet each twice takes
    3q points where q < 11 is prime (Ball and Blokhuis)."""
    cover = SetCover.from_matrix(projective_plane(order))
    problem = Multicover(cover, need)
    assert_optimum(problem, problem.universe(), optimum)


def test_facilities_on_the_triple_system_of_order_9():
    """A triple is served free at its own points, and at 2 elsewhere: dearer than opening one."""
    service = np.where(incidence(steiner_triples(9), 9), 0, 2)
    assert_optimum(FacilityLocation.from_matrix(service, 1), range(12), 5)


@pytest.mark.parametrize("price", [3, 7])
def test_evenly_spaced_sites_on_a_line(price):
    """A run of k points pays the price and ⌊k²/4⌋ around its median. The best k divides 30."""
    optimum = 30 * min((price + k * k // 4) / k for k in range(1, 31))
    line = np.arange(30)
    assert_optimum(PointLocation(ws.Sites(np.c_[line, 0 * line]), price), range(30), optimum)
    assert_optimum(MatrixLocation(abs(line[:, None] - line), price), range(30), optimum)
