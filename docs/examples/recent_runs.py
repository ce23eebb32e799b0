from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import wideshut as ws
from wideshut.online import Forecasters


@dataclass(frozen=True)
class Recent:
    """Each past run counts `decay` times as much as the one after it."""

    decay: float = 0.8

    def expected(self, past: Sequence[Sequence[Any]], arrived: Sequence[Any]) -> dict[Any, float]:
        """The weighted mean of what each past run still had to come at this point."""
        weights = [self.decay**age for age in range(len(past))]
        counts: dict[Any, float] = {}
        for weight, run in zip(weights, reversed(past), strict=True):
            for request in run[len(arrived) :]:
                counts[request] = counts.get(request, 0) + weight / sum(weights)
        return counts


@ws.hookimpl
def wideshut_forecasters() -> Forecasters:
    return {"recent": Recent}
