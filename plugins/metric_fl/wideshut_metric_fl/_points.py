"""Metric facility location among sites with coordinates."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

import wideshut as ws

if TYPE_CHECKING:
    from pulp import LpAffineExpression, LpVariable

_SITE = (int, np.integer)


class PointLocation:
    """Facility location on the plane or the globe: a request pays its distance to an open site.

    A request is any point, seen before or not, or a site by its position. With `sites_only`,
    points are refused, and the metric algorithms earn their smaller constants.
    """

    def __init__(self, sites: ws.Sites, costs: ws.Costs, *, sites_only: bool = False) -> None:
        self.sites = sites
        self.item_ids: Sequence[str] = sites.ids
        self._costs = ws.as_prices(costs, sites.ids)
        self._sites_only = sites_only
        self._every_site = np.arange(len(sites))
        self._every_site.flags.writeable = False

    @property
    def costs(self) -> ws.Prices:
        """The opening price of each site."""
        return self._costs

    @property
    def is_metric(self) -> bool:
        """Always true."""
        return True

    @property
    def sites_only(self) -> bool:
        """Whether a request can only be a site."""
        return self._sites_only

    def cheapest(self, request: ws.Place, prices: ws.Prices, /) -> ws.Items:
        """The site of least price plus distance; the first of them on a tie."""
        if self._sites_only and not isinstance(request, _SITE):
            raise ws.InputError(f"this instance takes only its sites as requests, not {request}")
        return (self.sites.cheapest(request, prices),)

    def service_cost(self, request: ws.Place, items: ws.Items, /) -> float:
        """The distance from `request` to the nearest of `items`."""
        if len(items) == 1:
            return self.sites.distance(request, items[0])
        return min([self.sites.distance(request, site) for site in items], default=math.inf)

    def candidates(self, request: ws.Place, /) -> tuple[ws.Indices, ws.Floats]:
        """Every site, with its distance from `request`."""
        return self._every_site, self.sites.distances(request)

    def distances(self, site: int, /) -> ws.Floats:
        """The distance from `site` to every site."""
        return self.sites.distances(site)

    def formulate(
        self,
        request: ws.Place,
        bought: Callable[[int], LpVariable],
        fresh: Callable[[], LpVariable],
        /,
    ) -> tuple[Sequence[ws.Constraint], LpAffineExpression]:
        """The assignment constraints and connection cost of `request`."""
        return ws.formulate_locating(self, request, bought, fresh)

    def narrowed(self, requests: Iterable[ws.Place], /) -> Self:
        """The same instance with `sites_only`, if every one of `requests` is a site."""
        if not all(isinstance(request, _SITE) for request in requests):
            return self
        narrow = copy.copy(self)
        narrow._sites_only = True
        return narrow
