"""How well some items serve the demand that they were chosen on, and the demand held out."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from attrs import asdict, evolve, frozen

from wideshut._engine.kernels.arrays import Mask
from wideshut._model.instance import Instance
from wideshut._model.types import Floats
from wideshut._selection.demand import History
from wideshut._selection.distances import nearest
from wideshut._selection.interval import (
    Interval,
    Rows,
    mean_interval,
    share_interval,
    worst_interval,
)
from wideshut._selection.question import Question
from wideshut._selection.service import Service

_HELD_OUT_ONLY = ("interval", "covered_interval", "periods")


@frozen(kw_only=True)
class Score:
    """How well items serve some demand: so many `requests` (rows), of this total `weight`.

    `covered` is the share of the weight that is covered. `mean`, `p90` and `worst` are of the
    distance to the nearest item, and leave out the share that is `unreached` by any route. What
    is not defined is None. Held-out `periods` have a 95% `interval` for the objective, and a
    `covered_interval` for the share. With a penalty, so many requests are `refused`, and the
    penalty counts as their distance.
    """

    requests: int
    weight: float
    covered: float | None = None
    mean: float | None = None
    p90: float | None = None
    worst: float | None = None
    unreached: float | None = None
    refused: int | None = None
    interval: Interval | None = None
    covered_interval: Interval | None = None
    periods: tuple[str, ...] = ()

    def of(self, objective: str) -> float | None:
        """The value of the `objective` with this name."""
        return {"coverage": self.covered, "mean": self.mean, "worst": self.worst}[objective]

    def to_dict(self) -> dict[str, Any]:
        """The score as `select --json` gives it."""
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in asdict(self, recurse=False).items()
            if self.periods or name not in _HELD_OUT_ONLY
        }


class Scores(NamedTuple):
    fit: Score
    held_out: Score | None

    @property
    def honest(self) -> Score:
        """The score to go by: the held-out one, if there is one."""
        return self.held_out or self.fit

    def to_dict(self) -> dict[str, Any]:
        return {"fit": self.fit.to_dict(), "held_out": self.held_out and self.held_out.to_dict()}


class _Served(NamedTuple):
    score: Score
    covered: Rows | None
    apart: Rows | None


class Scorer:
    """`service` is that of the `fit` alone, which is all that any search may see."""

    def __init__(
        self,
        instance: Instance[Any, Any],
        fit: History,
        held: History | None,
        question: Question,
    ) -> None:
        self.service = Service(instance, fit.requests, fit.totals, question)
        self._fit, self._objective = fit, question.objective
        self._held = None
        if held is not None:
            self._held = held, Service(instance, held.requests, held.totals, question)

    def __call__(self, chosen: Mask) -> Scores:
        fit = _serve(self._fit, self.service, chosen)
        if self._held is None:
            return Scores(fit.score, None)
        held = _serve(*self._held, chosen)
        interval = shares = (
            held.covered and fit.covered and share_interval(held.covered, fit.covered)
        )
        if self._objective != "coverage":
            rule = mean_interval if self._objective == "mean" else worst_interval
            interval = held.apart and fit.apart and rule(held.apart, fit.apart)
        periods = tuple(self._held[0].labels)
        score = evolve(held.score, interval=interval, covered_interval=shares, periods=periods)
        return Scores(fit.score, score)

    def surely_covered(self, chosen: Mask) -> float:
        """Where the interval of the held-out share starts, or 0. It measures no distance."""
        if self._held is None:
            return 0.0
        held, fit = (
            _shares(history, service.cover.paid(chosen)[service.row_of] == 0)
            for history, service in (self._held, (self._fit, self.service))
        )
        return (share_interval(held, fit) or (0.0,))[0]


def _shares(history: History, covered: Mask) -> Rows:
    return Rows(covered[history.codes].astype(float), history.weights, history.periods)


def _serve(history: History, service: Service, chosen: Mask) -> _Served:
    score, apart = Score(requests=len(history.codes), weight=service.total), None
    covered_rows = apart_rows = None
    if service.distances is not None:
        apart = nearest(service.distances, np.flatnonzero(chosen)).first
        paid = np.minimum(apart, service.cap)
        score = _with_distances(score, paid, service.weights)
        rows = np.flatnonzero(paid[history.codes] < np.inf)
        apart_rows = Rows(paid[history.codes[rows]], history.weights[rows], history.periods[rows])
    if (covered := service.covered(chosen, apart)) is not None:
        score = evolve(score, covered=float(service.weights[covered].sum()) / service.total)
        covered_rows = _shares(history, covered)
    if (refused := service.refused(covered, apart)) is not None:
        score = evolve(score, refused=int(refused[history.codes].sum()))
    return _Served(score, covered_rows, apart_rows)


def _with_distances(score: Score, apart: Floats, weights: Floats) -> Score:
    reached = apart < np.inf
    score = evolve(score, unreached=float(weights[~reached].sum()) / score.weight)
    if not reached.any():
        return score
    apart, weights = apart[reached], weights[reached]
    return evolve(
        score,
        mean=float(weights @ apart / weights.sum()),
        p90=float(np.quantile(apart, 0.9, weights=weights, method="inverted_cdf")),
        worst=float(apart.max()),
    )
