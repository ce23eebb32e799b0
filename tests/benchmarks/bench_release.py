"""Whole jobs against an earlier release, whose Python `WIDESHUT_RELEASE` names."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import wideshut as ws
from benchmarks.bench_uber import LOG, PROBLEM
from support.data import DATA
from support.medians import pmed
from support.timing import Figure, best_times

PMED = {5: (1355, 48), 25: (1828, 11), 40: (5128, 13)}
# It prints the seconds of a first proof, which loads the kernels, and of a second.
PROOF = """
import sys, time, numpy, wideshut, wideshut_nmfl
file, count, objective, optimum = sys.argv[1:]
distances, select = numpy.load(file), wideshut.select
for _ in range(2):
    problem = wideshut_nmfl.FacilityLocation.from_matrix(distances, 1.0)
    began = time.perf_counter()
    found = select(problem, at_most=int(count), objective=objective)
    print(time.perf_counter() - began)
    total = {"mean": sum, "worst": max}[objective](distances[:, found.items].min(axis=1))
    assert (found.status, total) == ("optimal", int(optimum))
"""


def pythons():
    return sys.executable, os.environ["WIDESHUT_RELEASE"]


def times(folder, *words, repeats):
    """The seconds of a command with this code, and with the release."""
    run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
    jobs = (partial(run, [each, "-m", "wideshut", *map(str, words)]) for each in pythons())
    return best_times(*jobs, repeats=repeats)


def ratio(what, own, theirs, at_most):
    return Figure(f"{what} ({own:.2f} s, {theirs:.2f} s)", own / theirs, "times", at_most=at_most)


def small_jobs(folder):
    timed = partial(times, folder, repeats=7)
    yield ratio("`--help`", *timed("--help"), 1.1)
    own, theirs = timed("solve", DATA / "set-cover/scp41.txt")
    yield Figure("`solve` on scp41", own - theirs, "s slower", at_most=0.3)


def proofs(folder):
    for number, optima in PMED.items():
        distances, count = pmed(number)
        np.save(file := folder / "pmed.npy", distances)
        for objective, optimum in zip(("mean", "worst"), optima, strict=True):
            words = "-c", PROOF, file, str(count), objective, str(optimum)
            runs = [subprocess.check_output([each, *words]).split() for each in 3 * pythons()]
            first, second = np.array(runs, dtype=float).reshape(3, 2, 2).min(axis=0).T
            yield ratio(f"`select` {objective} on pmed{number}, proven", *first, 1)
            yield ratio("The same, again in that process", *second, 1)


def uber(folder):
    ws.grid_sites(LOG, 1).write_csv(sites := folder / "sites.csv")
    timed = partial(times, folder, repeats=1)
    days = sites, "--problem", PROBLEM, "--period", "day"
    yield ratio("`backtest` of an Uber day", *timed("backtest", *days, LOG, "--count", 1), 0.5)
    seconds = timed("plan", *days, "--history", LOG, "--out", "plan.json")
    yield ratio("`plan` on the Uber month", *seconds, 0.5)


def measure():
    if "WIDESHUT_RELEASE" not in os.environ:
        print("Skipped the comparison with a release: set WIDESHUT_RELEASE.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as folder:
        for part in small_jobs, proofs, uber:
            yield from part(Path(folder))
