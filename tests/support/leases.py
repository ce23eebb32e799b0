"""Small leased instances, and their optimum by enumeration, from dates alone."""

import itertools
import math
from datetime import datetime, timedelta

MONDAY = datetime(2024, 3, 4)
HOUR = timedelta(hours=1)


def at(hours):
    return MONDAY + hours * HOUR


def enumerated_optimum(problem, factors, hours, requests):
    """`factors` is by length, in a period of so many `hours`. Requests are (what, hour)."""
    leases = [
        (item, start, start + length, factor * price)
        for item, price in enumerate(problem.costs)
        for length, factor in factors.items()
        for start in range(0, hours, length)
        if any(start <= hour < start + length for _, hour in requests)
    ]
    served = {}
    best = math.inf
    for taken in itertools.product((False, True), repeat=len(leases)):
        hired = list(itertools.compress(leases, taken))
        cost = sum(lease[-1] for lease in hired)
        for request, hour in requests:
            if cost >= best:
                break
            held = tuple(sorted({item for item, start, end, _ in hired if start <= hour < end}))
            if (request, held) not in served:
                served[request, held] = problem.service_cost(request, held)
            cost += served[request, held]
        best = min(best, cost)
    return best


def write_town(write, days=21):
    """Two sites, and calls near A every three hours and near B once a day, from a Monday."""
    calls = [(at(hour), 0) for hour in range(0, 24 * days, 3)]
    calls += [(at(24 * day + 13), 10) for day in range(days)]
    rows = "\n".join(f"{time:%Y-%m-%d %H:%M},{x},1" for time, x in sorted(calls))
    write("sites.csv", "site,x,y,cost ⏎ A,0,0,1 ⏎ B,10,0,2")
    write("calls.csv", f"time,x,y\n{rows}")
    write("week.csv", "time,x,y\n" + "\n".join(rows.splitlines()[-63:]))


TOWN = ["sites.csv", "--problem", "set-cover:radius=2"]
LEASES = ["--period", "week", "--lease", "6h=1", "--lease", "1d=2.5", "--lease", "1w=10"]
