"""The long search for better choices, where the bound leaves a gap.

It takes turns at two things, both after Caprara, Fischetti and Toth (1999). One is local search in
a core: the items of low reduced cost. The other keeps the surest part of a good choice, and dives
for the rest. A dive may end at a choice that is no better, and the next one then starts from that.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from wideshut._engine.bound import Dual, ascend, waste
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.part import Part
from wideshut._engine.record import Record
from wideshut._engine.search import SLICE, CoverSearch, SwapSearch, improved, rounded

if TYPE_CHECKING:
    from numpy.random import Generator

# A core has so many items for each row of a cover, or else for each item that is chosen.
_FOR_A_ROW, _FOR_A_ROW_IN_A_DIVE, _FOR_AN_ITEM = 5, 20, 10
# The work of a search, for each pair of its core. It doubles at each turn.
_SHORTEST, _LONGEST, _LONGEST_WITH_DIVES, _IN_A_DIVE = 100, 100_000, 2_000, 300
# Dives follow the relaxation, so they are made only where its bound is this share of the cost.
_TIGHT = 0.85
_CORE_ROUNDS, _DIVE_ROUNDS = 60, 200
# A dive keeps up to this share of a choice, and then buys this share of the rest at each level.
_MOST_KEPT, _BOUGHT = 0.6, 0.12
# It may end above the best cost by up to this share of the gap.
_MOST_SLACK = 0.5


class Explorer:
    """`_start` is the latest choice that cost `_aim` or less. Each lowers the aim."""

    def __init__(self, record: Record, part: Part, rng: Generator) -> None:
        self._record, self.part, self._rng = record, part, rng
        self._start, self._aim = record.best, record.goal
        self._steps = self._turns()
        self._work = self._gained_at = 0

    def step(self, patience: float) -> bool:
        """Search a little. False if that is over, or has gained nothing for so much work."""
        record = self._record
        if not record.wants_more or self._work - self._gained_at >= max(patience, self._gained_at):
            return False
        cost = record.cost
        self._work += next(self._steps)
        if record.cost < cost:
            self._gained_at = self._work
        return True

    def _turns(self) -> Iterator[int]:
        record, length = self._record, _SHORTEST
        while True:
            part, self._aim = self.part, record.goal
            charges = part.charges * self._rng.uniform(0.95, 1.05, len(part.charges))
            dual = ascend(part.model, charges, math.inf, record.deadline, rounds=_CORE_ROUNDS)
            yield _CORE_ROUNDS * part.pairs
            yield from self._search(part, dual, record.best[part.items], length)
            if record.bound > _TIGHT * record.cost:
                length = min(length, _LONGEST_WITH_DIVES)
                yield from self._dive(self._partly_kept(part, dual))
            length = min(2 * length, _LONGEST)

    def _search(self, whole: Part, dual: Dual, start: Mask, length: int) -> Iterator[int]:
        core = _core(whole, dual, start, _FOR_A_ROW)
        part = whole if core.mean() > 0.5 else whole.only(core)
        model, start = part.model, start[whole.items.searchsorted(part.items)]
        search = (CoverSearch if model.demand.is_strict else SwapSearch)(model, start)
        if isinstance(search, SwapSearch):
            search.descend(self._record.deadline)
        work = search.work + length * part.pairs
        while (before := search.work) < work:
            now = min(work - before, SLICE)
            if isinstance(search, SwapSearch):
                self._offer(part, search.kick(now, self._rng).chosen)
            elif (goal := self._aim - part.paid) < 0 or (
                search.finds(goal, now, self._rng) and not self._offer(part, search.chosen)
            ):
                return
            yield search.work - before

    def _partly_kept(self, part: Part, dual: Dual) -> Part:
        """A core in which some of the latest choice is bought. It sets the aim of a dive there."""
        record, rng, start = self._record, self._rng, self._start[part.items]
        slack = _MOST_SLACK * rng.random() ** 2 * (record.goal - record.bound)
        self._aim = record.goal + (record.cost - record.step.below(record.cost)) + slack
        items, wasted = np.flatnonzero(start), waste(part.model, dual, start)[start]
        order = (
            wasted + rng.exponential(2 * wasted.sum() / (len(items) or 1), len(items))
        ).argsort()
        bought = np.zeros_like(start)
        bought[items[order[: int(_MOST_KEPT * rng.random() * len(items))]]] = True
        core = _core(part, dual, start, _FOR_A_ROW_IN_A_DIVE)
        return evolve(part, charges=dual.charges).given(bought, core)

    def _dive(self, part: Part) -> Iterator[int]:
        """Buy the items that the fractional optimum uses most, bound the rest again, and repeat."""
        deadline = self._record.deadline
        while part.pairs and (goal := self._aim - part.paid) >= 0:
            dual = ascend(part.model, part.charges, goal, deadline, rounds=_DIVE_ROUNDS, stall=1e-4)
            yield _DIVE_ROUNDS * part.pairs
            if dual.bound > goal:
                return
            likely = improved(part.model, rounded(part.model, dual.usage, dual.reduced), deadline)
            self._offer(part, likely)
            yield from self._search(part, dual, likely, _IN_A_DIVE)
            part = evolve(part, charges=dual.charges).given(_most_used(dual), dual.allowed(goal))

    def _offer(self, part: Part, chosen: Mask) -> bool:
        """Whether the items `chosen` meet the aim."""
        record, cost = self._record, part.paid + part.model.cost(chosen)
        record.offer(part, chosen)
        if meets := cost <= self._aim:
            self._start, self._aim = record.whole(part, chosen), record.step.below(cost)
        return meets


def _core(part: Part, dual: Dual, chosen: Mask, for_a_row: int) -> Mask:
    demand = part.model.demand
    if demand.is_strict:
        return chosen | demand.cheapest(dual.reduced, demand.need + for_a_row - 1)[0]
    kept = chosen.copy()
    kept[dual.reduced.argsort(kind="stable")[: _FOR_AN_ITEM * (chosen.sum() + 5)]] = True
    return kept


def _most_used(dual: Dual) -> Mask:
    bought = dual.usage > 0.95
    order = np.lexsort((dual.reduced, -dual.usage))
    bought[order[: int(bought.sum() + _BOUGHT * dual.usage[~bought].sum()) + 1]] = True
    return bought
