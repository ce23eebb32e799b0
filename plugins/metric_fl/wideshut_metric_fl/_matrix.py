"""Metric facility location from a matrix of distances between sites."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

import wideshut as ws

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from pulp import LpAffineExpression, LpConstraint, LpVariable

# Distances computed in floating point may miss the triangle inequality by this share.
_ROUNDING = 1e-9


class MatrixLocation:
    """Facility location whose clients are its sites: `distances[i][j]` connects client i to site j.

    A request is a site's position. A matrix that is not a metric still runs, with a warning that
    names a violation, but earns no metric guarantee.
    """

    def __init__(
        self, distances: ArrayLike, costs: ws.Costs, *, item_ids: Sequence[str] | None = None
    ) -> None:
        matrix = np.array(distances, dtype=np.float64)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
            raise ws.InputError(f"distances must be a square matrix, not of shape {matrix.shape}")
        self.item_ids: Sequence[str] = tuple(item_ids or map(str, range(len(matrix))))
        if len(self.item_ids) != len(matrix):
            raise ws.InputError(f"there are {len(self.item_ids)} ids for {len(matrix)} sites")
        for first, second in np.argwhere(~np.isfinite(matrix) | (matrix < 0))[:1]:
            raise ws.InputError(
                f"the distance from {self.item_ids[first]} to {self.item_ids[second]} must be a "
                f"finite number, 0 or more, not {matrix[first, second]:g}"
            )
        matrix.flags.writeable = False
        self._matrix = matrix
        self._costs = ws.as_prices(costs, self.item_ids)
        self._every_site = np.arange(len(matrix))
        violation = _violation(matrix, self.item_ids)
        self._is_metric = violation is None
        if violation:
            ws.warn(f"the distances are not a metric, so no metric guarantee holds: {violation}")

    @property
    def costs(self) -> ws.Prices:
        """The opening price of each site."""
        return self._costs

    @property
    def is_metric(self) -> bool:
        """Whether the matrix is symmetric, 0 on its diagonal, and obeys the triangle inequality."""
        return self._is_metric

    @property
    def sites_only(self) -> bool:
        """Always true."""
        return True

    def cheapest(self, request: int, prices: ws.Prices, /) -> ws.Items:
        """The site of least price plus distance; the first of them on a tie."""
        best = int((prices + self.distances(request)).argmin())
        if prices.item(best) == math.inf:
            raise ws.Unservable("no site is for sale")
        return (best,)

    def service_cost(self, request: int, items: ws.Items, /) -> float:
        """The distance from `request` to the nearest of `items`."""
        return min([self._matrix.item(request, site) for site in items], default=math.inf)

    def candidates(self, request: int, /) -> tuple[ws.Indices, ws.Floats]:
        """Every site, with its distance from `request`."""
        return self._every_site, self.distances(request)

    def distances(self, site: int, /) -> ws.Floats:
        """The distance from `site` to every site."""
        if not (isinstance(site, int | np.integer) and 0 <= site < len(self._matrix)):
            raise ws.Unservable(f"{site!r} is not a site from 0 to {len(self._matrix) - 1}")
        row: ws.Floats = self._matrix[site]
        return row

    def formulate(
        self, request: int, bought: Callable[[int], LpVariable], fresh: Callable[[], LpVariable], /
    ) -> tuple[Sequence[LpConstraint], LpAffineExpression]:
        """The assignment constraints and connection cost of `request`."""
        return ws.formulate_locating(self, request, bought, fresh)

    def universe(self) -> Sequence[int]:
        """Every site."""
        return range(len(self._matrix))


def _violation(matrix: ws.Floats, ids: Sequence[str]) -> str | None:
    def leg(start: int, end: int) -> str:
        return f"d({ids[start]}, {ids[end]}) = {matrix[start, end]:.10g}"

    shrunk = matrix * (1 - _ROUNDING)
    for via in range(len(matrix)):
        broken = shrunk > matrix[:, via, None] + matrix[via]
        if broken.any():
            start, end = np.argwhere(broken)[0]
            return f"{leg(start, end)} is more than {leg(start, via)} plus {leg(via, end)}"
    for start, end in np.argwhere(shrunk > matrix.T)[:1]:
        return f"{leg(start, end)}, but {leg(end, start)}"
    for site in np.flatnonzero(matrix.diagonal())[:1]:
        return f"{leg(site, site)}, not 0"
    return None
