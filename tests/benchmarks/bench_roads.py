"""Minutes by road in Porto Alegre, beside OSRM called directly. It needs the extra `roads`."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import polars as pl

import wideshut as ws
from support.data import DATA
from support.timing import Figure, best_times
from wideshut import travel
from wideshut._roads.graph import GRAPH, prepared
from wideshut._roads.router import Router

SITES, ZONES, CALLS = 500, 5000, 50_000
EXTRACT = DATA / "roads" / "porto_alegre.osm.pbf"


def measure():
    import osrm

    graph, rng = prepared(EXTRACT, "car", lambda *_: None) / GRAPH, np.random.default_rng(0)
    centres = pl.read_csv(DATA / "roads" / "porto_alegre_zones.csv")["lat", "lon"].to_numpy()
    near = rng.choice(centres, SITES + ZONES) + rng.normal(0, 0.001, (SITES + ZONES, 2))

    def directly(points):
        engine = osrm.OSRM(storage_config=str(graph), use_shared_memory=False)
        parameters = osrm.TableParameters(
            coordinates=list(map(tuple, points[:, ::-1].tolist())),
            sources=range(SITES),
            destinations=range(SITES, SITES + ZONES),
            generate_hints=False,
        )
        return engine.Table(parameters)

    answer = directly(near)
    moved = [each["location"] for side in ("sources", "destinations") for each in answer[side]]
    points = np.array([(at[1], at[0]) for at in moved])
    with tempfile.TemporaryDirectory() as folder:
        sites, zones = Path(folder, "sites.csv"), Path(folder, "zones.csv")
        table = pl.DataFrame(points, ["lat", "lon"], orient="row").with_row_index("id")
        table[:SITES].write_csv(sites)
        table[SITES:].write_csv(zones)
        ours, theirs = best_times(
            lambda: travel.matrix(sites, zones, roads=EXTRACT), lambda: directly(points)
        )
        found = travel.matrix(sites, zones, roads=EXTRACT).values
    yield Figure(
        "500 sites by 5,000 zones, over OSRM's own time", ours / theirs, "times", at_most=1.5
    )
    minutes = np.array([list(row) for row in directly(points)["durations"]], float).T / 60
    close = np.isclose(found, np.nan_to_num(minutes, nan=np.inf), rtol=0.02, atol=0.001)
    yield Figure("times within 2% of OSRM's", 100 * close.mean(), "%", at_least=99.9)
    yield _pooling(points[:60], rng.choice(centres, CALLS) + rng.normal(0, 0.0015, (CALLS, 2)))


def _pooling(sites, near):
    on_roads = Router(EXTRACT, "car", lambda *_: None).onto_roads(near)[0]
    sites, calls = (pl.DataFrame(each, ["lat", "lon"], orient="row") for each in (sites, on_roads))
    with warnings.catch_warnings(action="ignore", category=ws.WideshutWarning):
        each = travel.matrix(sites, calls, roads=EXTRACT).values
        chosen = ws.select(sites, calls.with_columns(period=1), roads=EXTRACT, at_most=5, within=5)
    error = abs(chosen.value - (each[:, list(chosen.items)].min(axis=1) <= 5).mean())
    return Figure("coverage of pooled calls, from that of each", 100 * error, "points", at_most=1)
