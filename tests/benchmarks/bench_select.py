"""`select` beside spopt at the same proven optimum, and alone on whole logs."""

import importlib.util
import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pulp

import wideshut as ws
from benchmarks.bench_uber import LAUNCHER
from benchmarks.bench_uber import LOG as UBER
from support.data import DATA
from support.timing import Figure, best_times

SITES, CALLS = (DATA / "logs" / name for name in ("montgomery_sites.csv", "montgomery_ems.csv"))
WITHIN, CANDIDATES = 6, 2_000
SPOPT_SECONDS, SECONDS = 40, 30


def by_spopt(distances, weights, count, objective):
    """Its value, and whether HiGHS proved it. PuLP reports success on a time limit too."""
    from spopt.locate import MCLP, PMedian

    with warnings.catch_warnings(action="ignore"):
        if objective == "coverage":
            model = MCLP.from_cost_matrix(distances, weights, WITHIN, count)
        else:
            model = PMedian.from_cost_matrix(distances, weights, count)
        solver = pulp.HiGHS(msg=False, gapRel=0, threads=1, timeLimit=SPOPT_SECONDS)
        model.problem.solve(solver)
    proven = model.problem.solverModel.getModelStatus().name == "kOptimal"
    return proven and model.problem.objective.value() / weights.sum(), proven


def beside_spopt(instance, calls, count, objective):
    """spopt is given the distinct calls and their matrix for nothing."""
    demand, results = Counter(calls), {}
    distances = np.array([instance.sites.distances(call) for call in demand])
    weights = np.array(list(demand.values()))

    def theirs():
        results["spopt"] = by_spopt(distances, weights, count, objective)

    def ours():
        results["own"] = ws.select(
            instance, calls, at_most=count, within=WITHIN, objective=objective
        )

    (slow,), (quick,) = best_times(theirs, repeats=1), best_times(ours)
    (value, proven), own = results["spopt"], results["own"]
    assert own.status == "optimal"
    if proven:
        np.testing.assert_allclose(own.value, value, rtol=1e-6)
    what = f"`select` {objective}, {count} sites, {len(calls):,} calls, against spopt"
    times = f"{quick:.2f} s and {slow:.1f} s{'' if proven else ', stopped with no proof'}"
    return Figure(f"{what} ({times})", slow / quick, "times faster", at_least=10)


def whole_log(what, sites, log, *question):
    for objective in ("coverage", "mean", "worst"):
        words = ["select", sites, log, *question, "--objective", objective, "--json"]
        words = [sys.executable, "-c", LAUNCHER, *map(str, [*words, "--time-limit", SECONDS])]
        start = time.perf_counter()
        output = subprocess.check_output(words, stderr=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        result, kilobytes = map(json.loads, output.splitlines())
        low, high = sorted((result["value"], result["bound"]))
        name = f"`select` {objective}, {what}"
        yield Figure(f"{name}, time", seconds, "s", at_most=60)
        yield Figure(f"{name}, gap", 100 * (1 - low / high), "%", at_most=1)
        yield Figure(f"{name}, peak memory", kilobytes / 2**20, "GB", at_most=2)


def write_busiest_cells(path):
    """The candidates: the centres of the cells of 0.005° that have the most pick-ups."""
    table = ws.read_table(UBER)
    places = np.column_stack([table.numbers(axis) for axis in ("lat", "lon")])
    cells, counts = np.unique(np.floor(places / 0.005), axis=0, return_counts=True)
    centres = (cells[np.argsort(-counts, kind="stable")[:CANDIDATES]] + 0.5) * 0.005
    ws.write_csv(path, ["site", "lat", "lon"], [(n, *at) for n, at in enumerate(centres.tolist())])


def measure():
    if importlib.util.find_spec("spopt"):
        instance = ws.load_instance(SITES, "metric-fl:cost=1")
        calls = ws.read_requests(instance, CALLS)
        for size, count, objective in (
            (2_697, 5, "coverage"),
            (2_697, 10, "coverage"),
            (330, 10, "mean"),
        ):
            yield beside_spopt(instance, list(calls)[:size], count, objective)
    else:
        print("Skipped the comparison: it needs spopt, from `benchmark`.", file=sys.stderr)
    yield from whole_log(
        "10 sites, all Montgomery calls", SITES, CALLS, "--at-most", 10, "--within", WITHIN
    )
    with tempfile.TemporaryDirectory() as folder:
        write_busiest_cells(sites := Path(folder, "sites.csv"))
        what = f"20 of {CANDIDATES:,} sites, the Uber month"
        yield from whole_log(what, sites, UBER, "--at-most", 20, "--within", 1)
