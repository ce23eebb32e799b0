"""Candidate sites from a log: the centres of the cells in which requests fell."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from wideshut._geometry.surfaces import EARTH_RADIUS_KM
from wideshut._inputs.places import axes_of, read_places
from wideshut._inputs.source import Source, open_input, table_of
from wideshut._model.checks import check_count, check_positive
from wideshut._model.errors import InputError
from wideshut._roles.columns_used import ColumnsUsed
from wideshut._roles.names import AXES
from wideshut._roles.options import ReadOptions, names_keywords
from wideshut._roles.stand_ins import first_of_each_incident, row_weights

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Floats

_KM_PER_DEGREE = math.pi * EARTH_RADIUS_KM / 180
# Beyond this many cells from the origin, floats no longer tell neighbours apart.
_MOST_CELLS = 1e12


@names_keywords
def grid_sites(
    source: Source, grid: float, *, min_requests: int = 1, options: ReadOptions | None = None
) -> pl.DataFrame:
    """Make candidate sites from a log: one at the centre of each grid cell that has requests.

    The result has the columns `site` and the two coordinates, and is ready for `load_instance`.

    Args:
        grid: The width of a cell: in km at every latitude, or in the units of x and y.
        min_requests: How many rows of the log a cell must hold.
    """
    return gridded(source, grid, min_requests, options)[0]


def gridded(
    source: Source, grid: float, min_requests: int, options: ReadOptions | None
) -> tuple[pl.DataFrame, ColumnsUsed]:
    import polars as pl

    check_positive("grid", grid)
    check_count("min_requests", min_requests, 1)
    table = open_input(source, options).once(table_of)
    axes = axes_of(table)
    if axes is None:
        raise table.lacks("point", "pair of coordinates, 'lat' and 'lon' or 'x' and 'y'", AXES[0])
    if (kept := first_of_each_incident(table, list(map(table.find, axes)))) is not None:
        table = table.taken(kept)
    places = read_places(table, axes, gaps=True)
    gaps = np.isnan(places).any(axis=1)
    if gaps.all():
        raise InputError(f"{table.name}: no row has a place")
    table.warn_of_rows(np.flatnonzero(gaps).tolist(), "with no place")
    weights = row_weights(table) if min_requests > 1 or table.has("weight") else None
    weights = np.ones(len(table)) if weights is None else weights
    places, geographic = places[~gaps], axes[0] == "lat"
    if (360 * _KM_PER_DEGREE if geographic else float(np.abs(places).max())) > _MOST_CELLS * grid:
        raise InputError(f"{table.name}: a grid of {grid:g} is too fine for these coordinates")
    centres = _on_globe(places, grid) if geographic else (np.floor(places / grid) + 0.5) * grid
    rows = pl.DataFrame(centres, schema=list(axes), orient="row").with_columns(len=weights[~gaps])
    cells = rows.group_by(axes).sum().sort(axes)
    busy = cells.filter(pl.col("len") >= min_requests)
    if busy.is_empty():
        raise InputError(
            f"{table.name}: no cell holds {min_requests} requests; the busiest holds "
            f"{cells['len'].to_numpy().max():.10g}. Lower --min-requests, or widen --grid"
        )
    # Enough decimals to place a centre within a ten-thousandth of a cell.
    decimals = max(4 - math.floor(math.log10(grid / _KM_PER_DEGREE if geographic else grid)), 2)
    ids = [f"S{number + 1:0{max(len(str(len(busy))), 3)}}" for number in range(len(busy))]
    rounded = {axis: [round(at, decimals) for at in busy[axis]] for axis in axes}
    return pl.DataFrame({"site": ids, **rounded}), table.columns_used


def _on_globe(places: Floats, grid: float) -> Floats:
    """Bands of latitude, each cut into equal cells, so that none straddles the 180th meridian."""
    bands = math.ceil(180 * _KM_PER_DEGREE / grid)
    band = np.minimum(np.floor((places[:, 0] + 90) / 180 * bands), bands - 1)
    lat = (band + 0.5) / bands * 180 - 90
    cells = np.ceil(360 * _KM_PER_DEGREE * np.cos(np.radians(lat)) / grid)
    cell = np.floor((places[:, 1] + 180) / 360 * cells) % cells
    return np.column_stack((lat, (cell + 0.5) / cells * 360 - 180))
