"""Time and peak memory of a run, at ten times the requests and at ten times the items.

The past runs grow with the requests. Each item keeps its size, so ten times the items also means
ten times the choices for each request.
"""

from functools import partial

import numpy as np

import wideshut as ws
from support.timing import Figure, best_times, peak_bytes
from wideshut_metric_fl import PointLocation
from wideshut_multicover import Multicover
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import SetCover

ITEMS, REQUESTS, PAST_RUNS = 1000, 500, 4
ELEMENTS, ITEMS_FOR_EACH_CHOICE = 10_000, 100


def pairs(items, rng, farthest=0):
    rows = np.repeat(np.arange(ELEMENTS), items // ITEMS_FOR_EACH_CHOICE)
    columns, service = rng.integers(items, size=len(rows)), rng.uniform(0, farthest, len(rows))
    return ws.Pairs(range(ELEMENTS), rows, columns, service), list(map(str, range(items)))


def elements(count, rng):
    return rng.integers(ELEMENTS, size=count).tolist()


def points(count, rng):
    return list(map(tuple, rng.uniform(0, 100, (count, 2)).tolist()))


def set_cover(items, rng):
    return SetCover(*pairs(items, rng), rng.integers(1, 100, items))


def multicover(items, rng):
    return Multicover(SetCover(*pairs(items, rng)), need=3)


def nmfl(items, rng):
    return FacilityLocation(*pairs(items, rng, farthest=20), rng.integers(10, 100, items))


def metric_fl(items, rng):
    return PointLocation(ws.Sites(points(items, rng)), 100)


PROBLEMS = {
    "set-cover": (set_cover, elements),
    "multicover": (multicover, elements),
    "nmfl": (nmfl, elements),
    "metric-fl": (metric_fl, points),
}


def job(name, mode, items, requests):
    build, draw = PROBLEMS[name]
    rng = np.random.default_rng(0)
    problem = build(items, rng)
    *past, actual = (draw(requests, rng) for _ in range(PAST_RUNS + 1))
    setup = ws.choose(problem, past, mode=mode)
    return partial(ws.run, problem, setup.strategy, actual, advice=setup.advice)


def figures(name, mode):
    sizes = (ITEMS, REQUESTS), (ITEMS, 10 * REQUESTS), (10 * ITEMS, REQUESTS)
    jobs = [job(name, mode, *size) for size in sizes]
    times = best_times(*jobs, repeats=5 if mode == "paper" else 1)
    for what, (base, *grown) in (("time", times), ("peak memory", map(peak_bytes, jobs))):
        for more, value in zip(("requests", "items"), grown, strict=True):
            title = f"{name}, {mode}: {what} at ten times the {more}"
            yield Figure(title, value / base, "times", at_most=12)


def measure():
    for name in PROBLEMS:
        for mode in ("paper", "guided"):
            yield from figures(name, mode)
