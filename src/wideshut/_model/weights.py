"""Requests with a weight."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Generic

from attrs import field, frozen

from wideshut._model.checks import positive
from wideshut._model.errors import InputError
from wideshut._model.types import R_co


class ZeroWeight(InputError):
    """A request that counts for nothing. In a table, its row is left out."""


@frozen(cache_hash=True)
class Weighted(Generic[R_co]):
    """A request with a weight, for an instance from `with_weights`.

    Attributes:
        request: The request of the inner problem.
        weight: The factor on its service cost, above 0.
    """

    request: R_co
    weight: float = field(validator=positive)


def unweighted(request: Any) -> tuple[Any, float]:
    """A request of the inner problem, and its weight."""
    return (request.request, request.weight) if isinstance(request, Weighted) else (request, 1.0)


def merged(demand: Mapping[Any, float]) -> dict[Any, float]:
    """The same demand on the inner problem: a weight counts as so many repeats."""
    inner: dict[Any, float] = {}
    for request, count in demand.items():
        plain, weight = unweighted(request)
        inner[plain] = inner.get(plain, 0) + count * weight
    return inner
