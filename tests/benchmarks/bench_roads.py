"""Minutes by road in Porto Alegre, beside OSRM called directly. It needs the extra `roads`."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from support.data import DATA
from support.timing import Figure, best_times
from wideshut import travel
from wideshut._roads.graph import GRAPH
from wideshut._roads.router import Router

SITES, ZONES = 500, 5000
EXTRACT = DATA / "roads" / "porto_alegre.osm.pbf"


def measure():
    import osrm

    router, rng = Router(EXTRACT, "car", lambda *_: None), np.random.default_rng(0)
    centres = pl.read_csv(DATA / "roads" / "porto_alegre_zones.csv")["lat", "lon"].to_numpy()
    near = rng.choice(centres, SITES + ZONES) + rng.normal(0, 0.001, (SITES + ZONES, 2))
    points = router.onto_roads(near)[0]

    def directly():
        engine = osrm.OSRM(storage_config=str(router.folder / GRAPH), use_shared_memory=False)
        parameters = osrm.TableParameters(
            coordinates=list(map(tuple, points[:, ::-1].tolist())),
            sources=range(SITES),
            destinations=range(SITES, SITES + ZONES),
            generate_hints=False,
        )
        return engine.Table(parameters)

    with tempfile.TemporaryDirectory() as folder:
        sites, zones = Path(folder, "sites.csv"), Path(folder, "zones.csv")
        table = pl.DataFrame(points, ["lat", "lon"], orient="row").with_row_index("id")
        table[:SITES].write_csv(sites)
        table[SITES:].write_csv(zones)
        ours, theirs = best_times(lambda: travel.matrix(sites, zones, roads=EXTRACT), directly)
        found = travel.matrix(sites, zones, roads=EXTRACT).values
    yield Figure(
        "500 sites by 5,000 zones, over OSRM's own time", ours / theirs, "times", at_most=1.5
    )
    minutes = np.array([list(row) for row in directly()["durations"]], float).T / 60
    close = np.isclose(found, np.nan_to_num(minutes, nan=np.inf), rtol=0.02, atol=0.001)
    yield Figure("times within 2% of OSRM's", 100 * close.mean(), "%", at_least=99.9)
