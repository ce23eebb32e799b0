import json
import struct

import polars as pl
import pytest

import wideshut as ws
from support.files import load, no_stray_warnings

pytestmark = no_stray_warnings

PLACES = [[39.31, -76.65], [39.32, -76.66]]
METRIC = "metric-fl:cost=1"


def feature(lon, lat, **properties):
    geometry = {"type": "Point", "coordinates": [lon, lat, 12]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more}, indent=1)


@pytest.mark.parametrize(
    ("name", "second"),
    [
        ("location", "(39.32, -76.66)"),
        ("location", "POINT (-76.66 39.32)"),
        ("location", "SRID=4326;Point Z(-76.66 39.32 5)"),
        ("location", "39.32,-76.66"),
        ("location", "12 Main St (rear)\nBaltimore\n(39.32°, -76.66°)"),
        ("location", '{"type": "Point", "coordinates": [-76.66, 39.32]}'),
        ("location", "{'latitude': '39.32', 'human_address': '', 'longitude': '-76.66'}"),
        ("location", '{"lng": -76.66, "lat": 39.32}'),
        ("location", "39.32° N, 76.66° W"),
        ("location", "geo:39.32,-76.66"),
        ("location", "(39.32, -76.66, 0.0)"),
        ("geometry", "c(-76.66, 39.32)"),
        ("geometry", "MULTIPOINT ((-76.66 39.32))"),
        ("the_geom", "0101000020E6100000" + struct.pack("<2d", -76.66, 39.32).hex().upper()),
        ("lon_lat", "[-76.66, 39.32]"),
        ("lat_lon", "[39.32, -76.66]"),
    ],
)
def test_each_form_of_a_point_is_read_in_its_own_order(name, second):
    frame = pl.DataFrame({"site": ["P", "Q"], name: ["POINT (-76.65 39.31)", second]})
    instance = load(frame, METRIC)
    assert instance.sites.coordinates.tolist() == PLACES
    assert instance.columns_used.roles == {"item": ["site"], "lat": [name], "lon": [name]}


def test_geoparquet_has_its_points_in_binary():
    cells = [b"\1\1\0\0\0" + struct.pack("<2d", lon, lat) for lat, lon in PLACES]
    assert load(pl.DataFrame({"geometry": cells}), METRIC).sites.coordinates.tolist() == PLACES


def test_points_beyond_degrees_are_planar():
    sites = load(pl.DataFrame({"at": ["POINT (530000 180000)"]}), METRIC).sites
    assert (sites.axes, sites.coordinates.tolist()) == (("x", "y"), [[530000, 180000]])


def test_two_columns_of_points_need_a_choice():
    frame = pl.DataFrame({"site": "P", "from": ["(1.5, 2.5)"], "to": ["(3.5, 4.5)"]})
    with pytest.raises(ws.InputError, match="--column point=NAME"):
        load(frame, METRIC)
    assert load(frame, METRIC, columns={"point": "to"}).sites.coordinates.tolist() == [[3.5, 4.5]]


def test_a_damaged_point_is_named(write):
    write("a.csv", 'site,at ⏎ P,"(1.5, 2.5)" ⏎ Q,"(1.5, 2.5)" ⏎ R,"(1.5, 2.x)"')
    with pytest.raises(ws.InputError, match=r"line 4: 'at' must be a number, not '\(1.5, 2.x\)'"):
        load("a.csv", METRIC)


def test_geojson_is_a_table_of_its_properties(write):
    features = [
        feature(lon, lat, name=site, cost=2, time=f"2024-03-1{day}") | {"id": day}
        for day, (site, (lat, lon)) in enumerate(zip(["007", "Q"], PLACES, strict=True))
    ]
    for text in (collection(*features), "\n".join(map(json.dumps, features))):
        instance = load(write("a.json", text), "metric-fl")
        assert (instance.item_ids, list(instance.problem.costs)) == (("007", "Q"), [2, 2])
        assert instance.sites.coordinates.tolist() == PLACES
    write("log.json", collection(*features, features[0] | {"geometry": None}))
    with pytest.warns(ws.WideshutWarning, match="skipped 1 row .* feature 3"):
        log = ws.read_log(instance, "log.json", period="day")
    assert log.runs() == [[tuple(place)] for place in PLACES]


def test_geojson_in_a_projection_is_placed_on_the_globe(write):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::27700"}}
    sites = load(write("a.json", collection(feature(530000, 180000), crs=crs)), METRIC).sites
    assert sites.point(0) == pytest.approx((51.504, -0.128), abs=0.001)  # Westminster


@pytest.mark.parametrize("axes", ["lat,lon", "x,y"])
def test_what_a_plan_writes_is_read_back(cli, write, axes):
    write("s.csv", f"site,{axes} ⏎ P,10,20")
    write("h.csv", f"{axes} ⏎ 10,20")
    flags = ("--history", "h.csv", "--out", "p.json", "--geojson", "p.geojson")
    assert cli("plan", "s.csv", "--problem", METRIC, *flags).exit_code == 0
    sites = load("p.geojson", "metric-fl").sites
    assert (",".join(sites.axes), sites.coordinates.tolist()) == (axes, [[10, 20]])


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        ({"type": "LineString", "coordinates": [[]] * 2}, "'LineString'"),
        ({"type": "Point"}, "two coord"),
    ],
)
def test_a_feature_that_is_no_point_is_named(write, geometry, message):
    write("a.json", collection(feature(1, 2), feature(1, 2) | {"geometry": geometry}))
    with pytest.raises(ws.InputError, match=f"feature 2: .*{message}"):
        load("a.json", METRIC)


@pytest.mark.parametrize(
    "stale", [{"LAT": 1.5, "LON": 2.5}, {"LAT": None, "LON": None}, {"X": 5e5, "Y": 5e6}]
)
def test_a_features_place_is_its_geometry(write, stale):
    point = {"type": "Point", "coordinates": [11.5, 48.25]}
    facts = {"site": "A", **stale}
    write("a.json", collection({"type": "Feature", "geometry": point, "properties": facts}))
    assert load("a.json", METRIC).sites.point(0) == (48.25, 11.5)
