"""Checks on numbers, with errors that name the field, the value and the allowed range."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping, Sequence, Sized
from numbers import Integral, Real
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from wideshut._model.errors import InputError, UnknownId, warn
from wideshut._model.types import Prices

if TYPE_CHECKING:
    from attrs import Attribute
    from numpy.typing import ArrayLike

Costs: TypeAlias = "ArrayLike | Mapping[Any, float]"
"""Prices as users give them: one for all items, one for each in order, or a mapping by name."""


def check_positive(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise InputError(f"{name} must be a finite number above 0, not {value!r}")


def check_not_negative(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise InputError(f"{name} must be a finite number, 0 or more, not {value!r}")


def check_count(name: str, value: object, least: int) -> None:
    if not (isinstance(value, Integral) and int(value) >= least):
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")


def check_read(name: str, value: object, reader: str) -> None:
    """A path or a frame can be iterated too, and would give letters or column names."""
    if isinstance(value, str | PathLike) or hasattr(value, "columns"):
        raise InputError(
            f"{name} must be a list, not a {type(value).__name__}: {reader} reads a file or a frame"
        )
    if hasattr(value, "labels") and hasattr(value, "runs"):
        raise InputError(f"{name} must be a list, not a log: its runs() gives each period's list")


def check_runs(name: str, runs: Iterable[object]) -> None:
    check_read(name, runs, "read_log")
    for run in runs:
        if isinstance(run, str) or not isinstance(run, Sized):
            raise InputError(f"{name} must be a list of lists of requests, and one is {run!r}")
        if isinstance(run, Mapping):
            warn(
                f"a run in {name} is a mapping: its keys count once each, and its values are not "
                "used. For known distributions, pass them as demand=[...]"
            )


def positive(_: object, attribute: Attribute[Any], value: object) -> None:
    check_positive(attribute.name, value)


def share(_: object, attribute: Attribute[Any], value: object) -> None:
    if not (isinstance(value, Real) and sys.float_info.min < float(value) <= 1):
        raise InputError(f"{attribute.name} must be above 0 and at most 1, not {value!r}")


def check_hashable(*requests: object) -> None:
    for request in requests:
        try:
            hash(request)
        except TypeError:
            raise InputError(
                f"a request must be hashable, such as a tuple, not {request!r}"
            ) from None


def check_names(*names: object) -> None:
    for name in names:
        if not isinstance(name, str):
            raise InputError(
                f"a name is needed here, not a {type(name).__name__}: "
                "give it one with Registry.add, and pass that registry"
            )


def as_prices(costs: Costs, names: Sequence[object]) -> Prices:
    """Check `costs`, and return them as a read-only array with one price for each item.

    Args:
        names: The name of each item. A mapping is looked up by these, and errors quote them.
    """
    given: Any = costs
    if isinstance(costs, Mapping):
        missing = next((name for name in names if name not in costs), None)
        if missing is not None:
            raise InputError(f"costs has no price for item {missing!r}")
        given = [costs[name] for name in names]
    try:
        prices = np.array(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"costs must be numbers: {error}") from None
    if prices.ndim == 0:
        prices = np.full(len(names), prices)
    if prices.shape != (len(names),):
        raise InputError(f"costs has {prices.size} prices for {len(names)} items")
    wrong = np.flatnonzero(~np.isfinite(prices) | (prices < 0))
    if wrong.size:
        raise InputError(
            f"the cost of item {names[wrong[0]]!r} must be a finite number, 0 or more, "
            f"not {prices[wrong[0]]:g}"
        )
    prices.flags.writeable = False
    return prices


def opening_prices(costs: Prices, owned: Iterable[int]) -> Prices:
    """The prices at the start of a run: the list prices, with what is `owned` at 0."""
    prices = np.array(as_prices(costs, range(len(costs))))
    for item in owned:
        if isinstance(item, bool) or not (isinstance(item, Integral) and 0 <= item < len(prices)):
            raise UnknownId(
                f"owned item {item!r} is not a position from 0 to {len(prices) - 1}; "
                "item_positions(instance, ids) gives the positions of ids"
            )
        prices[item] = 0.0
    prices.flags.writeable = False
    return prices
