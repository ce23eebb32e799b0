"""What the experiments share: trials, estimates, tables and lines."""

from typing import NamedTuple

import numpy as np
from scipy import stats

import wideshut as ws
from wideshut._report import canvas
from wideshut_set_cover import SetCover

BLUE = {"color": canvas.BLUE, "marker": "o"}
VERMILION = {"color": canvas.VERMILION, "marker": "s"}
GREEN = {"color": canvas.GREEN, "marker": "^"}
REFERENCE = {"color": "black", "linestyle": "--", "linewidth": 1}


class Estimate(NamedTuple):
    """A mean, and half the width of its 95% interval."""

    mean: float
    margin: float

    @property
    def high(self):
        return self.mean + self.margin

    def __str__(self):
        digits = 2 if abs(self.mean) < 10 else 1
        return f"{self.mean:.{digits}f}±{self.margin:.{digits}f}"


def estimate(values):
    margin = stats.t.ppf(0.975, len(values) - 1) * np.std(values, ddof=1) / np.sqrt(len(values))
    return Estimate(float(np.mean(values)), float(margin))


def row_estimate(row):
    """The ratio of a row of `compare`."""
    low, high = row.interval
    return Estimate(row.ratio, (high - low) / 2)


def staged_cost(problem, strategy, setting, requests, rng):
    advice, arrivals = setting.stage([], requests, rng)
    seed = int(rng.integers(2**32))
    return ws.run(problem, strategy, arrivals, advice=advice, seed=seed).cost.total


def ratio(example, strategy, setting, trials, rng):
    """Cost over optimum, on the example's own requests."""
    problem, requests = example.problem, example.requests
    costs = [staged_cost(problem, strategy, setting, requests, rng) for _ in range(trials)]
    return estimate(np.array(costs) / example.optimum)


def random_cover(elements, sets, rng):
    """Each element is in 12 random sets, whose prices are uniform from 1 to 100."""
    holds = rng.random((elements, sets)).argsort(axis=1) < 12
    return SetCover.from_matrix(holds, rng.integers(1, 101, sets))


def line(axes, positions, estimates, style, label=None):
    means, margins = zip(*estimates, strict=True)
    axes.errorbar(positions, means, margins, label=label, markersize=4, capsize=2, **style)


def log_ticks(axis, values):
    axis.set_ticks(values, [f"{value:,}" for value in values])
    axis.set_ticks([], minor=True)


def legend_below(figure, axes, **look):
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), **look)


def table(header, rows):
    head, *body = (f"| {' | '.join(map(str, cells))} |" for cells in [header, *rows])
    return "\n".join([head, "|" + "---|" * len(header), *body])
