"""When to plan again. Both rules count work and never read the clock."""

from __future__ import annotations

from wideshut._planner.settings import SETTINGS


class Schedule:
    """Due each time the run has grown by a factor of `growth`."""

    def __init__(self, growth: float) -> None:
        self._growth = growth
        self._next = 2.0

    def is_due(self, served: int) -> bool:
        """Whether to plan now. Each yes moves the next one further off."""
        if served < self._next:
            return False
        self._next = min(served * self._growth + 1, served + SETTINGS.longest_wait)
        return True


class Allowance:
    """Work that may be spent: `lump` to begin with, and `each` more for every request."""

    def __init__(self, lump: float, each: float) -> None:
        self._left, self._each = lump, each

    def allows(self, served: int) -> bool:
        """Whether any is left once `served` requests have come."""
        return self._left + self._each * served > 0

    def spend(self, work: float) -> None:
        """Count `work` as done."""
        self._left -= work
