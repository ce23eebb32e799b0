"""How a problem's items would serve some weighted requests: what covers each, and from how far."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, cast

import numpy as np
from attrs import evolve

from wideshut._engine.demand import Demand, merged
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.memory import MOST_COVER_PAIRS
from wideshut._geometry.instances import Placed
from wideshut._geometry.sites import BOUNDARY_SLACK, sites_of
from wideshut._inputs.instances import travel_of
from wideshut._inputs.travel import Travel
from wideshut._model.blame import name_of
from wideshut._model.capacities import sizes_of
from wideshut._model.errors import PluginError, Unservable
from wideshut._model.instance import Instance
from wideshut._model.pairs import DensePairs, Pairs
from wideshut._model.types import Floats, Indices
from wideshut._model.views import Covering
from wideshut._selection.cover import holders_within
from wideshut._selection.demand import History, Unlisted
from wideshut._selection.distances import (
    CappedDistances,
    Distances,
    ListedDistances,
    MatrixDistances,
    StraightDistances,
)
from wideshut._selection.network import Network
from wideshut._selection.question import Question, has_distances

_NO_ITEMS = np.empty(0, dtype=np.intp)


class Service:
    """The distinct `requests` of a `history`, with their `weights`, `groups` and `sizes`.

    `capacity` is that of all its periods, or None if none could bind.
    """

    def __init__(self, instance: Instance[Any, Any], history: History, question: Question) -> None:
        self.instance, self.history, self.question = instance, history, question
        self.requests, self.weights, self.groups = history.requests, history.totals, history.groups
        self.total, self.sizes = float(self.weights.sum()), sizes_of(instance, self.requests)
        self.capacity = (
            None if question.capacity is None else question.capacity * len(history.labels)
        )
        if self.capacity is not None and self.capacity.min() >= self.weights @ self.sizes:
            self.capacity = None
        # How the requests were shared out among each network so far.
        self.shared: dict[bytes, Any] = {}
        self._problem, self._within = instance.problem, question.within
        self._is_covering, self._need = isinstance(self._problem, Covering), question.need or 1
        self.distances = self._distances() if has_distances(instance) else None
        self._refuses = question.penalty is not None
        # A request that is farther than this is refused, and pays this.
        self.cap = np.inf if question.penalty is None or self._is_covering else question.penalty

    @property
    def paid_distances(self) -> Distances | None:
        """The distances that the objectives count: no request pays more than the penalty."""
        if self.distances is None or self.cap == np.inf:
            return self.distances
        return CappedDistances(self.distances, self.cap)

    def refused(self, covered: Mask | None, apart: Floats | None) -> Mask | None:
        """Which requests pay the penalty; None if there is none."""
        if not self._refuses:
            return None
        if self._is_covering and covered is not None:
            return ~covered
        return None if apart is None else apart > self.cap

    @cached_property
    def places(self) -> Floats:
        """Where each request is. NaN where that is not known."""
        points, placed = np.full((len(self.requests), 2), np.nan), self.instance
        known = [at for at, each in enumerate(self.requests) if not isinstance(each, Unlisted)]
        if isinstance(placed, Placed) and known:
            points[known] = [placed.place(self.requests[at]) for at in known]
        return points

    @property
    def cover(self) -> Demand:
        """The rows of the covering problem, which pay their weight when they are missed."""
        return self._cover[0]

    @property
    def row_of(self) -> Indices:
        """The row of `cover` that each request is in."""
        return self._cover[1]

    def covered(self, chosen: Mask, apart: Floats | None) -> Mask | None:
        """Which requests are covered, given how far `apart` they are; None if that is undefined."""
        if self._is_covering or self._need > 1:
            return np.asarray(self.cover.paid(chosen)[self.row_of] == 0)
        return None if apart is None or self._within is None else apart <= self._radius

    def backed(self, chosen: Mask, second: Floats | None) -> Mask | None:
        """Which requests have a second item that covers them, given how far the `second` is."""
        if self._is_covering:
            twice = evolve(self.cover, need=np.full_like(self.cover.need, 2))
            return np.asarray(twice.paid(chosen)[self.row_of] == 0)
        return None if second is None or self._within is None else second <= self._radius

    @property
    def _radius(self) -> float:
        measured = isinstance(self.distances, StraightDistances)
        within = np.inf if self._within is None else self._within
        return min(within * (1 + BOUNDARY_SLACK * measured), self.cap)

    @cached_property
    def _cover(self) -> tuple[Demand, Indices]:
        width = len(self._problem.costs)
        rows = self._holders()
        if not (self._is_covering or self.distances is None):
            rows = holders_within(self.distances, self._radius)
        needs = ((at, holders, max(need, self._need)) for at, holders, need in rows)
        return merged(needs, self.weights, width)

    def _holders(self) -> Iterator[tuple[int, Indices, int]]:
        near: dict[int, Indices] = {}
        if self.distances is not None and self._within is not None:
            near = {at: items for at, items, _ in holders_within(self.distances, self._radius)}
        for position, request in enumerate(self.requests):
            holders = np.sort(self._ask("holders", request, _NO_ITEMS))
            self._check(holders)
            if near:
                holders = np.intersect1d(holders, near[position], assume_unique=True)
            yield position, holders, self._problem.need(request) if len(holders) else 1

    def _distances(self) -> Distances:
        if self.question.travel:
            shape = len(self.requests), len(self._problem.costs)
            return ListedDistances.of(self._by_group(), shape)
        sites = sites_of(self._problem)
        if sites is not None and not np.isnan(self.places).any() and self._measures_straight():
            return StraightDistances.of(sites, self.places)
        if isinstance(self._problem, Network) and isinstance(self._problem.routes, DensePairs):
            routes = self._problem.routes
            return MatrixDistances(*routes.cells(self.requests), routes.within)
        count, width = len(self.requests), len(self._problem.costs)
        # A listed pair takes three times the memory of a cell.
        some = [len(self._candidates(each)[0]) for each in self.requests[:: count // 100 + 1]]
        kind = MatrixDistances if 3 * np.mean(some) > width else ListedDistances
        return kind.of(map(self._candidates, self.requests), (count, width))

    def _by_group(self) -> Iterator[tuple[Indices, Floats]]:
        """The candidates of each request, from its group's own travel table if it has one."""
        numbers = {name: item for item, name in enumerate(self.instance.item_ids)}
        tables = {
            group: (
                travel.as_pairs(True, None),
                np.array([numbers.get(i, -1) for i in travel.item_ids]),
            )
            for group, travel in self.question.travel.items()
        }
        for request, group in zip(self.requests, self.groups.tolist(), strict=True):
            if group not in tables or isinstance(request, Unlisted):
                yield self._candidates(request)
                continue
            (pairs, ours), items, apart = tables[group], _NO_ITEMS, np.empty(0)
            with suppress(Unservable):
                items, apart = pairs.candidates(self.history.id_of(request, self.instance))
            yield ours[items][ours[items] >= 0], apart[ours[items] >= 0]

    @cached_property
    def _routes(self) -> Pairs[str]:
        """A covering problem keeps no distances, so they come from its travel table."""
        return cast("Travel", travel_of(self.instance)).as_pairs(True, None)

    def _measures_straight(self) -> bool:
        """Whether the problem hands on its sites' own distances, the very arrays, untouched."""
        if self._is_covering or isinstance(self._problem, Network):
            return True
        sites, every = self._problem.sites, np.arange(len(self._problem.costs))
        # Every request is checked, unless there are more pairs than could be listed.
        step = len(self.requests) * len(every) // MOST_COVER_PAIRS + 1
        for request in self.requests[::step]:
            items, distances = self._candidates(request)
            if not isinstance(request, tuple | int) or not np.array_equal(items, every):
                return False
            if distances is not sites.distances(request):
                return False
        return True

    def _candidates(self, request: Any) -> tuple[Indices, Floats]:
        if self._is_covering and not isinstance(request, Unlisted):
            return self._routes.candidates(self.instance.row(request)["request"])
        items, distances = self._ask("candidates", request, (_NO_ITEMS, np.empty(0)))
        self._check(np.asarray(items))
        if len(items) != len(distances) or not np.min(distances, initial=0) >= 0:
            raise self._fault("service costs that are not one number, 0 or more, for each item")
        return items, distances

    def _ask(self, member: str, request: Any, nothing: Any) -> Any:
        try:
            return (
                nothing
                if isinstance(request, Unlisted)
                else getattr(self._problem, member)(request)
            )
        except Unservable:
            return nothing

    def _check(self, items: Indices) -> None:
        if len(items) and not 0 <= items.min() <= items.max() < len(self._problem.costs):
            raise self._fault(f"an item that is not from 0 to {len(self._problem.costs) - 1}")

    def _fault(self, what: str) -> PluginError:
        return PluginError(f"{name_of(self._problem)} gave {what}")
