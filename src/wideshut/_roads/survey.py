"""A travel table that is measured, not read: from sites to zones, by road or in a straight line."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path

import numpy as np

from wideshut._geometry.cells import grid_around
from wideshut._geometry.sites import Sites
from wideshut._model.errors import InputError, abridged, counted, warn
from wideshut._model.types import Floats, Indices, Stages
from wideshut._model.units import SECONDS
from wideshut._roads.router import Router
from wideshut._roads.zones import Zones
from wideshut._roles.options import ReadOptions
from wideshut._tables.options import check_limit
from wideshut._tables.sheet import shown

_DECIMALS = {"s": 1, "min": 3, "h": 5}
_GRID_PAIRS, _GRID_POINTS = 2_500_000, (2_500, 10_000)
_WIDER = "a larger extract or --off-road"


class Survey:
    def __init__(self, options: ReadOptions, progress: Stages) -> None:
        self._options, self._progress = options, progress
        self._extract = Path(options.roads or "")

    @cached_property
    def router(self) -> Router:
        return Router(self._extract, self._options.profile, self._progress)

    def with_grid(self, sites: Sites, zones: Zones) -> Zones:
        """Also zones on the roads of the whole area, so that a later point has one near it."""
        points = np.concatenate([sites.coordinates, zones.places])
        points = points[self.router.onto_roads(points)[1] <= self._options.off_road]
        if not len(points):
            return zones
        grid, step = grid_around(points, int(np.clip(_GRID_PAIRS // len(sites), *_GRID_POINTS)))
        moved, gaps = self.router.onto_roads(grid)
        # Any point of a road is within half a diagonal of the grid, which moved as far at most.
        reach = max(1.5 * step, self._options.off_road)
        return zones.with_points(np.unique(moved[gaps <= 0.75 * step], axis=0), reach)

    def distances(self, sites: Sites, zones: Zones, name: str) -> Floats:
        """A row for each zone, in the user's unit. `name` is the file of the sites."""
        what = f"{name}: a travel table of {len(sites):,} sites by {len(zones.ids):,} zones"
        check_limit(self._options, "max_cells", len(sites) * len(zones.ids), what)
        if not self._options.roads:
            return np.array([sites.distances(tuple(place)) for place in zones.places.tolist()])
        values, gaps, done = np.empty((len(zones.ids), len(sites))), np.empty(len(zones.ids)), 0
        to_site, router = self._options.direction == "to-site", self.router
        self._progress("routing zones", done, len(values))
        for times in router.times(sites.coordinates, zones.places, to_site=to_site):
            self._check_sites(sites, times.site_gaps, name)
            rows = slice(done, done := done + len(times.seconds))
            values[rows], gaps[rows] = times.seconds, times.zone_gaps
            self._progress("routing zones", done, len(values))
        values[is_far := gaps > self._options.off_road] = np.inf
        is_cut_off = np.isinf(values.min(axis=1)) & ~is_far
        self._count_lost(zones, np.flatnonzero(is_far), np.flatnonzero(is_cut_off))
        values /= SECONDS[self._options.unit]
        return np.round(values, _DECIMALS[self._options.unit], out=values)

    def _check_sites(self, sites: Sites, gaps: Floats, name: str) -> None:
        far = np.flatnonzero(gaps > self._options.off_road).tolist()
        named = abridged([f"{shown(sites.ids[at])} ({gaps[at]:,.1f} km)" for at in far], 5)
        away = f"more than {self._options.off_road:g} km from"
        if 2 * len(far) > len(sites):
            raise InputError(
                f"{self._extract}: it does not cover the sites of {name}. These are {away} its "
                f"roads: {named}. Give an extract of their area, or check the coordinates"
            )
        if far:
            raise InputError(
                f"{name}: it has {counted(len(far), 'site')} {away} the road network of "
                f"{self._extract}: {named}. Check the coordinates, or give {_WIDER}"
            )

    def _count_lost(self, zones: Zones, far: Indices, cut_off: Indices) -> None:
        away = f"more than {self._options.off_road:g} km from its roads"
        lost, rows = int(zones.counts[far].sum()), int(zones.counts.sum())
        if 2 * lost > rows:
            raise InputError(
                f"{self._extract}: it does not cover the demand: {lost:,} of "
                f"{counted(rows, 'row')} are {away}, such as {zones.first_row(far)}. Give {_WIDER}"
            )
        for some, cause in (far, away), (cut_off, "with no route to any site"):
            if count := int(zones.counts[some].sum()):
                warn(
                    f"{self._extract}: nothing reaches {counted(count, 'row')} {cause}, "
                    f"such as {zones.first_row(some)}"
                )
