"""The scores of a network, as the engine's measures: of the whole, or of the worst group."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from attrs import evolve

from wideshut._engine.demand import Demand, lists_of, merged
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.memory import MOST_PRICED_PAIRS
from wideshut._engine.ruled.model import Flow, Measure, of_pairs, rows_of_pairs
from wideshut._engine.ruled.rules import Rules
from wideshut._model.errors import InputError
from wideshut._model.types import Floats, Indices
from wideshut._selection.cover import holders_within
from wideshut._selection.distances import nearest, rows_within
from wideshut._selection.service import Service

# In a bound, a request out of reach pays this many times the longest distance.
_FAR = 2.0


class Measures:
    """Row i of `routes` stands for the request `requests[i]`, and perhaps for others like it."""

    def __init__(
        self, service: Service, routes: Demand, requests: Indices, capacity: Floats | None
    ) -> None:
        self.service, self.routes, self.requests = service, routes, requests
        self.groups, self.flow = service.groups[requests], None
        self._made: dict[object, Measure] = {}
        if capacity is not None:
            self.flow = Flow(routes, routes.weight * service.sizes[requests], capacity)

    @classmethod
    def of(cls, service: Service, rules: Rules) -> Measures:
        """For a search among the networks that these `rules` allow, whatever their room."""
        distances = service.distances
        if service.question.objective == "coverage" or distances is None:
            routes, requests = _regrouped(service, service.cover, service.row_of)
            return cls(service, routes, requests, service.capacity)
        radii, closing = np.full(len(service.weights), service.cap), rules.close + rules.move
        if service.capacity is None:
            # No request has a use for anything beyond an item that is sure to stay.
            radii = np.minimum(radii, nearest(distances, np.flatnonzero(rules.kept)).first)
            if 0 < closing < rules.owned.sum():
                owned = np.array([*map(distances.to, np.flatnonzero(rules.owned).tolist())])
                radii = np.minimum(radii, np.partition(owned, closing, axis=0)[closing])
        parts, pairs, count = [], 0, len(radii)
        # Each row's weight says which request it is.
        for part in rows_within(distances, np.arange(count, dtype=np.float64), radii, radii):
            parts.append((part.lengths, *part.rows[1:], part.weight.astype(np.intp)))
            if (pairs := pairs + part.pairs) > MOST_PRICED_PAIRS:
                raise InputError(
                    f"under these rules, mean and worst can hold {MOST_PRICED_PAIRS:,} pairs of a "
                    "distinct request and a site, and this has more. Use fewer candidates, round "
                    "the requests' coordinates, or give --within for the objective coverage"
                )
        lengths, items, apart, requests = map(np.concatenate, zip(*parts, strict=True))
        return cls(
            service, _routes(service, lengths, items, apart, requests), requests, service.capacity
        )

    @classmethod
    def of_network(cls, service: Service, items: Indices) -> Measures:
        """A row for each request, with these `items` alone."""
        requests = np.arange(len(service.weights))
        if service.distances is None:
            cover = service.cover
            held = of_pairs(cover, np.isin(cover.rows.members, items))
            return cls(
                service, _taken(held, service.row_of, service.weights), requests, service.capacity
            )
        apart = np.reshape([*map(service.distances.to, items)], (len(items), len(requests))).T
        order = apart.argsort(kind="stable")
        apart = np.take_along_axis(apart, order, axis=1)
        has = (apart <= service.cap) & (apart < math.inf)
        routes = _routes(service, has.sum(axis=1), items[order[has]], apart[has], requests)
        return cls(service, routes, requests, service.capacity)

    def flowing(self) -> Measures:
        """The same with a flow, which alone can say who is reached and how far they go at once."""
        if self.flow is not None:
            return self
        return Measures(
            self.service, self.routes, self.requests, np.full(self.routes.width, np.inf)
        )

    @cached_property
    def covers(self) -> Mask:
        """Whether each pair of `routes` covers its request."""
        cover, routes = self.service.cover, self.routes
        own = self.service.row_of[self.requests].repeat(routes.lengths) * cover.width
        return np.isin(
            own + routes.rows.members, rows_of_pairs(cover) * cover.width + cover.rows.members
        )

    @cached_property
    def routeless(self) -> float:
        """The weight that no item reaches."""
        return float(self.routes.weight[self.routes.lengths == 0].sum())

    @cached_property
    def far(self) -> float:
        """What a request pays in `distance` if it is not served."""
        cap = self.service.cap
        return (
            cap if cap < math.inf else _FAR * float(self.routes.rows.service.max(initial=0)) or 1.0
        )

    def missed(self, fair: bool) -> Measure:
        """The weight that is not covered; if `fair`, the largest share of a group."""
        if (key := ("missed", fair)) not in self._made:
            service = self.service
            if self.service.capacity is None:
                made = self._lacking(service.cover, service.row_of, fair, self._totals)
            else:
                made = self._paying(
                    (~self.covers).astype(float), 1.0, self.routes.weight, fair, self._totals
                )
            self._made[key] = made
        return self._made[key]

    def unreached(self, fair: bool, radius: float = math.inf) -> Measure:
        """The same for the weight that is not served from within `radius`.

        A group with no route at all is left out, since it would always be the worst.
        """
        if (key := ("unreached", fair, radius)) in self._made:
            return self._made[key]
        service, routes = self.service, self.routes
        totals = np.where(self._reachable > 0, self._totals, math.inf)
        if self.flow is None and service.distances is not None:
            holders = holders_within(service.distances, radius)
            made = self._lacking(*merged(holders, service.weights, routes.width), fair, totals)
        else:
            made = self._paying(
                (routes.rows.service > radius).astype(float), 1.0, routes.weight, fair, totals
            )
        return self._made.setdefault(key, made) if radius == math.inf else made

    def shortage(self, chosen: Mask) -> float | None:
        """The weight with no room, where no program is needed: every item reaches every row."""
        routes = self.routes
        is_complete = chosen[routes.rows.members].sum() == chosen.sum() * len(routes.weight)
        if self.flow is None or not is_complete or (self.flow.load != routes.weight).any():
            return None
        return max(float(routes.weight.sum() - self.flow.usable[chosen].sum()), 0.0)

    def beyond(self, radius: float, requests: Indices) -> Measure:
        """How many of these `requests` have nothing within `radius`."""
        assert self.service.distances is not None
        holders = holders_within(self.service.distances.only(requests), radius)
        cover = merged(holders, np.ones(len(requests)), self.routes.width)[0]
        return Measure(cover, np.zeros(len(cover.need), np.intp))

    def farthest(self, chosen: Mask, radius: float) -> Indices:
        """For each item, the farthest of its requests that is beyond `radius` and need not be."""
        assert self.service.distances is not None
        near = nearest(self.service.distances, np.flatnonzero(chosen))
        counted = self.requests[(self.routes.lengths > 0) | (self.service.cap < math.inf)]
        requests = counted[near.first[counted] > radius]
        requests = requests[(-near.first[requests]).argsort(kind="stable")]
        return requests[np.unique(near.item[requests], return_index=True)[1]]

    def distance(self, fair: bool, unserved: float | None = None) -> Measure:
        """The total distance; if `fair`, the largest mean. What could be served pays `unserved`."""
        if (key := ("distance", fair, unserved)) in self._made:
            return self._made[key]
        weight, totals = self.routes.weight, self._totals
        if self.service.cap == math.inf:
            weight, totals = weight * (self.routes.lengths > 0), self._reachable
        fallback = self.far if unserved is None else unserved
        made = self._paying(self.routes.rows.service, fallback, weight, fair, totals)
        return self._made.setdefault(key, made) if unserved is None else made

    @cached_property
    def _totals(self) -> Floats:
        return np.bincount(self.groups, self.routes.weight).astype(np.float64)

    @cached_property
    def _reachable(self) -> Floats:
        weight = self.routes.weight * (self.routes.lengths > 0)
        return np.bincount(self.groups, weight).astype(np.float64)

    def _lacking(self, cover: Demand, row_of: Indices, fair: bool, totals: Floats) -> Measure:
        if not fair:
            return Measure(cover, np.zeros(len(cover.need), np.intp))
        cover, requests = _regrouped(self.service, cover, row_of)
        groups = self.service.groups[requests]
        return Measure(evolve(cover, weight=cover.weight / totals[groups]), groups)

    def _paying(
        self, costs: Floats, unserved: float, weight: Floats, fair: bool, totals: Floats
    ) -> Measure:
        groups, fallback = self.groups * fair, np.full(len(weight), unserved)
        weight = weight / np.where(totals > 0, totals, 1)[groups] if fair else weight
        if self.flow is None:
            return Measure(self.routes.at(weight, fallback), groups)
        return self.flow.measure(weight, costs, fallback, groups)


def _routes(
    service: Service, lengths: Indices, items: Indices, apart: Floats, requests: Indices
) -> Demand:
    return Demand(
        rows=lists_of(lengths, items, apart),
        width=len(service.instance.item_ids),
        weight=service.weights[requests],
        fallback=np.full(len(requests), np.finfo(float).max),
        need=np.ones_like(requests),
    )


def _regrouped(service: Service, cover: Demand, row_of: Indices) -> tuple[Demand, Indices]:
    """The rows of `cover`, each split by group and by size, and one request of each."""
    keys = np.column_stack([row_of, service.groups, service.sizes])
    _, requests, rows = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    weights = np.bincount(rows.ravel(), service.weights).astype(np.float64)
    return _taken(cover, row_of[requests], weights), requests


def _taken(cover: Demand, rows: Indices, weight: Floats) -> Demand:
    lengths = cover.lengths[rows]
    shifts = cover.rows.starts[rows] - (lengths.cumsum() - lengths)
    members = cover.rows.members[np.arange(lengths.sum()) + shifts.repeat(lengths)]
    return evolve(
        cover,
        rows=lists_of(lengths, members),
        weight=weight,
        fallback=cover.fallback[rows],
        need=cover.need[rows],
    )
