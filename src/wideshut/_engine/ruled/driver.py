"""The way to an optimum under rules: solve without them, search, bound, fix, branch, then HiGHS."""

from __future__ import annotations

import math

import numpy as np
from attrs import evolve

from wideshut._engine.deadline import Deadline
from wideshut._engine.driver import Depth, optimise
from wideshut._engine.highs import minimise
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.memory import MOST_PROGRAM_PAIRS
from wideshut._engine.model import Found, Model
from wideshut._engine.ruled.bound import Dual, ascent, charges_of, cut_at
from wideshut._engine.ruled.branching import branch, has_few_networks
from wideshut._engine.ruled.model import RuledModel, of_pairs
from wideshut._engine.ruled.program import whole_program
from wideshut._engine.ruled.record import Record
from wideshut._engine.ruled.search import admitted, improve, most_liked

# In the record's units of work, of which about 10^8 take a second.
_BRIEF, _SEARCH, _PATIENT = 1e8, 1e9, 2e9
_MOST_STRETCHES = 40
# A pair of a flow has a column and a row of its own.
_MOST_FLOW_PAIRS = MOST_PROGRAM_PAIRS // 4


def optimise_ruled(
    model: RuledModel,
    start: Mask,
    deadline: Deadline,
    depth: Depth = Depth.PROOF,
    *,
    enough: float | None = None,
) -> tuple[Found, bool]:
    """The best network for `model`, from `start`, which keeps to its rules and caps.

    With `enough`, it only finds out whether that cost can be had, and has `finished` if it knows.
    It also says whether time ran out.
    """
    record, every = Record(model, start, deadline, enough), np.ones(len(start), dtype=bool)
    record.raise_bound(model.goal.floor(every))
    if model.goal.costs is not None and model.goal.demand.is_cover and not record.is_settled:
        _fill(record)
    if has_few_networks(model.rules, every) and not record.is_over:
        improve(record, record.best, _BRIEF)
        branch(record, every, (), _BRIEF if depth else _BRIEF / 10)
    if model.goal.costs is None and not record.is_settled:
        _loosen(record, depth)
    if not record.is_over and (depth or model.goal.costs is not None):
        dual = _relax(record, depth)
        improve(record, record.best, _SEARCH if depth else _BRIEF)
        if depth and not record.is_over:
            _prove(record, dual, depth)
    # A search that was cut short may have broken a tie differently, so it claims nothing.
    finished = record.is_settled and not deadline.passed
    is_best = finished and record.bound > record.below(record.cost)
    found = Found(record.best, record.cost, record.cost if is_best else record.bound, finished)
    return found, not finished and (record.timed_out or deadline.passed)


def _fill(record: Record) -> None:
    """Where room is short, the network with the most of it is often the best, and proves so."""
    model, demand = record.model, record.model.goal.demand
    weight = demand.weight / model.goal.count
    cut = cut_at(model, weight, demand.fallback, np.arange(demand.pairs))[0]
    if (roomiest := most_liked(model, cut.gains)) is not None:
        record.offer(roomiest)
        record.raise_bound(cut.constant - float(cut.gains[roomiest].sum()))


def _loosen(record: Record, depth: Depth) -> None:
    """The kernels' optimum under one budget is a bound, and a good place to start."""
    model, demand, limit = record.model, record.model.goal.demand, record.model.rules.loosened()
    mean = demand.at(demand.weight / model.goal.count, demand.fallback)
    loose, depth = Model(mean, model.prices, limit), min(depth, Depth.BRANCH)
    found = optimise(loose, limit.free, record.deadline.share(0.5), depth)
    record.raise_bound(found.bound)
    if not record.is_settled and (near := admitted(model.rules, found.chosen)) is not None:
        improve(record, near, _SEARCH if depth else _BRIEF)


def _relax(record: Record, depth: Depth) -> Dual:
    """Raise the bound until it settles, and try the networks that it leans to."""
    model, demand, bounds = record.model, record.model.goal.demand, [-math.inf] * 3
    paid = charges_of(model, record.best, record.tolls(record.best))
    usual = (model.prices[record.best].sum() + demand.weight @ paid) / (demand.weight.sum() or 1)
    leanings: list[tuple[float, Mask]] = []
    for stretch, dual in enumerate(ascent(model, paid + 0.3 * usual), 1):
        record.raise_bound(dual.bound)
        if record.is_over:
            return dual
        if (liked := most_liked(model, dual.usage - 0.5 * (model.prices > 0))) is not None:
            leanings.append((record.offer(liked), liked))
        bounds.append(dual.bound)
        has_stalled = dual.bound - bounds[-4] <= 0.02 * (record.goal - dual.bound)
        if has_stalled or stretch >= (_MOST_STRETCHES if depth else 3):
            break
    if leanings:
        improve(record, min(leanings, key=lambda each: each[0])[1], _SEARCH if depth else _BRIEF)
    return dual


def _prove(record: Record, dual: Dual, depth: Depth) -> None:
    """Drop the items and pairs that no better network uses, and search all that is left."""
    model, goal = record.model, record.model.goal
    spare = np.where(record.best, math.inf, record.goal - dual.bound - dual.reduced.clip(0))
    allowed = spare >= 0
    if has_few_networks(model.rules, allowed):
        branch(record, allowed, [dual.cut], _PATIENT if goal.costs is None else _SEARCH / 2)
    if depth < Depth.PROOF or record.is_over:
        return
    if goal.costs is None and goal.count == 1:
        _, items, service = goal.demand.rows
        beyond = goal.demand.weight[goal.rows] * (service - dual.charges[goal.rows])
        model = evolve(
            model, goal=evolve(goal, demand=of_pairs(goal.demand, beyond <= spare[items]))
        )
    listed = [each.demand for each in model.measures if each.costs is None]
    size = sum(allowed[each.rows.members].sum() for each in listed) / MOST_PROGRAM_PAIRS
    if model.flow and len(listed) < len(model.measures):
        size += allowed[model.flow.routes.rows.members].sum() / _MOST_FLOW_PAIRS
    if size <= 1:
        _ask_highs(record, model, allowed)


def _ask_highs(record: Record, model: RuledModel, allowed: Mask) -> None:
    barred: list[Mask] = []
    while not record.is_over:
        program = whole_program(model, allowed, barred, record.cost, record.enough)
        start = tuple(np.flatnonzero(record.best).tolist())
        answer = minimise(program, start, record.cost, record.deadline)
        if answer.items is not None:
            chosen = np.isin(np.arange(len(allowed)), answer.items)
            cost = record.offer(chosen)
            if cost == math.inf or (record.enough is not None and cost > record.enough):
                barred.append(chosen)  # Only HiGHS's tolerance let it in.
                continue
        record.raise_bound(math.inf if answer.finished else answer.bound)
        record.timed_out = not (answer.finished or answer.gave_up)
        return
