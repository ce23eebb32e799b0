"""Which column of a GeoDataFrame or a GeoParquet file has the shapes, and in which system."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from wideshut._model.errors import InputError

WGS_84 = "EPSG:4326"


class GeometryColumn(NamedTuple):
    """`crs` is None if the source does not know it."""

    name: str
    crs: str | None

    def as_metadata(self) -> dict[str, str]:
        about = {self.name: {"encoding": "WKB", "crs": self.crs}}
        return {"geo": json.dumps({"primary_column": self.name, "columns": about})}


def split_frame(frame: Any) -> tuple[Any, GeometryColumn | None]:
    """A GeoDataFrame with its shapes as text, and their column. Any other frame stays as it is."""
    if not hasattr(type(frame), "active_geometry_name") or frame.active_geometry_name not in frame:
        return frame, None
    column = GeometryColumn(str(frame.active_geometry_name), _short(frame.crs))
    return frame.to_wkt(rounding_precision=-1), column


def of_parquet(metadata: Mapping[str, str], name: str) -> GeometryColumn | None:
    if "geo" not in metadata:
        return None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        geo = json.loads(metadata["geo"])
        about = geo["columns"][geo["primary_column"]]
        # The standard's default is longitude and latitude, and its null is a system not known.
        crs = about.get("crs", WGS_84)
        column = GeometryColumn(geo["primary_column"], crs and _short(CRS.from_user_input(crs)))
    except (ValueError, LookupError, TypeError, AttributeError, CRSError):
        raise InputError(f"{name}: its GeoParquet metadata is damaged") from None
    if about.get("encoding") not in ("WKB", "point"):
        raise InputError(f"{name}: its shapes are not in WKB. Save it with geometry_encoding='WKB'")
    return column


def _short(crs: Any) -> str | None:
    """A code, if the system has one. A local drawing's system is nowhere on the globe."""
    if crs is None:
        return None
    return "plane" if crs.is_engineering else str(crs.to_string())
