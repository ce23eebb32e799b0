"""An instance whose requests have ids, with coordinates joined to it."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Mapping, Sequence
from typing import Any, cast

from attrs import field, frozen

from wideshut._geometry.instances import PointInstance
from wideshut._geometry.sites import Sites
from wideshut._model.instance import Instance
from wideshut._model.types import Point, Row

_COORDINATES = frozenset(("lat", "lon", "x", "y"))


@frozen(eq=False)
class ZonedInstance:
    """Its costs stay those of its table: the coordinates only place things, and find zones."""

    listed: Instance[Any, Any]
    sites: Sites | None
    zones: Sites | None
    _places: Mapping[str, Point] = field(init=False, repr=False)
    _points: PointInstance[Any] | None = field(init=False, repr=False)

    @_places.default
    def _place_each(self) -> Mapping[str, Point]:
        # Without zones, a request that has the id of a site is at that site.
        known = self.zones or self.sites
        return {} if known is None else {id_: known.point(at) for at, id_ in enumerate(known.ids)}

    @_points.default
    def _read_points(self) -> PointInstance[Any] | None:
        return None if self.zones is None else PointInstance(self.problem, self.zones)

    @property
    def problem(self) -> Any:
        return self.listed.problem

    @property
    def item_ids(self) -> Sequence[str]:
        return self.listed.item_ids

    def parse(self, row: Row, /) -> Any:
        """A row with coordinates, and no zone's id, goes to the nearest zone."""
        is_point = row.get("request") not in self._places and any(
            key in row for key in _COORDINATES
        )
        if is_point and self._points is not None:
            zones = self._points.sites
            nearest = {"request": zones.ids[zones.nearest(self._points.parse(row))]}
            # A copy of the row would count all of its columns as read.
            row = ChainMap(nearest, cast("dict[str, str]", row))
        return self.listed.parse(row)

    def row(self, request: Any, /) -> Row:
        return self.listed.row(request)

    def universe(self) -> Sequence[Any] | None:
        return self.listed.universe()

    def place(self, request: Any, /) -> Point:
        """NaN where no zone says."""
        return self._places.get(self.row(request).get("request", ""), (math.nan, math.nan))
