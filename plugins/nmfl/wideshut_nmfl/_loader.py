"""Facility location from files."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from attrs import frozen

import wideshut as ws
from wideshut_nmfl._layouts import looks_like_facilities, read_facilities
from wideshut_nmfl._problem import FacilityLocation
from wideshut_nmfl._sites import SiteConnections


@frozen(kw_only=True)
class FacilityLoader:
    """Non-metric facility location: open facilities, and pay to connect each client to one.

    It reads OR-Library and UflLib files, pairs with a `distance`, matrices, and sites with
    coordinates.

    Attributes:
        cost: One opening price for every facility.
    """

    roles = ("item", "request", "cost", "distance", "lat", "lon", "x", "y")
    formats = ("cap", "simple")

    cost: float | None = None

    def __attrs_post_init__(self) -> None:
        if self.cost is not None and not 0 <= self.cost < math.inf:
            raise ws.InputError(f"cost must be a finite number, 0 or more, not {self.cost:g}")

    def objection(self, source: Path, /, *, options: ws.ReadOptions | None = None) -> str | None:
        """None if `source`, read with `options`, is a facility file or pairs with distances."""
        try:
            if ws.Numbers.found_in(source, options=options):
                fits = looks_like_facilities(ws.read_numbers(source, options))
                return None if fits else "it is not a facility file"
            catalogue = ws.read_catalogue(source, options)
        except ws.InputError as error:
            return str(error)
        fits = catalogue.has_distances
        return None if fits else "it takes pairs with a distance, or --problem nmfl:cost=C"

    def load(
        self, source: Path, /, *, options: ws.ReadOptions | None = None
    ) -> ws.Instance[Any, Any]:
        """The instance in `source`, read with the user's `options`."""
        if ws.Numbers.found_in(source, options=options):
            numbers = ws.read_numbers(source, options)
            # A plan has no use for capacities, so it opens whatever its file has in their place.
            is_plan = options is not None and options.plan_format
            words = None if is_plan else ws.read_text(source, options).lower().count("capacity")
            return read_facilities(numbers, self.cost, words)
        catalogue = ws.read_catalogue(source, options)
        if catalogue.sites is not None:
            return catalogue.instance(SiteConnections(catalogue.sites, self._costs(catalogue)))
        pairs = catalogue.pairs(distances=True)
        problem = FacilityLocation(pairs, catalogue.item_ids, self._costs(catalogue))
        return catalogue.instance(problem)

    def examples(self) -> Iterator[ws.Instance[Any, Any]]:
        """Sparse connections that are no metric, the same with a free facility, and sites."""
        connections = {
            "A": {"u": 0.0, "v": 3.0, "w": 9.0},
            "B": {"u": 2.0, "v": 0.0, "x": 1.0},
            "C": {"w": 1.0, "x": 7.0, "y": 0.5},
            "D": {"u": 8.0, "w": 2.0, "y": 2.0},
        }
        for costs in ([4, 5, 3, 1], [2, 2, 2, 0]):
            problem = FacilityLocation.from_connections(connections, costs)
            yield ws.as_instance(problem)
        sites = ws.Sites([(0, 0), (1, 0), (6, 1), (7, 3), (3, 8)], ids=list("PQRST"))
        yield ws.PointInstance(SiteConnections(sites, [3, 5, 2, 4, 6]), sites)

    def _costs(self, catalogue: ws.Catalogue) -> ws.Floats | float:
        costs = catalogue.costs() if self.cost is None else self.cost
        if costs is None:
            raise ws.InputError(
                "facility location needs opening prices. Add a 'cost' column, here or in --sites, "
                "or give one price for all in --problem, as in nmfl:cost=20 or metric-fl:cost=20"
            )
        return costs
