"""The past runs, one by one: what came in each and when, and how much each counts now."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wideshut._model.types import Floats, Indices, R
from wideshut._planner.resemblance import (
    cycle_in,
    evidence,
    lag_weights,
    likelihood_power,
    log_likelihoods,
    posterior,
)
from wideshut._planner.settings import SETTINGS


class Sighting(NamedTuple):
    """That `row` came at `position` in the run numbered `run`."""

    run: int
    position: int
    row: int


def runs_by_age(runs: Sequence[Sequence[R]]) -> dict[int, list[R]]:
    """The latest runs that are not empty, oldest first, by how many periods ago they were."""
    read: dict[int, list[R]] = {}
    requests = 0
    for age, past in enumerate(reversed(runs), 1):
        requests += len(past)
        if len(read) >= (
            SETTINGS.most_runs if requests <= SETTINGS.most_requests else SETTINGS.least_runs
        ):
            break
        if len(past):
            read[age] = list(past)
    return dict(reversed(read.items()))


def cycle_of(runs: Sequence[Sequence[R]]) -> int:
    """After how many periods the requests, or else their number, recur: 1 with no cycle."""
    read = runs_by_age(runs)
    ages = np.array(list(read), dtype=np.intp)
    tallies = [Counter(past[:: len(past) // SETTINGS.cycle_sample + 1]) for past in read.values()]
    pooled = Counter(request for tally in tallies for request in tally)
    common = [request for request, _ in pooled.most_common(SETTINGS.cycle_requests)]
    counts = np.array([[tally[request] for request in common] for tally in tallies], np.float64)
    if (cycle := cycle_in(ages, counts)) > 1:
        return cycle
    return cycle_in(ages, np.array([[len(past)] for past in read.values()], np.float64))


class History:
    """Weighs the `runs` by their lags, and by how well each explains this run's arrivals.

    `sightings` are of a random part of their requests, or of every request if `is_whole`.
    """

    def __init__(
        self, runs: dict[int, list[R]], sightings: Sequence[Sighting], rows: int, *, is_whole: bool
    ) -> None:
        ages = np.array(list(runs), dtype=np.intp)
        self.lengths = np.array([len(past) for past in runs.values()], dtype=np.float64)
        self._is_whole = is_whole
        run, position, row = np.array(sightings, dtype=np.intp).reshape(-1, 3).T
        self._counts, openings = np.zeros((2, len(runs), rows))
        np.add.at(self._counts, (run, row), 1.0)
        np.add.at(openings, (run, row), position < SETTINGS.opening_share * self.lengths[run])
        # The last column stands for every row that the pool gains later.
        self._firsts = np.full((len(runs), rows + 1), np.inf)
        np.minimum.at(self._firsts, (run, row), position)
        by_lag = lag_weights(ages, self._counts)
        self._priors = np.array([by_lag[-1], lag_weights(ages, self.lengths[:, None])[-1]])
        self._weights, self.length_weights = self._priors
        self._by_lag, self._trust = by_lag[:-1], 0.0
        power = likelihood_power(self._by_lag, self._counts, openings)
        self._scores = power * log_likelihoods(self._counts) if power else None

    def weigh(self, arrived: Floats) -> bool:
        """Weigh the runs again, given each row's arrivals. False if arrivals say nothing."""
        if self._scores is None:
            return False
        scores = np.einsum("kr,r->k", self._scores, evidence(arrived))
        self._weights, self.length_weights = posterior(self._priors, scores)
        return True

    def counts(self) -> Floats:
        """Each row's count in the runs, as weighed. Uneven weights make for less evidence."""
        return self._counted(self._weights)

    def firsts(self, rows: Indices) -> Floats:
        """For each run, how many requests came before the first of each of `rows`, or inf."""
        return self._firsts.take(rows, axis=1, mode="clip")

    def calibrate(self, shares_of: Callable[[Floats], Floats], regularity: float) -> None:
        """Find how far the runs' own record of what came foretells better than independent draws.

        It is a regression over the latest runs, each foretold from the others at a few points.
        `shares_of` turns counts into each row's share of the demand.
        """
        tested = range(len(self.lengths) - len(self._by_lag), len(self.lengths))
        if not self._is_whole or len(tested) < SETTINGS.least_tests:
            return
        firsts, products, squares = self._firsts[:, :-1], np.zeros(len(tested)), 0.0
        shares = np.array([shares_of(self._counted(weights)) for weights in self._by_lag])
        for served in np.floor(np.array(SETTINGS.checkpoints) * np.median(self.lengths)):
            lasting = self.lengths >= served
            waiting = (firsts >= served) & lasting[:, None]
            came = waiting & (firsts < np.inf)
            remaining = _share(
                self._by_lag @ (lasting * (self.lengths - served)), self._by_lag @ lasting, 0.0
            )
            chances = -np.expm1(-regularity * shares * remaining[:, None])
            gaps = (
                _share(self._by_lag @ came, self._by_lag @ waiting, chances) - chances
            ) * waiting[tested]
            products += (gaps * (came[tested] - chances)).sum(axis=1)
            squares += float((gaps**2).sum())
        doubt = products.std(ddof=1) * math.sqrt(len(tested))
        self._trust = min(max(products.sum() - doubt, 0.0) / (squares or 1), SETTINGS.most_trust)

    def checked(self, chances: Floats, firsts: Floats, served: int) -> Floats:
        """`chances` that some events are still to come, corrected by the runs' own record.

        The events came at `firsts` in the past runs, and not in the `served` requests of this one.
        The chances assume independent arrivals, so they are too high for what comes in bursts or
        only early, and too low for what comes in every run.
        """
        if not self._is_whole:
            return chances
        waiting = (firsts >= served) & (self.lengths >= served)[:, None]
        weights = self._weights[:, None] * waiting
        total = weights.sum(axis=0)
        runs = _share(total**2, (weights**2).sum(axis=0), 1.0)
        seen = _share((weights * (firsts < np.inf)).sum(axis=0), total, chances)
        variance = (chances * (1 - chances) + 0.25 / runs) / runs
        trust = self._trust * total / (self._trust * total + 1 - self._trust)
        trust[(seen - chances) ** 2 > SETTINGS.record_errors**2 * variance] = 1.0
        checked: Floats = chances + trust * (seen - chances)
        return checked

    def _counted(self, weights: Floats) -> Floats:
        counts: Floats = np.einsum("k,kr->r", weights, self._counts) / ((weights**2).sum() or 1)
        return counts


def _share(part: Floats, whole: Floats, otherwise: Floats | float) -> Floats:
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1.0), otherwise)
