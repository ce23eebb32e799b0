"""The part of the plane or the globe that a map shows."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve, frozen

from wideshut._geometry.surfaces import EARTH_RADIUS_KM
from wideshut._model.types import Floats, Point

if TYPE_CHECKING:
    from numpy.typing import NDArray

_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
# A point is far off at this many times the distance that holds nine requests in ten.
_FAR_OFF = 2.5
# On each side, as a share of the longer side. The scale bar lies in it.
_MARGIN = 0.07
_LEAST_HEIGHT_TO_WIDTH, _MOST_HEIGHT_TO_WIDTH = 0.62, 1.0
# Near a pole, a degree of longitude has almost no length.
_LEAST_SHRINK = 0.05


@frozen
class Flattening:
    """Coordinates as lengths east and north: km around `meridian`, or else the plane's own.

    A degree of longitude is `shrink` times as long as one of latitude.
    """

    meridian: float | None = None
    shrink: float = 1.0

    @classmethod
    def around(cls, points: Floats, *, geographic: bool) -> Flattening:
        if not geographic:
            return cls()
        # Both are rounded, so that they give away no point.
        meridian = round(math.degrees(np.angle(np.exp(1j * np.radians(points[:, 1])).sum())))
        shrink = math.cos(math.radians(round(float(np.median(points[:, 0])), 1)))
        return cls(meridian, max(shrink, _LEAST_SHRINK))

    @property
    def unit(self) -> str:
        return "" if self.meridian is None else "km"

    def lengths(self, points: Floats) -> Floats:
        """Of rows of (x, y), or of (latitude, longitude)."""
        if self.meridian is None:
            return points
        east = (points[..., 1] - self.meridian + 180) % 360 - 180 + self.meridian
        return np.stack([east * self.shrink, points[..., 0]], axis=-1) * _KM_PER_DEGREE

    def on_axes(self, lengths: Floats) -> Floats:
        """As a map's axes have them: (x, y), or (longitude, latitude)."""
        if self.meridian is None:
            return lengths
        return np.asarray(lengths / (self.shrink, 1.0) / _KM_PER_DEGREE)

    def point(self, lengths: Floats) -> Point:
        """The coordinates of one place, as `lengths` takes them."""
        east, north = self.on_axes(lengths).tolist()
        return (east, north) if self.meridian is None else (north, east)


@frozen(eq=False)
class Frame:
    """A rectangle of lengths east and north, from its `low` corner."""

    low: Floats
    size: Floats

    @classmethod
    def around(cls, lengths: Floats) -> Frame:
        low = lengths.min(axis=0)
        return cls(low, lengths.max(axis=0) - low)

    def with_margin(self) -> Frame:
        width, height = self.size + (2 * _MARGIN * self.size.max() or 2.0)
        width = max(width, height / _MOST_HEIGHT_TO_WIDTH)
        size = np.array([width, max(height, width * _LEAST_HEIGHT_TO_WIDTH)])
        return evolve(self, low=self.low - (size - self.size) / 2, size=size)

    def shares(self, lengths: Floats) -> Floats:
        """Where `lengths` are, from (0, 0) at the lower left to (1, 1) at the upper right."""
        return np.asarray((lengths - self.low) / self.size)

    def holds(self, lengths: Floats) -> NDArray[np.bool_]:
        return np.asarray((np.abs(self.shares(lengths) - 0.5) <= 0.5).all(axis=1))

    @property
    def height_to_width(self) -> float:
        return float(self.size[1] / self.size[0])


def not_far_off(
    lengths: Floats, weights: Floats, sites: Floats, most_left_out: float
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which of the demand and of the `sites` are near most of the demand.

    What is far off has at most the share `most_left_out` of the weight.
    """
    if not len(lengths):
        return np.ones(0, dtype=bool), np.ones(len(sites), dtype=bool)

    def quantile(values: Floats, share: float) -> float:
        return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))

    middle = [quantile(column, 0.5) for column in lengths.T]
    apart = np.abs(lengths - middle).max(axis=1)
    reach = max(_FAR_OFF * quantile(apart, 0.9), quantile(apart, 1 - most_left_out))
    return apart <= reach, np.abs(sites - middle).max(axis=1) <= reach


def round_length(about: float) -> float:
    """The first of 1, 2, 2.5 and 5, times a power of ten, that is at least `about`."""
    power: float = 10.0 ** math.floor(math.log10(about))
    return next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= about)
