"""GeoJSON's features as rows: their properties, and a `geometry` such as POINT (-76.6 39.3)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from wideshut._model.errors import InputError

_DEGREES = re.compile(r"CRS:?84|\b(4326|4269|4258|4283)\b")


def feature_rows(name: str, records: Sequence[Any]) -> list[dict[str, Any]]:
    """The rows of a FeatureCollection or of Features one after another, and of other JSON none."""
    first = records[0] if records and isinstance(records[0], dict) else {}
    if first.get("type") == "FeatureCollection":
        features = first.get("features") if len(records) == 1 else None
        if not isinstance(features, list):
            raise InputError(f"{name}: it must hold one FeatureCollection, with a list of features")
        if not (records := features):
            raise InputError(f"{name}: its FeatureCollection has no features")
    elif first.get("type") != "Feature" or "geometry" not in first:
        return []
    # Older GeoJSON may name a projection, or with a null say that it has none.
    srid = "SRID=4326" if _DEGREES.search(str(first.get("crs", "CRS84"))) else "SRID=0"
    return [_row(f"{name}, feature {at}", each, srid) for at, each in enumerate(records, 1)]


def _row(where: str, feature: Any, srid: str) -> dict[str, Any]:
    match feature:
        case {"geometry": None | {"coordinates": []}}:
            point = None
        case {"geometry": {"type": "Point", "coordinates": [str(x), str(y), *_]}} | {
            "geometry": {"type": "MultiPoint", "coordinates": [[str(x), str(y), *_]]}
        }:
            point = f"{srid};POINT ({x} {y})"
        case {"geometry": {"type": str(kind)}} if kind != "Point":
            raise InputError(f"{where}: it is a {kind[:30]!r}, not a point. Export its centroid")
        case _:
            raise InputError(f"{where}: it is not a feature with the two coordinates of a point")
    properties = feature.get("properties") or {}
    if not isinstance(properties, dict):
        raise InputError(f"{where}: its properties must be an object")
    # Exporters number features, and such an id must not outrank a name among the properties.
    key = "feature_id" if "id" in properties or str(feature.get("id")).isdigit() else "id"
    return {**properties, **({key: feature["id"]} if "id" in feature else {}), "geometry": point}
