"""The integer programs of the two common views, for plugins to hand their `formulate` to."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from wideshut._model.types import R
from wideshut._model.views import Constraint, Covering, Locating

if TYPE_CHECKING:
    from pulp import LpAffineExpression, LpVariable


def formulate_covering(
    problem: Covering[R], request: R, bought: Callable[[int], LpVariable]
) -> tuple[Sequence[Constraint], float]:
    """`Formulated.formulate` for any `Covering` problem: Σ x_j ≥ need, over the holders j."""
    from pulp import lpSum

    holders = problem.holders(request).tolist()
    return [lpSum(bought(item) for item in holders) >= problem.need(request)], 0.0


def formulate_locating(
    problem: Locating[R],
    request: R,
    bought: Callable[[int], LpVariable],
    fresh: Callable[[], LpVariable],
) -> tuple[Sequence[Constraint], LpAffineExpression]:
    """`Formulated.formulate` for any `Locating` problem: Σ y_j = 1 and y_j ≤ x_j, at Σ d_j·y_j.

    A candidate is left out if connecting to it costs more than buying another outright at its
    list price, since no optimum does that.
    """
    from pulp import lpSum

    items, service = problem.candidates(request)
    useful = service <= (problem.costs[items] + service).min()
    shares = [fresh() for _ in range(int(useful.sum()))]
    links = [y <= bought(item) for y, item in zip(shares, items[useful].tolist(), strict=True)]
    cost = lpSum(d * y for y, d in zip(shares, service[useful].tolist(), strict=True))
    return [lpSum(shares) == 1, *links], cost
