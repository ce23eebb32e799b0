"""Requests that are covered already, through `run`, against a bare loop over a numpy mask."""

from functools import partial

import numpy as np

import wideshut as ws
from support.data import DATA
from support.timing import Figure, best_times

REQUESTS = 300_000


def measure():
    problem = ws.load_instance(DATA / "set-cover/scp41.txt").problem
    universe, rng = problem.universe(), np.random.default_rng(0)
    requests = [universe[at] for at in rng.integers(len(universe), size=REQUESTS)]
    holders = {request: problem.holders(request) for request in universe}
    owned = np.zeros(len(problem.costs), dtype=bool)
    owned[list(ws.solve(problem).items)] = True

    def bare():
        for request in requests:
            if not owned[holders[request]].any():
                raise AssertionError(request)

    def job(mode):
        setup = ws.choose(problem, [universe], mode=mode)
        return partial(ws.run, problem, setup.strategy, requests, advice=setup.advice)

    looping, *times = best_times(bare, job("paper"), job("guided"))
    for mode, seconds, target in zip(("paper", "guided"), times, (0.25, 0.1), strict=True):
        what = f"Covered requests in `{mode}` mode, against a bare loop"
        yield Figure(what, looping / seconds, "of its rate", at_least=target)
