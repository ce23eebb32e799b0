"""The part of the plane or the globe that a map shows."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve, frozen

from wideshut._model.types import Floats

if TYPE_CHECKING:
    from numpy.typing import NDArray

# A point is far off at this many times the distance that holds nine requests in ten.
_FAR_OFF = 2.5
# Among no more requests than this, none is the exception.
_TOO_FEW = 5
_MARGIN = 1.12
_LEAST_HEIGHT_TO_WIDTH, _MOST_HEIGHT_TO_WIDTH = 0.62, 1.0
# Near a pole, a degree of longitude has almost no length.
_LEAST_SHRINK = 0.05


@frozen
class Frame:
    """A rectangle of (east, north) coordinates. Longitudes are unwrapped around `meridian`.

    One unit east is `shrink` times as long as one unit north.
    """

    meridian: float | None
    shrink: float = 1.0
    centre: tuple[float, float] = (0.0, 0.0)
    size: tuple[float, float] = (1.0, 1.0)

    def project(self, points: Floats) -> Floats:
        """Rows of (x, y) as they are, and rows of (latitude, longitude) as (east, north)."""
        if self.meridian is None:
            return points
        east = (points[:, 1] - self.meridian + 180) % 360 - 180 + self.meridian
        return np.column_stack([east, points[:, 0]])

    def shares(self, points: Floats) -> Floats:
        """Where `points` are, from (0, 0) at the lower left to (1, 1) at the upper right."""
        return np.asarray((self.project(points) - self.centre) / self.size + 0.5)

    def holds(self, points: Floats) -> NDArray[np.bool_]:
        return np.asarray((np.abs(self.shares(points) - 0.5) <= 0.5).all(axis=1))

    def limits(self, axis: int) -> tuple[float, float]:
        return self.centre[axis] - self.size[axis] / 2, self.centre[axis] + self.size[axis] / 2

    @property
    def height_to_width(self) -> float:
        return self.size[1] / (self.size[0] * self.shrink)


def frame_around(requests: Floats, sites: Floats, *, geographic: bool) -> Frame:
    """A frame for `requests` and the `sites` in use, leaving out a few that are far off."""
    core = requests if len(requests) else sites
    frame = Frame(None)
    if geographic:
        turns = np.exp(1j * np.radians(core[:, 1]))
        shrink = math.cos(math.radians(np.median(core[:, 0])))
        frame = Frame(math.degrees(np.angle(turns.sum())), max(shrink, _LEAST_SHRINK))
    scale = np.array([frame.shrink, 1.0])
    points = frame.project(np.concatenate([core, sites])) * scale
    distances = np.abs(points - np.median(points[: len(core)], axis=0)).max(axis=1)
    usual = np.quantile(distances[: len(core)], 0.9, method="lower")
    if len(sites):
        usual = max(usual, np.quantile(distances[len(core) :], 0.5, method="lower"))
    near = points[distances <= _FAR_OFF * usual] if usual and len(core) > _TOO_FEW else points
    low, high = near.min(axis=0), near.max(axis=0)
    width, height = (high - low) * _MARGIN
    width = max(width, height / _MOST_HEIGHT_TO_WIDTH) or (0.02 if geographic else 2.0)
    height = max(height, width * _LEAST_HEIGHT_TO_WIDTH)
    east, north = (low + high) / 2 / scale
    return evolve(frame, centre=(east, north), size=(width / frame.shrink, height))
