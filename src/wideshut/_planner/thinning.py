"""Fewer candidates to plan over, where a request has many that differ little.

Each item draws one lot, and requests keep the items of the lowest lots. So they agree on which.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from wideshut._geometry.sites import Place, Sites, nearest_sites
from wideshut._model.types import Floats, Indices, Prices
from wideshut._planner.settings import SETTINGS

if TYPE_CHECKING:
    from numpy.random import Generator
    from numpy.typing import NDArray


def draw_lots(prices: Prices, rng: Generator) -> Floats:
    """Lots that are spread evenly from 0 to 1: lower for cheap items, and 0 for owned ones."""
    with np.errstate(divide="ignore"):
        order = (
            SETTINGS.price_power * np.log(prices) - rng.exponential(size=len(prices))
        ).argsort()
    lots = np.empty(len(prices))
    lots[order] = np.arange(1, len(prices) + 1) / (len(prices) + 1)
    return np.where(prices == 0, 0.0, lots)


def least(values: Floats, count: int) -> Indices:
    """The positions of the `count` least `values`, in no order."""
    return values.argpartition(count)[:count] if len(values) > count else np.arange(len(values))


def at_every_scale(service: Floats, lots: Floats, count: int) -> NDArray[np.bool_]:
    """Marks the `count` nearest, as many of a quarter of the items, of a sixteenth, and so on."""
    kept, among, share = np.zeros(len(service), dtype=bool), np.arange(len(service)), 1.0
    while len(among) > count and share > SETTINGS.least_share:
        kept[among[least(service[among], count)]] = True
        share *= SETTINGS.scale_share
        among = among[lots[among] < share]
    kept[among[:count]] = True
    return kept


class SiteScales:
    """Finds the sites that `at_every_scale` would, without measuring the distance to them all."""

    def __init__(self, sites: Sites, lots: Floats, count: int) -> None:
        self._sites, self._count = sites, count
        self._scales = [(np.arange(len(sites)), sites), *self._coarser(sites, lots)]

    def around(self, place: Place) -> tuple[Indices, Floats]:
        """The sites to keep for `place`, each once, and the distance to each."""
        point, items, distances = self._sites.point(place), [], []
        for members, sites in self._scales:
            near, how_far = nearest_sites(sites, point, self._count)
            items.append(members[near])
            distances.append(how_far)
        distinct, firsts = np.unique(np.concatenate(items), return_index=True)
        return distinct, np.concatenate(distances)[firsts]

    def _coarser(self, sites: Sites, lots: Floats) -> Iterator[tuple[Indices, Sites]]:
        share = SETTINGS.scale_share
        while share * len(sites) > self._count * SETTINGS.scale_share:
            members = np.flatnonzero(lots < share)
            yield members, Sites(sites.coordinates[members], geographic=sites.geographic)
            share *= SETTINGS.scale_share
