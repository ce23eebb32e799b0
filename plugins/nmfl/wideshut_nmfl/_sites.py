"""Facility location among sites, with no use made of the triangle inequality."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

import wideshut as ws

if TYPE_CHECKING:
    from pulp import LpAffineExpression, LpVariable


class SiteConnections:
    """Facility location on sites with coordinates, without the `Metric` view.

    A client is any point, or the position of a site. Its connection cost is the distance.

    Args:
        sites: The candidate sites.
    """

    def __init__(self, sites: ws.Sites, costs: ws.Costs) -> None:
        self.sites = sites
        self.item_ids: Sequence[str] = sites.ids
        self._costs = ws.as_prices(costs, sites.ids)
        self._every_site = np.arange(len(sites))
        self._every_site.flags.writeable = False

    @property
    def costs(self) -> ws.Prices:
        """The opening price of each site."""
        return self._costs

    def candidates(self, request: ws.Place, /) -> tuple[ws.Indices, ws.Floats]:
        """Every site, with its distance from `request`."""
        return self._every_site, self.sites.distances(request)

    def cheapest(self, request: ws.Place, prices: ws.Prices, /) -> ws.Items:
        """The site with the least price plus distance."""
        return (self.sites.cheapest(request, prices),)

    def service_cost(self, request: ws.Place, items: ws.Items, /) -> float:
        """The distance from `request` to the nearest of `items`."""
        if len(items) == 1:
            return self.sites.distance(request, items[0])
        return min([self.sites.distance(request, site) for site in items], default=math.inf)

    def formulate(
        self,
        request: ws.Place,
        bought: Callable[[int], LpVariable],
        fresh: Callable[[], LpVariable],
        /,
    ) -> tuple[Sequence[ws.Constraint], LpAffineExpression]:
        """The assignment constraints and connection cost of `request`."""
        return ws.formulate_locating(self, request, bought, fresh)
