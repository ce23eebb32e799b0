"""Coordinate systems and polygons, against the same places given as lat and lon."""

import json
import sys
import zipfile
from pathlib import Path

import geopandas
import numpy as np
import pandas
import pytest
import shapely

import wideshut as ws
from wideshut._report.select_terms import Terms

RNG = np.random.default_rng(0)
SITES, CALLS = (
    pandas.DataFrame(RNG.uniform((40, -75.2), (40.2, -75), (n, 2)).round(5), columns=["lat", "lon"])
    for n in (12, 60)
)
SITES["site"] = [f"S{at}" for at in range(12)]
# A U whose centroid lies in its gap, a square in that gap, and a zone of two parts.
U = shapely.box(0, 0, 9, 9) - shapely.box(1, 1, 8, 9)
SHAPES = [U, shapely.box(1, 1, 8, 9), shapely.box(10, 0, 12, 2) | shapely.box(10, 7, 11, 8)]


def degrees(points):
    return np.asarray(points) / 100 + (-75.2, 40)


ZONES = geopandas.GeoDataFrame(
    {"tract": ["007", "gap", "isles"], "population": [5, 3, 1]},
    geometry=shapely.transform(SHAPES, degrees),
    crs=4326,
)


def located(frame, crs=4326):
    points = geopandas.points_from_xy(frame["lon"], frame["lat"])
    rest = frame.drop(columns=["lat", "lon"])
    return geopandas.GeoDataFrame(rest, geometry=points, crs=4326).to_crs(crs)


def calls_at(*points):
    return pandas.DataFrame(degrees(points), columns=["lon", "lat"])


def answer(sites, demand, **keywords):
    found = ws.select(sites, demand, at_most=2, within=6, **keywords).to_dict()
    return found["items"], found["unit"], found["value"], round(found["fit"]["mean"], 5)


def saved(frame, name):
    if name.endswith(".parquet"):
        frame.rename_geometry("shape").to_parquet(name)
    elif name.endswith(".zip"):
        frame.to_file(name.replace(".zip", ".shp"))
        with zipfile.ZipFile(name, "w") as archive:
            for suffix in ".shp", ".shx", ".dbf", ".prj":
                archive.write(Path(name).with_suffix(suffix), f"export/data{suffix}")
    else:
        frame.to_file(name, **{"SPATIAL_INDEX": "NO"} if name.endswith(".fgb") else {})
    return name


@pytest.fixture(autouse=True)
def folder(write):
    pass


@pytest.mark.parametrize("systems", [(4326, 4326), (3857, 3857), (2272, 32618), (4269, 3857)])
def test_any_mix_of_systems_gives_one_answer(systems):
    sites, calls = map(located, (SITES, CALLS), systems)
    assert answer(sites, calls) == answer(SITES, calls) == answer(SITES, CALLS)
    assert answer(SITES, ZONES.to_crs(systems[1])) == answer(SITES, ZONES)


@pytest.mark.parametrize("suffix", ["geojson", "parquet", "gpkg", "shp", "zip", "fgb"])
def test_a_file_is_read_in_its_own_system(suffix):
    sites = saved(located(SITES, 2272), f"sites.{suffix}")
    zones = saved(ZONES.to_crs(3857), f"zones.{suffix}")
    assert answer(sites, CALLS) == answer(SITES, CALLS)
    assert answer(sites, zones) == answer(SITES, ZONES)


@pytest.mark.parametrize("frame", [located(CALLS), ZONES], ids=["points", "polygons"])
def test_crs_names_the_system_of_geojson_that_does_not(write, frame):
    bare = json.dumps(frame.to_crs(2272).to_geo_dict(drop_id=True))
    sites, options = saved(located(SITES), "sites.geojson"), ws.ReadOptions(crs="EPSG:2272")
    assert answer(sites, write("bare.geojson", bare), options=options) == answer(SITES, frame)


def test_a_frame_s_shapes_outrank_its_stale_x_and_y():
    sites = located(SITES, 3857)
    sites["x"], sites["y"] = sites.geometry.x, sites.geometry.y
    assert answer(sites.to_crs(2272), CALLS) == answer(SITES, CALLS)


def test_sites_with_columns_of_numbers_are_no_matrix():
    assert answer(located(SITES.assign(A=range(5, 17), B=2.5)), CALLS) == answer(SITES, CALLS)


def test_with_no_system_x_and_y_stay_a_plane():
    sites = located(SITES, 32618).set_crs(None, allow_override=True)
    chosen = ws.select(sites, at_most=11)
    least = min(
        one.distance(other) for one in sites.geometry for other in sites.geometry if one != other
    )
    assert chosen.value == pytest.approx(least / 12)
    assert chosen.to_geodataframe().crs is None
    with pytest.raises(ws.InputError, match="cannot be mixed"):
        answer(sites, CALLS)
    assert answer(sites, CALLS, options=ws.ReadOptions(crs="EPSG:32618")) == answer(SITES, CALLS)


def test_a_zone_stands_at_a_point_inside_it():
    rows = ws.select(SITES, ZONES, at_most=1).assignment_frame()
    assert list(rows["request"]) == list(ZONES["tract"])
    assert ZONES.contains(located(rows.to_pandas())).all()


@pytest.mark.parametrize("has_table", [False, True])
def test_a_call_belongs_to_the_zone_that_holds_it(write, has_table):
    times = write("times.csv", "tract,P,Q ⏎ 007,1,5 ⏎ gap,6,2 ⏎ isles,7,3")
    calls = calls_at((0.9, 5), (8.1, 5), (4.5, 0.9), (1.1, 5), (10.5, 7.5), (9.6, 7.5))

    def weights(**options):
        given = {"zones": ZONES.to_crs(2272), "at_most": 1, "options": ws.ReadOptions(**options)}
        rows = ws.select(times if has_table else SITES, calls, **given).assignment_frame()
        return dict(rows.drop_nulls("item").select("request", "weight").iter_rows())

    with pytest.warns(ws.WideshutWarning, match="1 row .* outside the zones"):
        assert weights() == {"007": 3, "gap": 1, "isles": 1}
    assert weights(snap=0.4) == {"007": 3, "gap": 1, "isles": 2}


def test_a_plan_keeps_the_polygons(cli):
    sites, zones = saved(located(SITES, 3857), "sites.gpkg"), saved(ZONES, "zones.shp")
    cli.json("plan", sites, "--zones", zones, "--problem", "nmfl:cost=1", "--out", "plan.json")
    lines = calls_at((8.1, 5), (7.9, 5), (9.5, 5)).to_json(orient="records", lines=True)
    served = cli("serve", "plan.json", "--journal", "j.db", stdin=lines).stdout.splitlines()
    first, second, outside = map(json.loads, served)
    assert [each["request"]["request"] for each in (first, second)] == ["007", "gap"]
    assert outside["code"] == 3


@pytest.mark.parametrize("as_zones", [False, True])
def test_frames_come_back_in_the_systems_that_came_in(as_zones):
    sites, zones = located(SITES, 2272), ZONES.to_crs(3857)
    demand = {"demand": calls_at((0.5, 5)), "zones": zones} if as_zones else {"demand": zones}
    chosen = ws.select(sites, **demand, at_most=1, owned=["S3"])
    for back, given in (
        (chosen.to_geodataframe().set_index("item"), sites.set_index("site")),
        (chosen.zones_geodataframe().set_index("request"), zones.set_index("tract")),
    ):
        assert back.crs == given.crs
        assert back.geom_equals_exact(given.loc[back.index], 0.01).all()
    assert list(back["weight"]) == ([1, 0, 0] if as_zones else [5, 3, 1])
    outlines = Terms(chosen).backdrop.outlines
    assert [each.request for each in outlines] == ([0, -1, -1] if as_zones else [0, 1, 2])
    assert [len(each.rings) for each in outlines] == [1, 1, 2]
    assert outlines[0].rings[0].min(axis=0) == pytest.approx((40, -75.2))


def test_a_layer_is_chosen_with_sheet():
    located(SITES).to_file("city.gpkg", layer="stations")
    ZONES.to_file("city.gpkg", layer="tracts")
    with pytest.raises(ws.InputError, match=r"'stations', 'tracts'.*--sheet"):
        answer("city.gpkg", ZONES)
    assert answer("city.gpkg", ZONES, options=ws.ReadOptions(sheet="stations")) == answer(
        SITES, ZONES
    )


def test_what_is_no_zone_is_refused_with_its_cause(write, monkeypatch):
    def refusal(zones):
        with pytest.raises(ws.InputError) as raised:
            answer(SITES, zones)
        return str(raised.value)

    lines = ZONES.set_geometry([ZONES.geometry[0], ZONES.boundary[1], None])
    assert "row 2: 'geometry' is a LineString" in refusal(lines)
    assert "line 3: 'wkt' is damaged" in refusal(
        write("z.csv", 'id,wkt ⏎ a,"POLYGON ((0 0, 1 0, 1 1, 0 0))" ⏎ b,"POLYGON ((0 0, 1"')
    )
    ZONES.to_parquet("arrow.parquet", geometry_encoding="geoarrow")
    assert "not in WKB" in refusal("arrow.parquet")
    assert "damaged" in refusal(write("cut.gpkg", Path(saved(ZONES, "z.gpkg")).read_bytes()[:5000]))
    Path(saved(ZONES, "z.shp")).with_suffix(".dbf").unlink()
    assert "lacks its .dbf" in refusal("z.shp")
    saved(ZONES, "z.geojson"), saved(located(CALLS, 3857), "points.parquet")
    for module in "shapely", "geopandas":
        monkeypatch.setitem(sys.modules, module, None)
    assert all("wideshut[gis]" in refusal(name) for name in ("z.geojson", "z.gpkg"))
    assert answer(SITES, "points.parquet") == answer(SITES, CALLS)


def test_a_map_has_each_zone_whole_and_tints_those_that_are_missed():
    site = calls_at((4, 5)).assign(site="A")
    axes = ws.plot_network(ws.select(site, ZONES, at_most=1, within=1)).axes[0]
    zones = axes.collections[0]
    for path, shape in zip(zones.get_paths(), ZONES.geometry, strict=True):
        assert path.get_extents().extents == pytest.approx(shape.bounds)
        assert axes.viewLim.count_contains(path.vertices) == len(path.vertices)
    assert [red > blue for red, _, blue, _ in zones.get_facecolors()] == [True, False, True]
