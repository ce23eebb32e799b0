"""A made-up town: candidate sites, and a log of calls."""

from __future__ import annotations

import math
from datetime import datetime, timedelta
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from attrs import field, frozen

import wideshut as ws
from wideshut_examples._families import check_size

if TYPE_CHECKING:
    from numpy.random import Generator

OPENING_PRICE = 8  # in km of travel: about one facility for each neighbourhood pays off

_DAYS = 35
_FIRST_DAY = datetime(2025, 3, 3)  # a Monday, so that the log holds five whole weeks
_CENTRE = (40.2, -89.3)
_KM_PER_DEGREE = (111.2, 111.2 * math.cos(math.radians(_CENTRE[0])))

# Name: km north, km east, spread in km, share of calls on a weekday, and at the weekend.
DISTRICTS = {
    "centre": (0.0, 0.0, 0.8, 0.30, 0.24),
    "northgate": (4.4, -1.2, 0.9, 0.18, 0.19),
    "millside": (-1.6, 4.8, 0.7, 0.17, 0.10),
    "westfield": (-2.4, -4.6, 1.0, 0.14, 0.16),
    "lakeview": (3.6, 5.0, 0.6, 0.07, 0.17),
    "southend": (-5.4, 0.8, 0.6, 0.08, 0.08),
    "outskirts": (0.0, 0.0, 4.0, 0.06, 0.06),
}
HALF_WIDTH_KM = 7.0
_SITES_ACROSS = 8
_CALLS_BY_HOUR = (3, 2, 2, 2, 2, 3, 4, 6, 8, 9, 9, 9, 9, 9, 9, 9, 10, 10, 9, 8, 7, 6, 5, 4)


@frozen
class Town:
    """A simulated town, as `town` returns it.

    Attributes:
        sites: The candidate sites.
        calls: Each call as (time, (latitude, longitude)), oldest first.
    """

    sites: ws.Sites
    calls: tuple[tuple[datetime, ws.Point], ...] = field(repr=False)

    def days(self) -> list[list[ws.Point]]:
        """The places of the calls, as one run for each day."""
        runs: list[list[ws.Point]] = [[] for _ in range(_DAYS)]
        for time, place in self.calls:
            runs[(time - _FIRST_DAY).days].append(place)
        return runs


def town(rng: Generator, calls_per_day: int = 60) -> Town:
    """A town 14 km across with 64 sites, and five weeks of calls from six neighbourhoods.

    Calls follow the hour and the day of the week, and a few come from the outskirts. Every call
    has a site within 2 km.

    Args:
        calls_per_day: The average number of calls in a day.
    """
    check_size("calls_per_day", calls_per_day)
    sites = _sites(rng)
    calls = [call for day in range(_DAYS) for call in _calls(rng, day, calls_per_day)]
    return Town(sites, tuple(calls))


def _sites(rng: Generator) -> ws.Sites:
    cell = 2 * HALF_WIDTH_KM / _SITES_ACROSS
    cells = list(product(range(_SITES_ACROSS), repeat=2))
    km = (np.array(cells) + rng.uniform(0.25, 0.75, (len(cells), 2))) * cell - HALF_WIDTH_KM
    ids = [f"{chr(ord('A') + column)}{row + 1}" for row, column in cells]
    return ws.Sites(to_degrees(km), geographic=True, ids=ids)


def _calls(rng: Generator, day: int, usual: int) -> list[tuple[datetime, ws.Point]]:
    midnight = _FIRST_DAY + timedelta(days=day)
    weekend = midnight.weekday() >= 5
    count = max(1, rng.poisson(usual * (0.9 if weekend else 1.04)))
    districts = np.array(list(DISTRICTS.values()))
    origins = rng.choice(districts, count, p=districts[:, 4 if weekend else 3])
    km = rng.normal(origins[:, :2], origins[:, 2:3])
    outside = np.abs(km) > HALF_WIDTH_KM
    km[outside] = rng.uniform(-HALF_WIDTH_KM, HALF_WIDTH_KM, outside.sum())
    hours = rng.choice(24, count, p=np.divide(_CALLS_BY_HOUR, sum(_CALLS_BY_HOUR)))
    seconds = np.sort(3600 * hours + rng.integers(3600, size=count))
    return [
        (midnight + timedelta(seconds=second), (lat, lon))
        for second, (lat, lon) in zip(seconds.tolist(), to_degrees(km).tolist(), strict=True)
    ]


def to_degrees(km: ws.Floats) -> ws.Floats:
    return np.round(km / _KM_PER_DEGREE + _CENTRE, 5)


def to_km(degrees: ws.Floats) -> ws.Floats:
    """North and east of the centre."""
    return (degrees - _CENTRE) * _KM_PER_DEGREE
