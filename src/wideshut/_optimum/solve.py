"""The offline optimum."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from attrs import evolve

from wideshut._engine.answer import AGREEMENT, Answer
from wideshut._engine.deadline import Deadline, now
from wideshut._engine.driver import Depth
from wideshut._engine.highs import minimise
from wideshut._engine.memory import refusing_past_memory
from wideshut._geometry.instances import all_owned, as_instance
from wideshut._model.blame import name_of
from wideshut._model.capacities import capacities_of, with_capacity
from wideshut._model.checks import check_positive, check_read
from wideshut._model.conformity import check_made, mismatch
from wideshut._model.errors import InputError, explain, keeps_warnings
from wideshut._model.instance import Instance
from wideshut._model.leases import by_period, own_ids, records
from wideshut._model.prices import opening_prices
from wideshut._model.problem import Problem
from wideshut._model.servable import servable
from wideshut._model.solver import Solver, solver_of
from wideshut._model.timetable import timetable_of
from wideshut._model.types import Floats, Items, R
from wideshut._model.views import Covering, Formulated, JointlyFormulated, Locating
from wideshut._optimum.capacitated import binding_flow, solve_capacitated
from wideshut._optimum.covering import solve_covering
from wideshut._optimum.general import improve_by_trial, solve_general
from wideshut._optimum.locating import solve_locating
from wideshut._optimum.needed import needed_items
from wideshut._optimum.plugin_solver import ask_solver
from wideshut._optimum.program import write_problem
from wideshut._optimum.solution import Solution, Status, added_up
from wideshut._optimum.task import Purchase, Task
from wideshut._wrappers.weights import weighted_for

# Once all but this share of the cost is in a few items, the rest is solved on its own scale.
_DWARFED = 1e-4


@keeps_warnings
def solve(
    problem: Instance[Any, R] | Problem[R],
    requests: Iterable[R] | None = None,
    *,
    owned: Iterable[int | str] = (),
    capacity: float | Sequence[float] | None = None,
    time_limit: float | None = 300.0,
    quick: bool = False,
    unservable: Literal["fail", "skip"] = "fail",
    solver: Solver | None = None,
) -> Solution:
    """Find the optimum: the cheapest way to serve requests that are all known in advance.

    Raises `PluginError` if a formulation or view of the problem disagrees with its `service_cost`.

    Args:
        problem: The problem, or an instance, whose ids the result then uses.
        requests: The requests. Each repeat pays its service cost. The default is every request
            once. With leases, they may be of several periods.
        capacity: The most weight that each item serves: one number, or one for each item. The
            default is the instance's own. A request may be split among items.
        time_limit: The limit in seconds, model building included, or None for no limit. When it
            passes, the best solution so far is returned with a lower bound. An optimal solution
            does not depend on the limit.
        quick: Whether to skip HiGHS and the problem's own solver, whose effort no count bounds.
            With no time limit the result then depends only on the input, but may be "unproven".
        solver: A `Solver` to use. The default is the problem's own, or else the built-in method.
    """
    if time_limit is not None:
        check_positive("time_limit", time_limit)
    check_read("requests", requests, "read_requests")
    deadline = Deadline.after(time_limit)
    requests = None if requests is None else list(requests)
    instance = weighted_for(with_capacity(as_instance(problem), capacity), requests)
    capacities = capacities_of(instance, capacity)
    is_leased = timetable_of(instance.problem) is not None
    if requests is None and is_leased:
        raise InputError("leases need requests with times, so give the requests to solve")
    if requests is None and not (requests := instance.universe()):
        raise InputError("this instance cannot list its requests, so give the requests to solve")
    if unservable != "fail":
        requests = servable(instance, list(requests), unservable)
    owned = all_owned(instance, owned)
    if not is_leased:
        return solve_run(
            instance, requests, owned, deadline, solver, quick=quick, capacities=capacities
        )
    periods, parts = by_period(instance, requests), list[Solution]()
    for start, run in periods.items():
        share = deadline.share(1 / (len(periods) - len(parts)))
        found = solve_run(instance, run, owned, share, solver, quick=quick)
        parts.append(evolve(found, leases=records(instance.problem, found.items, start)))
    return added_up(parts)


def solve_run(
    instance: Instance[Any, Any],
    requests: Iterable[Any],
    owned: Items,
    deadline: Deadline,
    solver: Solver | None,
    *,
    quick: bool = False,
    capacities: Floats | None = None,
) -> Solution:
    """`solve` for requests that make one run, whatever their dates."""
    task = Task(instance, requests, opening_prices(instance.problem.costs, owned))
    with refusing_past_memory():
        if capacities is not None and (flow := binding_flow(instance, task, capacities)):
            if solver is not None:
                raise InputError("a --solver knows no capacities: give --column capacity=none")
            depth = Depth.BRANCH if quick else Depth.PROOF
            return solve_capacitated(instance, task, flow, owned, deadline, depth)
    if solver is not None:
        check_made(solver)
        if objection := mismatch(solver, Solver) or solver.objection(task.problem):
            raise InputError(f"{name_of(solver)} cannot solve this: {objection}")
    elif not quick:
        solver = solver_of(task.problem)
    with refusing_past_memory():
        status, best, bound = _search(task, solver, deadline, quick)
    items = needed_items(task, best.items, owned)
    ids = tuple(own_ids(instance, items))
    return Solution(status, best.cost, bound, items, refused=task.refused(items), ids=ids)


def why_unproven(problem: Problem[Any], solver: Solver | None) -> str:
    """Why a solve that was not quick ended with time to spare, and no proof."""
    if solver is not None or solver_of(problem) is not None:
        return "The plugin's solver stopped without a proof"
    if isinstance(problem, Covering | Locating | Formulated | JointlyFormulated):
        return "The instance is too large or too hard for a proof"
    return "The problem has no formulation or solver, and is too large to enumerate"


def _search(
    task: Task, solver: Solver | None, deadline: Deadline, quick: bool
) -> tuple[Status, Purchase, float]:
    began = now()
    best, bound = task.in_turn()
    if bound >= best.cost:
        return "optimal", best, best.cost
    # Checking the answer takes another pass over the requests.
    deadline = deadline.earlier(1.5 * (now() - began))
    if solver is not None:
        answer, best = ask_solver(solver, task, best, deadline)
    else:
        source, answer, best = _ask(task, best, deadline, quick)
        best = _checked(task, source, answer, best)
    if not answer.finished:
        status: Status = "unproven" if answer.gave_up else "time-limit"
        return status, best, min(max(bound, answer.bound), best.cost)
    dear = [item for item in best.items if task.prices[item] > _DWARFED**2 * best.cost]
    if 0 < task.price(set(best.items).difference(dear)) + best.service < _DWARFED * best.cost:
        status, rest, _ = _search(task.owning(dear), solver, deadline, quick)
        if status != "optimal":
            return status, best, best.cost * (1 - AGREEMENT)
        best = task.settle(rest.items) or best
    return "optimal", best, best.cost


def _ask(
    task: Task, start: Purchase, deadline: Deadline, quick: bool
) -> tuple[str, Answer, Purchase]:
    """What the best method for the problem relies on, its answer, and a purchase to rival it."""
    problem, depth = task.problem, Depth.BRANCH if quick else Depth.PROOF
    if isinstance(problem, Covering):
        return "`Covering` view", solve_covering(problem, task, deadline, depth), start
    if isinstance(problem, Locating):
        return "`Locating` view", solve_locating(problem, task, deadline, depth), start
    if quick or not isinstance(problem, Formulated | JointlyFormulated):
        return "`cheapest`", solve_general(task, start, deadline), start
    # A good rival both starts the solver and shows up a formulation that is too strict.
    start = improve_by_trial(task, start, deadline)
    try:
        program = write_problem(problem, task.demand, task.prices, deadline)
    except Exception as error:
        raise task.fault(f"has a `formulate` that failed: {explain(error)}") from error
    answer = Answer() if program is None else minimise(program, start.items, start.cost, deadline)
    return "formulation", answer, start


def _checked(task: Task, source: str, answer: Answer, start: Purchase) -> Purchase:
    """The better of `start` and the answer, once `service_cost` bears the answer out."""
    wrong = f"has a {source} that disagrees with `service_cost`"
    best = start
    if answer.items is not None:
        purchase = task.settle(answer.items)
        if purchase is None:
            raise task.fault(f"{wrong}: it accepts items that leave a request unserved")
        if purchase.cost > answer.cost + AGREEMENT * purchase.cost:
            raise task.fault(f"{wrong}: it gives {answer.cost:g} for what costs {purchase.cost:g}")
        best = purchase if purchase.cost <= start.cost else start
    if answer.bound == math.inf:
        raise task.fault(f"{wrong}: it has no solution, though every request can be served")
    if answer.bound > best.cost + AGREEMENT * start.cost:
        raise task.fault(
            f"{wrong}: it allows nothing under {answer.bound:g}, but a solution costs {best.cost:g}"
        )
    return best
