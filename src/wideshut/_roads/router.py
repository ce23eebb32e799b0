"""Seconds by road between points, which are rows of latitude and longitude."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wideshut._model.errors import InputError
from wideshut._model.types import Floats, Stages
from wideshut._roads.graph import GRAPH, prepared

# In km/h, straight to the nearest road. OSRM's own profiles have these for a driveway and a path.
_OFF_ROAD_SPEEDS = {"car": 15.0, "bike": 15.0, "foot": 5.0}
# OSRM's answer takes about 100 bytes for each pair, and each call repeats the sites' searches.
_PAIRS_IN_A_CALL = 2_500_000


class Times(NamedTuple):
    """`seconds` has a row for each zone. The gaps are the km from each point to its road."""

    seconds: Floats
    site_gaps: Floats
    zone_gaps: Floats


class Router:
    def __init__(self, extract: Path, profile: str, progress: Stages) -> None:
        self.folder = prepared(extract, profile, progress)
        self._seconds_per_km = 3600 / _OFF_ROAD_SPEEDS[profile]
        import osrm

        try:
            self._engine = osrm.OSRM(
                storage_config=str(self.folder / GRAPH), use_shared_memory=False
            )
        except RuntimeError:
            raise InputError(
                f"{extract}: its prepared graph is damaged. Delete the folder {self.folder}"
            ) from None

    def times(self, sites: Floats, zones: Floats, *, to_site: bool) -> Iterator[Times]:
        """For some of the zones at a time. The ways to and from the road are included."""
        step = _PAIRS_IN_A_CALL // len(sites) + 1
        for first in range(0, len(zones), step):
            some = zones[first : first + step]
            if to_site:
                seconds, zone_gaps, site_gaps = self._table(some, sites)
            else:
                seconds, site_gaps, zone_gaps = self._table(sites, some)
            yield Times(seconds if to_site else seconds.T, site_gaps, zone_gaps)

    def onto_roads(self, points: Floats) -> tuple[Floats, Floats]:
        """The nearest point of a road to each, and the km to it."""
        import osrm

        found = np.empty((len(points), 3))
        for row, point in zip(found, _east_first(points), strict=True):
            answer = self._engine.Nearest(osrm.NearestParameters(coordinates=[point]))
            nearest = answer["waypoints"][0]
            row[:] = nearest["location"][1], nearest["location"][0], nearest["distance"] / 1000
        return found[:, :2], found[:, 2]

    def _table(self, starts: Floats, ends: Floats) -> tuple[Floats, Floats, Floats]:
        import osrm

        answer: Any = self._engine.Table(
            osrm.TableParameters(
                coordinates=[*_east_first(starts), *_east_first(ends)],
                sources=range(len(starts)),
                destinations=range(len(starts), len(starts) + len(ends)),
                generate_hints=False,
            )
        )
        # By position, since iterating over OSRM's array would first copy all of it.
        seconds, durations = np.empty((len(starts), len(ends))), answer["durations"]
        for at in range(len(starts)):
            seconds[at] = np.fromiter(durations[at], float, len(ends))
        seconds[np.isnan(seconds)] = np.inf  # It was None: there is no route.
        before, after = (
            np.array([each["distance"] for each in answer[side]]) / 1000
            for side in ("sources", "destinations")
        )
        seconds += self._seconds_per_km * before[:, None]
        seconds += self._seconds_per_km * after
        return seconds, before, after


def _east_first(points: Floats) -> list[tuple[float, float]]:
    return [(lon - 360 if lon > 180 else lon, lat) for lat, lon in points.tolist()]
