"""Set cover among sites: each covers what lies within a radius."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

import wideshut as ws

if TYPE_CHECKING:
    from pulp import LpVariable


class RadiusCover:
    """Set cover in which a site holds every place within a radius.

    A request is any point, or the position of a site.

    Args:
        sites: The candidate sites.
        radius: The greatest distance, which is included. It is in the `unit` of the sites.
    """

    def __init__(self, sites: ws.Sites, radius: float, costs: ws.Costs = 1.0) -> None:
        if not 0 <= radius < math.inf:
            raise ws.InputError(f"radius must be a finite number, 0 or more, not {radius!r}")
        self.sites = sites
        self.radius = radius
        self.item_ids: Sequence[str] = sites.ids
        self._costs = ws.as_prices(costs, sites.ids)

    @property
    def costs(self) -> ws.Prices:
        """The price of each site."""
        return self._costs

    @property
    def max_need(self) -> int:
        """One site is always enough."""
        return 1

    def cheapest(self, request: ws.Place, prices: ws.Prices, /) -> ws.Items:
        """The cheapest site within the radius; the first of them on a tie."""
        holders = self.holders(request)
        if not len(holders):
            nearest = self.sites.nearest(request)
            distance = f"{self.sites.distance(request, nearest):.6g}"
            unit = self.sites.unit and f" {self.sites.unit}"
            raise ws.Unservable(
                f"no site is within {self.radius:g}{unit}; "
                f"the nearest is {self.item_ids[nearest]} at {distance}{unit}"
            )
        best = holders.item(prices[holders].argmin())
        if prices.item(best) == math.inf:
            raise ws.Unservable("no site within the radius is for sale")
        return (best,)

    def service_cost(self, request: ws.Place, items: ws.Items, /) -> float:
        """0 if one of `items` is within the radius, else inf."""
        return math.inf if set(items).isdisjoint(self.holders(request).tolist()) else 0.0

    def holders(self, request: ws.Place, /) -> ws.Indices:
        """The sites within the radius of `request`."""
        return self.sites.within(request, self.radius)

    def need(self, request: ws.Place, /) -> int:
        """One site."""
        return 1

    def candidates(self, request: ws.Place, /) -> tuple[ws.Indices, ws.Floats]:
        """The sites within the radius, each at service cost 0."""
        holders = self.holders(request)
        return holders, np.zeros(len(holders))

    def formulate(
        self,
        request: ws.Place,
        bought: Callable[[int], LpVariable],
        fresh: Callable[[], LpVariable],
        /,
    ) -> tuple[Sequence[ws.Constraint], float]:
        """The covering constraint of `request`."""
        return ws.formulate_covering(self, request, bought)
