"""Metric facility location from a matrix of distances between sites."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

import wideshut as ws

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from pulp import LpAffineExpression, LpVariable

# Distances computed in floating point may miss the triangle inequality by this share.
_ROUNDING = 1e-9
# The triangle check is cubic, so it works on blocks that stay in the processor's cache.
_BLOCK_ROWS = 16
# Below this many sites, the check takes less time than importing scipy.
_SCIPY_FROM = 500


class MatrixLocation:
    """Facility location on a square matrix of distances. The clients are the sites.

    A request is a site's position. A matrix that is not a metric still runs, but has no metric
    guarantee. A warning then names one violation.

    Args:
        distances: `distances[i][j]` is the cost of connecting client i to site j.
        item_ids: The id of each site. The default is its position.
    """

    def __init__(
        self, distances: ArrayLike, costs: ws.Costs, *, item_ids: Sequence[str] | None = None
    ) -> None:
        try:
            matrix = np.array(distances, dtype=np.float64, order="C")
        except (TypeError, ValueError):
            raise ws.InputError("distances must be a square matrix of numbers") from None
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
            raise ws.InputError(f"distances must be a square matrix, not of shape {matrix.shape}")
        self.item_ids: Sequence[str] = tuple(
            map(str, range(len(matrix)) if item_ids is None else item_ids)
        )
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
        self._every_site.flags.writeable = False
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
    ) -> tuple[Sequence[ws.Constraint], LpAffineExpression]:
        """The assignment constraints and connection cost of `request`."""
        return ws.formulate_locating(self, request, bought, fresh)

    def universe(self) -> Sequence[int]:
        """Every site."""
        return range(len(self._matrix))


def _violation(matrix: ws.Floats, ids: Sequence[str]) -> str | None:
    def leg(start: int, end: int) -> str:
        return f"d({ids[start]}, {ids[end]}) = {matrix[start, end]:.10g}"

    if triple := _shortcut(matrix):
        start, via, end = triple
        return f"{leg(start, end)} is more than {leg(start, via)} plus {leg(via, end)}"
    for start, end in np.argwhere(matrix * (1 - _ROUNDING) > matrix.T)[:1]:
        return f"{leg(start, end)}, but {leg(end, start)}"
    for site in np.flatnonzero(matrix.diagonal())[:1]:
        return f"{leg(site, site)}, not 0"
    return None


def _shortcut(matrix: ws.Floats) -> tuple[int, int, int] | None:
    """A start, a stop and an end such that the way by the stop is shorter than the direct one.

    In a metric, two rows nowhere differ by more than the distance between their sites. Where the
    matrix is not symmetric, this may miss a shortcut.
    """
    for first in range(0, len(matrix), _BLOCK_ROWS):
        block = slice(first, first + _BLOCK_ROWS)
        apart = np.maximum(matrix[first:, block], matrix[block, first:].T)
        suspects = _widest_gaps(matrix[first:], matrix[block]) > apart * (1 + _ROUNDING)
        for pair in (np.argwhere(suspects) + first).tolist():
            for start, via in (pair[::-1], pair):
                broken = matrix[start] * (1 - _ROUNDING) > matrix[start, via] + matrix[via]
                if broken.any():
                    return start, via, int(broken.argmax())
    return None


def _widest_gaps(rows: ws.Floats, others: ws.Floats) -> ws.Floats:
    if rows.shape[1] < _SCIPY_FROM:
        return np.array([np.abs(rows - other).max(axis=1) for other in others]).T
    from scipy.spatial.distance import cdist

    return cdist(rows, others, "chebyshev")
