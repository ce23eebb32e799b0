"""What the engine promises at any size: the time limit, memory, Ctrl-C, and compiling once."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

import wideshut as ws
from benchmarks.bench_matrix import write_matrix
from benchmarks.bench_uber import LAUNCHER
from support.data import DATA, ROOT
from support.timing import Figure

SITES, CALLS, SECONDS = 5_000, 500_000, 10
AREAS, COLUMNS = 20_000, 2_000
RAIL = DATA / "set-cover/rail507.txt"
QUESTIONS = (
    {"target": 0.9, "within": 2},
    {"target": 0.9, "within": 5},
    {"at_most": 100, "within": 3, "frontier": True},
    {"at_most": 100, "objective": "mean"},
    {"at_most": 100, "objective": "worst"},
)
MATRIX_QUESTIONS = (
    "--at-most 20 --within 400",
    "--at-most 3 --within 2000",
    "--at-most 10 --objective mean",
    "--at-most 5 --objective mean",
    "--at-most 10 --objective worst",
)

run = partial(subprocess.run, capture_output=True, text=True)


def command(*words):
    return [sys.executable, "-m", "wideshut", *map(str, words)]


def write_town(folder):
    """Sites spread evenly over a square of 60 km, and 20 weeks of calls, most of them in towns."""
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 60, (2, SITES))
    pl.DataFrame({"site": range(SITES), "x": x, "y": y}).write_csv(folder / "sites.csv")
    places = rng.uniform(5, 55, (30, 2))[rng.integers(30, size=CALLS)]
    x, y = (places + rng.normal(0, 4, (CALLS, 2))).clip(0, 60).T
    times = np.datetime64("2024-01-01", "ms") + np.sort(rng.integers(140 * 86_400_000, size=CALLS))
    pl.DataFrame({"time": times, "x": x, "y": y}).write_csv(folder / "calls.csv")


def time_limit(folder):
    """Reading is outside the limit, and so are the scores and stand-ins of `select`'s answer."""
    write_town(folder)
    sites, log, began = folder / "sites.csv", folder / "calls.csv", {}

    def figure(what, start, end=None, at_most=1.2):
        share = ((end or time.perf_counter()) - start) / SECONDS
        return Figure(f"{what}, with {SECONDS} s", share, "times the limit", at_most=at_most)

    def note(task, *_):
        began.setdefault(task, time.perf_counter())

    for question in QUESTIONS:
        began.clear()
        ws.select(sites, log, period="week", time_limit=SECONDS, progress=note, **question)
        yield figure(f"`select` {question}", began["choosing"], began["looking for stand-ins"])
        yield figure("The same and its scores", began["choosing"], at_most=None)
    for problem in "metric-fl:cost=100", "set-cover:radius=3":
        instance = ws.load_instance(sites, problem)
        calls, start = ws.read_requests(instance, log), time.perf_counter()
        ws.solve(instance, calls, time_limit=SECONDS)
        yield figure(f"`solve` {problem}", start)
    instance, start = ws.load_instance(RAIL), time.perf_counter()
    ws.compare(instance, demand="all", trials=1, strategy="cheapest", time_limit=SECONDS)
    yield figure("`compare` on rail507", start)


def memory(folder):
    write_matrix(folder, np.random.default_rng(0), (AREAS, COLUMNS))
    words = ["select", str(folder / "times.csv"), f"--time-limit={SECONDS}"]
    for question in MATRIX_QUESTIONS:
        done = run([sys.executable, "-c", LAUNCHER, *words, *question.split()], check=True)
        size = 1024 * int(done.stdout.split()[-1]) / (AREAS * COLUMNS)
        what = f"`select {question}` on {AREAS:,} by {COLUMNS:,}, peak memory"
        yield Figure(what, size, "bytes a cell", at_most=24)
    for gigabytes in 3, 0.8:
        cap = partial(resource.setrlimit, resource.RLIMIT_AS, (int(gigabytes * 2**30),) * 2)
        done = run(command(*words, "--at-most=10", "--objective=mean"), preexec_fn=cap)
        assert not done.returncode or (done.returncode == 2 and "memory" in done.stderr), done
        yield Figure(f"The mean within {gigabytes} GB of addresses", done.returncode, "as status")


def interrupts(_):
    """At moments from the loading of the kernels to the long search beside HiGHS."""
    waits = []
    for seconds in 1, 2, 3, 5, 8, 13, 21:
        with subprocess.Popen(command("solve", RAIL), stderr=subprocess.DEVNULL) as solving:
            time.sleep(seconds)
            began, _ = time.perf_counter(), solving.send_signal(signal.SIGINT)
            assert solving.wait() == 130
            waits.append(time.perf_counter() - began)
    yield Figure("Ctrl-C during `solve` on rail507, longest wait", max(waits), "s", at_most=1)


def same_answers(folder):
    logs = (DATA / "logs" / f"montgomery_{name}.csv" for name in ("sites", "ems"))
    words = command("select", *logs, "--at-most", 10, "--within", 6, "--period", "week", "--json")
    extras = [], [], ["--report", folder / "page.html"]
    answers = {run([*words, *extra], check=True).stdout for extra in extras}
    yield Figure("`select`: twice, and with `--report`", len(answers), "answers", at_most=1)


def compiling(folder):
    """A copy of the package in which a file stands where the cache would go, even for root."""
    copy = shutil.copytree(ROOT / "src", folder / "src", ignore=lambda *_: ["__pycache__"])
    (blocked := copy / "wideshut/_engine/kernels/__pycache__").touch()
    words = command("solve", DATA / "set-cover/scpa1.txt", "--time-limit", 5)
    for what, cache, compiles in (
        ("with no folder for a cache", blocked, True),
        ("for the first time", folder, True),
        ("again", folder, False),
    ):
        began, places = time.perf_counter(), {"PYTHONPATH": str(copy), "XDG_CACHE_HOME": str(cache)}
        done = run(words, env=os.environ | places, check=True)
        assert ("Compiling" in done.stderr, "Optimal" in done.stdout) == (compiles, True), done
        yield Figure(f"A read-only install, scpa1 {what}", time.perf_counter() - began, "s")


def measure():
    with tempfile.TemporaryDirectory() as folder:
        for part in time_limit, memory, interrupts, same_answers, compiling:
            yield from part(Path(folder))
