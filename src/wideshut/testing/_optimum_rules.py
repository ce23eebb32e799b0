"""Integer programs and solvers must have the optimum that brute force finds."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from wideshut._engine.deadline import Deadline
from wideshut._engine.highs import minimise
from wideshut._model.errors import PluginError
from wideshut._model.prices import opening_prices
from wideshut._model.solver import Solver, solver_of
from wideshut._model.types import Items, Prices
from wideshut._model.views import Formulated, JointlyFormulated
from wideshut._optimum.plugin_solver import ask_solver
from wideshut._optimum.program import write_problem
from wideshut._optimum.task import Task
from wideshut.testing._brute_force import BruteForce
from wideshut.testing._rules import Cases, Rule, Violation, blaming, shrink
from wideshut.testing._test_instance import differ, exceeds, with_price

_SECONDS = 10.0
_SOLVER_TOLERANCE = 1e-5

_Test: TypeAlias = Callable[[BruteForce, Sequence[Any], Prices], str | None]


class _TooSlow(Violation):
    """The solver did not finish, which shows nothing either way."""


def formulation_cases(example: BruteForce) -> Cases:
    if isinstance(example.problem, Formulated):
        yield from _cases(example, partial(_program_complaint, jointly=False))
    if isinstance(example.problem, JointlyFormulated):
        yield from _cases(example, partial(_program_complaint, jointly=True))


def solver_rule(given: Callable[[], Solver] | None = None) -> Rule[BruteForce]:
    """The rule for the solver `given`, or else for each problem's own."""

    def cases(example: BruteForce) -> Cases:
        solver = given() if given else solver_of(example.problem)
        if solver is not None and solver.objection(example.problem) is None:
            yield from _cases(example, partial(_solver_complaint, solver))

    return Rule(
        "solver",
        cases,
        "return items that serve every request, and a valid lower bound at the given prices. "
        "Multiply each service cost by its factor in demand. Set optimal only with a proof.",
        needs=("brute-force",),
    )


def _cases(example: BruteForce, test: _Test) -> Cases:
    if not example.servable:
        return
    rng, costs, requests = example.rng(2), example.costs, example.servable
    # A formulation may rely on the list prices, so the only other prices are those of owning.
    owning = [with_price(costs, np.flatnonzero(rng.random(len(costs)) < 0.4), 0) for _ in range(4)]
    trials = [([request], costs) for request in requests]
    trials += [([request], owning[at % 4]) for at, request in enumerate(requests)]
    if example.is_small:
        for prices in (costs, costs, *owning[:2]):
            trials.append(([requests[at] for at in rng.integers(len(requests), size=8)], prices))
    else:
        yield f"{example} is too large for brute force, so only single requests are tested"
    try:
        for demand, prices in trials:
            _refute(example, demand, prices, test)
            yield None
    except _TooSlow:
        yield f"{example}: a program took over {_SECONDS:g} seconds, so the rest are left out"


def _refute(example: BruteForce, requests: Sequence[Any], prices: Prices, test: _Test) -> None:
    if test(example, requests, prices):
        requests = shrink(requests, lambda fewer: fewer and test(example, fewer, prices))
        raise Violation(
            f"on {example}, for the requests {example.show_requests(requests)}, at "
            f"{example.show_prices(prices)}: {test(example, requests, prices)}"
        )


def _optimum(example: BruteForce, requests: Sequence[Any], prices: Prices) -> tuple[Items, float]:
    if example.is_small:
        return example.optimum(requests, prices)
    return example.way(requests[0], prices) or (), example.total(requests[0], prices)


def _solver_complaint(
    solver: Solver, example: BruteForce, requests: Sequence[Any], prices: Prices
) -> str | None:
    task = Task(example.instance, requests, opening_prices(prices, ()))
    try:
        answer, _ = ask_solver(solver, task, task.in_turn()[0], Deadline.after(_SECONDS))
    except PluginError as error:
        return str(error)
    items, least = _optimum(example, requests, prices)
    if not exceeds(answer.bound, least, _SOLVER_TOLERANCE):
        return None
    truth = f"the optimum is {least:g}, with {example.show_items(items)}"
    return f"it claims that nothing costs under {answer.bound:g}, but {truth}"


def _program_complaint(
    example: BruteForce, requests: Sequence[Any], prices: Prices, *, jointly: bool
) -> str | None:
    items, least = _optimum(example, requests, prices)
    deadline, problem, demand = Deadline.after(_SECONDS), example.problem, Counter(requests)
    with blaming(f"on {example}, formulating the requests {example.show_requests(requests)}"):
        stated = problem if jointly else SimpleNamespace(formulate=problem.formulate)
        program = write_problem(stated, demand, prices, deadline)
    scale = least or float(example.costs.max(initial=0)) or 1.0
    answer = None if program is None else minimise(program, items, scale, deadline)
    if answer is None or not answer.finished:
        raise _TooSlow
    if not differ(answer.cost + scale, least + scale, _SOLVER_TOLERANCE):
        return None
    truth = f"the optimum is {least:g}, with {example.show_items(items)}"
    if answer.cost == math.inf:
        return f"the constraints have no solution, but {truth}"
    return f"the program buys {example.show_items(answer.items)} for {answer.cost:g}, but {truth}"
