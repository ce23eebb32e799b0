"""The default among 100,000 sites, against 2,000 of them: 300 uniform calls, and 8 past runs."""

import time

import numpy as np

import wideshut as ws
from support.timing import Figure
from wideshut_metric_fl import PointLocation
from wideshut_set_cover import RadiusCover

PROBLEMS = {
    "set-cover:radius=7": lambda sites: RadiusCover(sites, 7),
    "metric-fl:cost=100": lambda sites: PointLocation(sites, np.full(len(sites), 100.0)),
}
# One trial moves by a twentieth, which is more than the sites change.
TRIALS = 20


def cost_and_seconds(problem, past, requests, seed):
    setup, start = ws.choose(problem, past), time.process_time()
    result = ws.run(problem, setup.strategy, requests, advice=setup.advice, seed=seed)
    return result.cost.total, time.process_time() - start


def measure():
    for name, make in PROBLEMS.items():
        totals = np.zeros((2, 2))
        for seed in range(TRIALS):
            rng = np.random.default_rng(seed)
            points = rng.uniform(0, 100, (100_000, 2))
            *past, calls = (
                list(map(tuple, run)) for run in rng.uniform(0, 100, (9, 300, 2)).tolist()
            )
            problems = (make(ws.Sites(points[:count])) for count in (2_000, 100_000))
            totals += [cost_and_seconds(problem, past, calls, seed) for problem in problems]
        (few, _), (cost, seconds) = totals[0] / TRIALS, totals[1] / totals[0]
        what = f"`{name}`, 100,000 sites against 2,000"
        yield Figure(f"{what}, which cost {few:.0f}", cost, "times the cost", at_most=1)
        yield Figure(what, seconds, "times the time", at_most=2)
