"""An instance whose requests have ids, with coordinates joined to it."""

from __future__ import annotations

import math
import statistics
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from attrs import field, frozen

from wideshut._geometry.instances import PointInstance
from wideshut._geometry.outlines import Outlines
from wideshut._geometry.sites import Sites
from wideshut._model.errors import Unservable
from wideshut._model.instance import Instance
from wideshut._model.types import Point, Row

_COORDINATES = frozenset(("lat", "lon", "x", "y"))
_TIMES_THE_SPACING, _SAMPLE = 3, 50


def _spacing(zones: Sites, zone: int) -> float:
    distances = zones.distances(zone)
    return float(distances.min(where=distances > 0, initial=math.inf))


@frozen(eq=False)
class ZonedInstance:
    """Its costs stay those of its table: the coordinates only place things, and find zones."""

    listed: Instance[Any, Any]
    sites: Sites | None
    zones: Sites | None
    snap: float | None = None
    outlines: Outlines | None = None
    # If the zones were made of the demand: how far from one a point can be.
    measured_within: float = 0.0
    _reaches: dict[int, float] = field(init=False, repr=False, factory=dict)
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
        """A row with coordinates, and no zone's id, goes to its polygon, or the nearest zone."""
        is_point = row.get("request") not in self._places and any(
            key in row for key in _COORDINATES
        )
        if is_point and self._points is not None:
            zones = self._points.sites
            zone = self._zone_of(zones, zones.point(self._points.parse(row)))
            row = {**row, "request": zones.ids[zone]}
        return self.listed.parse(row)

    @cached_property
    def _zones_at(self) -> Mapping[Point, int]:
        """The first zone at each place. Most rows are at one, if the zones were made of them."""
        places = self.zones.coordinates.tolist() if self.zones else []
        return {(first, second): at for at, (first, second) in reversed([*enumerate(places)])}

    def _zone_of(self, zones: Sites, point: Point) -> int:
        if self.outlines is None and point in self._zones_at:
            return self._zones_at[point]
        if self.outlines is None:
            apart = zones.distance(point, zone := zones.nearest(point))
        elif (holder := self.outlines.holder(point)) is None:
            zone, apart = self.outlines.nearest(point)
        else:
            return holder
        if apart <= (reach := self._reach(zones, zone)):
            return zone
        if self.measured_within:
            raise Unservable(
                f"it is {apart:.3g} km from the nearest place whose travel times were measured"
            )
        raise Unservable(
            f"it is outside the zones: {apart:.3g} from the nearest, {zones.ids[zone]}, "
            f"where --snap allows {reach:.3g}"
        )

    def _reach(self, zones: Sites, zone: int) -> float:
        """By default a few times the way to the next zone: its own, or the usual one if longer."""
        if self.snap is not None:
            return self.snap
        if self.outlines or self.measured_within:
            return self.measured_within
        if not self._reaches:
            sample = range(0, len(zones), len(zones) // _SAMPLE + 1)
            self._reaches[-1] = statistics.median(_spacing(zones, each) for each in sample)
        if zone not in self._reaches:
            self._reaches[zone] = _TIMES_THE_SPACING * max(_spacing(zones, zone), self._reaches[-1])
        return self._reaches[zone]

    def row(self, request: Any, /) -> Row:
        return self.listed.row(request)

    def universe(self) -> Sequence[Any] | None:
        return self.listed.universe()

    def place(self, request: Any, /) -> Point:
        """NaN where no zone says."""
        return self._places.get(self.row(request).get("request", ""), (math.nan, math.nan))
