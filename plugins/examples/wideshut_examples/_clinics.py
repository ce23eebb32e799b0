"""The made-up town as a health board sees it: people by zone, and clinics with capacities."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

import wideshut as ws
from wideshut_examples._roads import drive_minutes, zones
from wideshut_examples._town import to_km, town

if TYPE_CHECKING:
    from numpy.random import Generator

Table: TypeAlias = tuple[Sequence[str], Sequence[Sequence[object]]]

_EXISTING = ("C3", "D4", "D6", "E5")
_CANDIDATES = ("A2", "B3", "B5", "B7", "C7", "D1", "D7", "E2", "F3", "F7", "G3", "G5", "G7", "H2")
# The share of the people that a clinic has room for, and the share with no car.
_OLD_ROOM, _NEW_ROOM, _NO_CAR, _NO_CAR_IF_DEPRIVED = 0.3, 0.2, 0.15, 0.45
_BUS_WAIT, _BUS_SLOWNESS = 3.0, 1.6


def clinic_tables(people: int, rng: Generator) -> dict[str, Table]:
    made, areas = town(rng), zones()
    ids = [*_EXISTING, *_CANDIDATES]
    places = made.sites.coordinates[[made.sites.ids.index(name) for name in ids]]
    sites = ws.Sites(places, geographic=True, ids=ids)
    # People live where the calls come from. The far side of the river is deprived in the south.
    homes = [areas.distances(place).argmin() for _, place in made.calls]
    counts = np.bincount(homes, minlength=len(areas)) + 2
    north, east = to_km(areas.coordinates).T
    deprived = ((east > 2) & (north < 1)) | (north < -4)
    by_bus = np.where(deprived, _NO_CAR_IF_DEPRIVED, _NO_CAR)
    shares = counts / counts.sum() * np.array([1 - by_bus, by_bus])
    by_car = drive_minutes(areas, sites, rng)

    def matrix(minutes: ws.Floats) -> Table:
        rows = zip(areas.ids, minutes.round(1).tolist(), strict=True)
        return ("zone", *ids), [(name, *row) for name, row in rows]

    def site(at: int, name: str) -> Sequence[object]:
        km, is_old = to_km(places[at]), name in _EXISTING
        district = "east" if km[1] > 2 else "north" if km[0] > 0 else "south"
        capacity = round(people * (_OLD_ROOM if is_old else _NEW_ROOM))
        return name, *sites.point(at), district, "yes" if is_old else "no", capacity

    return {
        "car.csv": matrix(by_car),
        "bus.csv": matrix(_BUS_WAIT + _BUS_SLOWNESS * by_car),
        "people.csv": (
            ("zone", "deprived", "mode", "population"),
            [
                (name, "yes" if deprived[at] else "no", mode, round(people * share))
                for at, name in enumerate(areas.ids)
                for mode, share in zip(("car", "bus"), shares[:, at].tolist(), strict=True)
            ],
        ),
        "clinics.csv": (
            ("site", "lat", "lon", "district", "existing", "capacity"),
            [site(at, name) for at, name in enumerate(ids)],
        ),
    }
