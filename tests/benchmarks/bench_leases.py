"""Leases: cost over the optimum on real logs, and time and memory beside a run without them.

python tests/benchmarks/bench_leases.py ratios [SEEDS] [WEEKS]
python tests/benchmarks/bench_leases.py others
python tests/benchmarks/bench_leases.py size
"""

import sys
import time
import tracemalloc
import warnings
from pathlib import Path
from statistics import fmean, median

import numpy as np
import polars as pl

import wideshut as ws

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.data import DATA

LOGS = DATA / "logs"
SHIFT_DAY_WEEK = {"6h": 1, "1d": 2.5, "1w": 10}


def backtest(name, sites, log, problem, lease, period, seeds=1, **keywords):
    ratios = {}
    for seed in range(seeds):
        for row in ws.backtest(
            sites, log, problem=problem, lease=lease, period=period, unservable="skip", seed=seed,
            strategy=["cheapest", "planner"], mode="guided", **keywords,
        ).rows:  # fmt: skip
            ratios.setdefault(row.mode or row.strategy, []).append(row.ratio)
    shown = (f"{key} {each[0]:.3f} (mean {fmean(each):.3f})" for key, each in ratios.items())
    print(f"{name}:", *shown, "" if row.optimum_proven else "over a lower bound", flush=True)


def ratios(seeds="1", weeks="5", every="2,5,12,30"):
    sites, calls = (pl.read_csv(LOGS / f"montgomery_{name}.csv") for name in ("sites", "ems"))
    for step in map(int, every.split(",")):
        backtest(
            f"one call in {step}", sites[::9], calls[::step], "set-cover:radius=10", SHIFT_DAY_WEEK,
            "week", int(seeds), algorithm="learn-or-cover", start="2016-02-22", count=int(weeks),
        )  # fmt: skip


def others():
    sites, log = (
        pl.read_csv(LOGS / "chicago_sites.csv"),
        pl.read_csv(LOGS / "chicago_assaults.csv.gz"),
    )
    cover = {"algorithm": "learn-or-cover", "count": 5}
    for step in (1, 6):
        backtest(
            f"Chicago, one in {step}", sites[::4], log[::step], "set-cover:radius=5",
            {"8h": 1, "1d": 2, "1w": 9}, "week", **cover,
        )  # fmt: skip
    sites, calls = (pl.read_csv(LOGS / f"montgomery_{name}.csv") for name in ("sites", "ems"))
    hours = {"1h": 1, "4h": 2.5, "1d": 8}
    backtest("Montgomery by day", sites[::9], calls, "set-cover:radius=10", hours, "day", **cover)
    backtest(
        "metric-fl", sites[::9], calls[::5], "metric-fl:cost=10", SHIFT_DAY_WEEK, "week",
        algorithm="learn-or-cover-nmfl", count=3,
    )  # fmt: skip
    backtest(
        "Montgomery, no history", sites[::9], calls[::5], "set-cover:radius=10", SHIFT_DAY_WEEK,
        "week", samples=0, **cover,
    )  # fmt: skip


def size(problem="set-cover:radius=10", past_weeks="4"):
    """500 sites on a square of 50, and weeks of 5,000 calls around its middle."""
    rng, weeks = np.random.default_rng(0), int(past_weeks) + 1
    sites = pl.DataFrame({"site": range(500), "x": rng.random(500) * 50, "y": rng.random(500) * 50})
    minutes = np.sort(rng.integers(weeks * 7 * 1440, size=weeks * 5000)).astype("timedelta64[m]")
    x, y = rng.normal(25, 10, (2, len(minutes))).clip(0, 50)
    log = pl.DataFrame({"time": np.datetime64("2024-03-04", "ms") + minutes, "x": x, "y": y})
    runs = {}
    for name, lease in {"bought": None, "leased": {"1h": 1, "1d": 8, "1w": 40}}.items():
        instance = ws.load_instance(sites, problem, lease=lease, period="week")
        *past, week = ws.read_log(instance, log, period="week").runs()
        setup = ws.choose(instance, past)
        runs[name] = lambda i=instance, s=setup, w=week: ws.run(i, s.strategy, w, advice=s.advice)
    seconds = {name: [] for name in runs}
    for _ in range(4):
        for name, run in runs.items():
            began = time.process_time()
            run()
            seconds[name].append(time.process_time() - began)
    for name, run in runs.items():
        tracemalloc.start()
        cost = run().cost.total
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"{name}: {median(seconds[name][1:]):.2f} s of CPU, {peak:.0f} MB, cost {cost:g}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ws.WideshutWarning)
    globals()[sys.argv[1]](*sys.argv[2:])
