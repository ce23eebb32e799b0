"""An instance and its demand, in the shapes and coordinate systems that they came in."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._geometry.backdrop import Backdrop, Outline
from wideshut._geometry.instances import Placed
from wideshut._geometry.outlines import rings_of
from wideshut._gis.geo_frames import geo_frame
from wideshut._inputs.instances import origin_of
from wideshut._model.errors import InputError
from wideshut._model.types import Floats, Point
from wideshut._roads.scenery import scenery_around
from wideshut._roles.columns import Columns

if TYPE_CHECKING:
    import polars as pl


class Geography:
    def __init__(self, instance: object, demand: Columns | None = None) -> None:
        if not isinstance(instance, Placed):
            raise InputError("the items of this instance have no coordinates. Give them as sites")
        self._sites, origin = instance.sites, origin_of(instance)
        tables = origin.tables if origin else {}
        self._landmarks = origin and origin.landmarks
        self._graph = (
            origin and origin.listing and origin.listing.matrix and origin.listing.matrix.graph
        )
        self._of_sites = self._placed(*map(tables.get, ("items", "sites", "instance")))
        self._of_zones = self._placed(tables.get("zones"), demand) or self._of_sites
        self._has_zones = "zones" in tables

    def sites_frame(self, frame: pl.DataFrame) -> Any:
        return self._with_shapes(frame, self._of_sites)

    def zones_frame(self, frame: pl.DataFrame) -> Any:
        import polars as pl

        if self._has_zones and (zones := self._landmarks):
            listed = {
                "request": zones.ids,
                **dict(zip(zones.axes, zones.coordinates.T, strict=True)),
            }
            idle = pl.DataFrame(listed).join(frame, "request", "anti", maintain_order="left")
            frame = pl.concat([frame, idle.with_columns(weight=0.0)], how="diagonal")
        return self._with_shapes(frame, self._of_zones)

    def backdrop(self, places: Floats) -> Backdrop:
        """For a map of the requests at these `places`."""
        geographic = self._sites.geographic
        requests = {(first, second): at for at, (first, second) in enumerate(places.tolist())}
        outlines = [
            Outline(rings_of(outline, geographic=geographic), requests.get(point, -1))
            for point, outline in self._outlines(self._of_zones).items()
        ]
        if not (self._graph and self._graph.is_dir()):  # The cache may be emptied at any time.
            return Backdrop(outlines, [], [])
        # Rounded, so that what is drawn gives away no request's place.
        around = np.round(np.concatenate([self._sites.coordinates, places]), 2)
        return Backdrop(outlines, *scenery_around(self._graph, around))

    def _placed(self, *tables: Columns | None) -> Columns | None:
        axis = self._sites.axes[0]
        return next((each for each in tables if each is not None and axis in each.used), None)

    def _outlines(self, table: Columns | None) -> dict[Point, str]:
        """Each polygon, by the point that stands for it."""
        if table is None or not table.has("outline"):
            return {}
        first, second = (table.numbers(axis, np.nan).tolist() for axis in self._sites.axes)
        rows = zip(first, second, table.raw(table.roles["outline"][0]), strict=True)
        return {(one, other): outline for one, other, outline in rows if outline}

    def _with_shapes(self, frame: pl.DataFrame, table: Columns | None) -> Any:
        outlines = map(self._outlines(table).get, frame.select(self._sites.axes).iter_rows())
        return geo_frame(frame, list(outlines), None if table is None else _system_of(table))


def _system_of(table: Columns) -> str | None:
    """The source's own, or `--crs` if its coordinates needed that."""
    told = table.options.crs if table.parts.keys() & table.roles.get("lat", ()) else None
    return next((crs for crs in (table.sheet.crs, told) if crs not in (None, "plane")), None)
