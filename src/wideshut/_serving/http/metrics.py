"""What `/metrics` shows."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from wideshut._serving.period import Period

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30)


class Metrics:
    def __init__(self, queue_length: Callable[[], float]) -> None:
        self.registry = CollectorRegistry()
        ours: dict[str, Any] = {"namespace": "wideshut", "registry": self.registry}
        ProcessCollector(registry=self.registry)
        Gauge("queue_length", "Requests waiting for the writer.", **ours).set_function(queue_length)
        self.batches = Counter("batches", "Groups of requests that shared a commit.", **ours)
        self._period = Gauge("period", "The number of this period.", **ours)
        self._served = Gauge("period_served", "Requests served in this period.", **ours)
        self._cost = Gauge("period_cost", "What was paid in this period.", ["part"], **ours)
        replies = Histogram(
            "http_request_seconds", "Time to answer.", ["route", "status"], buckets=_SECONDS, **ours
        )
        self.replies: Callable[[str, int], Histogram] = cache(replies.labels)

    def show(self, period: Period[Any]) -> None:
        self._period.set(period.number)
        self._served.set(period.served)
        for part in ("upfront", "online", "service"):
            self._cost.labels(part).set(getattr(period.cost, part))
