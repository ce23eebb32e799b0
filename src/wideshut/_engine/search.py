"""The two local searches, run in slices so that the clock and Ctrl-C are heeded."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from wideshut._engine.compiled import run
from wideshut._engine.deadline import Deadline
from wideshut._engine.kernels import covers, swaps
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Model
from wideshut._model.types import Floats

if TYPE_CHECKING:
    from numpy.random import Generator

SLICE = 20_000_000
"""The steps after which a kernel comes back: under a tenth of a second."""
NEVER = Deadline()


class SwapSearch:
    """Adds, drops and swaps from the items `start`, which fit the budget. Fallbacks are finite.

    Free items are always chosen, and those of price inf never.
    """

    def __init__(self, model: Model, start: Mask) -> None:
        width, count, limit = len(start), len(model.demand.need), model.limit
        self._pairs, barred = model.demand.pairs, model.prices == math.inf
        self._table = model.table._replace(room=limit.room + limit.rounding)
        locked, waits, logged, kept = np.zeros((4, width), dtype=bool)
        members, slots, waiting, log, touched = np.zeros((5, width), np.intp)
        (worth, regained), (paid, worst, reserve) = np.zeros((2, width)), np.zeros((3, count))
        locked |= model.free | barred
        self._state = state = swaps.Standing(
            (start | model.free) & ~barred, worth, locked, members, slots, waiting, waits, log,
            logged, kept, regained, touched, paid, worst, reserve,
            np.zeros(swaps.MOST_KICKED, np.intp), np.zeros(4, np.intp), np.zeros(2),
        )  # fmt: skip
        self.chosen, self.worth, self.paid, self.reserve = state.chosen, worth, paid, reserve
        run(4 * self._pairs, swaps.stand, self._table, state)

    @property
    def work(self) -> int:
        return self._state.counts.item(swaps.WORK)

    def descend(self, deadline: Deadline = NEVER, most: float = math.inf) -> SwapSearch:
        """Move until nothing helps, or about the `most` work is done. One slice always runs."""
        # Among prices of very different scales, rounding alone could keep it going for ever.
        end = self.work + min(most, SLICE + 2_000 * self._pairs)
        while True:
            until = int(min(self.work + SLICE, end))
            done = run(30 * self._pairs, swaps.descend, self._table, self._state, until)
            if done or self.work >= end or deadline.passed:
                return self

    def kick(self, work: float, rng: Generator) -> SwapSearch:
        """Look for a better local optimum, for so much `work`."""
        end = self.work + int(work)
        while self._pairs and self.work < end:
            now = min(end - self.work, SLICE)
            run(2 * now, swaps.kick, self._table, self._state, self.work + now, rng)
        return self

    def flip(self, item: int) -> None:
        """Add or drop `item`, whatever that costs."""
        run(self._pairs / 4, swaps.flip, self._table, self._state, item)


class CoverSearch:
    """Row weighting from the items `start`, where every row must be served. Prices are above 0."""

    def __init__(self, model: Model, start: Mask) -> None:
        width, count, self._table = len(start), len(model.demand.need), model.table
        changed, members, slots = np.zeros((3, width), np.intp)
        lacking, holders, short, places = np.zeros((4, count), np.intp)
        self._state = state = covers.Weighting(
            np.zeros_like(start), np.zeros(width), changed, members, slots, np.ones(count),
            lacking, holders, short, places, np.zeros(4, np.intp),
        )  # fmt: skip
        self.chosen = state.chosen
        run(5 * model.demand.pairs, covers.begin, self._table, state, start)

    @property
    def work(self) -> int:
        return self._state.counts.item(covers.WORK)

    def finds(self, goal: float, work: float, rng: Generator) -> bool:
        """Whether, within so much `work`, `chosen` becomes a cover that costs `goal` or less."""
        until = self.work + int(work)
        return run(2 * work, covers.find_cover, self._table, self._state, float(goal), until, rng)


def improved(model: Model, start: Mask, deadline: Deadline) -> Mask:
    """`start`, filled greedily and improved by swaps. It heeds the budget, but no other rule."""
    demand = model.demand
    if demand.is_strict:
        # A row that would rather buy its own cheapest items than go short is never left short.
        dearest = demand.cheapest(model.prices, demand.need)[1]
        soft = demand.at(np.ones(len(dearest)), 1.001 * dearest, pays_once=False)
        chosen = SwapSearch(evolve(model, demand=soft), start).descend(deadline).chosen
        lacking = demand.served(chosen)[0]
        return chosen | demand.cheapest(model.prices, demand.need * (lacking > 0))[0]
    if demand.pays_once and demand.need.max(initial=1) > 1:
        # No single item may help a row that lacks several, so each gets its share of the credit.
        shared = demand.at(demand.weight, demand.fallback / demand.need, pays_once=False)
        start = SwapSearch(evolve(model, demand=shared), start).descend(deadline).chosen
    return SwapSearch(model, start).descend(deadline).chosen


def rounded(model: Model, usage: Floats, reduced: Floats) -> Mask:
    """The items that the fractional optimum uses most, as far as they fit."""
    if model.limit.room == math.inf:
        return usage > 0.5
    order = np.lexsort((reduced, -usage))
    likely = np.zeros(len(order), dtype=bool)
    likely[order] = model.limit.sizes[order].cumsum() <= model.limit.left(likely)
    return likely
