"""How many items a request needs."""

from __future__ import annotations

from collections.abc import Hashable
from numbers import Integral
from typing import Generic, TypeVar

from attrs import field, frozen

import wideshut as ws

E_co = TypeVar("E_co", bound=Hashable, covariant=True)


def checked_need(need: object) -> int:
    if not isinstance(need, Integral) or int(need) < 1:
        raise ws.InputError(f"need must be a whole number, 1 or more, not {need!r}")
    return int(need)


@frozen(cache_hash=True)
class WithNeed(Generic[E_co]):
    """A multicover request that brings its own need.

    Attributes:
        request: The request of the set cover problem.
        need: How many distinct items it needs.
    """

    request: E_co
    need: int = field(converter=checked_need)
