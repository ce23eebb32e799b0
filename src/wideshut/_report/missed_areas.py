"""Where a selection misses demand, largest first, in names that a local person knows."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wideshut._geometry.instances import Placed
from wideshut._model.types import Floats
from wideshut._report.pooled_demand import PooledDemand, Requests
from wideshut._selection.result import Selection
from wideshut._tables.printing import number

_MOST_AREAS_OF_POINTS = 8
# An area of points reaches this many of the smallest squares from its middle.
_RADIUS_IN_SQUARES = 3.2
_MOST_SQUARES_COMPARED = 2000
_COMPASS = (
    "east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east",
)  # fmt: skip


class MissedArea(NamedTuple):
    """`share` is of all the demand. A `zone` is a position among the distinct requests."""

    name: str
    share: float
    zone: int | None = None


def missed_areas(selection: Selection, requests: Requests) -> list[MissedArea]:
    """Every missed zone, and the largest areas of points. What has no place is not among them."""
    assignment, total = selection._assignment, float(requests.weights.sum())
    areas = [
        MissedArea(assignment.name(at), requests.weights.item(at) / total, at)
        for at in np.flatnonzero(requests.missed & requests.zones & (requests.weights > 0)).tolist()
    ]
    instance = assignment.instance
    if isinstance(instance, Placed) and (requests.missed & ~requests.zones).any():
        pooled = PooledDemand(requests, instance.sites, (), close_up=True)
        landmarks = pooled.flat.lengths(instance.sites.coordinates)
        radius, shares = _RADIUS_IN_SQUARES * pooled.side, Counter[str]()
        for centre, weight in _heaviest_discs(pooled, radius):
            name = _bearing(centre, landmarks, instance.item_ids, radius, pooled.flat.unit)
            shares[name] += weight / total  # type: ignore[assignment]
        areas += [MissedArea(name, share) for name, share in shares.items()]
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


def _bearing(
    centre: Floats, landmarks: Floats, names: Sequence[str], radius: float, unit: str
) -> str:
    nearest = int(np.hypot(*(centre - landmarks).T).argmin())
    east, north = centre - landmarks[nearest]
    if (apart := math.hypot(east, north)) <= radius:
        return f"around {names[nearest]}"
    direction = _COMPASS[round(math.atan2(north, east) / (math.pi / 4)) % 8]
    rounded = number(float(f"{apart:.2g}"), 2)
    return " ".join(filter(None, ["about", rounded, unit, direction, "of", names[nearest]]))
