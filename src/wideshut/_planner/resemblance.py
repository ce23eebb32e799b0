"""Which past runs this one is likely to resemble.

Each rule for weighing them is tried on the history, by foretelling each run from the others. The
runs count alike unless a rule is clearly better than that.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from wideshut._model.types import Floats, Indices
from wideshut._planner.settings import SETTINGS


def lag_weights(ages: Indices, counts: Floats) -> Floats:
    """Weights of the past runs, by how well runs at their lag foretold `counts` in the history.

    The last row is for this run, which has age 0. Those before it are for the latest past runs.
    """
    return _best_rule(ages, counts)[1]


def cycle_in(ages: Indices, counts: Floats) -> int:
    """How many periods apart the runs are that foretell each other's `counts`: 1 with no cycle."""
    return _best_rule(ages, counts)[0]


def _best_rule(ages: Indices, counts: Floats) -> tuple[int, Floats]:
    lags = np.abs(np.append(ages[-SETTINGS.most_tests :], 0)[:, None] - ages)
    even = _normalised((lags > 0).astype(np.float64))
    if len(ages) <= SETTINGS.least_tests:
        return 1, even
    favoured = [
        (cycle, lags % cycle == 0) for cycle in SETTINGS.cycles if (ages % cycle == 0).any()
    ]
    favoured += [(1, fading**lags) for fading in SETTINGS.fadings]
    rules = [(1, even)]
    for cycle, each in favoured:
        placed = _normalised(each * even)
        rules += [
            (cycle, _normalised(share * placed + (1 - share) * even))
            for share in SETTINGS.strengths
        ]
    return rules[_clearly_best([weights[:-1] for _, weights in rules], counts)]


def likelihood_power(priors: Floats, counts: Floats, openings: Floats) -> float:
    """How far arrivals should move the `priors` of the latest runs, as a power of the likelihood.

    It is the power with which their `openings`, the counts of their first requests, best foretold
    the rest of them.
    """
    if len(priors) < SETTINGS.least_tests:
        return 0.0
    scores = evidence(openings[-len(priors) :]) @ log_likelihoods(counts).T
    rules = [posterior(priors, power * scores) for power in SETTINGS.powers]
    return SETTINGS.powers[_clearly_best(rules, counts - openings)]


def log_likelihoods(counts: Floats) -> Floats:
    """For each run and row, how much likelier the row is in that run than in them all."""
    pooled = _normalised(counts.sum(axis=0))
    ratios = np.divide(_normalised(counts), pooled, out=np.ones_like(counts), where=pooled > 0)
    logs: Floats = np.log(SETTINGS.pooled_share + (1 - SETTINGS.pooled_share) * ratios)
    return logs


def evidence(arrivals: Floats) -> Floats:
    """What so many arrivals of one row count for: a burst says little more than one does."""
    return np.sqrt(arrivals)


def posterior(priors: Floats, scores: Floats) -> Floats:
    """`priors` times the exponential of `scores`, with each row scaled to add up to 1."""
    scores = np.where(priors > 0, scores, -np.inf)
    return _normalised(priors * np.exp(scores - scores.max(axis=-1, keepdims=True)))


def _clearly_best(rules: Sequence[Floats], counts: Floats) -> int:
    """The rule that best foretells the latest runs, or 0 unless it beats rule 0 beyond chance."""
    tests = len(rules[0])
    features = np.log1p(counts)
    features -= features.mean(axis=0)
    products = features @ features.T
    misses = np.array(rules) - np.eye(len(counts))[-tests:]
    errors = (misses @ products * misses).sum(axis=2)
    gains = errors[0] - errors
    mean, spread = gains.mean(axis=1), gains.std(axis=1, ddof=1)
    # The last term keeps rounding from deciding among runs that are all the same.
    clear = mean > SETTINGS.rule_errors * spread / math.sqrt(tests) + 1e-9
    return int(np.where(clear, mean, 0.0).argmax())


def _normalised(weights: Floats) -> Floats:
    totals = weights.sum(axis=-1, keepdims=True)
    shares: Floats = weights / np.where(totals > 0, totals, 1.0)
    return shares
