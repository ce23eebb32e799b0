"""How far the guided mode is from the best online policy, on instances small enough to know it."""

from statistics import geometric_mean

import wideshut as ws
from support.timing import Figure
from support.tiny import tiny

KINDS = ("set-cover", "multicover", "nmfl", "metric-matrix")
SETTINGS = {"prophet": {}, "two-stage, λ = 3": {"markup": 3}}


def costs(kind, seed, given):
    """The guided mode has 14 past runs, and the best policy is told the distribution."""
    problem = tiny(kind, seed, items=12, requests=20).problem
    default = ws.choose(problem).choice.algorithm
    found = ws.compare(
        problem, demand="zipf", arrivals=10, algorithm=default, mode=["guided", "paper"],
        strategy="best-online", trials=200, seed=seed, **given,
    )  # fmt: skip
    return {row.mode or row.strategy: row.ratio for row in found.rows}


def measure():
    for title, given in SETTINGS.items():
        cases = [costs(kind, seed, given) for kind in KINDS for seed in range(2)]
        best = geometric_mean(case["best-online"] for case in cases)
        yield Figure(f"{title}: the best online policy", best, "of the optimum")
        for mode in "guided", "paper":
            ratios = [case[mode] / case["best-online"] for case in cases]
            yield Figure(f"{title}: {mode}, mean", geometric_mean(ratios), "of the best policy")
            yield Figure(f"{title}: {mode}, worst", max(ratios), "of the best policy")
