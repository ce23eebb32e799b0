"""What `mean` and `worst` share. Both first reach as much of the weight as the limit allows."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from wideshut._engine.answer import PRECISION
from wideshut._engine.deadline import Deadline
from wideshut._engine.demand import Demand, merged
from wideshut._engine.driver import optimise
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Found, Limit, Model
from wideshut._model.types import Floats, Indices
from wideshut._selection.cover import holders_within
from wideshut._selection.distances import Distances, Nearest, nearest
from wideshut._selection.objective import Merit

# A sample, for starting and ordering, has about this many pairs.
_SAMPLE_PAIRS = 1_000_000
_LEAST_SAMPLE = 500


class Travel(ABC):
    def __init__(self, distances: Distances, weights: Floats) -> None:
        self.distances, self.weights = distances, weights
        self.tolerance = PRECISION * float(weights.sum())

    @abstractmethod
    def summary(self, apart: Floats, weights: Floats) -> float:
        """The objective's value for one or more finite distances."""

    @abstractmethod
    def stand_ins(self, near: Nearest, items: Indices, allowed: Mask) -> Iterator[int]:
        """For each of `items`, the best to take its place, among those that its row `allowed`."""

    def rank(self, apart: Floats, weights: Floats | None = None) -> tuple[float, float]:
        """The weight that is out of reach, and the value of the rest."""
        weights, reached = self.weights if weights is None else weights, apart < np.inf
        if reached.all():
            return 0.0, self.summary(apart, weights)
        value = self.summary(apart[reached], weights[reached]) if reached.any() else math.inf
        return float(weights[~reached].sum()), value

    def loss(self, before: tuple[float, float], after: tuple[float, float]) -> float:
        """How much worse the second rank is: infinitely, if it reaches less."""
        if abs(after[0] - before[0]) > self.tolerance:
            return math.copysign(math.inf, after[0] - before[0])
        return after[1] - before[1] if after[1] != before[1] else 0.0

    def nearest(self, chosen: Mask) -> Nearest:
        return nearest(self.distances, np.flatnonzero(chosen))

    def reach(self, limit: Limit, deadline: Deadline) -> Found:
        """Items that leave the least weight out of reach, with that weight as their cost."""
        if not self.distances.complete:
            return optimise(Model.within(self.routes[0], limit), limit.start, deadline)
        chosen = limit.start
        if not chosen.any():
            chosen[np.flatnonzero(limit.sizes <= limit.left(chosen))[:1]] = True
        unreached = self.rank(self.nearest(chosen).first)[0]
        return Found(chosen, unreached, unreached, True)

    @cached_property
    def routes(self) -> tuple[Demand, Indices]:
        """Which items reach which requests at all, as `merged` gives it."""
        return merged(
            holders_within(self.distances, math.inf), self.weights, self.distances.shape[1]
        )

    def sample(self, width: int) -> tuple[Indices, Floats]:
        """Requests at even steps of weight, and weights with which they stand for all."""
        count = max(_SAMPLE_PAIRS // max(width, 1), _LEAST_SAMPLE)
        if len(self.weights) <= count:
            return np.arange(len(self.weights)), self.weights
        ends = self.weights.cumsum()
        picks = ends.searchsorted((np.arange(count) + 0.5) * (ends[-1] / count))
        requests, times = np.unique(picks, return_counts=True)
        return requests, times * (ends[-1] / count)

    def trimmed(self, chosen: Mask, doubted: Indices, limit: Limit, /) -> Mask:
        chosen, near = chosen.copy(), self.nearest(chosen)
        for item in doubted.tolist():
            own = near.item == item
            if (near.first[own] == near.second[own]).all():
                chosen[item] = False
                chosen[item] = not limit.admits(chosen)
                if own.any():
                    near = self.nearest(chosen)
                else:
                    # It may have been the second nearest, which only the next trial needs.
                    tied = np.flatnonzero(near.first == near.second)
                    again = nearest(self.distances.only(tied), np.flatnonzero(chosen))
                    near.second[tied] = again.second
        return chosen

    def merits(self, owned: Mask, items: Indices, budget: Limit, /) -> list[Merit]:
        chosen, so_far = owned.copy(), self.nearest(owned).first
        chosen[items] = True
        items = self._in_order(so_far, items)
        near = self.nearest(chosen)
        allowed = ~chosen & (budget.sizes <= budget.left(chosen) + budget.sizes[items, None])
        whole, merits = self.rank(near.first), []
        others = self.stand_ins(near, items, allowed)
        for item, other, fitting in zip(items.tolist(), others, allowed, strict=True):
            so_far = np.minimum(so_far, self.distances.to(item))
            without = np.where(near.item == item, near.second, near.first)
            lacking = self.rank(without)
            swapped = self.rank(np.minimum(without, self.distances.to(other)))
            helps = fitting.any() and self.loss(swapped, lacking) > 0
            losses = self.loss(whole, lacking), self.loss(whole, swapped) if fitting.any() else None
            value = self.rank(so_far)[1]
            merits.append(Merit(item, value, losses[0], other if helps else None, losses[1]))
        return merits

    def _in_order(self, so_far: Floats, items: Indices) -> Indices:
        """Each next item gives the best rank; on a tie, the least mean."""
        requests, weights = self.sample(len(items))
        sample, so_far = self.distances.only(requests), so_far[requests]
        matrix = np.array([sample.to(item) for item in items.tolist()]).reshape(-1, len(requests)).T

        def totals(rows: Mask) -> Floats:
            """With each item added: the weight of these rows out of reach, and their travel."""
            apart = np.minimum(so_far[rows, None], matrix[rows])
            both = np.array([apart == np.inf, np.nan_to_num(apart, posinf=0)])
            return np.asarray(weights[rows] @ both)

        now, waiting, order = totals(so_far >= 0), np.ones(len(items), dtype=bool), []
        while waiting.any():
            rivals = np.flatnonzero(waiting & (now[0] <= now[0, waiting].min() + self.tolerance))
            rivals = self.best_next(so_far, matrix, rivals)
            order.append(at := rivals[now[1, rivals].argmin()])
            nearer, waiting[at] = matrix[:, at] < so_far, False
            now -= totals(nearer)
            so_far[nearer] = matrix[nearer, at]
            now += totals(nearer)
        return items[order]

    def best_next(self, so_far: Floats, matrix: Floats, rivals: Indices) -> Indices:
        """Those columns `rivals` that would give the best value, as far as the mean cannot tell."""
        return rivals
