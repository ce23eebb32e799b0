"""Zones for the made-up town, and drive times on its roads."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

import numpy as np

import wideshut as ws
from wideshut_examples._town import HALF_WIDTH_KM, to_degrees, to_km

if TYPE_CHECKING:
    from numpy.random import Generator

_MINUTES_TO_SET_OUT, _MINUTES_PER_KM = 1.0, 1.5
# A river runs from south to north, this far east of the centre. Its bridges are this far north.
RIVER_KM, BRIDGES_KM = 2.0, (-2.0, 4.0)


def zones() -> ws.Sites:
    """The centre of each square kilometre."""
    centres = np.arange(0.5 - HALF_WIDTH_KM, HALF_WIDTH_KM)
    km = np.array(list(product(centres, repeat=2)))
    ids = [f"Z{number + 1:03}" for number in range(len(km))]
    return ws.Sites(to_degrees(km), geographic=True, ids=ids)


def drive_minutes(areas: ws.Sites, sites: ws.Sites, rng: Generator) -> ws.Floats:
    """A row for each of `areas`, and a column for each site. Streets form a grid."""
    starts, ends = to_km(sites.coordinates), to_km(areas.coordinates)[:, None]

    def by_street(one: ws.Floats, other: ws.Floats) -> ws.Floats:
        km: ws.Floats = np.abs(one - other).sum(axis=-1)
        return km

    bridges = [np.array([north, RIVER_KM]) for north in BRIDGES_KM]
    over = np.min([by_street(starts, at) + by_street(at, ends) for at in bridges], axis=0)
    crosses = (starts[..., 1] < RIVER_KM) != (ends[..., 1] < RIVER_KM)
    km = np.where(crosses, over, by_street(starts, ends))
    traffic = rng.uniform(0.9, 1.1, km.shape)
    minutes: ws.Floats = np.round(_MINUTES_TO_SET_OUT + _MINUTES_PER_KM * km * traffic, 1)
    return minutes
