"""The star, on which the two metric constants are tight."""

import wideshut as ws
from benchmarks.claims import common
from wideshut_examples import star
from wideshut_metric_fl import KaplanNaoriRaz, Meyerson

TITLE = "The metric constants 4 and 3 look tight"
TRIALS = {10: 400, 100: 200, 1000: 100, 10_000: 40}
RULES = {
    "meyerson": (Meyerson(), common.VERMILION),
    "kaplan-naori-raz": (KaplanNaoriRaz(), common.BLUE),
}


def measure(rng):
    shuffled = ws.RandomOrderSetting()
    return {
        name: [
            common.ratio(star(leaves), ws.RandomOrder().compose(algorithm), shuffled, trials, rng)
            for leaves, trials in TRIALS.items()
        ]
        for name, (algorithm, _) in RULES.items()
    }


def holds(results):
    """Each ratio climbs, and ends within a tenth of its guarantee."""
    for name, guarantee in (("meyerson", 4), ("kaplan-naori-raz", 3)):
        means = [ratio.mean for ratio in results[name]]
        if means != sorted(means) or not 0.9 * guarantee < means[-1] < guarantee:
            return False
    return True


def draw(figure, results):
    axes = figure.subplots()
    for name, ratios in results.items():
        common.line(axes, list(TRIALS), ratios, RULES[name][1], name)
    axes.axhline(4, label="the guarantees, 4 and 3", **common.REFERENCE)
    axes.axhline(3, **common.REFERENCE)
    axes.set(xscale="log", xlabel="leaves, k", ylabel="cost / optimum", ylim=(1, 4.3))
    common.log_ticks(axes.xaxis, list(TRIALS))
    common.legend_below(figure, axes)


def describe(results):
    leaves, trials = max(TRIALS.items())
    method = """
A star has k leaves at distance 1/(4√k) from its centre, and opening price 1. Each leaf is requested
once. The optimum opens the centre, which neither rule does.
"""
    ratios = " and ".join(f"{each[-1]} for `{name}`" for name, each in results.items())
    return (
        method,
        f"""
At k = {leaves:,}, {trials} runs give {ratios}. This
worst case does not say which rule is cheaper elsewhere.
""",
    )
