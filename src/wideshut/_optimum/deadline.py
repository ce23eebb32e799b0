"""The one clock of a solve."""

from __future__ import annotations

import math
import time

from attrs import frozen


@frozen
class Deadline:
    """A moment at which to stop. It only ever cuts work short, and never steers it."""

    moment: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> Deadline:
        return cls() if seconds is None else cls(time.monotonic() + seconds)

    def earlier(self, seconds: float) -> Deadline:
        return Deadline(self.moment - seconds)

    @property
    def remaining(self) -> float:
        return max(self.moment - time.monotonic(), 0.0)

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self.moment
