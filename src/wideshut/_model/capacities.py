"""How much each item can serve, and how much of that each request takes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from attrs import evolve, has

from wideshut._model.checks import check_not_negative
from wideshut._model.errors import InputError
from wideshut._model.timetable import timetable_of
from wideshut._model.types import Floats

T = TypeVar("T")


def capacities_of(instance: Any, given: float | Sequence[float] | None = None) -> Floats | None:
    """Each item's capacity, or inf; None if none has one. Those `given` replace the instance's."""
    own: Floats | None = getattr(instance, "capacities", None)
    if given is None and (own is None or np.isinf(own).all()):
        return None
    if timetable_of(instance.problem) is not None:
        raise InputError(
            "leases have no capacities. To leave them out, give --column capacity=none"
        )
    if given is None:
        return own
    count = len(instance.item_ids)
    each = [given] * count if isinstance(given, Real | str) else list(given)  # type: ignore[arg-type]
    if len(each) != count:
        raise InputError(f"capacity has {len(each):,} numbers, for {count:,} items")
    for value in {value for value in each if value != math.inf}:
        check_not_negative("capacity", value)
    return np.array(each, dtype=np.float64)


def with_capacity(instance: T, given: float | Sequence[float] | None) -> T:
    """A loaded instance that has the capacities `given`, so that its weights are read for them."""
    if given is None or not (has(type(instance)) and hasattr(instance, "capacities")):
        return instance
    return evolve(instance, capacities=capacities_of(instance, given))  # type: ignore[misc]


def sizes_of(instance: Any, requests: Iterable[Any]) -> Floats:
    """What each request takes of a capacity, for each unit of its weight."""
    sizes = getattr(instance, "sizes", None) or {}
    return np.array([sizes.get(request, 1.0) for request in requests], dtype=np.float64)


def check_needs_one(needs: Iterable[int]) -> None:
    if max(needs, default=1) > 1:
        raise InputError(
            "capacities are not modelled where a request needs several items. To leave them out, "
            "give --column capacity=none"
        )
