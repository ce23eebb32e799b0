"""Results as GeoDataFrames."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from wideshut._gis.geometry_column import WGS_84
from wideshut._model.extras import from_extra

if TYPE_CHECKING:
    import polars as pl


def geo_frame(frame: pl.DataFrame, outlines: Sequence[str | None], crs: str | None) -> Any:
    """`frame` has lat and lon, which go into `crs`, or x and y. An outline replaces its point."""
    geopandas = from_extra("gis", "geopandas", "a GeoDataFrame")
    is_plane = "lat" not in frame.columns
    axes = ["x", "y"] if is_plane else ["lon", "lat"]
    east, north = frame.select(axes).to_numpy().T
    shapes = geopandas.GeoSeries.from_xy(east, north).where(frame[axes[0]].is_not_null().to_numpy())
    if any(outlines):
        shapes = geopandas.GeoSeries.from_wkb(list(outlines)).fillna(shapes)
    placed = geopandas.GeoDataFrame(frame.drop(axes).to_dict(as_series=False), geometry=shapes)
    return placed if is_plane else placed.set_crs(WGS_84).to_crs(crs or WGS_84)
