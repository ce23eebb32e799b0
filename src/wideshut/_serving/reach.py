"""How far from the sites a request may be. Beyond that, its coordinates are taken for a mistake."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, Generic

import numpy as np

from wideshut._geometry.instances import Placed
from wideshut._geometry.sites import BOUNDARY_SLACK, Sites
from wideshut._inputs.instances import landmarks_of
from wideshut._model.errors import Unservable
from wideshut._model.types import Point, R, Row
from wideshut._plans.recipe import Recipe
from wideshut._tables.printing import number

# 100 km, which is less than one wrong degree of latitude.
_LEAST_DEGREES = 0.9
_TIMES_THE_SPACING = 3
# A plane may have no unit, so only the sites can say what is far.
_TIMES_THE_WIDTH = 5
_TIMES_THE_HISTORY = 2
# A past request this many times farther than nine in ten is a stray, and widens nothing.
_STRAY = 10
_SITES_SAMPLED = 200


class Reach(Generic[R]):
    """With a travel table, a point is measured to the zones, since it is served as the nearest."""

    def __init__(self, recipe: Recipe[R], given: float | None) -> None:
        self._recipe, self._given = recipe, given
        self._instance: Any = recipe.instance
        self._is_placed = isinstance(recipe.instance, Placed)
        self._sites = sites = landmarks_of(recipe.instance)
        self._surely_within = given or (0.0 if sites is None else _reach_of_sites(sites))
        self._near = 0

    def check(self, request: R, row: Row) -> None:
        """Raises `Unservable` for a request, read from `row`, that is out of reach."""
        if (sites := self._sites) is None:
            return
        own = self._point_of(request)
        point = own or self._point_in_zone(sites, request, row)
        if point is None or not (distance := self._distance_over(point, self._surely_within)):
            return
        reach = self._given or self._default
        if distance <= reach * (1 + BOUNDARY_SLACK):
            return
        if own and not self._given and self._is_within_radius(request):
            return
        unit, slip = f" {sites.unit}".rstrip(), _slip(sites, point, self._surely_within)
        raise Unservable(
            f"the request is {number(distance)}{unit} from the nearest {'site' if own else 'zone'}"
            f", and the plan's reach is {number(reach)}{unit}. {slip or 'Is it mistyped?'} If it "
            "is right, plan again with a larger --reach (reach= in Python)"
        )

    @cached_property
    def _default(self) -> float:
        """Only the plan's own history counts, so that no served request can stretch it."""
        sites, advice, least = self._sites, self._recipe.advice, self._surely_within
        assert sites is not None
        known = (advice.demand and advice.demand.support) or ()
        points = {self._point_of(request) for run in (*advice.runs, known) for request in run}
        harmless = least / _TIMES_THE_HISTORY
        measured = ((point, self._distance_over(point, harmless)) for point in points if point)
        past = np.array(
            [away for point, away in measured if away <= least or not _slip(sites, point, least)]
            or [0.0]
        )
        usual = max(least, np.quantile(past, 0.9, method="lower"))
        return max(least, _TIMES_THE_HISTORY * float(past[past <= _STRAY * usual].max()))

    def _distance_over(self, point: Point, limit: float) -> float:
        """From `point` to the nearest site if that is over `limit`, and otherwise 0."""
        sites = self._sites
        assert sites is not None
        # The site that was near the last point is nearly always near enough.
        if sites.distance(point, self._near) <= limit:
            return 0.0
        self._near = sites.nearest(point)
        distance = sites.distance(point, self._near)
        return distance if distance > limit else 0.0

    def _point_of(self, request: R) -> Point | None:
        """A request that the instance knows by its id cannot have a mistyped place."""
        if not self._is_placed or "request" in self._instance.row(request):
            return None
        point: Point = self._instance.place(request)
        return None if math.isnan(point[0]) else point

    def _point_in_zone(self, zones: Sites, request: R, row: Row) -> Point | None:
        first, second = zones.axes
        if first in row and row.get("request") != self._instance.row(request).get("request"):
            return float(row[first]), float(row[second])
        return None

    def _is_within_radius(self, request: R) -> bool:
        """A problem with a radius refuses what lies beyond it, and serves the rest for nothing."""
        problem = self._instance.problem
        way = problem.cheapest(request, np.zeros(len(problem.costs)))
        return bool(problem.service_cost(request, way) == 0)


def _reach_of_sites(sites: Sites) -> float:
    width = float(sites.distances(int(sites.distances(0).argmax())).max())
    if not sites.geographic:
        return _TIMES_THE_WIDTH * width or math.inf
    lat, lon = sites.point(0)
    least = sites.distance((lat - math.copysign(_LEAST_DEGREES, lat), lon), 0)
    if width <= least:
        return least
    # By its width alone, a country's network would reach its own mirror image.
    some = range(0, len(sites), math.ceil(len(sites) / _SITES_SAMPLED))
    gaps = [np.min(away[away > 0]) for away in map(sites.distances, some)]
    return max(least, min(width, _TIMES_THE_SPACING * float(np.quantile(gaps, 0.9))))


def _slip(sites: Sites, point: Point, near: float) -> str | None:
    """The usual mistake that would have taken a `point` from `near` a site, as a question."""
    first, second = point
    if first == second == 0:
        return "Did a geocoder give 0,0 for no place?"
    swapped = f"Are {' and '.join(sites.axes)} swapped?"
    signs = [(-first, second), (first, -second), (-first, -second)]
    meant = {(second, first): swapped} | dict.fromkeys(signs, "Is a minus sign lost or added?")
    for other, question in meant.items():
        is_a_place = not sites.geographic or (abs(other[0]) <= 90 and other[1] >= -180)
        if is_a_place and sites.distance(other, sites.nearest(other)) <= near:
            return question
    return None
