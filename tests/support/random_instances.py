"""Seeded instances with free, owned and unsold items, and prices of many sizes."""

import math

import numpy as np

import wideshut as ws
from wideshut_multicover import Multicover
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import SetCover


def random_instance(kind, seed, *, items=40, elements=40, scale=1.0):
    """A problem, the prices to start from, and requests with repeats, all servable."""
    rng = np.random.default_rng(seed)
    spread = rng.choice([0, 1, 3])
    costs = scale * np.round(10 ** rng.uniform(-spread, spread, items), 3)
    special = rng.permutation(items)[: rng.choice([0, 6])].reshape(3, -1)
    free, owned, unsold = special
    costs[free] = 0
    prices = costs.copy()
    prices[owned], prices[unsold] = 0, math.inf
    reaches = rng.random((elements, items)) < rng.choice([0.02, 0.1, 0.25])
    for row in reaches:
        row[rng.choice(np.flatnonzero(prices < math.inf), 3, replace=False)] = True
    if kind == "nmfl":
        connections = scale * rng.integers(0, 8, reaches.shape) * rng.choice([0.01, 0.25, 4])
        problem = FacilityLocation.from_matrix(np.where(reaches, connections, math.inf), costs)
    else:
        problem = SetCover.from_matrix(reaches, costs)
    if kind == "multicover":
        problem = Multicover(problem, dict(enumerate(rng.integers(1, 4, elements).tolist())))
    return problem, prices, rng.integers(elements, size=elements + elements // 2).tolist()


def play(problem, algorithm, prices, requests, seed=0):
    """The ledger and the policy once `requests` are served, in their order."""
    ledger = ws.Ledger(problem, prices)
    policy = algorithm.start(problem, ledger.prices, np.random.default_rng(seed))
    for request in requests:
        ledger.serve(policy, request)
    return ledger, policy


def costs_of(problem, algorithm, requests, trials):
    """The cost of each of `trials` seeded runs, at the list prices."""
    runs = (play(problem, algorithm, problem.costs, requests, seed) for seed in range(trials))
    return np.array([ledger.total for ledger, _ in runs])
