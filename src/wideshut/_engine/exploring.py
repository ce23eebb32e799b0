"""The long search for better choices, where the bound leaves a gap."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from wideshut._engine.bound import Dual, ascend
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.part import Part
from wideshut._engine.record import Record
from wideshut._engine.search import SLICE, CoverSearch, SwapSearch, improved, rounded

if TYPE_CHECKING:
    from numpy.random import Generator

# A core keeps so many items of low reduced cost for each row of a cover, or else for each chosen.
_CORE_FOR_A_ROW, _CORE_FOR_AN_ITEM = 5, 10
# The work of one visit, for each pair of its core. It doubles each time.
_SHORTEST, _LONGEST, _LONGEST_WITH_DIVES = 100, 100_000, 2_000
# Dives follow the relaxation, so they are made only where its bound is this share of the cost.
_TIGHT = 0.85
_DIVE_ROUNDS, _DIVE_SEARCH = 160, 0.2


class Explorer:
    def __init__(self, record: Record, part: Part, rng: Generator) -> None:
        self._record, self.part, self._rng = record, part, rng
        self._steps = self._visits()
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

    def _visits(self) -> Iterator[int]:
        length = _SHORTEST
        while True:
            core = self._core()
            yield 50 * self.part.pairs
            yield from self._search(core, length * core.pairs)
            if self._record.bound > _TIGHT * self._record.cost:
                length = min(length, _LONGEST_WITH_DIVES)
                yield from self._dive(core, length)
            length = min(length * 2, _LONGEST)

    def _core(self) -> Part:
        part, record, rng = self.part, self._record, self._rng
        demand = part.model.demand
        charges = part.charges * rng.uniform(0.9, 1.1, len(part.charges))
        dual = ascend(part.model, charges, np.inf, record.deadline, rounds=50)
        kept = record.best[part.items]
        if demand.is_strict:
            kept |= demand.cheapest(dual.reduced, demand.need + _CORE_FOR_A_ROW - 1)[0]
        else:
            kept[dual.reduced.argsort(kind="stable")[: _CORE_FOR_AN_ITEM * (kept.sum() + 5)]] = True
        return part if kept.mean() > 0.5 else part.only(kept)

    def _search(self, part: Part, work: float, start: Mask | None = None) -> Iterator[int]:
        record, model = self._record, part.model
        start = record.best[part.items] if start is None else start
        search = (CoverSearch if model.demand.is_strict else SwapSearch)(model, start)
        if isinstance(search, SwapSearch):
            search.descend(record.deadline)
        while (before := search.work) < work:
            now = min(work - before, SLICE)
            if isinstance(search, SwapSearch):
                record.offer(part, search.kick(now, self._rng).chosen)
            elif (goal := record.goal - part.paid) < 0 or (
                search.finds(goal, now, self._rng) and not record.offer(part, search.chosen)
            ):
                return
            yield search.work - before

    def _dive(self, part: Part, length: float) -> Iterator[int]:
        """Buy the items that the fractional optimum uses most, bound the rest again, repeat."""
        record, rng = self._record, self._rng
        part = evolve(part, charges=part.charges * rng.uniform(0.9, 1.1, len(part.charges)))
        while part.pairs and (goal := record.goal - part.paid) >= 0:
            dual = ascend(
                part.model, part.charges, goal, record.deadline, rounds=_DIVE_ROUNDS, stall=1e-4
            )
            yield _DIVE_ROUNDS * part.pairs
            if dual.bound > goal:
                return
            likely = improved(
                part.model, rounded(part.model, dual.usage, dual.reduced), record.deadline
            )
            record.offer(part, likely)
            yield from self._search(part, _DIVE_SEARCH * length * part.pairs, likely)
            part = evolve(part, charges=dual.charges).given(_most_used(dual), dual.allowed(goal))


def _most_used(dual: Dual) -> Mask:
    bought = dual.usage > 0.95
    order = np.lexsort((dual.reduced, -dual.usage))
    bought[order[: int(bought.sum() + dual.usage[~bought].sum() / 12) + 1]] = True
    return bought
