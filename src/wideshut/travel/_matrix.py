"""The table that `--roads` or `--speed` gives, by itself."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import evolve, field, frozen

from wideshut._geometry.cells import is_point_id
from wideshut._inputs.inference import load_with
from wideshut._inputs.instances import demand_tables, loaded_from, open_instance
from wideshut._inputs.listing import listing_of
from wideshut._inputs.rows import Demand
from wideshut._inputs.source import Source
from wideshut._model.errors import InputError, keeps_warnings
from wideshut._model.tabular import Tabular
from wideshut._model.types import Floats, Stages
from wideshut._roles.columns import Columns
from wideshut._roles.columns_used import ColumnsUsed, tables_in
from wideshut._roles.options import ReadOptions, amended, names_keywords, timing_flag
from wideshut._roles.words import meaning, plain
from wideshut._roles.zone_ids import id_column, is_log, lists_areas
from wideshut._selection.network import NetworkLoader
from wideshut._tables.output import csv_text, write_whole

if TYPE_CHECKING:
    import polars as pl


@frozen(eq=False, repr=False)
class TravelMatrix(Tabular):
    """Travel times between sites and zones. Get one from `matrix`.

    Attributes:
        site_ids: The id of each column.
        zone_ids: The id of each row.
        values: The times, with infinity where there is no route.
        unit: "min", unless another was asked for.
        warnings: What was warned of on the way to it.
    """

    site_ids: Sequence[str]
    zone_ids: Sequence[str]
    values: Floats
    unit: str
    _corner: str
    _places: Floats
    _weights: Floats | None
    _columns_used: ColumnsUsed
    warnings: Sequence[str] = field(default=(), kw_only=True)

    @property
    def columns_used(self) -> ColumnsUsed:
        """The columns that were read, with those of the demand among the `joined`."""
        return self._columns_used

    def to_frame(self) -> pl.DataFrame:
        """The ids of the zones, and then a column for each site. `select` takes it as it is."""
        import polars as pl

        times = pl.DataFrame(self.values, list(self.site_ids), orient="row")
        return times.insert_column(0, pl.Series(self._corner, self.zone_ids))

    def zones_frame(self) -> pl.DataFrame:
        """Each zone's id, `lat` and `lon`, and the `weight` of its demand if there was any."""
        import polars as pl

        columns = {
            self._corner: self.zone_ids,
            "lat": self._places[:, 0],
            "lon": self._places[:, 1],
        }
        return pl.DataFrame(columns | ({} if self._weights is None else {"weight": self._weights}))

    def write_csv(self, path: str | PathLike[str]) -> None:
        """Write `to_frame` as `wideshut.write_csv` would, but with `inf` for no route.

        Args:
            path: The file to write.
        """
        frame = self.to_frame()
        ids = [csv_text([name], ())[:-1] for name in self.zone_ids]
        frame.replace_column(0, frame.to_series().scatter(range(len(ids)), ids))
        rows = frame.write_csv(include_header=False, quote_style="never", float_scientific=False)
        write_whole(path, csv_text(frame.columns, ()) + rows)

    def __repr__(self) -> str:
        return f"<TravelMatrix of {len(self.zone_ids)} zones by {len(self.site_ids)} sites>"


@names_keywords
@keeps_warnings
def matrix(
    sites: Source,
    demand: Source | None = None,
    *,
    roads: str | PathLike[str] | None = None,
    profile: str | None = None,
    direction: str | None = None,
    speed: float | None = None,
    options: ReadOptions | None = None,
    progress: Stages | None = None,
) -> TravelMatrix:
    """Measure the travel time between each site and each zone, in the order given.

    Args:
        sites: A table of sites with coordinates.
        demand: A table of zones; or a log, whose points are pooled into cells. The default is
            the sites.
        roads: The path of an OpenStreetMap extract, for minutes by road.
        profile: "car" (the default), "bike" or "foot".
        direction: "from-site" (the default) or "to-site".
        speed: In km/h, for minutes in a straight line.
        progress: A function that is told how the work goes, as in `select`.
    """
    options = amended(options, roads=roads, profile=profile, direction=direction, speed=speed)
    if not timing_flag(options):
        raise InputError("a travel table needs --roads, or with no map, --speed")
    opened = open_instance(sites, options, None, None, (), progress)
    tables = demand_tables(demand, options)
    opened.wanted = evolve(opened.wanted, demand=tables, as_table=True)
    opened.job.needs_prices = False
    loader = NetworkLoader()
    instance = loaded_from(opened, load_with(loader, "distances", opened), loader, "distances")
    travel, used = opened.once(listing_of).travel, tables_in([instance])
    places = np.array(list(map(instance._instance.place, travel.request_ids)))
    weights, titles = None, ["zone", "request"]
    if demand is not None:
        rows: Demand[Any] = Demand(instance, demand, options, weighs=False)
        weights = _weights(rows, travel.request_ids)
        used.append(rows.table.columns_used)
        has_own_ids = rows.table.has("lat", "lon") and not is_point_id(travel.request_ids[0])
        titles = _titles(rows.table) if has_own_ids else titles
    corner = next((each for each in titles if each not in travel.item_ids), f"{titles[-1]} id")
    found = TravelMatrix(
        travel.item_ids, travel.request_ids, travel.values, travel.unit,
        corner, places, weights,
        evolve(used[0], joined=tuple(used[1:])),
    )  # fmt: skip
    options.check_columns_used(found)
    return found


def _weights(demand: Demand[Any], zones: Sequence[str]) -> Floats:
    is_pooled = is_log(demand.table)
    placed = demand.placed_rows("skip" if is_pooled else "fail")
    if demand.axes and not is_pooled and len(placed) == len(zones):  # Each row is its own zone.
        return np.ones(len(zones)) if demand.weights is None else demand.weights[placed]
    parsed = demand.parse(placed, servable=False)
    demand.settle(parsed.refused, "fail")
    if not parsed.rows:
        raise InputError(f"{demand.table.name}: no row has a place")
    position = {name: at for at, name in enumerate(zones)}
    weights = None if demand.weights is None else demand.weights[parsed.rows]
    rows = np.array([position[each] for each in parsed.requests], dtype=np.intp)
    return np.bincount(rows, weights, len(zones)).astype(np.float64)


def _titles(demand: Columns) -> list[str]:
    """For the ids. A page made from the table goes by their title, to tell areas from homes."""
    ids, weight = id_column(demand), demand.columns_used.roles.get("weight", [None])[0]
    own = [] if ids is None or meaning(demand.names[ids]) != "request" else [demand.names[ids]]
    if lists_areas(demand, weight):
        return [*own, "zone", "request"]
    return [*(each for each in own if plain(each) != "request"), "client", "customer"]
