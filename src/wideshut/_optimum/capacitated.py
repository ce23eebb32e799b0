"""A `Locating` or `Covering` problem with capacities, as a model for the engine.

A request may be split among items, and then pays each its share of the service cost.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wideshut._engine.deadline import Deadline
from wideshut._engine.demand import Demand, lists_of
from wideshut._engine.driver import Depth
from wideshut._engine.memory import MOST_PRICED_PAIRS, check_shareable
from wideshut._engine.ruled.driver import optimise_ruled
from wideshut._engine.ruled.judging import judge
from wideshut._engine.ruled.model import FLOW_PRECISION, Cap, Flow, RuledModel
from wideshut._engine.ruled.rules import Rules
from wideshut._model.blame import name_of
from wideshut._model.capacities import check_needs_one, sizes_of
from wideshut._model.errors import Infeasible, InputError
from wideshut._model.instance import Instance
from wideshut._model.types import Floats, Indices, Items
from wideshut._model.views import Covering, Locating
from wideshut._optimum.solution import Solution, Status
from wideshut._optimum.task import Task
from wideshut._wrappers.layers import refusal_item


def binding_flow(instance: Instance[Any, Any], task: Task, capacity: Floats) -> Flow | None:
    """None if no capacity could bind."""
    problem, weight, width = task.problem, np.array(task.counts, dtype=np.float64), len(task.prices)
    load = weight * sizes_of(instance, task.requests)
    if load.sum() <= capacity.min():
        return None
    if not isinstance(problem, Covering | Locating):
        raise InputError(
            f"capacities need a Covering or a Locating problem, and {name_of(problem)} is neither. "
            "To leave them out, give --column capacity=none"
        )
    check_shareable(len(load))
    task.in_turn()  # It names a request that nothing serves.
    rows, pairs = [], 0
    for request in task.requests:
        rows.append(_candidates(problem, request))
        if (pairs := pairs + len(rows[-1][0])) > MOST_PRICED_PAIRS:
            raise InputError(
                f"with capacities, at most {MOST_PRICED_PAIRS:,} pairs of a distinct request and "
                "an item can be held. Use fewer candidates, or round the requests' coordinates"
            )
    items, service = zip(*rows, strict=True)
    routes = Demand(
        rows=lists_of(list(map(len, items)), np.concatenate(items), np.concatenate(service)),
        width=width,
        weight=weight,
        fallback=np.full(len(weight), math.inf),
        need=np.ones(len(weight), np.intp),
    )
    # The item that stands for a refusal has no limit.
    flow = Flow(
        routes, load, np.pad(capacity, (0, width - len(capacity)), constant_values=math.inf)
    )
    reaching = np.bincount(routes.rows.members, load[flow.rows], width)
    return flow if (reaching > flow.capacity).any() else None


def _candidates(problem: Covering[Any] | Locating[Any], request: Any) -> tuple[Indices, Floats]:
    if isinstance(problem, Covering):
        check_needs_one([problem.need(request)])
        return (holders := np.asarray(problem.holders(request))), np.zeros(len(holders))
    items, service = problem.candidates(request)
    items, service = np.asarray(items), np.asarray(service, dtype=np.float64)
    order = service.argsort(kind="stable")[: np.isfinite(service).sum()]
    return items[order], service[order]


def solve_capacitated(
    instance: Instance[Any, Any],
    task: Task,
    flow: Flow,
    owned: Items,
    deadline: Deadline,
    depth: Depth,
) -> Solution:
    routes, prices = flow.routes, task.prices
    (_, members, service), one = routes.rows, np.zeros(len(routes.need), np.intp)
    if members.max() >= routes.width:
        raise task.fault(f"gave an item that is not from 0 to {routes.width - 1}")
    every, free = np.ones(routes.width, dtype=bool), prices == 0
    unserved = flow.measure(routes.weight, 0 * service, np.ones(len(one)), one)
    short = judge(RuledModel(Rules.only(every), unserved, (), flow), every)
    if short.split and short.cost > FLOW_PRECISION * routes.weight.sum():
        raise Infeasible(
            "the capacities are too small: even with every item, there is no room for "
            f"{flow.load @ short.split.unserved:g} of a demand of {flow.load.sum():g}"
        )
    # No request goes unserved, so what that would cost only limits the bound's charges.
    fallback = 2 * (service.max() + prices.max() / routes.weight) + 1
    goal = flow.measure(routes.weight, service, fallback, one)
    rules = Rules(prices, math.inf, free, free)
    model = RuledModel(rules, goal, (Cap(unserved, short.cost),), flow, is_priced=True)
    found, timed_out = optimise_ruled(model, every, deadline, depth)
    split = judge(model, found.chosen).split
    assert split is not None
    rows, at = flow.rows[split.pairs], members[split.pairs]
    loads, refusal = np.bincount(at, flow.load[rows] * split.shares), refusal_item(task.problem)
    used = [item for item in np.unique(at).tolist() if item != refusal]
    items = tuple(item for item in used if item not in owned)
    cost = task.price(items) + float(routes.weight[rows] * split.shares @ service[split.pairs])
    status: Status = "optimal" if found.finished else "time-limit" if timed_out else "unproven"
    refused = np.bincount(rows, split.shares * (at == refusal), len(one))
    return Solution(
        status,
        cost,
        cost if found.finished else min(found.bound, cost),
        items,
        refused=None if refusal is None else round(float(task.repeats @ refused)),
        ids=tuple(instance.item_ids[item] for item in items),
        loads=tuple((instance.item_ids[i], loads.item(i), flow.capacity.item(i)) for i in used),
    )
