"""Cost against log n on the three hub families."""

import numpy as np

import wideshut as ws
from benchmarks.claims import common
from wideshut_examples import hub, hub_location, hub_multicover
from wideshut_learn_or_cover import LearnOrCover, LearnOrCoverNmfl, LearnOrCoverSmc

TITLE = "LearnOrCover grows at most like log n where cheapest grows like n"
SIZES = (10, 30, 100, 300, 1000, 3000, 10_000)
TRIALS = 80
FAMILIES = {
    "learn-or-cover": (hub, LearnOrCover()),
    "learn-or-cover-smc": (hub_multicover, LearnOrCoverSmc()),
    "learn-or-cover-nmfl": (hub_location, LearnOrCoverNmfl()),
}


def measure(rng):
    results, shuffled = {}, ws.RandomOrderSetting()
    for name, (family, algorithm) in FAMILIES.items():
        strategy, learning, cheapest = ws.RandomOrder().compose(algorithm), [], []
        for example in map(family, SIZES):
            run = (example.problem, strategy, shuffled, example.requests, rng)
            learning.append(common.estimate([common.staged_cost(*run) for _ in range(TRIALS)]))
            cheapest.append(ws.run(example.problem, ws.Cheapest(), example.requests).cost.total)
        results[name] = learning, cheapest, example.optimum
    return results


def _slope(learning, part=slice(None)):
    """The cost that each tenfold n adds."""
    return np.polyfit(np.log10(SIZES[part]), [each.mean for each in learning[part]], 1)[0]


def holds(results):
    """Growth does not speed up over the larger sizes, and multicover stops growing."""
    small, large = slice(len(SIZES) // 2 + 1), slice(len(SIZES) // 2, None)
    steady = all(_slope(each, large) < 1.25 * _slope(each, small) for each, *_ in results.values())
    return steady and abs(_slope(results["learn-or-cover-smc"][0], large)) < 1


def draw(figure, results):
    panels = figure.subplots(1, len(results), sharey=True)
    smooth = np.geomspace(SIZES[0], SIZES[-1], 100)
    for axes, (name, (learning, cheapest, optimum)) in zip(panels, results.items(), strict=True):
        common.line(axes, SIZES, learning, common.BLUE, "LearnOrCover")
        curve = np.interp(smooth, SIZES, cheapest)
        axes.plot(smooth, curve, color=common.VERMILION["color"], label="cheapest")
        axes.axhline(optimum, label="optimum", **common.REFERENCE)
        axes.set(title=name, xscale="log", xlabel="requests, n", ylim=(0, 80))
        common.log_ticks(axes.xaxis, SIZES[::2])
    panels[0].set_ylabel("mean cost")
    common.legend_below(figure, panels[0])


def describe(results):
    method = f"""
Each of n requests has private items of price 1, and a hub serves them all. For set cover the hub
costs 2. For multicover a request needs three items, and there are three hubs of price 1. For
facility location the hub costs 2, and 1/n a connection. Each point is {TRIALS} runs.
"""
    rows = [
        (
            f"`{name}`",
            *learning[2::2],
            f"{_slope(learning):.1f}",
            f"{cheapest[-1]:,.0f}",
            f"{optimum:g}",
        )
        for name, (learning, cheapest, optimum) in results.items()
    ]
    header = ["algorithm", *(f"n = {n:,}" for n in SIZES[2::2]), "added by each tenfold n"]
    return (
        method,
        f"""
{common.table([*header, f"`cheapest`, n = {SIZES[-1]:,}", "optimum"], rows)}

A straight line on these axes is growth like log n, as O(log mn) allows. Set cover and facility
location are close to one. Multicover levels off: among equally cheap items its backup takes the
heaviest, and the hubs are the heaviest after a few rounds. The number of items grows with n here,
so the figure cannot tell log m from log n. The hubs are built to defeat `cheapest`; on the random
instance of the section on small samples, it beats the bare rule.
""",
    )
