"""A plugin's solver, whose answer is believed only as far as `service_cost` bears it out."""

from __future__ import annotations

import math
from numbers import Real

from wideshut._engine.answer import AGREEMENT, Answer
from wideshut._engine.deadline import Deadline
from wideshut._model.blame import blame, checked_items, name_of
from wideshut._model.errors import PluginError
from wideshut._model.solver import Solver, SolverAnswer
from wideshut._optimum.general import improve_by_trial
from wideshut._optimum.task import Purchase, Task

# A solver that returns with more than this share of its time left has given up.
_EARLY = 0.2


def ask_solver(
    solver: Solver, task: Task, start: Purchase, deadline: Deadline
) -> tuple[Answer, Purchase]:
    """Its answer at the true cost, and the best purchase that a short search then finds."""
    seconds = deadline.remaining
    claim = _claim(solver, task, start, seconds)
    best, items, cost = start, None, math.inf
    if claim.items is not None:
        items = checked_items(claim.items, task.prices, solver)
        if (purchase := task.settle(items)) is None:
            raise PluginError(f"{name_of(solver)} gave items that leave a request unserved")
        cost = task.price(items) + purchase.service
        best = purchase if purchase.cost <= start.cost else start
    best = improve_by_trial(task, best, deadline)
    bound = max(claim.bound, cost) if claim.optimal else claim.bound
    if bound > best.cost * (1 + AGREEMENT):
        raise PluginError(
            f"{name_of(solver)} claims that nothing costs under {bound:g}, "
            f"but a solution costs {best.cost:g}"
        )
    gave_up = seconds == math.inf or deadline.remaining > _EARLY * seconds
    return Answer(items, cost, bound, claim.optimal or bound >= best.cost, gave_up), best


def _claim(solver: Solver, task: Task, start: Purchase, seconds: float) -> SolverAnswer:
    time_limit = seconds if seconds < math.inf else None
    try:
        claim: object = solver.solve(
            task.problem, task.demand, task.prices, start.items, time_limit
        )
    except Exception as error:
        raise blame(solver, error) from error
    if not isinstance(claim, SolverAnswer):
        raise PluginError(f"{name_of(solver)} answered {claim!r:.80}, not a SolverAnswer")
    bound: object = claim.bound
    if not isinstance(bound, Real) or math.isnan(bound):
        raise PluginError(f"{name_of(solver)} gave the bound {bound!r}, which is not a number")
    return claim
