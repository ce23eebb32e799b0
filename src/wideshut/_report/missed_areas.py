"""Where a selection misses demand, largest first, in names that a local person knows."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import evolve

from wideshut._geometry.instances import Placed
from wideshut._geometry.sites import Sites
from wideshut._model.types import Floats, Point
from wideshut._report.pooled_demand import PooledDemand, Requests
from wideshut._selection.assignment import Assignment
from wideshut._tables.printing import number

MOST_LISTED = 15
# If the listed zones hold less of what is missed, they are too small to tell, and are pooled.
_TELLING = 0.25
_MOST_AREAS_OF_POINTS = 8
# An area of points reaches this many of the smallest squares from its middle.
_RADIUS_IN_SQUARES = 3.2
_MOST_SQUARES_COMPARED = 2000
_WORD = re.compile(r"[^\W\d_]{3}|[^\x00-\x7f]")
_COMPASS = (
    "east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east",
)  # fmt: skip


class MissedArea(NamedTuple):
    """`share` is of all the demand. `centre` is NaN where it is not known."""

    name: str
    share: float
    centre: Point


Landmarks: TypeAlias = list[tuple[str, Point]]


def missed_areas(
    assignment: Assignment, requests: Requests, landmarks: Landmarks
) -> list[MissedArea]:
    """Every missed zone, and the largest areas of points, which go by the nearest landmark."""
    instance, total = assignment.instance, float(requests.weights.sum())
    zones = np.flatnonzero(requests.missed & requests.zones & (requests.weights > 0)).tolist()
    areas = _added_up(
        MissedArea(assignment.name(at), requests.weights.item(at) / total, (*requests.places[at],))
        for at in zones
    )
    if not (isinstance(instance, Placed) and requests.missed.any()):
        return areas
    listed = sum(area.share for area in areas[:MOST_LISTED])
    if listed < _TELLING * sum(area.share for area in areas if not math.isnan(area.centre[0])):
        areas, requests = [], evolve(requests, zones=np.zeros_like(requests.zones))
    pooled = PooledDemand(requests, instance.sites, (), close_up=True)
    flat, radius = pooled.flat, _RADIUS_IN_SQUARES * pooled.side
    spots = flat.lengths(np.array([point for _, point in landmarks]))

    def whereabouts(centre: Floats) -> str:
        nearest = int(np.hypot(*(centre - spots).T).argmin())
        return f"{_bearing(centre - spots[nearest], radius / 2, flat.unit)} {landmarks[nearest][0]}"

    for at, (name, share, point) in enumerate(areas[:MOST_LISTED]):
        # A zone's code, such as Z120, does not say where it is.
        if any(map(str.isdigit, name)) and not math.isnan(point[0]):
            areas[at] = MissedArea(
                f"{name}, {whereabouts(flat.lengths(np.array(point)))}", share, point
            )
    areas += [
        MissedArea(whereabouts(centre), weight / total, flat.point(centre))
        for centre, weight in _heaviest_discs(pooled, radius)
    ]
    return _added_up(areas)


def _added_up(areas: Iterable[MissedArea]) -> list[MissedArea]:
    """One for each name, the largest first. Groups and capacities cut a zone into parts."""
    by_name: dict[str, MissedArea] = {}
    for area in areas:
        known = by_name.get(area.name, area._replace(share=0.0))
        by_name[area.name] = known._replace(share=known.share + area.share)
    return sorted(by_name.values(), key=lambda area: -area.share)


def sites_as_landmarks(sites: Sites, names: Sequence[str], in_use: Container[int]) -> Landmarks:
    """A code such as S199 says where something is only if the map shows it."""
    known = [at for at in range(len(sites)) if at in in_use or _WORD.search(names[at])]
    return [(names[at], sites.point(at)) for at in known or range(len(sites))]


def _heaviest_discs(pooled: PooledDemand, radius: float) -> Iterator[tuple[Floats, float]]:
    """Each takes the most missed weight that those before it have left."""
    heaviest = (-pooled.squares.missed).argsort(kind="stable")[:_MOST_SQUARES_COMPARED]
    centres, left = pooled.squares.centres[heaviest], pooled.squares.missed[heaviest]
    spots = centres @ np.array([1, 1j])
    near = np.abs(spots[:, None] - spots) <= radius
    for _ in range(_MOST_AREAS_OF_POINTS):
        if not left.any():
            return
        taken = left * near[(near @ left).argmax()]
        left = left - taken
        yield np.average(centres, axis=0, weights=taken), float(taken.sum())


def _bearing(offset: Floats, near: float, unit: str) -> str:
    """Where an area lies from a landmark, in words that go before the landmark's name."""
    east, north = offset
    if (apart := math.hypot(east, north)) <= near:
        return "around"
    direction = _COMPASS[round(math.atan2(north, east) / (math.pi / 4)) % 8]
    return " ".join(
        filter(
            None,
            [
                "about",
                number(float(f"{apart:.{1 if apart < 1 else 2}g}"), 2),
                unit,
                direction,
                "of",
            ],
        )
    )
