"""Sites as GeoJSON, for map tools."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from wideshut._geometry.instances import Placed
from wideshut._model.errors import InputError, warn


def feature_collection(instance: object, items: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """One point for each of `items`, which have their coordinates among their fields."""
    if not isinstance(instance, Placed):
        raise InputError("GeoJSON needs coordinates, and the items of this instance have none")
    geographic = instance.sites.geographic
    if not geographic:
        warn("the sites have x,y, which a map tool will take for longitude and latitude")
    features = []
    for item in items:
        properties = dict(item)
        first, second = (properties.pop(axis) for axis in instance.sites.axes)
        # GeoJSON puts longitude first, and ends it at 180.
        at = [second - 360 if second > 180 else second, first] if geographic else [first, second]
        geometry = {"type": "Point", "coordinates": at}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    # A null `crs` says that the coordinates are not degrees, so that they are read back as x,y.
    crs = {} if geographic else {"crs": None}
    return {"type": "FeatureCollection", "features": features, **crs}
