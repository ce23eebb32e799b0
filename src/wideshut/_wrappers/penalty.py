"""A penalty is one more item, the last, which is free and serves any request at that cost."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, ClassVar

import numpy as np
from attrs import frozen

from wideshut._geometry.instances import as_instance
from wideshut._model.checks import check_not_negative
from wideshut._model.errors import InputError, Unservable
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.types import Floats, Indices, Items, Point, Prices, Row
from wideshut._model.views import (
    Additive,
    Constraint,
    Covering,
    Formulated,
    JointlyFormulated,
    Locating,
    Variables,
    inequality_of,
    narrow,
)
from wideshut._wrappers.base import WrappedInstance, WrappedProblem
from wideshut._wrappers.conditional import formulate_if
from wideshut._wrappers.layers import REFUSAL_ID, penalty_of, takes_weights
from wideshut._wrappers.weights import WeightedInstance, with_weights


@frozen
class Penalty:
    """Let any request be refused, at a cost."""

    rank: ClassVar[int] = 300

    penalty: float = 1.0

    def keeps(self, problem: Problem[Any], /) -> Collection[type]:
        return [Locating] if isinstance(_penalty_problem(problem, self.penalty), Locating) else []

    def wrap(self, instance: Instance[Any, Any], /) -> Instance[Any, Any]:
        return with_penalty(instance, self.penalty)


def with_penalty(instance: Instance[Any, Any] | Problem[Any], penalty: float) -> Instance[Any, Any]:
    """An instance on which a request may be refused, at a cost.

    A request that nothing can serve is refused. Among positions, a refusal shows as the use of one
    extra item. That item is the last, is free, and has the id "(refused)".

    Args:
        penalty: The cost of refusing one request. The request's weight multiplies it.
    """
    check_not_negative("penalty", penalty)
    inner = as_instance(instance)
    if isinstance(inner, WeightedInstance):
        return with_weights(with_penalty(inner.inner, penalty), inner.weights)
    if takes_weights(inner.problem) or penalty_of(inner.problem) is not None:
        raise InputError("give one penalty, and before the weights: as the option penalty=P")
    return PenaltyInstance(_penalty_problem(inner.problem, float(penalty)), inner)


@frozen
class _UnlistedRow:
    """A row that the inner instance has no request for, since nothing serves it."""

    cells: tuple[tuple[str, str], ...]


class PenaltyProblem(WrappedProblem):
    """It is never `Covering` or `Metric`. On a tie, the request is served."""

    penalty: float

    def __init__(self, inner: Any, penalty: float) -> None:
        super().__init__(inner)
        self.penalty, self.refusal = penalty, len(inner.costs)
        self.costs = np.append(inner.costs, 0.0)
        self.costs.flags.writeable = False
        if isinstance(inner, Additive | Covering):
            self.inequality = self._inequality

    def inner_request(self, request: Any, /) -> Any:
        return _listed(request)

    def cheapest(self, request: Hashable, prices: Prices, /) -> Items:
        refusing = prices.item(-1) + self.penalty
        if (way := self.way_if_served(request, prices)) is not None:
            serving = sum(map(prices.item, way)) + self.inner.service_cost(request, way)
            return way if serving <= refusing else (self.refusal,)
        if refusing == math.inf:
            raise Unservable("no items for sale serve it, and it may not be refused")
        return (self.refusal,)

    def service_cost(self, request: Hashable, items: Items, /) -> float:
        serving = self.cost_if_served(request, items)
        return min(serving, self.penalty) if self.refusal in items else serving

    def way_if_served(self, request: Hashable, prices: Prices) -> Items | None:
        with suppress(Unservable):
            way: Items = self.inner.cheapest(_listed(request), prices[:-1])
            return way
        return None

    def cost_if_served(self, request: Hashable, items: Items) -> float:
        with suppress(Unservable):
            others = tuple(item for item in items if item != self.refusal)
            return float(self.inner.service_cost(_listed(request), others))
        return math.inf

    def _inequality(self, request: Hashable, /) -> tuple[Indices, Floats, float, float]:
        try:
            items, amounts, need, penalty = inequality_of(self.inner, _listed(request))
        except Unservable:
            return np.empty(0, dtype=np.intp), np.empty(0), 1.0, self.penalty
        return items, amounts, need, min(penalty, self.penalty)

    def narrowed(self, requests: Iterable[Hashable], /) -> Any:
        listed = [request for request in requests if not isinstance(request, _UnlistedRow)]
        return _penalty_problem(narrow(self.inner, listed), self.penalty)

    def instance(self) -> Instance[Any, Any]:
        return PenaltyInstance(self, as_instance(self.inner))


class _PenaltyLocating(PenaltyProblem):
    def candidates(self, request: Hashable, /) -> tuple[Indices, Floats]:
        try:
            items, service = self._candidates(_listed(request))
        except Unservable:
            items, service = np.empty(0, dtype=np.intp), np.empty(0)
        return np.append(items, self.refusal), np.append(service, self._refusing(request))

    def _candidates(self, request: Hashable) -> tuple[Indices, Floats]:
        found: tuple[Indices, Floats] = self.inner.candidates(request)
        return found

    def _refusing(self, request: Hashable) -> float:
        return self.penalty


class _PenaltySetCover(_PenaltyLocating):
    """A `Covering` in which no request needs more than one item."""

    def _candidates(self, request: Hashable) -> tuple[Indices, Floats]:
        holders = self.inner.holders(request)
        return holders, np.zeros(len(holders))

    def _refusing(self, request: Hashable) -> float:
        return self.service_cost(request, (self.refusal,))


class _PenaltyFormulated(PenaltyProblem):
    def formulate_all(
        self, demand: Mapping[Any, float], variables: Variables, /
    ) -> tuple[Sequence[Constraint], Any]:
        from pulp import lpSum

        constraints: list[Constraint] = []
        costs = []
        for request, count in demand.items():
            served = variables.fresh(binary=True)
            constraints.append(served + variables.bought(self.refusal) >= 1)
            costs.append(count * self.penalty * (1 - served))
            if self.way_if_served(request, self.costs) is None:
                constraints.append(served <= 0)
            else:
                own, service = formulate_if(served, self.inner, request, count, variables)
                constraints += own
                costs.append(service)
        return constraints, lpSum(costs)


def _penalty_problem(inner: object, penalty: float) -> PenaltyProblem:
    if isinstance(inner, Locating):
        return _PenaltyLocating(inner, penalty)
    if isinstance(inner, Covering) and inner.max_need <= 1:
        return _PenaltySetCover(inner, penalty)
    is_formulated = isinstance(inner, Covering | Formulated | JointlyFormulated)
    return (_PenaltyFormulated if is_formulated else PenaltyProblem)(inner, penalty)


def _listed(request: Hashable) -> Hashable:
    if isinstance(request, _UnlistedRow):
        raise Unservable("the instance lists no item for it")
    return request


class PenaltyInstance(WrappedInstance):
    """If it is `Placed`, the last item has no site."""

    def __init__(self, problem: PenaltyProblem, inner: Instance[Any, Any]) -> None:
        super().__init__(problem, inner)
        if REFUSAL_ID in inner.item_ids:
            raise InputError(f"with a penalty, no item may have the id {REFUSAL_ID!r}")
        self.item_ids = (*inner.item_ids, REFUSAL_ID)

    def parse(self, row: Row, /) -> Any:
        try:
            return self.inner.parse(row)
        except Unservable:
            name = row.get("request")
            own = [cell for cell in row.items() if cell[0] != "weight"]
            kept = ("request", "time") if self.problem.timetable else ("request",)
            return _UnlistedRow(tuple((key, row[key]) for key in kept) if name else tuple(own))

    def row(self, request: Any, /) -> Row:
        row: Row = (
            dict(request.cells) if isinstance(request, _UnlistedRow) else self.inner.row(request)
        )
        return row

    def place(self, request: Any, /) -> Point:
        return (
            (math.nan, math.nan) if isinstance(request, _UnlistedRow) else self.inner.place(request)
        )
