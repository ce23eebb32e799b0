"""The objective `worst`: the longest distance to the nearest item.

It is a search over covers: can the limit cover the requests from this radius? Only a few requests
decide that, so it starts with few, and adds those that each answer leaves too far away.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from wideshut._engine.deadline import Deadline
from wideshut._engine.demand import merged
from wideshut._engine.driver import Depth, optimise
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Found, Limit, Model
from wideshut._engine.search import improved
from wideshut._model.types import Floats, Indices
from wideshut._selection.distances import Nearest, matrix_of, table_of
from wideshut._selection.travel import Travel

_POLISHES = 12


class Worst(Travel):
    def summary(self, apart: Floats, weights: Floats) -> float:
        return float(apart.max())

    def best(self, limit: Limit, deadline: Deadline, depth: Depth = Depth.PROOF, /) -> Found:
        reach = self.reach(limit, deadline)
        near = self.nearest(reach.chosen)
        best, rank = reach.chosen, self.rank(near.first)
        if rank[1] == math.inf or not reach.finished:
            return Found(best, rank[1], rank[1] if reach.finished else 0.0, reach.finished)
        bound, critical = 0.0, self._farthest(near, 0.0, np.empty(0, dtype=np.intp))
        matrix = matrix_of(self.distances, critical)
        while bound < rank[1] and not deadline.passed:
            radii = np.union1d(matrix[(bound <= matrix) & (matrix < rank[1])], [bound])
            radius = radii.item(len(radii) // 2)
            found, allowed = self._cover(
                matrix <= radius, critical, reach.cost, limit, best, deadline
            )
            if found.bound > allowed:
                bound = float(matrix.min(initial=rank[1], where=matrix > radius))
                continue
            if found.cost > allowed:
                break
            near = self.nearest(found.chosen)
            if self.loss(rank, found_rank := self.rank(near.first)) < 0:
                best, rank = found.chosen, found_rank
            added = self._farthest(near, radius, critical)
            critical = np.append(critical, added)
            matrix = np.vstack([matrix, matrix_of(self.distances, added)])
        best = self._polished(best, rank, critical, limit, deadline)
        value = self.rank(self.nearest(best).first)[1]
        return Found(best, value, min(bound, value), bound >= value and not deadline.passed)

    def stand_ins(self, near: Nearest, items: Indices, allowed: Mask) -> Iterator[int]:
        for item, fitting in zip(items.tolist(), allowed, strict=True):
            without = np.where(near.item == item, near.second, near.first)
            lost = np.flatnonzero(without == np.inf)
            if not self.distances.complete and len(lost):
                regained = np.zeros(len(fitting))
                for block in self.distances.only(lost).blocks(without[lost]):
                    weights = self.weights[lost[block.requests[block.rows]]]
                    regained += np.bincount(block.items, weights, len(fitting))
                fitting = fitting & (
                    regained >= regained.max(initial=0, where=fitting) - self.tolerance
                )
            # Each request that is looked at gives every item a lower bound on its worst distance.
            bounds = np.where(fitting, 0.0, np.inf)
            while True:
                other = int(bounds.argmin())
                apart = np.nan_to_num(np.minimum(without, self.distances.to(other)), posinf=0)
                if apart[farthest := int(apart.argmax())] <= bounds[other]:
                    yield other
                    break
                row = matrix_of(self.distances, np.array([farthest]))[0]
                bounds = np.maximum(
                    bounds, np.nan_to_num(np.minimum(row, without[farthest]), posinf=0)
                )

    def best_next(self, so_far: Floats, matrix: Floats, rivals: Indices) -> Indices:
        # The farthest request stays this far away at least, so nearer ones cannot be the worst.
        least = min(so_far.max(), matrix[so_far.argmax()].min()) if self.distances.complete else 0
        far = np.flatnonzero(so_far >= least)[:, None]
        apart = np.minimum(so_far[far], matrix[far, rivals])
        worst = np.nan_to_num(apart, posinf=0).max(axis=0)
        return rivals[np.flatnonzero(worst == worst.min())]

    def _cover(
        self,
        holds: Mask,
        requests: Indices,
        unreached: float,
        limit: Limit,
        start: Mask,
        deadline: Deadline,
    ) -> tuple[Found, float]:
        """A search for items that cover `requests` but for `unreached`, and the cost of such."""
        weights, allowed = self.weights[requests], unreached + self.tolerance
        if not self.distances.complete:
            allowed -= float(self.weights[self._routeless].sum())
        rows = ((at, np.flatnonzero(row), 1) for at, row in enumerate(holds))
        cover = merged(rows, weights, len(start))[0]
        if allowed >= weights.min() or limit.quota or not cover.lengths.all():
            return optimise(Model.within(cover, limit), start, deadline, enough=allowed), allowed
        # None may be missed, so the question is whether the cheapest cover fits.
        room = limit.left(limit.free)
        return optimise(Model(cover.strict(), limit.sizes), start, deadline, enough=room), room

    def _farthest(self, near: Nearest, radius: float, known: Indices) -> Indices:
        """For each item, the farthest of its requests that is beyond `radius`, and not `known`."""
        beyond = near.first >= radius if not len(known) else near.first > radius
        beyond[known] = False
        if not self.distances.complete:
            beyond[self._routeless] = False
        requests = np.flatnonzero(beyond)
        requests = requests[(-near.first[requests]).argsort(kind="stable")]
        return requests[np.unique(near.item[requests], return_index=True)[1]]

    @property
    def _routeless(self) -> Mask:
        """The requests that no item reaches."""
        cover, row_of = self.routes
        return np.asarray(cover.lengths[row_of] == 0)

    def _polished(
        self,
        best: Mask,
        rank: tuple[float, float],
        critical: Indices,
        limit: Limit,
        deadline: Deadline,
    ) -> Mask:
        """Many choices share one worst distance. Local search finds one with a low mean."""
        sample, sample_weights = self.sample(self.distances.shape[1])
        total = float(self.weights.sum())
        for _ in range(_POLISHES):
            if deadline.passed:
                break
            extra = np.setdiff1d(critical, sample)
            weights = np.append(sample_weights, self.weights[extra])
            distances, radii = (
                self.distances.only(np.append(sample, extra)),
                np.full(len(weights), rank[1]),
            )
            # Leaving one request outside costs more than all the travel.
            table = table_of(distances, weights, radii, 4 * (rank[1] or 1.0) * total / weights)
            chosen = improved(Model.within(table, limit), best, deadline)
            near = self.nearest(chosen)
            if self.loss(rank, self.rank(near.first)) <= 0:
                return chosen if limit.admits(chosen) else best
            if not len(added := self._farthest(near, rank[1], critical)):
                break
            critical = np.append(critical, added)
        return best
