"""Arrays of prices: from what users give, and with some items owned."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from wideshut._model.errors import InputError, UnknownId
from wideshut._model.types import Prices

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Costs: TypeAlias = "ArrayLike | Mapping[Any, float]"
"""Prices as users give them: one for all items, one for each in order, or a mapping by name."""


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


def with_owned(prices: Prices, items: Iterable[int]) -> Prices:
    """A read-only copy of `prices`, with `items` at 0."""
    owning = np.array(prices)
    owning[list(items)] = 0.0
    owning.flags.writeable = False
    return owning
