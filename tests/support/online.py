"""Exact expectations on tiny instances: the optimum, and the best two-stage online policy."""

import functools
import itertools
import statistics

import numpy as np


def expected_optimum(tiny, supports):
    """Step t's request is uniform over `supports[t]`."""
    return statistics.fmean(tiny.optimum(run) for run in itertools.product(*supports))


def best_online(tiny, supports, markup):
    """The expected cost of the best policy, by dynamic programming over what is owned."""
    subsets = [frozenset(subset) for subset in tiny.subsets()]
    service = functools.cache(tiny.service)

    def price(items):
        return sum(tiny.costs[item] for item in items)

    @functools.cache
    def to_go(step, owned):
        if step == len(supports):
            return 0.0
        return statistics.fmean(
            min(
                markup * price(after - owned) + service(request, after) + to_go(step + 1, after)
                for after in subsets
                if after >= owned
            )
            for request in supports[step]
        )

    return min(price(early) + to_go(0, early) for early in subsets)


def draw_run(supports, rng):
    return [support[rng.integers(len(support))] for support in supports]


def assert_at_most(samples, bound):
    """The mean is at most `bound`, but for three standard errors."""
    assert statistics.fmean(samples) <= bound + 3 * statistics.stdev(samples) / len(samples) ** 0.5


class Unshuffled:
    """In place of a generator, so that a test can go through every order of the mock run."""

    def permutation(self, count):
        return np.arange(count)

    def integers(self, high):
        return 0
