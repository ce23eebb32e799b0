"""Facility location from files."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from attrs import frozen

import wideshut as ws
from wideshut_nmfl._layouts import LAYOUTS, looks_like_facilities, read_facilities
from wideshut_nmfl._problem import FacilityLocation
from wideshut_nmfl._sites import SiteConnections


@frozen(kw_only=True)
class FacilityLoader:
    """Non-metric facility location: open facilities, and pay to connect each client to one.

    Reads OR-Library and UflLib files, tables of pairs with a `distance`, and sites with
    coordinates. `cost` is one opening price for every facility.
    """

    cost: float | None = None

    def __attrs_post_init__(self) -> None:
        if self.cost is not None and not 0 <= self.cost < math.inf:
            raise ws.InputError(f"cost must be a finite number, 0 or more, not {self.cost:g}")

    def objection(self, source: Path, /) -> str | None:
        """None for a facility file, even a damaged one, and for pairs with distances."""
        try:
            if not ws.Numbers.found_in(source):
                catalogue = ws.read_catalogue(source)
                fits = catalogue.sites is None and catalogue.table.has("distance")
                return None if fits else "it takes pairs with a distance, or --problem nmfl:cost=C"
            numbers = ws.read_numbers(source)
            if numbers.format is not None:
                return (
                    None if numbers.format in LAYOUTS else "its layouts are --format cap and simple"
                )
            return None if looks_like_facilities(numbers) else "it is not a facility file"
        except ws.InputError as error:
            return str(error)

    def load(self, source: Path, /) -> ws.Instance[Any, Any]:
        """The instance in `source`."""
        if ws.Numbers.found_in(source):
            opening, matrix = read_facilities(ws.read_numbers(source))
            clients, facilities = ([str(at + 1) for at in range(size)] for size in matrix.shape)
            rows, columns = np.indices(matrix.shape).reshape(2, -1)
            pairs = ws.Pairs(clients, rows, columns, matrix.ravel())
            costs = opening if self.cost is None else self.cost
            return _listed(FacilityLocation(pairs, facilities, costs), complete=True)
        catalogue = ws.read_catalogue(source)
        if catalogue.sites is not None:
            problem = SiteConnections(catalogue.sites, self._costs(catalogue))
            return ws.PointInstance(problem, catalogue.sites)
        pairs = catalogue.pairs(distances=True)
        return _listed(FacilityLocation(pairs, catalogue.item_ids, self._costs(catalogue)))

    def examples(self) -> Iterator[ws.Instance[Any, Any]]:
        """Sparse connections that are no metric, the same with a free facility, and sites."""
        connections = {
            "A": {"u": 0.0, "v": 3.0, "w": 9.0},
            "B": {"u": 2.0, "v": 0.0, "x": 1.0},
            "C": {"w": 1.0, "x": 7.0, "y": 0.5},
            "D": {"u": 8.0, "w": 2.0, "y": 2.0},
        }
        yield _listed(FacilityLocation.from_connections(connections, [4, 5, 3, 1]))
        yield _listed(FacilityLocation.from_connections(connections, [2, 2, 2, 0]))
        sites = ws.Sites([(0, 0), (1, 0), (6, 1), (7, 3), (3, 8)], ids=list("PQRST"))
        yield ws.PointInstance(SiteConnections(sites, [3, 5, 2, 4, 6]), sites)

    def _costs(self, catalogue: ws.Catalogue) -> ws.Floats | float:
        costs = catalogue.costs() if self.cost is None else self.cost
        if costs is None:
            raise ws.InputError(
                "facility location needs opening prices. Add a 'cost' column, or give one price "
                "for all in --problem, as in nmfl:cost=20 or metric-fl:cost=20"
            )
        return costs


def _listed(problem: FacilityLocation[str], *, complete: bool = False) -> ws.Instance[Any, Any]:
    clients = {client: client for client in problem.universe()}
    return ws.ListedInstance(problem, problem.item_ids, clients, complete=complete)
