"""How close `solve` comes on large instances, and how well it keeps to its time limit."""

import time

import wideshut as ws
from support.data import DATA, published_optimum
from support.timing import Figure


def timed(what, instance, requests, limit, optimum=None):
    """The solution, and a figure for the time that it took."""
    start = time.perf_counter()
    solution = ws.solve(instance, requests, time_limit=limit)
    share = (time.perf_counter() - start) / limit
    assert optimum is None or solution.bound - 1e-3 <= optimum <= solution.cost + 1e-3
    return solution, Figure(f"{what}, time with {limit} s", share, "times the limit", at_most=1.2)


def published(name):
    return ws.load_instance(DATA / name), None, published_optimum(name)


def uber_day():
    log = DATA / "logs" / "uber_nyc_april_2014.csv.zip"
    instance = ws.load_instance(ws.grid_sites(log, 1), "metric-fl:cost=100")
    return instance, ws.read_log(instance, log, period="day").runs(14, 15)[0], None


def measure():
    for what, (instance, requests, optimum), target in (
        ("capa", published("facility-location/capa.txt"), 3),
        ("An Uber day", uber_day(), 3),
        ("rail507", published("set-cover/rail507.txt"), 5),
    ):
        solution, figure = timed(what, instance, requests, 30, optimum)
        gap = 100 * (solution.cost / solution.bound - 1)
        yield Figure(f"{what}, cost above the bound", gap, "%", at_most=target)
        yield figure
    instance, requests, optimum = published("set-cover/scpnrg1.txt")
    yield timed("scpnrg1", instance, requests, 1, optimum)[1]
