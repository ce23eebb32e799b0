"""Zones for demand that has none: a log's points pooled into cells, and a grid over an area."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from wideshut._geometry.surfaces import EARTH_RADIUS_KM
from wideshut._model.types import Floats, Indices

LEAST_CELL_KM = 0.1
_KM_PER_DEGREE = math.pi * EARTH_RADIUS_KM / 180
_POINT_ID = re.compile(r"point-\d+")


def point_ids(numbers: Iterable[int]) -> list[str]:
    """Ids for zones that stand for a log's points. Pages go by them, to show no such address."""
    return [f"point-{number + 1}" for number in numbers]


def is_point_id(name: str) -> bool:
    return _POINT_ID.fullmatch(name) is not None


def pooled(points: Floats, most: int) -> tuple[Floats, Indices, float]:
    """The most central point of each of up to `most` cells, each point's cell, and their width."""
    width = LEAST_CELL_KM
    while True:
        band = np.floor(points[:, 0] * _KM_PER_DEGREE / width)
        across = np.cos(np.radians((band + 0.5) * width / _KM_PER_DEGREE)) * _KM_PER_DEGREE
        keys, cells = np.unique(
            band * 2**24 + np.floor(points[:, 1] * across / width), return_inverse=True
        )
        if len(keys) <= most:
            break
        width *= 2
    # Not the mean itself, which would lie off the road where the points lie on two.
    counts = np.bincount(cells)
    means = np.column_stack([np.bincount(cells, axis) / counts for axis in points.T])
    order = np.lexsort((np.square(points - means[cells]).sum(axis=1), cells))
    return points[order[counts.cumsum() - counts]], cells, width


def grid_around(points: Floats, count: int) -> tuple[Floats, float]:
    """About `count` points over the box of `points` and a margin, and the km between them."""
    low, high = points.min(axis=0), points.max(axis=0)
    per_degree = _KM_PER_DEGREE * np.array([1, math.cos(math.radians((low[0] + high[0]) / 2))])
    margin = max(((high - low) * per_degree).max() / 5, 2.0) / per_degree
    low, high = low - margin, high + margin
    step = max(math.sqrt(((high - low) * per_degree).prod() / count), 2 * LEAST_CELL_KM)
    axes = map(np.arange, low, high, step / per_degree)
    grid: Any = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
    return grid[np.abs(grid[:, 0]) < 90], step
