"""Small metric instances, and a `Metric` problem as a third party would write it."""

import math

import numpy as np

import wideshut as ws
from wideshut_metric_fl import MatrixLocation, PointLocation


class Road:
    """Sites at milestones, and requests anywhere along the road. It has no `MetricTraits`."""

    def __init__(self, milestones, costs):
        self.milestones, self.costs = np.array(milestones, float), np.array(costs, float)

    def cheapest(self, request, prices):
        return (int((prices + abs(self.milestones - request)).argmin()),)

    def service_cost(self, request, items):
        return min((abs(self.milestones[site] - request) for site in items), default=math.inf)

    def candidates(self, request):
        return np.arange(len(self.costs)), abs(self.milestones - request)

    def distances(self, site):
        return abs(self.milestones - self.milestones[site])


def drawn(kind, seed, equal):
    """A problem with 12 sites, 40 requests with repeats, and starting prices.

    On odd seeds one site is not for sale, and on every third seed one is owned.
    """
    rng = np.random.default_rng(seed)
    costs = np.full(12, rng.uniform(1, 12)) if equal else rng.lognormal(1, 1, 12)
    points, anywhere = rng.uniform(0, 10, (12, 2)), rng.uniform(0, 10, (25, 2))
    if kind == "road":
        problem, pool = Road(points[:, 0], costs), anywhere[:, 0].tolist()
    elif kind == "points":
        problem, pool = PointLocation(ws.Sites(points), costs), list(map(tuple, anywhere.tolist()))
    else:
        problem, pool = MatrixLocation(abs(points[:, None] - points).sum(axis=2), costs), range(12)
    prices = costs.copy()
    if seed % 2:
        prices[5] = math.inf
    if seed % 3 == 0:
        prices[7] = 0
    return problem, [pool[at] for at in rng.integers(len(pool), size=40)], prices


def played(problem, algorithm, prices, requests, seed):
    """The sites bought and the site used, for each request."""
    ledger = ws.Ledger(problem, prices)
    policy = algorithm.start(problem, ledger.prices, np.random.default_rng(seed))
    steps = [ledger.serve(policy, request) for request in requests]
    return [(set(step.buy), *step.use) for step in steps]


def distances_from(problem, request):
    return [problem.service_cost(request, (site,)) for site in range(len(problem.costs))]
