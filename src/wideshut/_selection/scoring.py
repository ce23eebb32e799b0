"""How well some items serve the demand that they were chosen on, and the demand held out."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from attrs import asdict, evolve, frozen

from wideshut._engine.kernels.arrays import Mask
from wideshut._model.instance import Instance
from wideshut._model.types import Floats
from wideshut._selection.demand import History
from wideshut._selection.interval import (
    Interval,
    Rows,
    mean_interval,
    share_interval,
    worst_interval,
)
from wideshut._selection.question import Question
from wideshut._selection.service import Service
from wideshut._selection.serving import Parts, parts_of

_HELD_OUT_ONLY = ("interval", "covered_interval", "periods")


@frozen(kw_only=True)
class Score:
    """How well items serve some demand: so many `requests` (rows), of this total `weight`.

    `covered` is the share of the weight that is covered. `mean`, `p90` and `worst` are of the
    distance to the item that serves, and leave out the share that is `unreached` for want of a
    route or of room. `backup` is the share that a second item covers too. What is not defined is
    None. Held-out `periods` have a 95% `interval` for the objective, and a
    `covered_interval` for the share. With a penalty, so many requests are `refused`, and the
    penalty counts as their distance.
    """

    requests: int
    weight: float
    covered: float | None = None
    backup: float | None = None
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


class Group(NamedTuple):
    """The scores of one `group` of the demand, which are None where it has no requests.

    The share `worse` is farther than `today`, or no longer served. The farther go `worse_by` more.
    """

    group: str
    fit: Score | None
    held_out: Score | None
    today: tuple[Score | None, Score | None] | None
    worse: float | None
    worse_by: float | None

    def to_dict(self) -> dict[str, Any]:
        def both(scores: tuple[Score | None, Score | None]) -> dict[str, Any]:
            return {key: s and s.to_dict() for key, s in zip(Scores._fields, scores, strict=True)}

        today = self.today and both(self.today)
        return self._asdict() | both((self.fit, self.held_out)) | {"today": today}


class _Served(NamedTuple):
    """`apart` has each row's mean distance, and `farthest` its worst."""

    score: Score
    covered: Rows | None
    apart: Rows | None
    farthest: Rows | None


def worst_value(scores: Iterable[Score | None], objective: str) -> float | None:
    values = [score.of(objective) for score in scores if score]
    worst = min if objective == "coverage" else max
    return worst((value for value in values if value is not None), default=None)


class Scorer:
    """`service` is that of the `fit` alone, which is all that any search may see."""

    def __init__(
        self,
        instance: Instance[Any, Any],
        fit: History,
        held: History | None,
        question: Question,
    ) -> None:
        self.service, self._question = Service(instance, fit, question), question
        self._held = None if held is None else Service(instance, held, question)

    def __call__(self, chosen: Mask) -> Scores:
        fit, held = self._scores(chosen, [None])[0]
        assert fit is not None
        return Scores(fit, held)

    def by_group(self, chosen: Mask) -> list[tuple[Score | None, Score | None]]:
        return self._scores(chosen, range(len(self.service.history.group_names)))

    def worst_group(self, chosen: Mask) -> float | None:
        """The objective's value on the fit, for the group that has the worst."""
        return worst_value((fit for fit, _ in self.by_group(chosen)), self._question.objective)

    def surely_covered(self, chosen: Mask) -> float:
        """Where the interval of the held-out share starts, or 0; if fair, in the worst group."""
        if self._held is None:
            return 0.0
        if self._question.fair or self._question.capacity is not None:
            scores = self.by_group(chosen) if self._question.fair else [self(chosen)]
            intervals = [held and held.covered_interval for fit, held in scores if fit or held]
            return min((interval or (0.0,))[0] for interval in intervals)
        # This measures no distance.
        held, fit = (
            _rows(
                each.history, 1.0 - each.cover.paid(chosen)[each.row_of], np.ones(len(each.weights))
            )
            for each in (self._held, self.service)
        )
        return (share_interval(held, fit) or (0.0,))[0]

    def _scores(
        self, chosen: Mask, groups: Iterable[int | None]
    ) -> list[tuple[Score | None, Score | None]]:
        items, scores = np.flatnonzero(chosen).tolist(), []
        parts = parts_of(self.service, items)
        later = None if self._held is None else (self._held, parts_of(self._held, items))
        for group in groups:
            fit, held = _serve(self.service, parts, group), later and _serve(*later, group)
            scores.append((fit.score if fit else None, self._honest(held, fit) if held else None))
        return scores

    def _honest(self, held: _Served, fit: _Served | None) -> Score:
        assert self._held is not None
        # A group that only came later has no earlier spread to go by.
        fit, objective = fit or held, self._question.objective
        shares = held.covered and fit.covered and share_interval(held.covered, fit.covered)
        interval = shares
        if objective == "mean":
            interval = held.apart and fit.apart and mean_interval(held.apart, fit.apart)
        elif objective == "worst":
            interval = (
                held.farthest and fit.farthest and worst_interval(held.farthest, fit.farthest)
            )
        periods = tuple(self._held.history.labels)
        return evolve(held.score, interval=interval, covered_interval=shares, periods=periods)


def _rows(history: History, values: Floats, shares: Floats) -> Rows:
    """The rows of the requests that have a share above 0, each with its request's value."""
    at = np.flatnonzero(shares[history.codes] > 0)
    codes = history.codes[at]
    return Rows(values[codes], history.weights[at] * shares[codes], history.periods[at])


def _serve(service: Service, parts: Parts, group: int | None) -> _Served | None:
    history, count = service.history, len(service.weights)
    members = np.ones(count) if group is None else 1.0 * (service.groups == group)
    if not members.any():
        return None

    def by_request(values: Floats) -> Floats:
        return np.bincount(parts.request, values, count).astype(np.float64)

    shares, total = parts.share * members[parts.request], float((service.weights * members).sum())
    weights = service.weights[parts.request] * shares
    score = Score(requests=int(members[history.codes].sum()), weight=total)
    covered_rows = apart_rows = farthest_rows = None
    if parts.apart is not None:
        paid = np.minimum(parts.apart, service.cap)
        score = _with_distances(score, paid[shares > 0], weights[shares > 0])
        reached, farthest = shares * (paid < np.inf), np.zeros(count)
        paid, served = np.where(reached > 0, paid, 0.0), by_request(reached)
        np.maximum.at(farthest, parts.request, paid)
        apart_rows = _rows(
            history, by_request(reached * paid) / np.where(served, served, 1), served
        )
        farthest_rows = _rows(history, farthest, served)
    if parts.covered is not None and parts.backed is not None:
        covered, backup = (min(float(weights[at].sum()) / total, 1.0) for at in parts[-2:])
        score = evolve(score, covered=covered, backup=backup)
        covered_rows = _rows(history, by_request(shares * parts.covered), members)
    if (refused := service.refused(parts.covered, parts.apart)) is not None:
        score = evolve(score, refused=round(by_request(shares * refused)[history.codes].sum()))
    return _Served(score, covered_rows, apart_rows, farthest_rows)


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
