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
    """A client is any point, or a site by its position, and connects at its distance."""

    def __init__(self, sites: ws.Sites, costs: ws.Costs) -> None:
        self.sites = sites
        self.item_ids: Sequence[str] = sites.ids
        self.costs = ws.as_prices(costs, sites.ids)

    def candidates(self, request: ws.Place, /) -> tuple[ws.Indices, ws.Floats]:
        return np.arange(len(self.sites)), self.sites.distances(request)

    def cheapest(self, request: ws.Place, prices: ws.Prices, /) -> ws.Items:
        return (self.sites.cheapest(request, prices),)

    def service_cost(self, request: ws.Place, items: ws.Items, /) -> float:
        return min((self.sites.distance(request, site) for site in items), default=math.inf)

    def formulate(
        self,
        request: ws.Place,
        bought: Callable[[int], LpVariable],
        fresh: Callable[[], LpVariable],
        /,
    ) -> tuple[Sequence[ws.Constraint], LpAffineExpression]:
        return ws.formulate_locating(self, request, bought, fresh)
