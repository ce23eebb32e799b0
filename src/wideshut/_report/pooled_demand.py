"""Demand as it may be handed on: zones as they are, and a log's points only pooled into squares.

A point of a log can be somebody's home. Every map and every list of places starts from here.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from attrs import frozen

from wideshut._geometry.backdrop import Outline
from wideshut._geometry.cells import is_point_id
from wideshut._geometry.instances import Placed
from wideshut._geometry.sites import Sites
from wideshut._inputs.instances import may_list_homes
from wideshut._model.instance import label
from wideshut._model.types import Floats
from wideshut._report.map_frame import Flattening, Frame, not_far_off, round_length
from wideshut._selection.assignment import Assignment
from wideshut._selection.demand import Unlisted

if TYPE_CHECKING:
    from numpy.typing import NDArray

_SQUARES_ACROSS = 44
_LEAST_SIDE_KM = 0.25
# A square with fewer distinct places gives them to one of twice its side, up to so many times.
_LEAST_PLACES, _MOST_DOUBLINGS = 5, 3
_ROOM_FOR_OUTLINES = 0.6
# The share of the demand that a map may leave out for being far off, and that a close-up may.
_NEGLIGIBLE, _OUTSIDE_A_CLOSE_UP = 0.005, 0.1


def public_name(instance: Any, request: Any) -> str:
    """What a page may call a request: nothing, if it is a point."""
    row = instance.row(request)
    may_be_point = not row.keys().isdisjoint(("request", "lat", "lon", "x", "y"))
    return "" if may_be_point and not _is_zone(instance, request) else label(row)


def _is_zone(instance: Any, request: Any, *, is_listed: bool = False) -> bool:
    """For a travel table, a log's points have ids too. It `is_listed` if it came as a zone."""
    name = None if isinstance(request, Unlisted) else instance.row(request).get("request")
    if name is None or is_point_id(name):
        return False
    return is_listed or not may_list_homes(instance) or _is_site(instance, request, name)


def _is_site(instance: Any, request: Any, name: str) -> bool:
    """The id alone does not tell, since sites and homes may both be numbered from 1."""
    if not isinstance(instance, Placed) or name not in instance.sites.ids:
        return False
    return bool(instance.place(request) == instance.sites.point(instance.sites.ids.index(name)))


@frozen(eq=False)
class Requests:
    """Distinct requests. `places` is NaN where it is not known, and `zones` marks the public."""

    places: Floats
    weights: Floats
    missed: NDArray[np.bool_]
    zones: NDArray[np.bool_]

    @classmethod
    def counted(cls, demand: Counter[Any], instance: Any, missed: Sequence[bool] = ()) -> Requests:
        return cls(
            np.array(list(map(instance.place, demand)), float).reshape(-1, 2),
            np.array(list(demand.values()), float),
            np.array(missed or [False] * len(demand), dtype=bool),
            np.array([_is_zone(instance, each) for each in demand], dtype=bool),
        )

    @classmethod
    def assigned(cls, assignment: Assignment) -> Requests:
        history, instance = assignment.history, assignment.instance
        zones = [
            (history.lists_zones and each in history.names)
            or _is_zone(instance, each, is_listed=history.lists_zones)
            for each in history.requests
        ]
        return cls(
            assignment.places,
            assignment.weights,
            assignment.missed,
            np.array(zones)[assignment.request],
        )


class Areas(NamedTuple):
    """Each has a centre, in lengths east and north, and a `weight` of which some is `missed`.

    A square has a side. A zone has none.
    """

    centres: Floats
    sides: Floats
    weights: Floats
    missed: Floats


class PooledDemand:
    """The `squares` and `zones` of some requests, and a `frame` for them and the sites `in_use`.

    `side` is that of the smallest squares. A `close_up` leaves out all that is far from the rest.
    """

    def __init__(
        self,
        requests: Requests,
        sites: Sites,
        in_use: Sequence[int],
        outlines: Sequence[Outline] = (),
        *,
        close_up: bool = False,
    ) -> None:
        # A travel table may have coordinates for its sites alone.
        known = ~np.isnan(requests.places[:, 0]) & (requests.weights > 0)
        places, weights = requests.places[known], requests.weights[known]
        missed, is_zone = weights * requests.missed[known], requests.zones[known]
        used = sites.coordinates[list(in_use)] if in_use or known.any() else sites.coordinates
        self.flat = Flattening.around(places if len(places) else used, geographic=sites.geographic)
        lengths, used = self.flat.lengths(places), self.flat.lengths(used)
        left_out = _OUTSIDE_A_CLOSE_UP if close_up else _NEGLIGIBLE
        near, near_sites = not_far_off(lengths, weights, used, left_out)
        used = used[near_sites] if close_up else used
        extent = Frame.around(np.concatenate([lengths[near], used])).size.max()
        least = _LEAST_SIDE_KM if sites.geographic else 0.0
        self.side = round_length(max(extent / _SQUARES_ACROSS, least) or 1.0)
        # The frame follows the squares, so that its edge gives away no point.
        corners = np.floor(lengths[near & ~is_zone] / self.side) * self.side
        shown = [corners, corners + self.side, lengths[near & is_zone], used]
        bare = Frame.around(np.concatenate(shown))
        # Zones are shown whole, unless they reach much farther than all the demand.
        beyond = _ROOM_FOR_OUTLINES * bare.size.max() or np.inf
        rings = [
            self.flat.lengths(ring) for each in outlines if each.request >= 0 for ring in each.rings
        ]
        low, high = bare.low - beyond, bare.low + bare.size + beyond
        shown += [
            ring.clip(low, high)
            for ring in rings
            if ((ring > low) & (ring < high)).all(axis=1).any()
        ]
        self.frame = Frame.around(np.concatenate(shown)).with_margin()
        self.off_the_map = float(weights[~self.frame.holds(lengths)].sum())
        self.zones = Areas(
            lengths[is_zone], np.zeros(is_zone.sum()), weights[is_zone], missed[is_zone]
        )
        self.squares = _squares(lengths[~is_zone], weights[~is_zone], missed[~is_zone], self.side)


def _squares(lengths: Floats, weights: Floats, missed: Floats, least_side: float) -> Areas:
    """The largest come first. A larger square has only what the smaller ones in it do not."""
    # Requests at one place count as one place, even where they differ in weight or in time.
    places, place_of = np.unique(lengths @ np.array([1, 1j]), return_inverse=True)
    amounts = np.array([np.bincount(place_of, each, len(places)) for each in (weights, missed)])
    levels = []
    for doublings in range(_MOST_DOUBLINGS + 1):
        side = least_side * 2**doublings
        corners = np.floor(places.real / side) + 1j * np.floor(places.imag / side)
        corners, square, counts = np.unique(corners, return_inverse=True, return_counts=True)
        kept = (counts >= _LEAST_PLACES) | (doublings == _MOST_DOUBLINGS)
        centres = (np.column_stack([corners.real, corners.imag])[kept] + 0.5) * side
        totals = (np.bincount(square, each, len(kept))[kept] for each in amounts)
        levels.append((centres, np.full(len(centres), side), *totals))
        places, amounts = places[~kept[square]], amounts[:, ~kept[square]]
    return Areas(*map(np.concatenate, zip(*reversed(levels), strict=True)))
