"""A problem with no formulation: a bound and a search that use `Problem` alone."""

from __future__ import annotations

import math

import numpy as np

from wideshut._engine.answer import PRECISION, Answer
from wideshut._engine.deadline import Deadline
from wideshut._model.types import Floats
from wideshut._optimum.task import Purchase, Task

# With no more priced items than this, the enumeration always runs to its end.
_TINY = 16
# Effort, in calls to `cheapest`, for each step that is not run to its end.
_CALLS = 4000
_QUICK_CALLS = 400
_MOST_SHARES = 2_000_000


def solve_general(task: Task, start: Purchase, deadline: Deadline) -> Answer:
    bound, best, trials = 0.0, start, math.inf
    if np.count_nonzero(task.prices) > _TINY:
        trials = passes = max(_CALLS // len(task.requests), 10)
        bound, best = _share_prices(task, start, min(passes, 200), deadline)
        best = _drop_items(task, best, passes, deadline)
        # If time ran out, a longer search might have ended with other items.
        if bound >= best.cost * (1 - PRECISION) and not deadline.passed:
            return Answer(best.items, best.cost, best.cost, finished=True)
    best, finished = _enumerate(task, best, trials, deadline)
    bound *= 1 - PRECISION  # Rounding may have raised it.
    return Answer(best.items, best.cost, bound, finished, gave_up=not deadline.passed)


def improve_by_trial(task: Task, start: Purchase, deadline: Deadline) -> Purchase:
    """A purchase no dearer than `start`, for little effort."""
    trials = _QUICK_CALLS // len(task.requests)
    return _enumerate(task, _drop_items(task, start, trials, deadline), trials, deadline)[0]


def _share_prices(
    task: Task, best: Purchase, rounds: int, deadline: Deadline
) -> tuple[float, Purchase]:
    """A lower bound, and the best purchase met on the way to it.

    Split each price among the requests, and let each buy alone at its own shares. The optimum
    serves each of them and pays each share at most once, so their total is a bound. Each round
    moves an item's price toward the requests that use it (multiplicative weights).
    """
    sharing = min(len(task.requests), max(_MOST_SHARES // len(task.prices), 1))
    weights = np.ones((sharing, len(task.prices)))
    nothing = np.zeros(len(task.prices))
    bound = 0.0
    for done in range(rounds):
        unit = task.prices / weights.sum(axis=0)
        total, services = 0.0, 0.0
        bought: set[int] = set()
        for row, (request, count) in enumerate(zip(task.requests, task.counts, strict=True)):
            if deadline.passed:
                return bound, best
            shares: Floats = weights[row] * unit / count if row < sharing else nothing
            shares.flags.writeable = False
            use = task.problem.cheapest(request, shares)
            service = task.service(request, use)
            total += count * (sum(map(shares.item, use)) + service)
            services += count * service
            bought.update(use)
            if row < sharing:
                weights[row, list(use)] *= 1 + 3 / math.sqrt(done + 1)
        bound = max(bound, total)
        if task.price(bought) + services < best.cost:
            best = task.settle(bought) or best
    return bound, best


def _drop_items(task: Task, best: Purchase, trials: int, deadline: Deadline) -> Purchase:
    """Give up one item at a time, dearest first, and let the requests make do or buy again."""
    for item in sorted(best.items, key=task.prices.item, reverse=True)[:trials]:
        if deadline.passed:
            break
        if item in best.items and task.prices[item]:
            other = task.repair(set(best.items) - {item}, item)
            if other is not None and other.cost < best.cost:
                best = other
    return best


def _enumerate(
    task: Task, best: Purchase, trials: float, deadline: Deadline
) -> tuple[Purchase, bool]:
    """The best purchase, and whether the search ended. Each item in use is bought or barred.

    No branch can cost less than what it has bought plus the service with all that is not barred.
    """
    everything = frozenset(range(len(task.prices)))
    # A branch buys the first `count` of `order`, and bars the next. Its sets are made only when it
    # is tried, since a purchase of n items has n branches.
    branches: list[tuple[float, frozenset[int], frozenset[int], list[int], int]] = [
        (0.0, frozenset(), frozenset(), [], 0)
    ]
    while branches and trials > 0 and not deadline.passed:
        paid, bought, barred, order, count = branches.pop()
        if paid >= best.cost:
            continue
        trials -= 1
        bought, barred = bought.union(order[:count]), barred.union(order[count : count + 1])
        if (purchase := task.settle(everything - barred)) is None:
            continue
        if purchase.cost < best.cost:
            best = purchase
        order = sorted(filter(task.prices.item, set(purchase.items) - bought), key=task.prices.item)
        for count, item in enumerate(order):
            if paid + purchase.service >= best.cost:
                break
            branches.append((paid, bought, barred, order, count))
            paid += task.prices.item(item)
    return best, not branches
