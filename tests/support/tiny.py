"""Seeded tiny instances of all four problems, each with its rules written out again by hand."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import wideshut as ws
from wideshut_metric_fl import MatrixLocation, PointLocation
from wideshut_multicover import Multicover
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import RadiusCover, SetCover

KINDS = ("set-cover", "radius-cover", "multicover", "nmfl", "metric-matrix", "metric-points")


@dataclass
class Tiny:
    problem: object
    costs: list[float]
    universe: list
    service: Callable  # (request, items) -> cost, sharing no code with the problem

    def draw(self, rng, count):
        return [self.universe[i] for i in rng.integers(len(self.universe), size=count)]

    def subsets(self):
        items = range(len(self.costs))
        return [s for size in range(len(items) + 1) for s in itertools.combinations(items, size)]

    def optimum(self, requests, owned=()):
        """By brute force."""
        return min(
            sum(self.costs[j] for j in chosen if j not in owned)
            + sum(self.service(request, chosen) for request in requests)
            for chosen in self.subsets()
        )

    def recount(self, result, requests, markup=1.0, owned=()):
        """The cost of a run from its decisions alone, checking that each is lawful."""
        have = set(owned) | {j for j, cost in enumerate(self.costs) if cost == 0}
        total = 0.0

        def buy(items, factor):
            assert have.isdisjoint(items) and len(set(items)) == len(items), "bought twice"
            have.update(items)
            return factor * sum(self.costs[j] for j in items)

        total += buy(result.upfront, 1.0)
        assert [step.request for step in result.decisions] == list(requests)
        for step in result.decisions:
            total += buy(step.buy, markup)
            assert have.issuperset(step.use), "used an item that is not owned"
            total += self.service(step.request, step.use)
        assert math.isfinite(total), "a request was not served"
        return total


def tiny(kind, seed, *, items=6, requests=7, scale=1.0, equal_prices=False):
    rng = np.random.default_rng(seed)
    costs = (scale * (np.full(items, 3.0) if equal_prices else rng.integers(1, 10, items))).tolist()
    universe = list(range(requests))
    if kind in ("set-cover", "multicover", "nmfl"):
        reaches = rng.random((requests, items)) < 0.35
        for row in reaches:
            row[rng.choice(items, 2, replace=False)] = True
        if kind == "nmfl":
            table = np.where(reaches, scale * rng.integers(0, 8, reaches.shape), math.inf)
            problem = FacilityLocation.from_matrix(table, costs)
            return Tiny(problem, costs, universe, _nearest(lambda v, j: table[v, j]))
        needs = [int(rng.integers(1, 3)) if kind == "multicover" else 1 for _ in universe]
        problem = SetCover.from_matrix(reaches, costs)
        if kind == "multicover":
            problem = Multicover(problem, dict(enumerate(needs)))
        return Tiny(
            problem, costs, universe, _enough(lambda v, j: reaches[v, j], needs.__getitem__)
        )
    places = (scale * 10 * rng.random((items, 2))).tolist()
    if kind == "metric-matrix":
        table = [[math.dist(a, b) for b in places] for a in places]
        problem = MatrixLocation(table, costs)
        return Tiny(problem, costs, list(range(items)), _nearest(lambda v, j: table[v][j]))
    near = np.array(places)[rng.integers(items, size=requests)]
    points = [tuple(p) for p in (near + scale * rng.uniform(-2, 2, near.shape)).tolist()]
    if kind == "metric-points":
        problem = PointLocation(ws.Sites(places), costs)
        return Tiny(problem, costs, points, _nearest(lambda v, j: math.dist(v, places[j])))
    problem = RadiusCover(ws.Sites(places), 4 * scale, costs)
    service = _enough(lambda v, j: math.dist(v, places[j]) <= 4 * scale, lambda v: 1)
    return Tiny(problem, costs, points, service)


def _nearest(distance):
    return lambda request, items: min((distance(request, j) for j in items), default=math.inf)


def _enough(holds, need):
    return lambda v, items: 0.0 if sum(holds(v, j) for j in set(items)) >= need(v) else math.inf
