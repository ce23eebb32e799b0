"""`solve` and `select` on hard public instances, on one core, beside the best peers.

The peers need the extra `benchmark`. Every choice is recounted here.
"""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import wideshut as ws
from support.data import DATA
from support.medians import tsplib
from support.timing import Figure
from wideshut._engine.compiled import KERNELS
from wideshut_nmfl import FacilityLocation

SECONDS = 10
# The best known values, but for stein135's 103 and rail507's 174.
COVERS = {
    "scpnre1": 29, "scpnrg1": 176, "scpnrh1": 63, "scpcyc08": 342, "stein243": 198,
    "stein135": 104, "rail507": 175,
}  # fmt: skip
PCB3038 = {50: 506_339, 100: 351_500, 500: 134_798}


def peer(name, cost, *instance):
    command = [sys.executable, Path(__file__).with_name("peers.py"), name, str(SECONDS)]
    choices = pickle.loads(subprocess.check_output(command, input=pickle.dumps(instance)))
    return min(map(cost, choices))


def cover(name, target):
    options = ws.ReadOptions(format="steiner" if "stein" in name else None)
    instance = ws.load_instance(next(DATA.glob(f"set-cover/{name}.txt*")), options=options)
    problem, rows = instance.problem, {}
    for row, request in enumerate(instance.universe()):
        for item in problem.holders(request).tolist():
            rows.setdefault(item, []).append(row)
    columns = [rows[item] for item in range(len(problem.costs))]

    def cost(items):
        assert len({row for item in items for row in rows[item]}) == len(instance.universe())
        return problem.costs[list(items)].sum()

    theirs = [peer(each, cost, columns, problem.costs.tolist()) for each in ("pycft", "ortools")]
    what = f"`solve` on {name}, {SECONDS} s (pycft {theirs[0]:g}, OR-Tools {theirs[1]:g})"
    own = cost(ws.solve(instance, time_limit=SECONDS).items)
    yield Figure(what, own, "", at_most=min(target, *theirs))
    if name == "rail507":
        yield Figure(
            "The same, 60 s", cost(ws.solve(instance, time_limit=60).items), "", at_most=174
        )


def medians():
    distances = tsplib("pcb3038")
    problem = FacilityLocation.from_matrix(distances, 1.0)
    for count, best in PCB3038.items():

        def excess(items, count=count, best=best):
            assert len(items) <= count
            return 100 * (distances[:, list(items)].min(axis=1).sum() / best - 1)

        theirs = peer("fasterpam", excess, distances, count)
        own = ws.select(problem, at_most=count, objective="mean", time_limit=SECONDS)
        what = f"`select` {count} on pcb3038, {SECONDS} s (FasterPAM {theirs:.2f}%)"
        yield Figure(what, excess(own.items), "% above the best known", at_most=0.03)


def measure():
    KERNELS.load()
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [max(cores)])
    try:
        for name, target in COVERS.items():
            yield from cover(name, target)
        yield from medians()
    finally:
        os.sched_setaffinity(0, cores)
