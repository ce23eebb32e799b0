"""A plugin's own method for the optimum in hindsight."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

from attrs import frozen

from wideshut._model.problem import Problem
from wideshut._model.types import Items, Prices


@frozen
class SolverAnswer:
    """What a `Solver` claims: the best `items` that it found, or None, and what it has proven.

    No solution costs less than `bound`. `optimal` says that none costs less than `items` do.
    """

    items: Items | None
    bound: float = 0.0
    optimal: bool = False


@runtime_checkable
class Solver(Protocol):
    """Finds what to buy for requests that are all known. `solve` checks and prices its answer.

    A problem that has one as its attribute `solver` is always solved by it.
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
        """The items of `problem` that serve `demand` at the least price plus service cost.

        `demand` gives each request the factor on its service cost: its repeats, times their
        weight. `prices` are 0 for what is owned, and the items `start` serve every request. It
        should return within `time_limit` seconds, where that is not None.
        """


def solver_of(problem: Problem[Any]) -> Solver | None:
    """The `solver` that a problem brings, unless that objects to it."""
    solver = getattr(problem, "solver", None)
    return solver if isinstance(solver, Solver) and solver.objection(problem) is None else None
