"""The star metric, without its matrix."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

import wideshut as ws

if TYPE_CHECKING:
    from pulp import LpAffineExpression, LpVariable


def star_ids(leaves: int) -> Sequence[str]:
    return (*(f"leaf{leaf + 1}" for leaf in range(leaves)), "centre")


class Star:
    """Sites of price 1 on spokes of one length. Every path passes the centre, the last site."""

    is_metric = True
    sites_only = True

    def __init__(self, leaves: int, spoke: float) -> None:
        self.item_ids: Sequence[str] = star_ids(leaves)
        self.costs = ws.as_prices(1.0, self.item_ids)
        self._to_centre: ws.Floats = np.append(np.full(leaves, spoke), 0.0)

    def cheapest(self, request: int, prices: ws.Prices, /) -> ws.Items:
        self._check(request)
        # All other leaves are equally far, so only the cheapest of them is a rival.
        rivals = sorted((int(prices[:-1].argmin()), request, len(prices) - 1))
        best = min(rivals, key=lambda site: prices.item(site) + self.service_cost(request, (site,)))
        if prices[best] == math.inf:
            raise ws.Unservable("no site of the star is for sale")
        return (int(best),)

    def service_cost(self, request: int, items: ws.Items, /) -> float:
        if request in items:
            return 0.0
        onward = min(map(self._to_centre.item, items), default=math.inf)
        return self._to_centre.item(request) + onward

    def candidates(self, request: int, /) -> tuple[ws.Indices, ws.Floats]:
        return np.arange(len(self.costs)), self.distances(request)

    def distances(self, site: int, /) -> ws.Floats:
        self._check(site)
        row = self._to_centre + self._to_centre.item(site)
        row[site] = 0.0
        return row

    def formulate(
        self, request: int, bought: Callable[[int], LpVariable], fresh: Callable[[], LpVariable], /
    ) -> tuple[Sequence[ws.Constraint], LpAffineExpression]:
        return ws.formulate_locating(self, request, bought, fresh)

    def universe(self) -> Sequence[int]:
        return range(len(self.costs))

    def _check(self, site: object) -> None:
        if not (isinstance(site, int | np.integer) and 0 <= site < len(self.costs)):
            raise ws.Unservable(f"the star has no site {site!r}")
