"""The LP relaxation of covering and facility location, by scipy."""

import math
from collections import Counter

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def covering_lp(problem, requests, prices):
    """The LP value, and an optimal x."""
    distinct = list(dict.fromkeys(requests))
    rows = sparse.lil_array((len(distinct), len(prices)))
    for row, request in enumerate(distinct):
        rows[row, problem.holders(request)] = -1
    costs, bounds = _items(prices)
    answer = linprog(costs, rows, [-problem.need(v) for v in distinct], bounds=bounds)
    assert answer.success, answer.message
    return answer.fun, answer.x


def locating_lp(problem, requests, prices):
    """The LP value. Each repeat of a request pays its own connection."""
    counts = Counter(requests)
    pairs = [
        (row, item, count * service)
        for row, (request, count) in enumerate(counts.items())
        for item, service in zip(*problem.candidates(request), strict=True)
    ]
    m = len(prices)
    opened = sparse.lil_array((len(pairs), m + len(pairs)))
    served = sparse.lil_array((len(counts), m + len(pairs)))
    for pair, (row, item, _) in enumerate(pairs):
        opened[pair, m + pair], opened[pair, item], served[row, m + pair] = 1, -1, 1
    costs, bounds = _items(prices)
    answer = linprog(
        costs + [service for *_, service in pairs],
        opened,
        np.zeros(len(pairs)),
        served,
        np.ones(len(counts)),
        bounds + [(0, 1)] * len(pairs),
    )
    assert answer.success, answer.message
    return answer.fun


def _items(prices):
    costs = [price if price < math.inf else 0.0 for price in prices]
    return costs, [(0, 1 if price < math.inf else 0) for price in prices]
