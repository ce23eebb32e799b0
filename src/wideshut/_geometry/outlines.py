"""Polygons: a point inside each, and the one that holds a point. Shapes have the east first."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from wideshut._geometry.projections import as_degrees
from wideshut._geometry.sites import Sites
from wideshut._model.extras import from_extra
from wideshut._model.types import Floats, Point

_KINDS = ("Point", "Polygon", "MultiPolygon")


class BadShape(Exception):
    def __init__(self, row: int, cause: str) -> None:
        self.row, self.cause = row, cause


def read_shapes(cells: Sequence[str | None], crs: str | None, name: str) -> Any:
    """From well-known text or hexadecimal; in degrees if there is a `crs`, and None if empty."""
    shapely = from_extra("gis", "shapely", f"{name}: reading its shapes")
    texts = np.array(cells, dtype=object)
    is_binary = np.array([bool(cell and cell[0] == "0") for cell in cells])
    shapes = np.full(len(texts), None)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        shapes[is_binary] = shapely.from_wkb(texts[is_binary], on_invalid="fix")
        shapes[~is_binary] = shapely.from_wkt(texts[~is_binary], on_invalid="fix")
    for row, shape in enumerate(shapes):
        if shape is None and cells[row]:
            raise BadShape(row, "is damaged or cut short")
        if shape is None or shape.is_empty:
            shapes[row] = None
        elif shape.geom_type == "MultiPoint" and len(shape.geoms) == 1:
            shapes[row] = shape.geoms[0]
        elif shape.geom_type not in _KINDS:
            raise BadShape(row, f"is a {shape.geom_type}, and must be a point or a polygon")
    if crs:
        shapes = shapely.transform(
            shapes, lambda xy: np.transpose(as_degrees(xy[:, 0], xy[:, 1], crs, name)[::-1])
        )
    coordinates, rows = shapely.get_coordinates(shapes, return_index=True)
    for row in rows[~np.isfinite(coordinates).all(axis=1)][:1]:
        raise BadShape(row, "has coordinates that are no place in its coordinate system")
    return shapes


def inner_points(shapes: Any) -> tuple[Floats, Floats]:
    """North and east of each centroid; or of another point inside, if that lies outside."""
    import shapely

    points = shapely.centroid(shapes)
    outside = ~shapely.intersects(shapes, points)
    points[outside] = shapely.point_on_surface(shapes[outside])
    # Rounded, so that the system which a shape came in leaves no trace.
    return np.round(shapely.get_y(points), 7), np.round(shapely.get_x(points), 7)


def as_outlines(shapes: Any) -> list[str | None]:
    """Each polygon as hexadecimal text, the form in which tables and plans hold it."""
    import shapely

    polygons = np.where(shapely.get_dimensions(shapes) == 2, shapes, None)
    return list(shapely.to_wkb(polygons, hex=True, output_dimension=2))


def rings_of(outline: str, *, geographic: bool) -> list[Floats]:
    """In the order of `Sites.axes`. Outer rings and holes wind opposite ways."""
    import shapely

    parts = shapely.get_parts(shapely.orient_polygons(shapely.from_wkb(outline)))
    rings = map(shapely.get_coordinates, shapely.get_rings(parts))
    return [ring[:, ::-1] if geographic else ring for ring in rings]


class Outlines:
    """The polygon of each of `zones`."""

    def __init__(self, zones: Sites, outlines: Sequence[str]) -> None:
        self._zones, self._outlines = zones, outlines
        self._shapely()

    def holder(self, point: Point) -> int | None:
        """On a border it is the first zone; where one zone lies in another, the inner one."""
        shapely, (x, y) = self._shapely(), self._east_first(point)
        shapes, (west, south, east, north) = self._shapes
        near = np.flatnonzero((west <= x) & (x <= east) & (south <= y) & (y <= north)).tolist()
        found = None
        for at in (at for at in near if shapely.intersects_xy(shapes[at], x, y)):
            found = at if found is None or shapes[found].contains(shapes[at]) else found
        return found

    def nearest(self, point: Point) -> tuple[int, float]:
        """The zone whose border is nearest, and the distance to it."""
        shapely, zones = self._shapely(), self._zones
        place, shapes = shapely.Point(self._east_first(point)), self._shapes[0]
        zone = int(self._tree.nearest(place))
        x, y = shapely.shortest_line(shapes[zone], place).coords[0]
        border = [(y, x) if zones.geographic else (x, y)]
        return zone, Sites(border, geographic=zones.geographic, unit=zones.unit).distance(point, 0)

    @cached_property
    def _shapes(self) -> tuple[Any, Floats]:
        shapely = self._shapely()
        shapely.prepare(shapes := shapely.from_wkb(self._outlines))
        return shapes, np.ascontiguousarray(shapely.bounds(shapes).T)

    @cached_property
    def _tree(self) -> Any:
        return self._shapely().STRtree(self._shapes[0])

    def _east_first(self, point: Point) -> Point:
        first, second = point
        return (second - 360 * (second > 180), first) if self._zones.geographic else point

    @staticmethod
    def _shapely() -> Any:
        return from_extra("gis", "shapely", "a zone that is a polygon")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._zones, self._outlines)
