"""Metric facility location from files: whatever `nmfl` reads, if its clients are its sites."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import wideshut as ws
from wideshut_metric_fl._matrix import MatrixLocation
from wideshut_metric_fl._points import PointLocation
from wideshut_nmfl import FacilityLoader


class MetricLoader:
    """Metric facility location: open sites, and pay the distance from each request to one.

    It reads sites with coordinates, square UflLib matrices, and pairs with a `distance` between
    every two sites.

    Args:
        cost: One opening price for every site.
    """

    roles = FacilityLoader.roles
    formats = FacilityLoader.formats

    def __init__(self, *, cost: float | None = None) -> None:
        self._cost = cost
        self._facilities = FacilityLoader(cost=cost)

    def objection(self, source: Path, /, *, options: ws.ReadOptions | None = None) -> str:
        """It always objects, since no file says that its costs are a metric."""
        return "to pay for sites and for the distance to them, give --problem metric-fl:cost=C"

    def load(
        self, source: Path, /, *, options: ws.ReadOptions | None = None
    ) -> ws.Instance[Any, Any]:
        """The instance in `source`, read with the user's `options`."""
        plain = self._facilities.load(source, options=options)
        costs = plain.problem.costs
        if isinstance(plain, ws.Placed):
            return ws.PointInstance(PointLocation(plain.sites, costs), plain.sites)
        clients = plain.universe() or ()
        if ws.Numbers.found_in(source, options=options) and len(clients) != len(costs):
            raise ws.InputError(
                f"metric-fl needs a square matrix, and this has {len(costs)} facilities and "
                f"{len(clients)} clients. Give --problem nmfl"
            )
        ids = list(dict.fromkeys([*plain.item_ids, *clients]))
        matrix = _distances(plain.problem, clients, ids)
        if self._cost is None and len(ids) > len(costs):
            raise ws.InputError(f"site {ids[len(costs)]!r} is only a request, so it has no cost")
        return _listed(
            MatrixLocation(matrix, costs if self._cost is None else self._cost, item_ids=ids)
        )

    def examples(self) -> Iterator[ws.Instance[Any, Any]]:
        """Equal prices on the plane, unequal ones on the globe, and a matrix."""
        plane = ws.Sites([(0, 0), (1, 1), (5, 0), (6, 2), (2, 7), (3, 6)], ids=list("PQRSTU"))
        yield ws.PointInstance(PointLocation(plane, 4.0), plane)
        places = [(48.0, 11.0), (48.02, 11.01), (48.1, 11.0), (48.11, 11.05), (47.95, 11.2)]
        globe = ws.Sites(places, geographic=True, ids=list("VWXYZ"))
        yield ws.PointInstance(PointLocation(globe, [5, 9, 3, 12, 7]), globe)
        line = np.array([0.0, 1.0, 4.0, 9.0, 10.0])
        apart = np.abs(line[:, None] - line)
        yield _listed(MatrixLocation(apart, [3, 2, 6, 1, 4], item_ids=list("ABCDE")))


def _listed(problem: MatrixLocation) -> ws.Instance[Any, Any]:
    sites = {name: site for site, name in enumerate(problem.item_ids)}
    return ws.ListedInstance(problem, problem.item_ids, sites)


def _distances(problem: ws.Locating[str], clients: Sequence[str], ids: Sequence[str]) -> ws.Floats:
    """The full matrix. A pair given one way serves both, and a site is at 0 from itself."""
    reach = {client: problem.candidates(client) for client in clients}
    advice = "metric-fl needs the distance between every two sites; --problem nmfl does not"
    given, needed = sum(len(sites) for sites, _ in reach.values()), math.comb(len(ids), 2)
    if 2 * given < needed:
        raise ws.InputError(f"{len(ids)} sites make {needed} pairs, and it has {given}. {advice}")
    matrix = np.full((len(ids), len(ids)), math.nan)
    for row, name in enumerate(ids):
        if name in reach:
            matrix[row, reach[name][0]] = reach[name][1]
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    for first, second in np.argwhere(np.isnan(matrix))[:1]:
        raise ws.InputError(f"no row joins {ids[first]!r} and {ids[second]!r}. {advice}")
    return matrix
