"""The pool: past and present requests, merged and bounded, and a forecast of those to come."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

import numpy as np

from wideshut._model.errors import Unservable
from wideshut._model.types import R
from wideshut._model.values import Advice
from wideshut._planner.forecast import Forecast
from wideshut._planner.history import History, Sighting, runs_by_age
from wideshut._planner.outlook import Outlook, smoothed
from wideshut._planner.settings import SETTINGS

if TYPE_CHECKING:
    from numpy.random import Generator

T = TypeVar("T")


class Described(NamedTuple, Generic[T]):
    """A request as a row of the pool. Requests with one `key` share a row."""

    key: Hashable
    row: T
    size: float
    """The share of the pool's room that the row takes."""


class Pool(Generic[R, T]):
    """Rows for a sample of the history and, in as much room again, for this run's arrivals.

    `describe` raises `Unservable` for a request to leave out. When the arrivals fill their room,
    a random half of their rows goes, the rest count double, and half as many are let in.
    `key` gives a request's key sooner than `describe` does.
    """

    def __init__(
        self,
        describe: Callable[[R], Described[T]],
        advice: Advice[R],
        universe: Sequence[R],
        rng: Generator,
        key: Callable[[R], Hashable] | None = None,
    ) -> None:
        self._describe, self._key, self._rng = describe, key, rng
        self.rows: list[T] = []
        self.thinnings = 0
        self._described: list[Described[T]] = []
        self._by_key: dict[Hashable, int] = {}
        self._by_request: dict[R, int] = {}
        self._room = 1.0
        by_age = runs_by_age(advice.runs)
        runs = list(by_age.values())
        sightings, is_whole = self._read(runs)
        self._listed = listed = np.array(self._list(universe), dtype=np.intp)
        self._fixed = len(self.rows)
        self._room = 1.0
        is_whole &= advice.fraction == 1
        self._history = History(by_age, sightings, self._fixed, is_whole=is_whole)
        self.outlook = Outlook(runs, self._history, advice, len(listed))
        self._history.calibrate(partial(smoothed, listed=listed), self.outlook.regularity)
        past = self._history.counts()
        self._past: list[float] = smoothed(past, listed).tolist()
        self._evidence = float(past.sum()) + SETTINGS.listed_evidence * len(listed)
        self._arrived = [0.0] * self._fixed
        self._promised: Counter[R] = Counter(runs[0] if self.outlook.is_revealed else ())
        self._due = past * self._promised.total() / max(past.sum(), 1)
        self._still_due = self._promised.total()
        self._counted = 0
        self._explained = self._compared = 0.0
        self._burst = -1, 0
        self.served = 0

    def add(self, request: R) -> int | None:
        """Count an arrival, and give its row if it has one."""
        self.served += 1
        row = self._by_request.get(request)
        if self._still_due and self._promised[request]:
            self._promised[request] -= 1
            self._still_due -= 1
            if row is not None and row < self._fixed:
                self._due[row] = max(self._due[row] - 1, 0)
            return row
        weight = 1.0
        if row is None or row >= self._fixed:
            weight = 2.0**self.thinnings
            if self.thinnings and self._rng.random() * weight >= 1:
                self._counted += 1
                return row
            if row is None:
                if self._room <= 0:
                    self._thin()
                row = self._find(request)
                self._arrived += [0.0] * (len(self.rows) - len(self._arrived))
        self._weigh(row, weight)
        return row

    def forecast(self, *, long_run: bool = False) -> Forecast:
        """What the rest of the run is likely to bring, as things stand."""
        shares, due = np.zeros(len(self.rows)), np.zeros(len(self.rows))
        arrived = np.array(self._arrived)
        present = self._present_share() if arrived.any() else 0.0
        if self._history.weigh(arrived[: self._fixed]):
            self._past = smoothed(self._history.counts(), self._listed).tolist()
        shares[: self._fixed] = self._past
        shares = (1 - present) * shares + present * arrived / max(arrived.sum(), 1)
        due[: self._fixed] = self._due
        remaining = self.outlook.remaining(self.served, long_run=long_run)
        return Forecast(
            expected=shares * max(remaining - self._still_due, 0),
            certain=due,
            regularity=self.outlook.regularity,
            history=self._history,
            checkable=(arrived == 0) & (self._departure < 0.5),
            served=self.served,
        )

    def surprise(self, row: int | None) -> float:
        """The chance, by the history alone, that a whole run would not have brought `row`."""
        if row is None or row >= self._fixed:
            return 1.0
        return math.exp(-self._past[row] * self.outlook.remaining(0))

    def _present_share(self) -> float:
        """How much of the forecast rests on this run, as against the history."""
        if not self._fixed:
            return 1.0
        pooled = self._counted / (self._counted + self._evidence)
        return max(pooled, self._departure)

    @property
    def _departure(self) -> float:
        """The share of arrivals that this run so far foretold, and the history did not."""
        return self._explained / (self._compared + SETTINGS.history_evidence)

    def _weigh(self, row: int, weight: float) -> None:
        """One step of online EM: was it the history or this run so far that foretold `row`?"""
        past = self._past[row] if row < self._fixed else 0.0
        present = self._arrived[row] / (self._counted or 1)
        self._burst = row, self._burst[1] + 1 if row == self._burst[0] else 1
        if past or present:
            share = SETTINGS.least_belief + (1 - 2 * SETTINGS.least_belief) * self._departure
            # Each further arrival of a burst says less than the one before.
            news = 1 / self._burst[1]
            self._explained += news * share * present / (share * present + (1 - share) * past)
            self._compared += news
        self._counted += 1
        self._arrived[row] += weight

    def _read(self, runs: list[list[R]]) -> tuple[list[Sighting], bool]:
        """The rows of a random part of the requests in `runs`, and whether that is all of them."""
        ends = np.cumsum([0, *map(len, runs)])
        drawn = self._rng.permutation(ends[-1])[: SETTINGS.most_sampled]
        numbers = ends.searchsorted(drawn, "right") - 1
        sightings: list[Sighting] = []
        for run, position in zip(numbers.tolist(), (drawn - ends[numbers]).tolist(), strict=True):
            if self._room <= 0:
                return sightings, False
            with suppress(Unservable):
                sightings.append(Sighting(run, position, self._find(runs[run][position])))
        return sightings, len(drawn) == int(ends[-1])

    def _list(self, universe: Iterable[R]) -> list[int]:
        """The row of every request that there is, or none if they do not all fit."""
        listed = []
        for request in universe:
            if self._room <= 0:
                return []
            with suppress(Unservable):
                listed.append(self._find(request))
        return listed

    def _find(self, request: R) -> int:
        row = self._by_request.get(request)
        if row is None:
            if self._key is None or (row := self._by_key.get(self._key(request))) is None:
                row = self._admit(self._describe(request))
            if len(self._by_request) >= SETTINGS.most_remembered:
                self._by_request.clear()
            self._by_request[request] = row
        return row

    def _admit(self, described: Described[T]) -> int:
        row = self._by_key.setdefault(described.key, len(self.rows))
        if row == len(self.rows):
            self.rows.append(described.row)
            self._described.append(described)
            self._room -= described.size
        return row

    def _thin(self) -> None:
        self.thinnings += 1
        kept = self._rng.random(len(self.rows)) < 0.5
        kept[: self._fixed] = True
        self._described = list(compress(self._described, kept))
        self.rows = [described.row for described in self._described]
        self._by_key = {described.key: row for row, described in enumerate(self._described)}
        self._by_request = {r: row for r, row in self._by_request.items() if row < self._fixed}
        arrived = np.array(self._arrived)[kept]
        arrived[self._fixed :] *= 2
        self._arrived = arrived.tolist()
        self._room = 1 - math.fsum(each.size for each in self._described[self._fixed :])
