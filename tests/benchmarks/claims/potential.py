"""The potential Φ of the paper's proof, along runs of `learn-or-cover`."""

import math

import numpy as np
from scipy.special import kl_div

import wideshut as ws
from benchmarks.claims import common
from support.relaxation import covering_lp
from wideshut_learn_or_cover import LearnOrCover
from wideshut_set_cover import SetCover

TITLE = "The potential Φ pays for the run"
ELEMENTS, PLANTED, DECOYS, DECOY_SHARE = 600, 4, 600, 0.02
TRIALS = 200
# The paper's constants for facility location, of which set cover is a special case.
LEARNING_WEIGHT = 2
COVERING_WEIGHT = 4 * math.e * (math.e + 1)


def measure(rng):
    planted = np.arange(ELEMENTS)[:, None] % PLANTED == np.arange(PLANTED)
    holds = np.hstack([rng.random((ELEMENTS, DECOYS)) < DECOY_SHARE, planted])
    problem = SetCover.from_matrix(holds)
    lp, best = covering_lp(problem, range(ELEMENTS), problem.costs)
    runs = [_trace(problem, holds, np.maximum(best, 0), rng) for _ in range(TRIALS)]
    return lp, runs


def _trace(problem, holds, best, rng):
    """After each round that pays: β, the two parts of Φ, and the cost so far. Prices are 1."""
    ledger, rows = ws.Ledger(problem, problem.costs), []
    policy = LearnOrCover().start(problem, ledger.prices, rng)
    for request in rng.permutation(ELEMENTS).tolist():
        if ledger.serve(policy, request).paid:
            beta, uncovered = policy.beta, ELEMENTS - holds[:, ledger.bought].any(axis=1).sum()
            learning = kl_div(best, policy.fractional()).sum()
            covering = beta * math.log(uncovered / beta + 1 / ELEMENTS)
            rows.append((beta, learning, covering, ledger.total))
    return np.array(rows).T


def _phi(learning, covering):
    return LEARNING_WEIGHT * learning + COVERING_WEIGHT * covering


def draw(figure, results):
    beta, learning, covering, paid = results[1][0]
    rounds = np.arange(1, len(beta) + 1)
    curves = {
        "learning part: KL(x* ‖ x)": (learning, common.BLUE),
        "covering part: β·ln(ρ/β + 1/n)": (covering, common.GREEN),
        "Φ + cost so far": (_phi(learning, covering) + paid, common.VERMILION),
    }
    panels = figure.subplots(1, len(curves))
    for axes, (title, (values, style)) in zip(panels, curves.items(), strict=True):
        for guess in np.unique(beta):
            axes.plot(rounds[beta == guess], values[beta == guess], markersize=3, **style)
        for place in rounds[1:][np.diff(beta) > 0]:
            axes.axvline(place - 0.5, **common.REFERENCE)
        axes.set(title=title, xlabel="uncovered requests so far")
    figure.legend(panels[0].lines[-1:], ["β doubles"], loc="outside lower center")


def _changes(results):
    """The changes in Φ + cost in the rounds that keep their β: with β ≥ LP, and with less."""
    lp, runs = results
    enough, less = [], []
    for beta, learning, covering, paid in runs:
        changes, kept = np.diff(_phi(learning, covering) + paid), np.diff(beta) == 0
        enough += changes[kept & (beta[1:] >= lp - 1e-6)].tolist()
        less += changes[kept & (beta[1:] < lp - 1e-6)].tolist()
    return np.array(enough), np.array(less)


def holds(results):
    return common.estimate(_changes(results)[0]).high < 0


def describe(results):
    lp, _ = results
    method = f"""
The proof shows that Φ plus the cost so far does not rise on average, once β reaches the LP value.
Φ = {LEARNING_WEIGHT}·KL(x* ‖ x) + {COVERING_WEIGHT:.1f}·β·ln(ρ/β + 1/n), where x* is an optimal LP
solution, and ρ is what the requests would cost now, one by one.

The instance has {ELEMENTS} elements, a planted cover of {PLANTED} sets, and {DECOYS} decoys that
each hold a random {DECOY_SHARE:.0%}. Prices are 1, and the LP value is {lp:.3g}. The figure is the
first of {TRIALS} runs.
"""
    changes, _ = _changes(results)
    return (
        method,
        f"""
Over {len(changes):,} rounds with β ≥ LP, taken as independent, the mean change is
{common.estimate(changes)} and the median {np.median(changes):.1f}. Much of the mean comes from
each run's last round. Rounds that set or double β start a new Φ, and are left out.
""",
    )
