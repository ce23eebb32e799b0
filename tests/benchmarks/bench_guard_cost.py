"""What the any-order guard adds to the scoreboard's costs, against the same runs with one guard."""

from statistics import geometric_mean

import wideshut as ws
from benchmarks.scoreboard import CASES
from support.timing import Figure


def added(case, setting):
    paper = ws.choose(case.requests()[0], setting=setting, mode="paper")
    registry = ws.Registry.installed()
    registry.add("strategy", "one-guard", lambda: ws.head_start(ws.Planner(), paper.strategy))
    _, found = case.experiment(
        20, setting=setting, algorithm=paper.choice.algorithm, mode="guided",
        strategy="one-guard", seed=314, registry=registry,
    )  # fmt: skip
    costs = {row.mode: row.mean_cost for row in found.rows}
    return 100 * (costs["guided"] / costs[None] - 1)


def measure():
    for setting in "prophet", "random-order":
        rises = [added(case, setting) for case in CASES]
        mean = 100 * (geometric_mean(1 + rise / 100 for rise in rises) - 1)
        yield Figure(f"The second guard in {setting}: mean", mean, "% more cost", at_most=0.5)
        yield Figure(
            f"The second guard in {setting}: worst", max(rises), "% more cost", at_most=0.5
        )
