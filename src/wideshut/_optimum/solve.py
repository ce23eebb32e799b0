"""The offline optimum."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from wideshut._model.checks import check_positive, opening_prices
from wideshut._model.errors import InputError
from wideshut._model.formulations import formulate_covering, formulate_locating
from wideshut._model.instance import Instance, as_instance
from wideshut._model.problem import Problem
from wideshut._model.types import R
from wideshut._model.views import Covering, Formulated, Locating
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.highs import minimise
from wideshut._optimum.program import Formulate, write_program
from wideshut._optimum.solution import Solution, Status
from wideshut._optimum.task import Finding, Task


def solve(
    problem: Instance[Any, R] | Problem[R],
    requests: Iterable[R] | None = None,
    *,
    owned: Iterable[int] = (),
    time_limit: float | None = 300.0,
) -> Solution:
    """The cheapest way to serve `requests` when all are known; by default, every request once."""
    if time_limit is not None:
        check_positive("time_limit", time_limit)
    deadline = Deadline.after(time_limit)
    instance = as_instance(problem)
    if requests is None and (requests := instance.universe()) is None:
        raise InputError("this instance cannot list its requests, so give the requests to solve")
    owned = tuple(owned)
    task = Task(instance, requests, opening_prices(instance.problem.costs, owned))
    finding = _search(task, deadline)
    status: Status = (
        "optimal" if finding.proven else "time-limit" if deadline.passed else "unproven"
    )
    cost = finding.purchase.cost
    items = tuple(sorted(set(finding.purchase.items).difference(owned)))
    ids = tuple(instance.item_ids[item] for item in items)
    return Solution(status, cost, min(finding.bound, cost), items, ids=ids)


def _search(task: Task, deadline: Deadline) -> Finding:
    first, problem = task.one_by_one(), task.problem
    formulate: Formulate
    if first.proven:
        return first
    if isinstance(problem, Formulated):
        formulate = problem.formulate
    elif isinstance(problem, Covering):
        formulate = lambda request, bought, _: formulate_covering(problem, request, bought)
    elif isinstance(problem, Locating):
        formulate = partial(formulate_locating, problem)
    else:
        return first
    program = write_program(formulate, zip(task.requests, task.counts), task.prices, deadline)
    if program is None:
        return first
    answer = minimise(program, first.purchase.items, first.purchase.cost, deadline)
    if answer.items is None and not answer.finished:
        return first
    purchase = None if answer.items is None else task.settle(answer.items)
    if purchase is None:
        raise task.fault("has a wrong formulation")
    return Finding(purchase, purchase.cost if answer.finished else max(first.bound, answer.bound))
