"""The places to which a travel table is measured."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from wideshut._geometry.cells import LEAST_CELL_KM, is_point_id, point_ids, pooled
from wideshut._model.types import Floats, Indices
from wideshut._roles.columns import Columns
from wideshut._roles.zone_ids import id_column, is_log
from wideshut._tables.sheet import sheet_of_rows

# Cells grow until the table has no more pairs than this, or has few zones.
_MOST_PAIRS, _FEW_ZONES = 25_000_000, 5_000


class Points(NamedTuple):
    """The `rows` of a table that have a place, and those `places`."""

    table: Columns
    rows: Indices
    places: Floats


@frozen(eq=False)
class Zones:
    """`members` has, for each of `sources`, the zone of each of its points.

    A point belongs to its nearest zone if that is within `reach` km. NaN leaves it to `--snap`.
    """

    ids: Sequence[str]
    places: Floats
    sources: Sequence[Points]
    members: Sequence[Indices]
    reach: float = math.nan
    remark: str = ""

    @classmethod
    def listed(cls, ids: Sequence[str], points: Points, reach: float = math.nan) -> Zones:
        return cls(ids, points.places, [points], [np.arange(len(ids))], reach)

    @classmethod
    def of_demand(cls, demand: Sequence[Points], sites: Points, ids: Sequence[str]) -> Zones:
        """A table of zones keeps its rows, and logs are pooled. With `ids`, sites are zones too."""
        most = max(_MOST_PAIRS // len(sites.places), _FEW_ZONES)
        zones = cls.listed(ids, sites) if ids else cls([], np.empty((0, 2)), [], [])
        zones, logs = evolve(zones, reach=LEAST_CELL_KM), []
        for points in demand:
            named = None if is_log(points.table) else id_column(points.table)
            if named is not None and len(demand) == 1 and not ids:
                names = points.table.texts(named, points.rows.tolist()).to_list()
                return cls.listed(names, points, LEAST_CELL_KM)
            if is_log(points.table) or len(points.rows) > most:
                logs.append(points)
            else:
                zones = zones.with_points(points.places, 0, [points], np.arange(len(points.rows)))
        if not logs:
            return zones
        centres, cells, width = pooled(np.concatenate([each.places for each in logs]), most)
        zones = zones.with_points(centres, 1.5 * width, logs, cells)
        return evolve(zones, remark=f", pooled into cells of {1000 * width:,.0f} m")

    def with_points(
        self,
        places: Floats,
        reach: float,
        sources: Sequence[Points] = (),
        at: Indices | None = None,
    ) -> Zones:
        """With more zones. `at` has, for the points of all `sources`, positions in `places`."""
        taken = [int(name[6:]) for name in self.ids if is_point_id(name)]
        ids = point_ids(range(first := max(taken, default=0), first + len(places)))
        ends = np.cumsum([len(each.rows) for each in sources])[:-1]
        members = [] if at is None else np.split(at + len(self.ids), ends)
        return evolve(
            self,
            ids=[*self.ids, *ids],
            places=np.concatenate([self.places, places]),
            sources=[*self.sources, *sources],
            members=[*self.members, *members],
            reach=max(self.reach, reach),
        )

    @property
    def counts(self) -> Indices:
        """How many rows each zone stands for."""
        return np.bincount(np.concatenate(self.members), minlength=len(self.ids))

    def first_row(self, zones: Indices) -> str:
        found = zip(self.sources, (np.isin(each, zones) for each in self.members), strict=True)
        return next(each.table.where(each.rows[hit][0]) for each, hit in found if hit.any())

    def as_table(self, sites: Columns, axes: Sequence[str]) -> Columns:
        """The side of a matrix. Its columns have no names, since the user's file has none such."""
        reach = None if math.isnan(self.reach) else repr(self.reach)
        placed = zip(self.ids, self.places.tolist(), strict=True)
        rows = [(name, repr(first), repr(second), reach) for name, (first, second) in placed]
        roles = {role: [at] for at, role in enumerate(("request", *axes, "reach"))}
        table = Columns(sites.name, sheet_of_rows([""] * 4, rows, "zone"), sites.options, roles)
        table.used = dict(roles)
        return table
