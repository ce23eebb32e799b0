"""What the any-order guard adds to the time of a guided run, against the same with one guard."""

import time

import numpy as np

import wideshut as ws
from support.data import DATA
from support.timing import Figure
from wideshut_metric_fl import PointLocation
from wideshut_multicover import Multicover
from wideshut_nmfl import SiteConnections
from wideshut_set_cover import RadiusCover

SECONDS = 4


def listed(file, length):
    problem, rng = ws.load_instance(DATA / file).problem, np.random.default_rng(0)
    universe = problem.universe()
    past = [[universe[at] for at in rng.integers(len(universe), size=100)] for _ in range(8)]
    return problem, past, [universe[at] for at in rng.integers(len(universe), size=length)]


def among_sites(make, sites, length, *, geographic=False):
    rng = np.random.default_rng(0)
    side = 1 if geographic else 100
    problem = make(ws.Sites(rng.uniform(0, side, (sites, 2)), geographic=geographic))
    *past, calls = (list(map(tuple, run)) for run in rng.uniform(0, side, (5, length, 2)).tolist())
    return problem, past, calls


def metric(sites):
    return PointLocation(sites, 100.0)


def radius(sites):
    return RadiusCover(sites, 7)


CASES = {
    "scp41, 100 requests": lambda: listed("set-cover/scp41.txt", 100),
    "scp41, 200,000 requests": lambda: listed("set-cover/scp41.txt", 200_000),
    "MO1, 100 requests": lambda: listed("facility-location/MO1", 100),
    "MO1, 20,000 requests": lambda: listed("facility-location/MO1", 20_000),
    "metric-fl, 2,000 sites, 5,000 requests": lambda: among_sites(metric, 2_000, 5_000),
    "metric-fl, 100,000 sites, 300 requests": lambda: among_sites(metric, 100_000, 300),
    "metric-fl, 100,000 sites, 3,000 requests": lambda: among_sites(metric, 100_000, 3_000),
    "the same on the globe": lambda: among_sites(metric, 100_000, 3_000, geographic=True),
    "set-cover, 100,000 sites, 300 requests": lambda: among_sites(radius, 100_000, 300),
    "set-cover, 100,000 sites, 3,000 requests": lambda: among_sites(radius, 100_000, 3_000),
    "multicover, 100,000 sites, 300 requests": lambda: among_sites(
        lambda sites: Multicover(radius(sites), 2), 100_000, 300
    ),
    "nmfl, 100,000 sites, 300 requests": lambda: among_sites(
        lambda sites: SiteConnections(sites, 100.0), 100_000, 300
    ),
}


def measure(cases=CASES):
    for name in cases:
        problem, past, requests = CASES[name]()
        for history, words in ((past, "with history"), ((), "without")):
            paper = ws.choose(problem, history, mode="paper")
            both = ws.head_start(ws.Planner(), paper.strategy), ws.guided(paper.strategy)
            # The first run loads the compiled search, and fills the problem's caches.
            ws.run(problem, both[0], requests[:300], advice=paper.advice)
            best, spent = [np.inf, np.inf], 0.0
            while spent < SECONDS:
                for at, strategy in enumerate(both):
                    start = time.process_time()
                    ws.run(problem, strategy, requests, advice=paper.advice)
                    spent += (seconds := time.process_time() - start)
                    best[at] = min(best[at], seconds)
            what = f"Two guards against one ({best[0]:.2f} s): {name}, {words}"
            yield Figure(what, best[1] / best[0], "times the time", at_most=1.25)
