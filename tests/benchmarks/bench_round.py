"""A learning round of LearnOrCover, at 1,000 and at 1,000,000 sets of degree 20."""

import numpy as np

import wideshut as ws
from support.dense import DenseSetCover
from support.timing import Figure, best_times
from wideshut_covering_ip import CoveringIp, LearnOrCoverCip
from wideshut_learn_or_cover import LearnOrCover, LearnOrCoverWeighted
from wideshut_multicover import Multicover
from wideshut_set_cover import SetCover

DEGREE = 20
ROUNDS = 2000
DENSE_ROUNDS = 60
REPEATS = 5


def measure():
    for label, highest_price in [("equal prices", 1), ("prices 1 to 100", 100)]:
        small, large = (_instance(sets, highest_price) for sets in (1000, 1_000_000))
        few, many, dense = best_times(
            _rounds(small, LearnOrCover().start, ROUNDS),
            _rounds(large, LearnOrCover().start, ROUNDS),
            _rounds(large, DenseSetCover, DENSE_ROUNDS),
            repeats=REPEATS,
        )
        what = f"A learning round with 1,000,000 sets, {label}, against"
        faster = (dense / DENSE_ROUNDS) / (many / ROUNDS)
        yield Figure(f"{what} the dense transcription", faster, "times faster", at_least=50)
        yield Figure(f"{what} 1,000 sets", many / few, "times the time", at_most=3)
    for name, algorithm, build in [
        ("learn-or-cover-weighted", LearnOrCoverWeighted(), _multicover),
        ("learn-or-cover-cip", LearnOrCoverCip(), _program),
    ]:
        jobs = [_rounds(build(items), algorithm.start, ROUNDS) for items in (1000, 900_000)]
        few, many = best_times(*jobs, repeats=REPEATS)
        what = f"A round of `{name}` with 900,000 items, against 1,000"
        yield Figure(what, many / few, "times the time", at_most=3)


def _instance(sets, highest_price):
    return SetCover(*_parts(sets, highest_price))


def _multicover(items):
    return Multicover(_instance(items, 100), 2)


def _program(items):
    pairs, names, prices = _parts(items, 100, amounts=np.resize([1, 1.5, 2], (ROUNDS + 1) * DEGREE))
    return CoveringIp(pairs, names, 2, prices)


def _parts(sets, highest_price, amounts=None):
    rng = np.random.default_rng(0)
    holders = [rng.choice(sets, DEGREE, replace=False) for _ in range(ROUNDS + 1)]
    rows = np.repeat(np.arange(len(holders)), DEGREE)
    pairs = ws.Pairs(range(len(holders)), rows, np.concatenate(holders), amounts)
    return pairs, list(map(str, range(sets))), rng.integers(1, highest_price + 1, sets)


def _rounds(problem, start, count):
    """A job that plays `count` rounds from the second on, doublings of β included.

    Nothing is really bought, so that every request is uncovered at both sizes.
    """
    policies = [start(problem, problem.costs, np.random.default_rng(0)) for _ in range(REPEATS)]
    for policy in policies:
        policy.serve(0, problem.costs)
    waiting = iter(policies)

    def job():
        serve, prices = next(waiting).serve, problem.costs
        for request in range(1, count + 1):
            serve(request, prices)

    return job
