"""Averaging a prophet instance's distributions can raise its optimum."""

import itertools
import math
from fractions import Fraction

import numpy as np

import wideshut as ws
from benchmarks.claims import common
from wideshut_set_cover import SetCover

TITLE = "Prophet is not i.i.d.: 1 against 5/4"
STEPS = (2, 8, 32, 128, 512, 2048, 8192)
TRIALS = 400


def exact_optima():
    """The expected optimum with one draw from each step, and with two from their average."""
    steps = [[(step, 1), (step, 2)] for step in (1, 2)]
    problem = SetCover.from_sets({str(pair): pair for pair in itertools.product(*steps)})
    average = steps[0] + steps[1]

    def expected(*supports):
        optima = [Fraction(ws.solve(problem, run).cost) for run in itertools.product(*supports)]
        return sum(optima) / len(optima)

    return expected(*steps), expected(average, average)


def measure(rng):
    growth = [common.estimate([_iid_optimum(n, rng) for _ in range(TRIALS)]) for n in STEPS]
    return *exact_optima(), growth


def _iid_optimum(steps, rng):
    """A set picks one value for each step, so it takes as many as any step has values drawn."""
    values = max(2, math.ceil(math.log(steps)))
    drawn = np.zeros((steps, values), dtype=bool)
    drawn[rng.integers(steps, size=steps), rng.integers(values, size=steps)] = True
    return drawn.sum(axis=1).max()


def holds(results):
    prophet, iid, growth = results
    return (prophet, iid) == (1, Fraction(5, 4)) and growth == sorted(growth)


def draw(figure, results):
    axes = figure.subplots()
    common.line(axes, STEPS, results[2], common.VERMILION, "i.i.d. from the average distribution")
    axes.plot(STEPS, [1] * len(STEPS), markersize=4, label="prophet", **common.BLUE)
    axes.set(xscale="log", xlabel="steps, n", ylabel="expected optimum", ylim=(0, None))
    common.log_ticks(axes.xaxis, STEPS)
    common.legend_below(figure, axes)


def describe(results):
    prophet, iid, growth = results
    method = f"""
The paper refutes a reduction that replaces each step's distribution by their average. Elements are
pairs (step, value), a set picks one value for each step, and each step draws one of its own values.
With two steps and two values, the expected optimum is exactly **{prophet}**, and **{iid}** after
averaging.
"""
    return (
        method,
        f"""
The figure has n steps and max(2, ⌈ln n⌉) values, over {TRIALS} runs. The optimum is the most values
drawn for one step, and reaches {growth[-1]} at n = {STEPS[-1]:,}. That range is too short to
confirm the paper's log n/log log n.
""",
    )
