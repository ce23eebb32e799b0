"""Leases: cost over the optimum on real logs, and time and memory beside a run without them."""

from functools import partial

import numpy as np
import polars as pl

import wideshut as ws
from support.data import DATA
from support.timing import Figure, best_times, peak_bytes

SHIFT_DAY_WEEK = {"6h": 1, "1d": 2.5, "1w": 10}
HOUR_DAY_WEEK = {"1h": 1, "1d": 8, "1w": 40}
# One Montgomery call in so many, and the most that it may cost.
TARGETS = {2: 1.05, 5: 1.05, 12: 1.12, 30: 1.14}


def costs(what, sites, log, problem, lease=SHIFT_DAY_WEEK, at_most=None, **keywords):
    """The default on five periods, over the optimum and over the cheapest way."""
    instance = ws.load_instance(sites, problem, lease=lease)
    rows = ws.backtest(
        instance, log, count=5, unservable="skip", strategy="cheapest", mode="guided",
        algorithm=ws.choose(instance, setting="prophet").choice.algorithm, **keywords,
    ).rows  # fmt: skip
    ratios = {row.mode or row.strategy: row.ratio for row in rows}
    yield Figure(f"Leases, {what}", ratios["guided"], "of the optimum", at_most=at_most)
    yield Figure("The same", ratios["guided"] / ratios["cheapest"], "of `cheapest`", at_most=1)


def on_logs():
    names = "montgomery_sites.csv", "montgomery_ems.csv"
    sites, calls = (pl.read_csv(DATA / "logs" / name) for name in names)
    montgomery = partial(costs, sites=sites[::9], start="2016-02-22")
    cover = partial(montgomery, problem="set-cover:radius=10")
    for step, target in TARGETS.items():
        yield from cover(f"one Montgomery call in {step}", log=calls[::step], at_most=target)
    yield from cover("one in 5, with no history", log=calls[::5], samples=0)
    yield from cover("by the hour", log=calls, lease={"1h": 1, "4h": 2.5, "1d": 8})
    for problem in "metric-fl:cost=10", "multicover:radius=14,need=2":
        yield from montgomery(problem, log=calls[::10], problem=problem)
    names = "chicago_sites.csv", "chicago_assaults.csv.gz"
    sites, calls = (pl.read_csv(DATA / "logs" / name) for name in names)
    for step in 1, 6:
        yield from costs(
            f"one Chicago report in {step}", sites[::4], calls[::step], "set-cover:radius=5",
            {"8h": 1, "1d": 2, "1w": 9}, start="2018-03-05",
        )  # fmt: skip


def week_among_500_sites(problem, lease, far_sites=0):
    """A guided run of 5,000 calls around the middle of a square, after four such weeks."""
    rng, weeks = np.random.default_rng(0), 5
    x, y = np.append(rng.random((2, 500)) * 50, np.full((2, far_sites), 1000.0), axis=1)
    sites = pl.DataFrame({"site": range(len(x)), "x": x, "y": y})
    minutes = np.sort(rng.integers(weeks * 7 * 1440, size=weeks * 5000)).astype("timedelta64[m]")
    x, y = rng.normal(25, 10, (2, len(minutes))).clip(0, 50)
    log = pl.DataFrame({"time": np.datetime64("2024-03-04", "ms") + minutes, "x": x, "y": y})
    instance = ws.load_instance(sites, problem, lease=lease, period="week")
    *past, week = ws.read_log(instance, log, period="week").runs()
    setup = ws.choose(instance, past)
    return partial(ws.run, instance, setup.strategy, week, advice=setup.advice)


def at_size(problem):
    runs = [week_among_500_sites(problem, lease) for lease in (None, HOUR_DAY_WEEK)]
    bought, leased = best_times(*runs)
    what = f"A week among 500 sites with leases, {problem}"
    yield Figure(what, leased / bought, "times the time without", at_most=5)
    bought, leased = map(peak_bytes, runs)
    yield Figure("The same", leased / bought, f"times the memory, {leased / 1e6:.0f} MB")


def untouched():
    """Sites that no call is near, each with 176 leases."""
    near, more = (
        peak_bytes(week_among_500_sites("set-cover:radius=10", HOUR_DAY_WEEK, far_sites))
        for far_sites in (0, 2000)
    )
    yield Figure("A lease that no request touches", (more - near) / (2000 * 176), "bytes")


def measure():
    yield from on_logs()
    for problem in "set-cover:radius=10", "metric-fl:cost=100", "multicover:radius=10,need=2":
        yield from at_size(problem)
    yield from untouched()
