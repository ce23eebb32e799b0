"""Capacities in `solve`, and `select` under rules."""

import importlib.util
import os
import sys
import warnings

import numpy as np
import polars as pl
import pulp

import wideshut as ws
from benchmarks.bench_select import CALLS, SITES, WITHIN
from support.data import DATA
from support.timing import Figure

OPTIMA = {"cap41": 1040444.375, "cap111": 826124.713, "cap121": 793439.563}
CAPA = {8_000: 19240822.449, 14_000: 17160439.012}
QUESTIONS = {
    "--move 2": {"move": 2},
    "--at-most 3 --need 2": {"at_most": 3, "need": 2},
    "--at-most 3 --top 5": {"at_most": 3, "top": 5},
    "--at-most 3 --by time:7,19 --fair": {"at_most": 3, "by": "time:7,19", "fair": True},
}


def timed(function, *arguments, **keywords):
    start = sum(os.times()[:4])
    return function(*arguments, **keywords), sum(os.times()[:4]) - start


def published():
    for name, optimum in OPTIMA.items():
        found, seconds = timed(ws.solve, ws.load_instance(DATA / "capacitated" / f"{name}.txt"))
        assert (found.status, abs(found.cost - optimum) < 1e-3) == ("optimal", True)
        yield Figure(f"`solve` on {name}, proven", seconds, "s", at_most=10)
    capa = ws.load_instance(DATA / "facility-location" / "capa.txt")
    for capacity, optimum in CAPA.items():
        found = ws.solve(capa, capacity=capacity, time_limit=60)
        what = f"`solve` on capa with {capacity:,}, in 60 s ({found.status}, gap {found.gap:.1%})"
        yield Figure(what, 100 * (found.cost / optimum - 1), "% above the optimum", at_most=0.5)


def by_spopt(distances, people, capacity):
    from spopt.locate import PMedian

    with warnings.catch_warnings(action="ignore"):
        capacities = np.full(distances.shape[1], capacity)
        model = PMedian.from_cost_matrix(distances, people, 4, facility_capacities=capacities)
        model.problem.solve(pulp.HiGHS(msg=False, gapRel=0, threads=1))
    assert model.problem.solverModel.getModelStatus().name == "kOptimal"
    return model.problem.objective.value() / people.sum()


def san_francisco():
    """spopt gives each zone to one site, so it can only be farther."""
    importlib.import_module("spopt.locate")
    table = pl.read_csv(DATA / "travel" / "sf_network_distance.csv", infer_schema=False)
    wide = table.pivot("name", index=["DestinationName", "demand"], values="distance")
    numbers = wide.drop("DestinationName").cast(float).to_numpy()
    people, distances = numbers[:, 0], numbers[:, 1:]
    options = ws.ReadOptions(columns={"item": "name", "request": "DestinationName"})
    for share in (0.3, 0.4):
        most = share * people.sum()
        theirs, slow = timed(by_spopt, distances, people, most)
        ours, quick = timed(ws.select, table, at_most=4, capacity=most, options=options)
        splits = len(ours.assignment_frame()) - len(people)
        assert ours.status == "optimal"
        assert ours.value <= theirs * (1 + 1e-9)
        assert splits or np.isclose(ours.value, theirs)
        values = f"{ours.value:.1f} m with {splits} zones split, and {theirs:.1f} m"
        what = f"`select` 4 sites of {share:.0%} in San Francisco, against spopt ({values})"
        yield Figure(what, slow / quick, "times faster", at_least=1)


def montgomery():
    """Today's sites are the best eight, or eight at even steps through the list."""
    ids = ws.load_instance(SITES, "metric-fl:cost=1").item_ids
    best = ws.select(SITES, CALLS, at_most=8, within=WITHIN).items
    for kind, owned in (
        ("the best 8", best),
        ("8 scattered", ids[len(ids) // 16 :: len(ids) // 8][:8]),
    ):
        for flags, question in QUESTIONS.items():
            found, seconds = timed(ws.select, SITES, CALLS, owned=owned, within=WITHIN, **question)
            assert all(each.status == "optimal" for each in (found, *found.options))
            yield Figure(f"`select {flags}`, Montgomery, {kind} owned", seconds, "s", at_most=30)


def measure():
    yield from montgomery()
    yield from published()
    if importlib.util.find_spec("spopt"):
        yield from san_francisco()
    else:
        print("Skipped the comparison: it needs spopt, from `benchmark`.", file=sys.stderr)
