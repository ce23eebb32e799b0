"""GeoJSON's features as rows: their properties, and a `geometry` such as POINT (-76.6 39.3)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from wideshut._gis.geometry_column import WGS_84
from wideshut._model.errors import InputError


def feature_rows(name: str, records: Sequence[Any]) -> tuple[list[dict[str, Any]], str | None]:
    """The rows of a FeatureCollection or of Features, with their coordinate system."""
    first = records[0] if records and isinstance(records[0], dict) else {}
    if first.get("type") == "FeatureCollection":
        features = first.get("features") if len(records) == 1 else None
        if not isinstance(features, list):
            raise InputError(f"{name}: it must hold one FeatureCollection, with a list of features")
        if not (records := features):
            raise InputError(f"{name}: its FeatureCollection has no features")
    elif first.get("type") != "Feature" or "geometry" not in first:
        return [], None
    rows = [_row(f"{name}, feature {at}", each) for at, each in enumerate(records, 1)]
    # Older GeoJSON may name a system, or with a null say that it has none.
    match first.get("crs", WGS_84):
        case None:
            return rows, "plane"
        case {"properties": {"name": str(crs)}} | {"properties": {"code": str(crs)}} | str(crs):
            return rows, WGS_84 if crs.endswith(("CRS84", ":4326")) else crs
    raise InputError(f"{name}: its crs names no coordinate system")


def _in_brackets(nested: Any, depth: int = 3) -> str:
    """Lists of positions as well-known text has them. A height is left out."""
    match nested:
        case [str(x), str(y), *_]:
            return f"{x} {y}"
        case [*parts] if depth:
            return f"({', '.join(_in_brackets(part, depth - 1) for part in parts)})"
    return "?"


def _row(where: str, feature: Any) -> dict[str, Any]:
    match feature:
        case {"geometry": None | {"coordinates": []}}:
            point = None
        case {"geometry": {"type": "Point", "coordinates": [str(x), str(y), *_]}} | {
            "geometry": {"type": "MultiPoint", "coordinates": [[str(x), str(y), *_]]}
        }:
            point = f"POINT ({x} {y})"
        case {"geometry": {"type": "Polygon" | "MultiPolygon" as kind, "coordinates": rings}}:
            point = f"{kind.upper()} {_in_brackets(rings)}"
        case {"geometry": {"type": str(kind)}} if kind != "Point":
            raise InputError(f"{where}: it is a {kind[:30]!r}, and must be a point or a polygon")
        case _:
            raise InputError(f"{where}: it is not a feature with the two coordinates of a point")
    properties = feature.get("properties") or {}
    if not isinstance(properties, dict):
        raise InputError(f"{where}: its properties must be an object")
    # Exporters number features, and such an id must not outrank a name among the properties.
    key = "feature_id" if "id" in properties or str(feature.get("id")).isdigit() else "id"
    return {**properties, **({key: feature["id"]} if "id" in feature else {}), "geometry": point}
