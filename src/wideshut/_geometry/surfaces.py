"""The plane and the globe: distances on each, and the rectangles that hold a disc.

Each has its distance twice, for one site and for many. The two do the same operations in the same
order, so that they agree to the last bit and break ties alike. `columns` holds the sites' vectors,
one to a column, and `chart` their coordinates as windows name them.
"""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np

from wideshut._model.types import Floats, Point

EARTH_RADIUS_KM = 6371.0088

Vector: TypeAlias = tuple[float, ...]
"""A point in the form that a surface measures from."""

Window: TypeAlias = tuple[float, float, float, float]
"""The least and most first coordinate, then second. If the second pair is reversed, it wraps."""

# Windows are widened by more than any rounding in a distance.
_WIDER = 1 + 1e-7
_UNDERFLOW = 1e-150
_SPARE_RADIANS = 1e-9


class Plane:
    def __init__(self, coordinates: Floats) -> None:
        self.columns: Floats = np.ascontiguousarray(coordinates.T)
        self.chart: Floats = self.columns
        # A memoryview yields plain numbers, several times faster than indexing an array.
        self._flat: Any = coordinates.ravel().data

    def embed(self, point: Point) -> Vector:
        return point

    def distance(self, vector: Vector, site: int) -> float:
        x, y = self._flat[2 * site] - vector[0], self._flat[2 * site + 1] - vector[1]
        return math.sqrt(x * x + y * y)

    def distances(self, vector: Vector, columns: Floats) -> Floats:
        x, y = columns[0] - vector[0], columns[1] - vector[1]
        x *= x
        y *= y
        x += y
        row: Floats = np.sqrt(x, x)
        return row

    def window(self, point: Point, radius: float) -> Window:
        x, y = point
        radius = radius * _WIDER + _UNDERFLOW
        return x - radius, x + radius, y - radius, y + radius


class Globe:
    def __init__(self, coordinates: Floats, km_per_unit: float = 1.0) -> None:
        self._radius = EARTH_RADIUS_KM * (1 / km_per_unit)
        self.chart: Floats = np.array([coordinates[:, 0], (coordinates[:, 1] + 180) % 360 - 180])
        # Not numpy's sine, which may differ from `embed` in the last bit: a site must be at
        # distance 0 from its own coordinates.
        angles = (coordinates * (math.pi / 180)).ravel().tolist()
        cos = np.fromiter(map(math.cos, angles), np.float64).reshape(-1, 2).T
        sin = np.fromiter(map(math.sin, angles), np.float64).reshape(-1, 2).T
        self.columns: Floats = np.array([cos[0] * cos[1], cos[0] * sin[1], sin[0]])
        self._flat: Any = self.columns.T.ravel().data

    def embed(self, point: Point) -> Vector:
        lat, lon = point[0] * (math.pi / 180), point[1] * (math.pi / 180)
        parallel = math.cos(lat)
        return parallel * math.cos(lon), parallel * math.sin(lon), math.sin(lat)

    def distance(self, vector: Vector, site: int) -> float:
        flat, at = self._flat, 3 * site
        x, y, z = flat[at] - vector[0], flat[at + 1] - vector[1], flat[at + 2] - vector[2]
        sine = math.sqrt(x * x + y * y + z * z) * 0.5
        return float(np.arcsin(sine if sine < 1.0 else 1.0)) * (2 * self._radius)

    def distances(self, vector: Vector, columns: Floats) -> Floats:
        row: Floats = columns[0] - vector[0]
        row *= row
        for axis in (1, 2):
            offsets = columns[axis] - vector[axis]
            offsets *= offsets
            row += offsets
        np.sqrt(row, row)
        row *= 0.5
        np.arcsin(np.minimum(row, 1.0, out=row), out=row)
        row *= 2 * self._radius
        return row

    def window(self, point: Point, radius: float) -> Window:
        lat, lon = point
        angle = radius * (_WIDER / self._radius) + _SPARE_RADIANS
        north = math.degrees(angle)
        if abs(lat) + north >= 90:
            return lat - north, lat + north, -180.0, 180.0
        sine = math.sin(angle) / math.cos(math.radians(lat))
        east = math.degrees(math.asin(sine)) if sine < 1.0 else 90.0
        return (
            lat - north,
            lat + north,
            (lon - east + 180) % 360 - 180,
            (lon + east + 180) % 360 - 180,
        )
