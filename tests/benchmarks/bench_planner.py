"""What the default costs where periods differ, runs are short, or the problem has no view."""

from statistics import geometric_mean

import numpy as np

import wideshut as ws
from benchmarks.scoreboard import CASES
from support.data import DATA, ROOT
from support.periods import TIERS, calendar
from support.stubs import Bare
from support.timing import Figure

EXAMPLES = ROOT / "docs/examples"
PAST, SHORT, SHORT_RUNS = 14, 5, 30


def costs(problem, runs, **advice):
    """What the default and `cheapest` pay for each run after the first `PAST`, in all."""
    guided = cheapest = 0
    for day in range(PAST, len(runs)):
        setup = ws.choose(problem, runs[day - PAST : day], **advice)
        guided += ws.run(
            problem, setup.strategy, runs[day], advice=setup.advice, seed=day
        ).cost.total
        cheapest += ws.run(problem, ws.Cheapest(), runs[day], advice=setup.advice).cost.total
    return guided, cheapest


def against_cheapest(what, problem, runs):
    guided, cheapest = costs(problem, runs)
    return Figure(what, guided / cheapest, "times `cheapest`", at_most=1.02)


def tiers(rng):
    week = calendar(7)
    yield against_cheapest("Tiers, by the calendar", TIERS, calendar(42))
    yield against_cheapest("Tiers, on a Saturday", TIERS, calendar(20)[5:])
    yield against_cheapest(
        "Tiers, days at random", TIERS, [week[d] for d in rng.integers(7, size=70)]
    )
    drawn = [rng.choice(day, rng.poisson(12) + 1).tolist() for day in calendar(70)]
    yield against_cheapest("Tiers, requests at random", TIERS, drawn)


def short_runs(rng):
    ratios = []
    for case in CASES:
        instance, requests = case.requests()
        drawn = rng.integers(len(requests), size=(PAST + SHORT_RUNS, SHORT))
        guided, cheapest = costs(instance.problem, [[requests[at] for at in run] for run in drawn])
        ratios.append(guided / cheapest)
    what, unit = "Runs of five requests on the scoreboard's instances", "times `cheapest`"
    yield Figure(f"{what}, geometric mean", geometric_mean(ratios), unit, at_most=1.02)
    yield Figure(f"{what}, worst", max(ratios), unit, at_most=1.02)


def no_view(rng):
    plugins = [EXAMPLES / "steiner/wideshut_steiner/__init__.py", EXAMPLES / "parking.py"]
    registry = ws.Registry.installed(plugins)
    cases = {}
    for name in "b04", "b12":
        instance = ws.load_instance(DATA / f"steiner/{name}.stp", registry=registry)
        terminals = list(instance.universe())
        runs = [rng.choice(terminals, len(terminals)).tolist() for _ in range(PAST + 8)]
        cases[f"Steiner tree {name}"] = instance.problem, runs
    parking = ws.load_instance(EXAMPLES / "permits.csv", "parking", registry=registry).problem
    seasons = np.repeat([0.1, 0.8, 0.1, 0.1, 0.6, 0.6, 0.5, 0.3], 7)
    for name, chance in {"30% of days": 0.3, "60% of days": 0.6, "by season": seasons}.items():
        runs = [(np.flatnonzero(rng.random(56) < chance) + 1).tolist() for _ in range(PAST + 20)]
        cases[f"Parking, {name}"] = parking, runs
    for name, (problem, runs) in cases.items():
        optimum = sum(ws.solve(problem, run).cost for run in runs[PAST:])
        planned, cheapest = costs(Bare(problem), runs, strategy="planner")
        what, most = f"{name}, with no view", round(1.02 * cheapest / optimum, 2)
        yield Figure(what, planned / optimum, "times the optimum", at_most=most)


def measure():
    for part in tiers, short_runs, no_view:
        yield from part(np.random.default_rng(0))
