"""Coordinates in any system, as latitude and longitude."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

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
    return lat, lon


@lru_cache(maxsize=8)
def _transformer(crs: str) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
