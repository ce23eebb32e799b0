"""The one way to an optimum: reduce, search, bound, fix, branch, and then HiGHS."""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import IntEnum
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from wideshut._engine.bound import Dual, ascend, first_charges, lagrangian
from wideshut._engine.branching import branch
from wideshut._engine.deadline import Deadline
from wideshut._engine.exploring import Explorer
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.memory import MOST_PROGRAM_PAIRS
from wideshut._engine.model import Found, Model
from wideshut._engine.part import Part
from wideshut._engine.program import solve_program
from wideshut._engine.record import Record
from wideshut._engine.search import improved, rounded
from wideshut._model.types import Floats

if TYPE_CHECKING:
    from numpy.random import Generator

_STAGES, _ROUNDS = 30, 120
_BRANCHING_EFFORT = 60_000_000
# For each pair that is left, the work that may pass with no gain: before branching, before HiGHS,
# and beside it.
_BRIEF, _PATIENT, _STUBBORN = 100, 5_000, 200_000
# The searches draw from a fixed seed, so that one input gives one result.
_SEED = 0


class Depth(IntEnum):
    """How far to go: to the relaxation's bound, through all that counts bound, or to a proof."""

    BOUND = 0
    BRANCH = 1
    PROOF = 2


def optimise(
    model: Model,
    start: Mask,
    deadline: Deadline,
    depth: Depth = Depth.PROOF,
    *,
    enough: float | None = None,
    charges: Floats | None = None,
    trusts: Callable[[Mask], bool] = lambda _: True,
) -> Found:
    """The best items for `model`, from the items `start`, which keep to its limit.

    With `enough`, it only finds out whether that cost can be had. A model may understate what some
    choices cost. Then `trusts` is shown each best choice, and no proof is sought of one it doubts.
    """
    start = start | model.free
    if model.limit.quota is None:
        return _Driver(Record(model, start, deadline, enough, trusts), charges).run(depth)
    loose = evolve(model, limit=evolve(model.limit, quota=None))
    found = optimise(loose, start, deadline, depth, enough=enough, charges=charges)
    if model.limit.admits(found.chosen):
        return found
    record = Record(model, start, deadline, enough, trusts)
    record.raise_bound(found.bound)
    if depth is Depth.PROOF:
        _ask_highs(record, Part.whole(model, model.demand.fallback), bool)
    return _found(record, found.charges)


class _Driver:
    """`part` holds the best choice so far, and every choice that could still be of interest."""

    def __init__(self, record: Record, charges: Floats | None) -> None:
        # The pairs by item are listed on a copy, so that their memory is freed with this part.
        self.record, model = record, evolve(record.model, demand=evolve(record.model.demand))
        self.part = Part.whole(model, model.demand.fallback)
        if model.demand.is_cover or (model.free | (model.limit.sizes > model.limit.room)).any():
            self.part = self.part.given(model.free, ~model.free)
        self.charges = charges
        self._tried: set[bytes] = set()

    def run(self, depth: Depth) -> Found:
        record = self.record
        self._improve(record.best[self.part.items])
        record.raise_bound(self.part.paid + self.part.model.demand.cost(self.part.items >= 0))
        if record.is_over:
            return _found(record, self.charges)
        if self.part.model.demand.is_cover:
            self.part = self.part.undominated(record.best, record.deadline)
        self._relax()
        explorer = Explorer(record, self.part, rng := np.random.default_rng(_SEED))
        for needs, patience in (Depth.BRANCH, 0), (Depth.BRANCH, _BRIEF), (Depth.PROOF, _PATIENT):
            cost = record.cost
            while depth >= needs and explorer.step(patience * self.part.pairs):
                pass
            if depth >= needs and record.wants_more and (record.cost < cost or not patience):
                self._fix(self._ascend())
                branch(record, self.part, _BRANCHING_EFFORT if patience else _BRANCHING_EFFORT / 10)
                explorer.part = self.part
        if depth is Depth.PROOF and record.wants_more:
            self._prove(rng)
        return _found(record, self.charges)

    def _prove(self, rng: Generator) -> None:
        """The search goes on beside HiGHS. It counts only if that fails, or they would race."""
        record, part, aside = self.record, self.part, self.record.aside()
        explorer, patience = Explorer(aside, part, rng), _STUBBORN * part.pairs
        _ask_highs(record, part, lambda: explorer.step(patience))
        while record.wants_more and explorer.step(patience):
            pass
        if not record.is_settled:
            record.offer(part, aside.best[part.items])

    def _relax(self) -> None:
        """Ascend in stages, each on fewer pairs than the last, until the bound settles."""
        record, part = self.record, self.part
        if self.charges is None or part.model.demand.is_cover:
            self.charges = np.zeros(len(record.model.demand.need))
            self.charges[part.rows] = first_charges(part.model, record.best[part.items])
        self.part, reached = evolve(part, charges=self.charges[part.rows]), -math.inf
        for stage in range(_STAGES):
            dual = self._ascend()
            part, bound = self.part, self.part.paid + dual.bound
            if bound <= record.goal:
                self._improve(rounded(part.model, dual.usage, dual.reduced))
            is_last = bound - reached <= 0.03 * (record.goal - bound) or stage == _STAGES - 1
            if is_last or bound > record.goal or record.is_over:
                break
            self._fix(dual)
            part, reached = self.part, bound
        self.charges = self.charges.copy()
        self.charges[part.rows] = dual.charges
        model, rows = part.model, [(part.model.demand, dual.charges)]
        record.raise_bound(part.paid + lagrangian(model.prices, model.limit, rows))

    def _ascend(self) -> Dual:
        record, part = self.record, self.part
        goal = record.goal - part.paid
        dual = ascend(part.model, part.charges, goal, record.deadline, rounds=_ROUNDS)
        self.part = evolve(part, charges=dual.charges)
        return dual

    def _fix(self, dual: Dual) -> None:
        """Buy what every better choice has, and drop the items and pairs that none uses."""
        part = self.part
        goal, best = self.record.goal - part.paid, self.record.best[part.items]
        if dual.bound <= goal:
            must = best & (dual.reduced < dual.bound - goal)
            self.part = part.given(must, np.where(best, math.inf, dual.allowed(goal)))

    def _improve(self, start: Mask) -> None:
        part = self.part
        if (key := np.union1d(part.bought, part.items[start]).tobytes()) not in self._tried:
            self._tried.add(key)
            self.record.offer(part, improved(part.model, start, self.record.deadline))


def _ask_highs(record: Record, part: Part, meanwhile: Callable[[], bool]) -> None:
    if record.wants_more and part.pairs <= MOST_PROGRAM_PAIRS:
        found = solve_program(part.model, record.best[part.items], record.deadline, meanwhile)
        record.offer(part, found.chosen)
        record.raise_bound(math.inf if found.finished else part.paid + found.bound)


def _found(record: Record, charges: Floats | None) -> Found:
    # A search that was cut short may have broken a tie differently, so it claims nothing.
    finished = record.is_optimal and not record.deadline.passed
    bound = record.cost if finished else min(record.bound, record.cost)
    return Found(record.best, record.cost, bound, finished, charges)
