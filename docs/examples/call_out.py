"""A wrapper: every request that is served also pays a call-out fee."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import wideshut as ws
from wideshut.wrapping import WrappedInstance, WrappedProblem, Wrappers


class Charged(WrappedProblem):
    """The fee is the same whatever serves a request, so the cheapest way does not change."""

    def __init__(self, inner: Any, fee: float) -> None:
        super().__init__(inner)
        self.fee = fee

    def service_cost(self, request: Any, items: ws.Items, /) -> float:
        return super().service_cost(request, items) + self.fee


class ChargedLocating(Charged):
    def candidates(self, request: Any, /) -> tuple[ws.Indices, ws.Floats]:
        items, service = self.inner.candidates(request)
        return items, service + self.fee


@dataclass(frozen=True)
class CallOut:
    """Adds a fee to the service cost of every request."""

    fee: float = 1.0

    def keeps(self, problem: ws.Problem[Any], /) -> Collection[type]:
        """Not `Covering`, whose requests cost nothing to serve."""
        return [ws.Locating] if isinstance(problem, ws.Locating) else []

    def wrap(self, instance: ws.Instance[Any, Any], /) -> ws.Instance[Any, Any]:
        if self.fee < 0:
            raise ValueError(f"the fee must be 0 or more, not {self.fee:g}")
        kind = ChargedLocating if self.keeps(instance.problem) else Charged
        return WrappedInstance(kind(instance.problem, self.fee), instance)


@ws.hookimpl
def wideshut_wrappers() -> Wrappers:
    return {"call-out": CallOut}
