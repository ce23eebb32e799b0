"""The one clock of a solve. It stands still while the kernels are being compiled."""

from __future__ import annotations

import math
import time

from attrs import frozen

from wideshut._engine.compiled import KERNELS


def now() -> float:
    return time.monotonic() - KERNELS.compiling_seconds


@frozen
class Deadline:
    """A moment at which to stop. It only ever cuts work short, and never steers it."""

    moment: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> Deadline:
        return cls() if seconds is None else cls(now() + seconds)

    def earlier(self, seconds: float) -> Deadline:
        return Deadline(self.moment - seconds)

    def share(self, share: float) -> Deadline:
        """The moment by which this share of the time that remains has gone."""
        return self.earlier(max(1 - share, 0) * self.remaining) if self.moment < math.inf else self

    @property
    def remaining(self) -> float:
        return max(self.moment - now(), 0.0)

    @property
    def passed(self) -> bool:
        return now() >= self.moment
