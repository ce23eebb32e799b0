"""A plugin's own method for the optimum in hindsight."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

from attrs import frozen

from wideshut._model.problem import Problem
from wideshut._model.types import Items, Prices


@frozen
class SolverAnswer:
    """The solution that a `Solver` found, and what it proved.

    Attributes:
        items: The best items found, or None.
        bound: A lower bound on the cost of every solution.
        optimal: Whether `items` are proven optimal.
    """

    items: Items | None
    bound: float = 0.0
    optimal: bool = False


@runtime_checkable
class Solver(Protocol):
    """A plugin's own method for the optimum. `solve` checks and prices its answer.

    If a problem has a solver as its attribute `solver`, that solver is the default for it.
    """

    def objection(self, problem: Problem[Any], /) -> str | None:
        """Why it cannot solve `problem`, or None."""

    def solve(
        self,
        problem: Any,
        demand: Mapping[Any, float],
        prices: Prices,
        start: Items,
        time_limit: float | None,
        /,
    ) -> SolverAnswer:
        """Find the items that serve `demand` at the least price plus service cost.

        Args:
            demand: For each request, the factor on its service cost: its repeats times its weight.
            start: Items that serve every request, as a starting solution.
            time_limit: The seconds within which it should return, or None for no limit.
        """


def solver_of(problem: Problem[Any]) -> Solver | None:
    """The `solver` that a problem brings, unless that objects to it."""
    solver = getattr(problem, "solver", None)
    return solver if isinstance(solver, Solver) and solver.objection(problem) is None else None
