"""A weight on a request multiplies its service cost."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any, ClassVar

from attrs import frozen

from wideshut._geometry.instances import as_instance
from wideshut._model.capacities import capacities_of
from wideshut._model.checks import check_positive
from wideshut._model.errors import InputError
from wideshut._model.formulations import formulate_demand
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.types import Floats, Indices, Items, Prices, Row
from wideshut._model.views import (
    Additive,
    Constraint,
    Covering,
    Formulated,
    JointlyFormulated,
    Locating,
    Metric,
    Variables,
    inequality_of,
    narrow,
)
from wideshut._model.weights import Weighted, ZeroWeight, merged, unweighted
from wideshut._wrappers.base import WrappedInstance, WrappedProblem
from wideshut._wrappers.layers import takes_weights

# Costs are multiplied by a weight and prices divided by it, and both must stay finite.
_MOST_WEIGHT = 1e100


@frozen
class Weights:
    """Let requests have weights, which multiply their service costs."""

    # Outermost, so that a weight multiplies a penalty too.
    rank: ClassVar[int] = 400
    example_cells: ClassVar[Sequence[Row]] = ({}, {"weight": "2.5"})

    weights: bool = True

    def keeps(self, problem: Problem[Any], /) -> Collection[type]:
        views = (Covering, Locating) if self.weights else (Covering, Locating, Metric)
        return [view for view in views if isinstance(problem, view)]

    def wrap(self, instance: Instance[Any, Any], /) -> Instance[Any, Any]:
        return with_weights(instance) if self.weights else instance


def with_weights(
    instance: Instance[Any, Any] | Problem[Any], weights: Mapping[Any, float] | None = None
) -> Instance[Any, Any]:
    """An instance whose requests may have weights, which multiply their service costs.

    In Python, a request gets a weight as `Weighted(request, weight)`. In a table, it gets one from
    the column `weight`. Any other request weighs 1. The problem is `Narrowable`: narrowed to
    requests that have no weight, it is the problem without weights.

    Args:
        weights: Weights of the requests that the instance lists. They apply to its universe, and to
            rows that give no weight. A weight of 0 leaves the request out.
    """
    inner = as_instance(instance)
    if takes_weights(inner.problem):
        raise InputError("this instance has weights already")
    for request, weight in (weights or {}).items():
        if weight != 0:
            check_positive(f"the weight of {request!r}", weight)
    return WeightedInstance(_weighted_problem(inner.problem), inner, weights or {})


def weights_matter(instance: Any) -> bool:
    """A weight fills a capacity, and multiplies a service cost, which a cover lacks."""
    return not isinstance(instance.problem, Covering) or capacities_of(instance) is not None


def weighted_for(subject: Any, requests: object, *more: object) -> Any:
    """`subject` as it must be to serve these requests, runs, logs or distributions.

    With None for `requests`, it is to serve all that it lists, with the weights that it lists.
    """
    problem = subject.problem if isinstance(subject, Instance) else subject
    if takes_weights(problem):
        return subject
    is_loaded = hasattr(subject, "_with_weights")
    if requests is None and is_loaded and weights_matter(subject):
        subject = subject._with_weights(listed=True)
    if not _have_weights([requests, *more]):
        return subject
    if is_loaded:
        return subject._with_weights(listed=False)
    return with_weights(subject).problem if subject is problem else with_weights(subject)


def _have_weights(given: Any) -> bool:
    """A log says so itself, since its rows are parsed only when they are needed."""
    if hasattr(given, "has_weights"):
        return bool(given.has_weights)
    if isinstance(given, str) or not isinstance(given, Sequence | Mapping):
        return False
    kinds = set(map(type, given))
    is_nested = not all(issubclass(kind, str | int | float) for kind in kinds) and kinds != {tuple}
    return Weighted in kinds or (is_nested and any(map(_have_weights, given)))


class WeightedProblem(WrappedProblem):
    """It is never `Metric`: weighted distances break the triangle inequality."""

    def __init__(self, inner: Any) -> None:
        super().__init__(inner)
        self.takes_weights = True
        if isinstance(inner, Additive | Covering):
            self.inequality = self._inequality

    def inner_request(self, request: Any, /) -> Any:
        return unweighted(request)[0]

    def outer_request(self, inner: Any, like: Any, /) -> Any:
        return _weighing(inner, unweighted(like)[1])

    def cheapest(self, request: Hashable, prices: Prices, /) -> Items:
        plain, weight = unweighted(request)
        if weight != 1 and not isinstance(self, _WeightedCovering):
            prices = prices / weight
            prices.flags.writeable = False
        way: Items = self.inner.cheapest(plain, prices)
        return way

    def service_cost(self, request: Hashable, items: Items, /) -> float:
        plain, weight = unweighted(request)
        return weight * float(self.inner.service_cost(plain, items))

    def _inequality(self, request: Hashable, /) -> tuple[Indices, Floats, float, float]:
        plain, weight = unweighted(request)
        items, amounts, need, penalty = inequality_of(self.inner, plain)
        return items, amounts, need, weight * penalty

    def narrowed(self, requests: Iterable[Hashable], /) -> Any:
        """Where nothing is weighted, the inner problem with all that it earns."""
        requests = list(requests)
        inner = narrow(self.inner, [unweighted(request)[0] for request in requests])
        is_weighted = any(isinstance(request, Weighted) for request in requests)
        return _weighted_problem(inner) if is_weighted else inner

    def instance(self) -> Instance[Any, Any]:
        return WeightedInstance(self, as_instance(self.inner), {})


class _WeightedLocating(WeightedProblem):
    def candidates(self, request: Hashable, /) -> tuple[Indices, Floats]:
        plain, weight = unweighted(request)
        items, service = self.inner.candidates(plain)
        return items, weight * service


class _WeightedCovering(WeightedProblem):
    """With no service cost, a weight changes nothing."""

    @property
    def max_need(self) -> int:
        return int(self.inner.max_need)

    def holders(self, request: Hashable, /) -> Indices:
        holders: Indices = self.inner.holders(unweighted(request)[0])
        return holders

    def need(self, request: Hashable, /) -> int:
        return int(self.inner.need(unweighted(request)[0]))


class _WeightedSetCover(_WeightedCovering, _WeightedLocating):
    pass


class _WeightedFormulated(WeightedProblem):
    def formulate_all(
        self, demand: Mapping[Any, float], variables: Variables, /
    ) -> tuple[Sequence[Constraint], Any]:
        return formulate_demand(self.inner, merged(demand), variables)


def _weighted_problem(inner: object) -> WeightedProblem:
    if isinstance(inner, Covering):
        return (_WeightedSetCover if isinstance(inner, Locating) else _WeightedCovering)(inner)
    if isinstance(inner, Locating):
        return _WeightedLocating(inner)
    is_formulated = isinstance(inner, Formulated | JointlyFormulated)
    return (_WeightedFormulated if is_formulated else WeightedProblem)(inner)


class WeightedInstance(WrappedInstance):
    def __init__(
        self, problem: WeightedProblem, inner: Instance[Any, Any], weights: Mapping[Any, float]
    ) -> None:
        super().__init__(problem, inner)
        self.weights = dict(weights)

    def parse(self, row: Row, /) -> Any:
        request = self.inner.parse(row)
        if not (text := row.get("weight")):
            # A request with a time is listed by its id.
            key = self.inner.row(request).get("request") if self.problem.timetable else request
            return _weighing(request, self.weights.get(key, 1))
        if "weight" in self.inner.row(request):
            return request  # The problem has a meaning of its own for that column.
        try:
            weight = float(text)
        except ValueError:
            weight = math.nan
        if not 0 <= weight < math.inf:
            raise InputError(f"a weight must be a finite number, 0 or more, not {text!r}")
        if weight and not 1 / _MOST_WEIGHT <= weight <= _MOST_WEIGHT:
            allowed = f"0, or from {1 / _MOST_WEIGHT:g} to {_MOST_WEIGHT:g}"
            raise InputError(f"a weight must be {allowed}, not {text!r}")
        return _weighing(request, weight)

    def row(self, request: Any, /) -> Row:
        plain, weight = unweighted(request)
        row = dict(self.inner.row(plain))
        row.setdefault("weight", repr(float(weight)).removesuffix(".0"))
        return row

    def universe(self) -> Sequence[Any] | None:
        if (listed := super().universe()) is None or not self.weights:
            return listed
        weights = [self.weights.get(request, 1) for request in listed]
        return [_weighing(*each) for each in zip(listed, weights, strict=True) if each[1]]


def _weighing(request: Any, weight: float) -> Any:
    """One request has one form, so that history and requests agree on it."""
    if not weight:
        raise ZeroWeight("its weight is 0, so it counts for nothing: leave it out")
    return request if weight == 1 else Weighted(request, float(weight))
