"""The objective `mean`: the weighted mean distance to the nearest item.

Each request is solved with only the items inside a radius, and may pay the radius instead. That
bounds the true optimum from below. A radius grows when the best choice leaves its request outside.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from wideshut._engine.deadline import Deadline
from wideshut._engine.driver import Depth, optimise
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.memory import BLOCK_PAIRS, MOST_PRICED_PAIRS
from wideshut._engine.model import Found, Limit, Model
from wideshut._engine.search import improved
from wideshut._model.types import Floats, Indices
from wideshut._selection.distances import Nearest, StraightDistances, matrix_of, nearest, table_of
from wideshut._selection.pooling import by_pools
from wideshut._selection.travel import Travel

# Up to this many pairs, no radius is needed.
_FEW_PAIRS = 20_000
_MOST_PAIRS, _POOLED_PAIRS = MOST_PRICED_PAIRS, MOST_PRICED_PAIRS // 2
# Where pairs are few, radii reach this much beyond the second nearest item, so that items can move.
_ROOMY, _ROOMY_PAIRS = 1.25, MOST_PRICED_PAIRS // 8
_MOST_NARROWINGS = 1
# A request out of reach pays this many times the longest distance, and more if that is too little.
_PENALTY, _PENALTY_GROWTH = 4.0, 32.0


class Mean(Travel):
    def summary(self, apart: Floats, weights: Floats) -> float:
        return float(weights @ apart / weights.sum())

    def best(self, limit: Limit, deadline: Deadline, depth: Depth = Depth.PROOF, /) -> Found:
        reach = self.reach(limit, deadline)
        best, rank = reach.chosen, self.rank(self.nearest(reach.chosen).first)
        if rank[1] == math.inf:
            return Found(best, math.inf, math.inf if reach.finished else 0.0, reach.finished)
        if (limit.free | (limit.sizes > limit.left(limit.free))).all():
            return Found(best, rank[1], rank[1], True)
        found = Found(self._first_guess(limit, deadline), 0.0, 0.0, False)
        radii = np.full(len(self.weights), 0.0 if self._pairs(np.inf) > _FEW_PAIRS else np.inf)
        penalty, bound, narrowings, pooled = self._penalty, 0.0, 0, None
        if not deadline.passed and (pooled := self._pooled(limit, found.chosen, deadline)):
            found, bound = pooled, pooled.bound

        def trusts(chosen: Mask) -> bool:
            """Keep `chosen` if it is truly the best yet. Is every request inside its radius?"""
            nonlocal best, rank
            apart = self.nearest(chosen).first
            if limit.admits(chosen) and self.loss(rank, self.rank(apart)) < 0:
                best, rank = chosen, self.rank(apart)
            return bool((apart <= radii).all())

        for attempt in itertools.count():
            near = self.nearest(found.chosen)
            new_rank = self.rank(near.first)
            outside = not trusts(found.chosen)
            loses_reach = new_rank[0] > reach.cost + self.tolerance
            settled = attempt > 0 and not (outside or loses_reach)
            if settled or deadline.passed or narrowings > _MOST_NARROWINGS or not reach.finished:
                break
            penalty *= _PENALTY_GROWTH if attempt and not outside else 1.0
            # Whole distances get whole radii, so that a bound can still be rounded up.
            roomy = _ROOMY * near.second
            is_whole = (near.second == near.second.round()).all()
            roomy = np.maximum(radii, np.ceil(roomy) if is_whole else roomy)
            if self._pairs(roomy) <= _ROOMY_PAIRS:
                radii = roomy
            if self._pairs(radii := np.maximum(radii, near.second)) > _MOST_PAIRS:
                if pooled is not None:
                    break  # Narrow radii would give a weaker bound than the pools have.
                radii, narrowings = self._narrowed(near), narrowings + 1
            table = table_of(self.distances, self.weights, radii, np.minimum(radii, penalty))
            model, charges = Model.within(table, limit), found.charges
            found = optimise(model, best, deadline, depth, charges=charges, trusts=trusts)
            del table, model
            reached = float(self.weights.sum()) - reach.cost
            bound = max(bound, (found.bound - penalty * reach.cost) / reached)
        finished = settled and found.finished
        return Found(best, rank[1], rank[1] if finished else min(bound, rank[1]), finished)

    def stand_ins(self, near: Nearest, items: Indices, allowed: Mask) -> Iterator[int]:
        # Reach comes first, so any weight out of reach must outweigh every distance.
        spread = 1.0 if self.distances.complete else self.weights.sum() / self.weights.min()
        first, second = (np.minimum(each, self._penalty * spread) for each in near[1:])
        count, width = allowed.shape
        # The row of each request's item. The last takes those that no new item serves.
        row_of = np.full(width + 1, count)
        row_of[items] = np.arange(count)
        gains, regained = np.zeros(width), np.zeros((count + 1, width))
        for block in self.distances.blocks(near.second):
            requests = block.requests[block.rows]
            weights, now = self.weights[requests], first[requests]
            gains += np.bincount(block.items, weights * np.maximum(now - block.distances, 0), width)
            back = weights * (second[requests] - np.maximum(now, block.distances))
            np.add.at(regained.ravel(), row_of[near.item[requests]] * width + block.items, back)
        yield from np.where(allowed, gains + regained[:-1], -np.inf).argmax(axis=1).tolist()

    def _pooled(self, limit: Limit, start: Mask, deadline: Deadline) -> Found | None:
        """None where the requests are few, or have no places to be pooled by."""
        pairs = self._pairs(self.nearest(start).second)
        if pairs <= _POOLED_PAIRS or not isinstance(self.distances, StraightDistances):
            return None
        return by_pools(self.distances, self.weights, limit, start, pairs, deadline)

    def _first_guess(self, limit: Limit, deadline: Deadline) -> Mask:
        """Local search on a sample with every item in range, then on a larger one with fewer."""
        chosen, width = limit.free, self.distances.shape[1]
        for pairs_in_a_row in (width, width // 16):
            requests, weights = self.sample(pairs_in_a_row)
            sample = self.distances.only(requests)
            radii = nearest(sample, np.flatnonzero(chosen)).second
            table = table_of(sample, weights, radii, np.minimum(radii, self._penalty))
            chosen = improved(Model.within(table, limit), chosen, deadline)
            if len(requests) == len(self.weights) or deadline.passed:
                break
        return chosen

    @cached_property
    def _penalty(self) -> float:
        return _PENALTY * self.distances.longest or 1.0

    @cached_property
    def _probes(self) -> tuple[Indices, Floats]:
        """Requests at even steps, and their distances, to count pairs by."""
        count, width = self.distances.shape
        requests = np.arange(0, count, max(count * width // BLOCK_PAIRS, 1))
        return requests, matrix_of(self.distances, requests)

    def _pairs(self, radii: Floats | float) -> float:
        """About how many pairs are within `radii`."""
        requests, matrix = self._probes
        limits = np.minimum(np.broadcast_to(radii, len(self.weights))[requests], self._penalty)
        return np.count_nonzero(matrix <= limits[:, None]) * len(self.weights) / len(requests)

    def _narrowed(self, near: Nearest) -> Floats:
        """Radii whose pairs fit in memory.

        Those of the items that would be missed most are drawn in first, since such an item stays
        even if dropping it seems to cost less. If that is not enough, the longest are cut.
        """
        first, served_by = np.minimum(near.first, self._penalty), near.item + 1
        detours = np.minimum(near.second, self._penalty) - first
        losses = np.bincount(served_by, self.weights * detours)[served_by]
        radii: Floats = first + detours
        most_loss, longest = losses.max(), self._penalty
        is_enough = self._pairs(first) < 0.9 * _MOST_PAIRS
        while self._pairs(radii) > _MOST_PAIRS and longest > self._penalty * 1e-9:
            most_loss, longest = 0.8 * most_loss, longest * (1.0 if is_enough else 0.8)
            radii = np.minimum(
                first + detours * most_loss / np.maximum(losses, most_loss or 1), longest
            )
        return radii
