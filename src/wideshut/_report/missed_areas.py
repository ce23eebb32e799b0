"""Where a selection misses demand, largest first, in names that a local person knows."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wideshut._geometry.instances import Placed
from wideshut._model.types import Floats, Point
from wideshut._report.pooled_demand import PooledDemand, Requests
from wideshut._selection.assignment import Assignment
from wideshut._tables.printing import number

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


def missed_areas(
    assignment: Assignment, requests: Requests, names: Sequence[str], in_use: Container[int]
) -> list[MissedArea]:
    """Every missed zone, and the largest areas of points, by the `names` of the nearest sites."""
    instance, total = assignment.instance, float(requests.weights.sum())
    areas = [
        MissedArea(assignment.name(at), requests.weights.item(at) / total, (*requests.places[at],))
        for at in np.flatnonzero(requests.missed & requests.zones & (requests.weights > 0)).tolist()
    ]
    if isinstance(instance, Placed) and (requests.missed & ~requests.zones).any():
        pooled = PooledDemand(requests, instance.sites, (), close_up=True)
        # A code such as S199 says where something is only if the map shows it.
        known = [at for at, name in enumerate(names) if at in in_use or _WORD.search(name)]
        known = known or list(range(len(names)))
        landmarks = pooled.flat.lengths(instance.sites.coordinates[known])
        radius, by_name = _RADIUS_IN_SQUARES * pooled.side, dict[str, MissedArea]()
        for centre, weight in _heaviest_discs(pooled, radius):
            nearest = int(np.hypot(*(centre - landmarks).T).argmin())
            way = _bearing(centre - landmarks[nearest], radius / 2, pooled.flat.unit)
            name = f"{way} {names[known[nearest]]}"
            area = by_name.get(name, MissedArea(name, 0.0, pooled.flat.point(centre)))
            by_name[name] = area._replace(share=area.share + weight / total)
        areas += by_name.values()
    return sorted(areas, key=lambda area: -area.share)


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
        filter(None, ["about", number(float(f"{apart:.2g}"), 2), unit, direction, "of"])
    )
