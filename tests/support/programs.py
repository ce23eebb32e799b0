"""Seeded tiny covering integer programs, with the rule of a row written out in exact fractions."""

import itertools
import math
from fractions import Fraction

import numpy as np

from support.tiny import Tiny
from wideshut_covering_ip import CoveringIp

AMOUNTS = ["0.1", "0.3", "0.7", "1", "1.5", "2", "4"]


class TinyProgram(Tiny):
    def subsets(self):
        """The first few copies of each item, which is enough when owned copies come first."""
        firsts = self.problem.first_copies.tolist()
        counts = [
            [range(a, stop) for stop in range(a, b + 1)] for a, b in itertools.pairwise(firsts)
        ]
        return [tuple(itertools.chain(*each)) for each in itertools.product(*counts)]


def tiny_program(seed, *, items=3, requests=4, limits=(1, 2, 3, 4), amounts=AMOUNTS, scale=1.0):
    """Every request can be served. A limit of None is no limit."""
    rng = np.random.default_rng(seed)
    names = [f"I{item}" for item in range(items)]
    limit = {name: limits[rng.integers(len(limits))] for name in names}
    cost = {name: scale * int(rng.integers(1, 10)) for name in names}
    rows, needs = {}, {}
    for request in range(requests):
        held = rng.choice(names, rng.integers(2, min(items, 4) + 1), replace=False).tolist()
        row = {name: Fraction(str(rng.choice(amounts))) if name in held else 0 for name in names}
        # Often the exact sum of some copies, where rounding would show.
        exact = sum(row[name] * int(rng.integers(min(limit[name] or 2, 2) + 1)) for name in held)
        rows[request] = row
        needs[request] = max(exact - Fraction(int(rng.integers(2)), 20), Fraction(1, 20))
    problem = CoveringIp.from_rows(
        {request: {name: float(a) for name, a in row.items()} for request, row in rows.items()},
        {request: float(need) for request, need in needs.items()},
        cost,
        limit,
    )
    originals = [each.partition("#")[0] for each in problem.item_ids]
    twentieths = {v: [int(20 * row[name]) for name in originals] for v, row in rows.items()}

    def service(request, copies):
        given = sum(twentieths[request][copy] for copy in set(copies))
        return 0.0 if given >= 20 * needs[request] else math.inf

    return TinyProgram(problem, [cost[name] for name in originals], list(rows), service)
