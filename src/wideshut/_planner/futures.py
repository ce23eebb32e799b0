"""Runs that may come, for a problem with a clock."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wideshut._model.errors import Unservable
from wideshut._model.problem import Problem
from wideshut._model.types import Floats, Indices, Prices
from wideshut._model.values import Advice
from wideshut._planner.effort import Schedule
from wideshut._planner.history import cycle_of, runs_by_age
from wideshut._planner.settings import SETTINGS
from wideshut._wrappers.clock import Clock

if TYPE_CHECKING:
    from numpy.random import Generator


class Future(NamedTuple):
    """The rest of one run, in order of time. Each of its `requests` stands for `weight` of them."""

    requests: list[Any]
    slots: Indices
    weight: float


class Futures:
    """Past runs as they were, then with their requests mixed, and this run if it is unlike them.

    Requests that are served the same way at some fixed prices make a cell. Cells are coarse enough
    to show whether demand moves with the clock, and whether this run has departed from the past.
    """

    def __init__(
        self,
        problem: Problem[Any],
        clock: Clock,
        prices: Prices,
        advice: Advice[Any],
        rng: Generator,
    ) -> None:
        self._problem, self._clock, self._rng = problem, clock, rng
        self._fraction = advice.fraction
        self._cell_prices = prices * rng.uniform(0.5, 1.0, len(prices))
        self._cell_prices.flags.writeable = False
        self._cells: dict[Hashable, int] = {}
        ages = min(max(runs_by_age(advice.runs), default=0), SETTINGS.most_futures)
        runs = [self._by_slot(run) for run in advice.runs[len(advice.runs) - ages :][::-1]]
        self._past = [request for run in runs for _, request in run]
        self._slots = np.array([slot for run in runs for slot, _ in run], dtype=np.intp)
        self._bounds = np.cumsum([0, *map(len, runs)])
        self._in_slot = np.bincount(self._slots)
        self._weights = _run_weights(ages, cycle_of(advice.runs))
        sample = rng.permutation(len(self._past))[: SETTINGS.most_celled]
        self._scale = len(self._past) / max(len(sample), 1) / advice.fraction
        cells = np.array([self._cell(self._past[at]) for at in sample.tolist()], dtype=np.intp)
        self._sample = self._bounds.searchsorted(sample, "right") - 1, self._slots[sample], cells
        self._mixing = _mixing(*self._sample)
        self._arrived: list[tuple[Any, int, int]] = []
        self._schedule, self._own_share = Schedule(SETTINGS.future_growth), float(not self._past)
        self.served = self.in_slot = self.now = 0
        self.are_stale = True

    def add(self, request: Any, slot: int) -> None:
        """Count an arrival. The futures that were drawn before it may then be stale."""
        self.served += 1
        self.in_slot, self.now = 1 + self.in_slot * (slot == self.now), slot
        if self.served <= SETTINGS.most_requests:
            self._arrived.append((request, slot, self._cell(request)))
        if self._schedule.is_due(self.served):
            before, self._own_share = self._own_share, self._departure() if self._past else 1.0
            self.are_stale |= bool(before or self._own_share)

    def draw(self) -> Iterator[Future]:
        """From the present slot on. Any first few are a fair sample."""
        self.are_stale, ages = False, self._ages()
        seen: set[int] = set()
        for number in range(SETTINGS.most_futures):
            if int((number + 1) * self._own_share + 0.5) > int(number * self._own_share + 0.5):
                yield self._like_this_run()
            else:
                yield self._like_past_run(age := next(ages), age in seen)
                seen.add(age)

    def _ages(self) -> Iterator[int]:
        """Past runs, each about as often as its weight says, and the latest first."""
        drawn = np.zeros(len(self._weights))
        while True:
            drawn[age := int(((drawn + 0.5) / self._weights).argmin())] += 1
            yield age

    def _like_past_run(self, age: int, is_mixed: bool) -> Future:
        """A run that is only a part of one is made up to its size with requests of any run."""
        own = np.arange(self._bounds[age], self._bounds[age + 1])
        if not len(own):
            return self._future(self._past, own, own)
        more = self._rng.integers(len(self._past), size=round(len(own) / self._fraction) - len(own))
        chosen = np.append(own, more)
        slots = self._slots[chosen]
        is_moved = (
            self._rng.random(len(chosen)) * (self._in_slot[slots] + self._mixing) < self._mixing
        )
        if not is_mixed or len(more):
            is_moved[: len(own)] = False
        chosen[is_moved] = self._rng.integers(len(self._past), size=is_moved.sum())
        return self._future(self._past, chosen, slots)

    def _like_this_run(self) -> Future:
        """The arrivals so far, at their rate. Those of a cell that has seldom come count less."""
        if not self._arrived:
            return Future([], np.zeros(0, dtype=np.intp), 1.0)
        requests, slots, cells = zip(*self._arrived, strict=True)
        sightings = np.bincount([cell for _, cell in set(zip(slots, cells, strict=True))])
        trust = ((sightings - 1) / (sightings + SETTINGS.cell_doubt))[list(cells)]
        ahead = (self._clock.slots - self.now) / (max(slots) + 1)
        chosen = np.arange(len(requests)).repeat(self._rng.poisson(trust * ahead))
        moved = self._rng.integers(self.now, self._clock.slots, size=len(chosen))
        return self._future(requests, chosen, moved)

    def _future(self, requests: Sequence[Any], chosen: Indices, slots: Indices) -> Future:
        coming = np.flatnonzero(slots >= self.now)
        weight = max(len(coming) / SETTINGS.most_future_rows, 1.0)
        if weight > 1:
            coming = np.sort(self._rng.permutation(coming)[: SETTINGS.most_future_rows])
        coming = coming[slots[coming].argsort(kind="stable")]
        clock, moved = self._clock, []
        for at, slot in zip(chosen[coming].tolist(), slots[coming].tolist(), strict=True):
            request = requests[at]
            moved.append(request if clock.slot(request) == slot else clock.moved(request, slot))
        return Future(moved, slots[coming], weight)

    def _departure(self) -> float:
        """The share of this run's distance from the past runs that they do not have themselves."""
        runs, slots, cells = self._sample
        own_slots, own_cells = np.array([each[1:] for each in self._arrived]).T
        until = int(own_slots.max())
        counts = np.zeros((len(self._weights), len(self._cells) + 1))
        np.add.at(counts, (runs[slots < until], cells[slots < until]), self._scale)
        own = np.bincount(own_cells[own_slots < until], minlength=counts.shape[1]).astype(
            np.float64
        )
        usual = self._weights @ counts

        def distance(run: Floats) -> float:
            return float(((run - usual) ** 2 / (run + usual + 1)).sum())

        chance = self._scale * np.count_nonzero(own + usual)
        allowed = SETTINGS.departure_factor * max(chance, *map(distance, counts))
        return max(1 - allowed / (distance(own) or 1), 0.0) if allowed else 0.0

    def _by_slot(self, run: Sequence[Any]) -> list[tuple[int, Any]]:
        slots = ((self._clock.slot(request), request) for request in run)
        return sorted(((s, request) for s, request in slots if s is not None), key=lambda p: p[0])

    def _cell(self, request: Any) -> int:
        way: Hashable = None
        with suppress(Unservable):
            way = tuple(self._problem.cheapest(self._clock.moved(request, 0), self._cell_prices))
        return self._cells.setdefault(way, len(self._cells))


def _run_weights(count: int, cycle: int) -> Floats:
    """Latest first. Where runs recur, half the weight is on those a whole number of cycles ago."""
    alike = np.arange(1, count + 1) % cycle == 0
    weights: Floats = 1 / max(count, 1) + alike / max(alike.sum(), 1)
    return weights / (weights.sum() or 1)


def _mixing(runs: Indices, slots: Indices, cells: Indices) -> float:
    """How many requests of any slot count as much as those of the slot itself.

    It is the number that best foretells the cell of each request from the other runs.
    """

    def elsewhere(*keys: Indices) -> Floats:
        def sharing(*columns: Indices) -> Indices:
            code = np.ravel_multi_index(columns, [c.max(initial=0) + 1 for c in columns])
            _, inverse, counts = np.unique(code, return_inverse=True, return_counts=True)
            return counts[inverse]

        return (sharing(*keys) - sharing(runs, *keys)).astype(np.float64)

    share = (elsewhere(cells) + 0.5) / (elsewhere(np.zeros_like(cells)) + 1)
    alike, total = elsewhere(slots, cells), elsewhere(slots)
    return max(
        SETTINGS.mixings,
        key=lambda mixing: np.log((alike + mixing * share) / (total + mixing)).sum(),
    )
