"""Cost against log n on the three hub families."""

import numpy as np

import wideshut as ws
from benchmarks.claims import common
from wideshut_examples import hub, hub_location, hub_multicover
from wideshut_learn_or_cover import LearnOrCover, LearnOrCoverNmfl, LearnOrCoverSmc

TITLE = "LearnOrCover grows like log n, and cheapest like n"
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
Each of n requests has private items of price 1, and a hub of price 2 serves them all. Multicover
has need 3 and three hubs of price 1. In facility location a connection to the hub costs 1/n. Each
point is {TRIALS} runs.
"""
    rows = [
        (f"`{name}`", learning[-1], f"{cheapest[-1]:,.0f}", f"{optimum:g}")
        for name, (learning, cheapest, optimum) in results.items()
    ]
    return (
        method,
        f"""
{common.table([f"n = {SIZES[-1]:,}", "cost", "`cheapest`", "optimum"], rows)}

Multicover levels off, because its backup prefers the heaviest items: the hubs. Here m grows with n,
so log m and log n look alike.
""",
    )
