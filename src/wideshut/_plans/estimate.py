"""What a plan is likely to cost, and how much of the demand each of its items serves."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from statistics import fmean

import numpy as np
from attrs import evolve, frozen

from wideshut._geometry.sites import purchase_listener
from wideshut._ledger.ledger import Cost
from wideshut._model.errors import Unservable
from wideshut._model.types import Items, R, Stages
from wideshut._model.values import latest_runs
from wideshut._model.weights import unweighted
from wideshut._planner.history import cycle_of
from wideshut._plans.recipe import Recipe

MOST_TESTS = 3
_OTHER_SEEDS = 2
# Each test plans again, so a long history gets fewer.
_HISTORY_BUDGET = 300_000
_MOST_REQUESTS = 20_000


@frozen
class Estimate:
    """The expected cost of one period, if there is anything to go by, and how it was found.

    Plans of earlier releases did not store its `parts`.
    """

    cost: float | None
    method: str
    parts: Cost | None = None


@frozen
class Rehearsal:
    """What a strategy `bought` for a past run, and what it paid once the requests came."""

    bought: Items
    online: float
    service: float


def cycle_to_follow(history: Sequence[Sequence[R]]) -> int:
    """The history's cycle, so that a Monday is rehearsed on Mondays, if one can be held out."""
    cycle = cycle_of(history)
    return cycle if _later_half(history, cycle) else 1


def estimate_cost(
    recipe: Recipe[R], history: Sequence[Sequence[R]], cycle: int, upfront: float, progress: Stages
) -> tuple[Estimate, list[Rehearsal]]:
    """The plan's own `upfront` cost, plus what the strategy pays later on the latest past runs.

    Each is planned from the runs before it alone. Empty ones say nothing of a working period.
    """
    if not any(len(past) for past in history):
        return Estimate(None, "there is no past demand to estimate it from"), []
    tests = _held_out(recipe, history, cycle)
    latest = _latest(len(tests), cycle)
    if not tests:
        fitted = [past for past in (*history, *recipe.advice.runs) if len(past)][-1]
        tests = [(recipe, fitted)]
        method = "the cost on the very requests that the plan was made from, so likely too low"
    elif not recipe.advice.runs:
        method = f"the cost on {latest}, of which the plan knows nothing"
    else:
        method = f"the cost on {latest}, planned from earlier runs only"
    if not all(map(len, history[len(history) % cycle :: cycle][-len(tests) :])):
        method += "; runs with no requests are passed over"
    if recipe.advice.demand is not None or recipe.sampled:
        method += "; the past runs are drawn from the known demand"
    if recipe.advice.fraction < 1:
        method += "; only part of each run is known, and the rest may need more items"
    if any(len(requests) > _MOST_REQUESTS for _, requests in tests):
        method += f"; {_MOST_REQUESTS:,} requests of a run were tried, and the rest may need more"
    rehearsals = _rehearse_each(tests, "estimating the cost", progress)
    online, service = fmean(r.online for r in rehearsals), fmean(r.service for r in rehearsals)
    parts = Cost(upfront, online, service)
    return Estimate(parts.total, method, parts), rehearsals


def with_other_seeds(
    recipe: Recipe[R], history: Sequence[Sequence[R]], cycle: int, progress: Stages
) -> list[Rehearsal]:
    """The latest past runs, each served by a plan from the whole history and a seed of its own."""
    busy = [past for past in (*history, *recipe.advice.runs) if len(past)]
    if cycle > 1:
        busy = [history[position] for position in _busy(history, cycle)]
    count = 1 if sum(map(len, recipe.advice.runs)) * MOST_TESTS > _HISTORY_BUDGET else _OTHER_SEEDS
    tests = [
        (evolve(recipe, seed=recipe.seed + step), busy[-min(step, len(busy))])
        for step in range(1, count + 1 if busy else 0)
    ]
    return _rehearse_each(tests, "trying other seeds", progress)


def demand_shares(
    recipe: Recipe[R], history: Sequence[Sequence[R]], items: Items
) -> dict[int, float]:
    """The share of past requests, by weight, that use each of `items`, were they all owned.

    Free items that are used get their share too.
    """
    prices = recipe.late_prices(items)
    # The sites' index answers these prices quickly only while the listener is held.
    _quickens_sites = purchase_listener(recipe.instance.problem, prices)
    past = _thinned([request for run in history for request in run], recipe.seed)
    demand = {request: count * unweighted(request)[1] for request, count in Counter(past).items()}
    uses: defaultdict[int, float] = defaultdict(float)
    for request, weight in demand.items():
        with suppress(Unservable):
            for item in recipe.instance.problem.cheapest(request, prices):
                uses[item] += weight
    total = sum(demand.values())
    free = [item for item in sorted(uses) if not recipe.prices[item]]
    return {item: uses[item] / total for item in (*items, *free)} if past else {}


def _busy(history: Sequence[Sequence[R]], cycle: int) -> list[int]:
    """The positions of the runs that are not empty, and lie whole cycles before the next one."""
    return [at for at in range(len(history) % cycle, len(history), cycle) if len(history[at])]


def _later_half(history: Sequence[Sequence[R]], cycle: int) -> list[int]:
    """Those of `_busy` that leave at least half of the runs to plan from."""
    busy = _busy(history, 1)
    return sorted({*busy[(len(busy) + 1) // 2 :]} & {*_busy(history, cycle)})


def _held_out(
    recipe: Recipe[R], history: Sequence[Sequence[R]], cycle: int
) -> list[tuple[Recipe[R], Sequence[R]]]:
    if not recipe.advice.runs:
        return [(recipe, history[position]) for position in _busy(history, cycle)[-MOST_TESTS:]]
    if recipe.setting.reveals_sample:
        return []
    size = sum(map(len, recipe.advice.runs))
    count = min(MOST_TESTS, max(_HISTORY_BUDGET // max(size, 1), 1))
    tests = []
    for position in _later_half(history, cycle)[-count:]:
        advice = evolve(recipe.advice, runs=latest_runs(history[:position], recipe.past_runs))
        if (earlier := evolve(recipe, advice=advice)).objection() is None:
            tests.append((earlier, history[position]))
    return tests


def _rehearse_each(
    tests: Sequence[tuple[Recipe[R], Sequence[R]]], task: str, progress: Stages
) -> list[Rehearsal]:
    rehearsals = []
    for done, test in enumerate(tests):
        progress(task, done, len(tests))
        rehearsals.append(_rehearse(*test))
    return rehearsals


def _rehearse(recipe: Recipe[R], requests: Sequence[R]) -> Rehearsal:
    """Service costs grow with the number of requests, so they are scaled up to a whole run."""
    shadow = recipe.start()
    tried = _thinned(requests, recipe.seed)
    for request in tried:
        with suppress(Unservable):
            shadow.ledger.serve(shadow.policy, request)
    cost = shadow.ledger.cost
    scale = len(requests) / max(len(tried), 1) / recipe.advice.fraction
    bought = tuple(item for item in shadow.ledger.bought if recipe.prices[item])
    return Rehearsal(bought, cost.online, scale * cost.service)


def _thinned(requests: Sequence[R], seed: int) -> Sequence[R]:
    if len(requests) <= _MOST_REQUESTS:
        return requests
    kept = np.random.default_rng(seed).choice(len(requests), _MOST_REQUESTS, replace=False)
    return [requests[position] for position in np.sort(kept).tolist()]


def _latest(count: int, cycle: int) -> str:
    at = f" at the same point in a cycle of {cycle}" * (cycle > 1)
    return (
        f"the latest past run{at}"
        if count == 1
        else f"the latest {count} past runs{at}, on average"
    )
