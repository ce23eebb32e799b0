"""Coordinates in any system, as latitude and longitude."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from wideshut._model.errors import InputError


def as_degrees(x: Any, y: Any, crs: str, name: str) -> tuple[Any, Any]:
    """Latitudes and longitudes, for numbers or arrays from the file `name`."""
    from pyproj.exceptions import ProjError

    try:
        lon, lat = _transformer(crs).transform(x, y)
    except ProjError:
        raise InputError(
            f"{name}: {crs!r} is not a known coordinate system. --crs takes a code such as "
            "EPSG:27700, or plane"
        ) from None
    # To a tenth of a millimetre, so that degrees which were projected come back as they were.
    return np.round(lat, 9), np.round(lon, 9)


@lru_cache(maxsize=8)
def _transformer(crs: str) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
