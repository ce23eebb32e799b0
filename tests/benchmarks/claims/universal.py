"""The paper's universal map against the two earlier ones."""

import math

import wideshut as ws
from benchmarks.claims import common
from wideshut_set_cover import SetCover

TITLE = "One sample gives a universal map for any demand"
SIZES = (64, 256, 1024, 4096, 16_384)
TRIALS = 40
MAPS = {"prophet": common.BLUE, "jia": common.VERMILION, "grandoni": common.GREEN}


def measure(rng):
    results = {"one column of a grid": [], "uniform on a random cover": []}
    for size in SIZES:
        side = math.isqrt(size)
        rows = {f"row{at}": range(at * side, (at + 1) * side) for at in range(side)}
        columns = {f"column{at}": range(at, size, side) for at in range(side)}
        cases = [
            (SetCover.from_sets(rows | columns), columns["column0"]),
            (common.random_cover(size, 200, rng), range(size)),
        ]
        for measured, (problem, asked) in zip(results.values(), cases, strict=True):
            measured.append(_ratios(problem, asked, side))
    return results


def _ratios(problem, asked, arrivals):
    rows = ws.compare(
        problem,
        setting="prophet",
        algorithm="learn-or-cover",
        mode="universal",
        strategy=["jia", "grandoni"],
        demand=dict.fromkeys(asked, 1.0),
        arrivals=arrivals,
        samples=1,
        trials=TRIALS,
    ).rows
    assert all(row.optimum_proven for row in rows)
    return {row.strategy or row.reduction: common.row_estimate(row) for row in rows}


def holds(results):
    """On the grid the earlier maps pay about 0.63·√N, far above the paper's."""
    grid, uniform = (measured[-1] for measured in results.values())
    least = min(grid["jia"].mean, grid["grandoni"].mean)
    grows = least > 0.6 * math.sqrt(SIZES[-1]) and least > 3 * grid["prophet"].high
    return grows and max(ratio.mean for ratio in uniform.values()) < 3


def draw(figure, results):
    panels = figure.subplots(1, len(results))
    for axes, (case, measured) in zip(panels, results.items(), strict=True):
        for name, style in MAPS.items():
            common.line(axes, SIZES, [each[name] for each in measured], style, name)
        axes.set(title=case, xscale="log", xlabel="elements, N", ylim=(0, None))
        common.log_ticks(axes.xaxis, SIZES)
    panels[0].set_ylabel("cost / optimum")
    common.legend_below(figure, panels[0])


def describe(results):
    method = f"""
`--mode universal` freezes the map of `prophet` with `learn-or-cover` on one past run. A run is √N
draws from N elements. In the grid, the sets are the rows and columns, at price 1, and all demand is
in one column. The random cover has 200 sets. Each point is {TRIALS} trials.
"""
    rows = [(case, *(measured[-1][name] for name in MAPS)) for case, measured in results.items()]
    return (
        method,
        f"""
{common.table([f"N = {SIZES[-1]:,}", *(f"`{name}`" for name in MAPS)], rows)}

Jia's and Grandoni's maps ignore where demand is. On the grid, ties send every element to its row,
so they pay like √N. Grandoni's guarantee assumes uniform demand, and there all three stay below 3.
""",
    )
