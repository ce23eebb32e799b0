"""How much a request needs, and when amounts meet that."""

from __future__ import annotations

import math
from collections.abc import Hashable
from numbers import Real
from typing import Generic, TypeVar

from attrs import field, frozen

import wideshut as ws

E_co = TypeVar("E_co", bound=Hashable, covariant=True)

# Amounts meet a need at this share of it, so that ten copies of 0.1 meet a need of 1.
ENOUGH = 1 - 2.0**-40


def checked_need(need: object, name: str = "need") -> float:
    if not (isinstance(need, Real) and 0 < float(need) < math.inf):
        raise ws.InputError(f"{name} must be a finite number above 0, not {need!r}")
    return float(need)


@frozen(cache_hash=True)
class WithRealNeed(Generic[E_co]):
    """A request of a covering integer program that brings its own need.

    Attributes:
        request: A request that the program lists.
        need: The amount that it needs, a number above 0.
    """

    request: E_co
    need: float = field(converter=checked_need)
