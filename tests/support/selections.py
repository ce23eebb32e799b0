"""Small instances for `select`, with every choice of items scored from the definitions."""

import math
from itertools import combinations

import numpy as np

import wideshut as ws
from wideshut_metric_fl import PointLocation
from wideshut_multicover import Multicover
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import SetCover

WITHIN = 4


class Case:
    """A seeded instance with ties, owned and free items, weights, and requests out of reach."""

    def __init__(self, kind, seed, items=8, requests=14):
        self.rng = rng = np.random.default_rng(seed)
        prices = [np.ones(items), rng.integers(0, 5, items), rng.integers(1, 30, items) / 10]
        self.costs = [*prices, rng.uniform(1, 3, items)][rng.integers(4)].astype(float)
        weights = [np.ones(requests), rng.integers(1, 9, requests), rng.lognormal(0, 2, requests)]
        self.weights = weights[rng.integers(3)].astype(float)
        self.owned = rng.permutation(items)[: rng.choice([0, 0, 1, 2])].tolist()
        self.needs, self.requests = np.ones(requests, dtype=int), list(range(requests))
        self.apart = rng.integers(0, 12, (requests, items)) + rng.choice([0, 1]) * rng.random(items)
        if kind == "points":
            sites = ws.Sites(rng.integers(0, 12, (items, 2)))
            self.requests = [
                (float(x), y + n / 64)
                for n, (x, y) in enumerate(rng.integers(0, 12, (requests, 2)))
            ]
            self.apart = np.array([np.hypot(*(sites.coordinates - at).T) for at in self.requests])
            self.problem = PointLocation(sites, self.costs)
        elif kind == "table":
            self.apart = np.where(
                rng.random(self.apart.shape) < rng.choice([0, 0.4, 0.75]), math.inf, self.apart
            )
            self.problem = FacilityLocation.from_matrix(self.apart, self.costs)
        else:
            self.problem = SetCover.from_matrix(self.apart <= WITHIN, self.costs)
        if kind == "multicover":
            self.needs = rng.integers(1, 4, requests)
            self.problem = Multicover(self.problem, dict(enumerate(self.needs.tolist())))
        self.within = WITHIN if kind in ("points", "table") else None
        self.others = [item for item in range(items) if item not in self.owned]

    def select(self, **question):
        demand = dict(zip(self.requests, self.weights.tolist(), strict=True))
        return ws.select(self.problem, demand, owned=self.owned, within=self.within, **question)

    def choices(self):
        return [c for n in range(len(self.others) + 1) for c in combinations(self.others, n)]

    def price(self, items):
        return self.costs[list(items)].sum()

    def share(self, items):
        held = (self.apart[:, [*self.owned, *items]] <= WITHIN).sum(axis=1)
        return self.weights[held >= self.needs].sum() / self.weights.sum()

    def rank(self, items, objective):
        """Less is better: the weight out of reach, and then the value."""
        if objective == "coverage":
            return 0, -self.share(items)
        apart = self.apart[:, [*self.owned, *items]].min(axis=1, initial=math.inf)
        reached, weights = apart < math.inf, self.weights
        if not reached.any():
            return round(weights.sum(), 9), math.inf
        mean = np.average(apart[reached], weights=weights[reached])
        return round(weights[~reached].sum(), 9), mean if objective == "mean" else apart[
            reached
        ].max()
