"""A problem with some of its abilities hidden, and optima found without `wideshut.solve`."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import wideshut as ws

_MEMBERS = {
    "plain": (),
    "formulated": ("formulate",),
    "view": ("max_need", "holders", "need", "candidates"),
    "locating": ("candidates",),
}


class Only:
    """`problem` as a third party might offer it, so that `solve` must take one given route."""

    def __init__(self, route, problem, **replaced):
        for name in ("costs", "cheapest", "service_cost", *_MEMBERS[route]):
            if hasattr(problem, name):
                setattr(self, name, getattr(problem, name))
        vars(self).update(replaced)


def recount(problem, requests, solution, owned=()):
    have = (*solution.items, *owned)
    service = sum(problem.service_cost(request, have) for request in requests)
    return sum(problem.costs[item] for item in solution.items) + service


def textbook_cover(matrix, costs, needs=1):
    rows = LinearConstraint(sparse.csr_array(matrix, dtype=float), lb=needs)
    return _optimum(costs, [rows], np.ones(len(costs)))


def textbook_location(service, costs):
    clients, sites = service.shape
    shares = sparse.kron(sparse.eye(clients), np.ones((1, sites)))
    links = sparse.kron(np.ones((clients, 1)), -sparse.eye(sites))
    rows = [
        LinearConstraint(sparse.hstack([sparse.csr_array((clients, sites)), shares]), 1, 1),
        LinearConstraint(sparse.hstack([links, sparse.eye(service.size)]), ub=0),
    ]
    whole = np.arange(sites + service.size) < sites
    return _optimum(np.concatenate([costs, service.ravel()]), rows, whole)


def _optimum(costs, rows, whole):
    options = {"mip_rel_gap": 0}
    found = milp(costs, constraints=rows, integrality=whole, bounds=Bounds(0, 1), options=options)
    assert found.status == 0
    return found.fun


def hard_cover(rows, columns, seed=0):
    """Equal prices and no structure: nothing proves its optimum in minutes."""
    from wideshut_set_cover import SetCover

    rng = np.random.default_rng(seed)
    holders = rng.integers(columns, size=(rows, 8))
    pairs = ws.Pairs(range(rows), np.repeat(np.arange(rows), 8), holders.ravel())
    return SetCover(pairs, [str(item) for item in range(columns)])
