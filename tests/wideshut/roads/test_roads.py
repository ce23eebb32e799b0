"""OSRM drives at four fifths of a speed limit, so on the test's roads a km takes a minute."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import wideshut as ws
from support.reports import Parsed, report_of
from support.roads import extract, place, table
from wideshut import travel
from wideshut._roads import graph, router, zones

pytestmark = pytest.mark.usefixtures("files")
ROADS = ("--roads", "map.osm")


@pytest.fixture
def files(write, needs_router):
    write("map.osm", extract())
    write("sites.csv", table("site,cost", ("west", 4, 1, 0), ("east", 5, 9, 0)))
    write("zones.csv", table("zone,population", ("b", 5, 7, 0), ("a", 2, 2, 0), ("c", 1, 4, 0)))
    rng = np.random.default_rng(0)
    calls = [
        (f"2025-03-{1 + n // 30:02} 12:00", *rng.uniform((0, -0.1), (10, 0.1))) for n in range(180)
    ]
    write("calls.csv", table("time", *calls))


def minutes(sites="sites.csv", demand="zones.csv", roads="map.osm", **keywords):
    return travel.matrix(sites, demand, roads=roads, **keywords).values


def test_the_matrix_has_the_minutes_in_the_order_given(cli):
    assert cli("matrix", "sites.csv", "zones.csv", *ROADS, "--out", "m.csv").exit_code == 0
    written = pl.read_csv("m.csv")
    assert (written.columns, list(written["zone"])) == (["zone", "west", "east"], ["b", "a", "c"])
    assert written[:, 1:].to_numpy() == pytest.approx(np.array([[6, 2], [1, 7], [3, 5]]), rel=0.01)
    assert minutes(demand=None) == pytest.approx(np.array([[0, 8], [8, 0]]), rel=0.01)
    assert minutes(options=ws.ReadOptions(unit="s"))[0, 0] == pytest.approx(360, rel=0.01)


def test_direction_and_profile_change_the_route(write):
    write("z.csv", table("zone", ("on the square", 10, 1)))
    out, back = (minutes(demand="z.csv", direction=way)[0, 1] for way in ("from-site", "to-site"))
    assert (out, back) == pytest.approx((2, 8), abs=0.4)
    assert minutes(profile="foot")[1, 0] == pytest.approx(12, rel=0.02)
    assert minutes(profile="bike")[1, 0] == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize("direction", ["from-site", "to-site"])
def test_times_in_a_pbf_file_are_those_of_osrm_s_own_routes(cli, write, monkeypatch, direction):
    import osmium
    import osrm

    cli("example", "stations", "--out", "town")
    with osmium.SimpleWriter("town.osm.pbf") as writer:
        nodes = []
        for each in osmium.FileProcessor("town/town.osm"):
            writer.add(each)
            nodes += [(each.lat, each.lon)] if each.is_node() and not len(each.tags) else []
    sites, points = (
        pl.DataFrame(nodes[k::n], ["lat", "lon"], orient="row") for k, n in ((3, 50), (7, 13))
    )
    monkeypatch.setattr(router, "_PAIRS_IN_A_CALL", 40)
    found = minutes(sites, points, "town.osm.pbf", direction=direction)
    folder = graph.prepared(Path("town.osm.pbf"), "car", lambda *_: None)
    engine = osrm.OSRM(storage_config=str(folder / graph.GRAPH), use_shared_memory=False)
    for (zone, site), value in np.ndenumerate(found):
        trip = [sites.row(site)[::-1], points.row(zone)[::-1]][
            :: 1 if direction == "from-site" else -1
        ]
        route = engine.Route(osrm.RouteParameters(coordinates=trip))["routes"][0]
        assert value == pytest.approx(route["duration"] / 60, rel=0.02, abs=0.001)


def test_with_no_demand_the_sites_are_zones_with_their_own_weights(write):
    write("s.csv", table("site,population", ("a", 1, 0, 0), ("b", 1, 1, 0), ("c", 8, 9, 0)))
    chosen = ws.select("s.csv", roads="map.osm", at_most=1)
    assert (chosen.items, chosen.value) == ((2,), pytest.approx(1.7, rel=0.01))


def test_a_short_way_to_the_road_is_added_at_both_ends(write):
    write("s.csv", table("site", ("on", 1, 0), ("off", 1, -0.25)))
    write("z.csv", table("zone", ("on", 4, 0), ("off", 4, -0.5)))
    assert minutes("s.csv", "z.csv") == pytest.approx(np.array([[3, 4], [5, 6]]), rel=0.01)


def test_a_point_far_from_any_road_is_missed_and_counted(cli, write):
    write("z.csv", table("zone", ("a", 2, 0), ("far", 2, -3), ("b", 3, 0), ("c", 4, 0)))
    command = ("select", "sites.csv", "z.csv", *ROADS, "--at-most", 1, "--within", 60)
    found = cli.json(*command)
    assert found["fit"]["covered"] == 0.75
    assert [w for w in found["warnings"] if "1 row more than 1 km" in w and "z.csv, line 3" in w]
    assert cli.json(*command, "--off-road", 4)["fit"]["covered"] == 1


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("sites.csv", table("site", ("a", 1, 0), ("b", 2, 0), ("lost", 2, -5)), "'lost' (5.0 km)"),
        ("sites.csv", table("site", ("a", 1, 80), ("b", 2, 80)), "does not cover the sites"),
        ("zones.csv", table("zone", ("a", 1, 30), ("b", 2, 30)), "does not cover the demand"),
        ("zones.csv", "zone,lat,lon", "no row has a place"),
        ("zones.csv", "zone,lat,lon ⏎ a,45,7 ⏎ b,,7", "line 3: 'lat' must be a number"),
        ("sites.csv", "site,x,y ⏎ a,0,0 ⏎ b,1,1", "--roads needs lat and lon"),
        ("sites.csv", "zone,s,t ⏎ a,3,4 ⏎ b,5,6 ⏎ c,7,2", "--roads needs a table of sites"),
        ("map.osm", "site,lat,lon", "not an OpenStreetMap extract"),
        ("map.osm", extract()[:300], "cannot read it as an OpenStreetMap extract"),
        ("map.osm", extract().replace("primary", "footway"), "no roads for --profile car"),
    ],
    ids=range(10),
)
def test_what_cannot_be_routed_exits_2(cli, write, name, content, cause):
    write(name, content)
    result = cli("matrix", "sites.csv", "zones.csv", *ROADS, "--out", "m.csv")
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert not Path("m.csv").exists()


def test_the_graph_is_prepared_once_for_each_content(write, monkeypatch, tmp_path):
    monkeypatch.setenv("WIDESHUT_CACHE", str(tmp_path / "cache"))

    def prepares(name):
        stages = []
        minutes(roads=name, progress=lambda stage, *_: stages.append(stage))
        return any(stage.startswith("preparing") for stage in stages)

    assert [prepares("map.osm"), prepares(write("renamed.pbf", extract()))] == [True, False]
    assert prepares(write("map.osm", extract().replace('v="75"', 'v="37.5"')))
    assert minutes()[0, 0] == pytest.approx(12, rel=0.02)


def test_an_interrupted_preparation_leaves_no_graph(monkeypatch, tmp_path):
    def interrupt(stage, done, _):
        if stage.startswith("preparing") and done:
            raise KeyboardInterrupt

    monkeypatch.setenv("WIDESHUT_CACHE", str(tmp_path / "cache"))
    with pytest.raises(KeyboardInterrupt):
        minutes(progress=interrupt)
    assert [each.suffix for each in Path("cache/roads").iterdir()] in ([], [".lock"])


def test_of_two_commands_at_once_one_prepares(monkeypatch, tmp_path):
    monkeypatch.setenv("WIDESHUT_CACHE", str(tmp_path / "cache"))
    code = (
        "from wideshut import travel\n"
        "print(travel.matrix('sites.csv', roads='map.osm', progress=print).values.round()[0, 1])"
    )
    both = [
        subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True)
        for _ in "ab"
    ]
    said = [each.communicate()[0] for each in both]
    assert [each.split()[-1] for each in said] == ["8.0", "8.0"]
    assert sorted("preparing" in each for each in said) == [False, True]


@pytest.mark.parametrize("demand", ["zones.csv", "calls.csv"])
def test_the_matrix_reads_back_to_the_same_answer(cli, write, demand):
    write("sites.csv", table("site", ("=1+1", 1, 0), ('"a,b"', 5, 0), ("007", 9, 0)))
    lost = table("", (2, -3)).split("\n")[1]
    write(
        demand,
        Path(demand).read_text()
        + ("-x,3," if demand == "zones.csv" else "2025-03-06 13:00,")
        + lost,
    )
    cli("matrix", "sites.csv", demand, *ROADS, "--out", "m.csv", "--zones-out", "z.csv")
    question = ("--at-most", 2, "--within", 2.5, "--unit", "min")
    question += ("--period", "day") * (demand == "calls.csv")
    direct = cli.json("select", "sites.csv", demand, *ROADS, *question)
    question += ("--sites", "sites.csv")
    again = cli.json("select", "m.csv", demand, "--zones", "z.csv", *question)
    assert direct["fit"]["covered"] < 1
    assert direct | {"warnings": []} == again | {"warnings": []}
    if demand == "zones.csv":
        assert cli.json("select", "m.csv", demand, *question)["fit"] == direct["fit"]
        assert cli.json("select", "m.csv", "--zones", "z.csv", *question)["fit"] == direct["fit"]


def test_zones_with_a_plain_id_read_back_beside_their_own_table(cli, write):
    write("sites.csv", table("site", *((10 + km, km, 0) for km in range(7))))
    write("zones.csv", table("id,population", ("x1", 5, 7, 0), ("x2", 2, 2, 0)))
    cli("matrix", "sites.csv", "zones.csv", *ROADS, "--out", "m.csv")
    assert cli.json("select", "m.csv", "zones.csv", "--at-most", 1)["items"] == ["16"]


def test_a_log_is_pooled_into_cells_that_grow_with_it(monkeypatch):
    east = (pl.read_csv("calls.csv")["lon"].to_numpy() - 7) / (place(1)[1] - 7)
    fine = travel.matrix("sites.csv", "calls.csv", roads="map.osm")
    monkeypatch.setattr(zones, "_MOST_PAIRS", 0)
    monkeypatch.setattr(zones, "_FEW_ZONES", 30)
    coarse = travel.matrix("sites.csv", "calls.csv", roads="map.osm")
    assert len(coarse.zone_ids) <= 30 < len(fine.zone_ids) < 180
    for each in fine, coarse:
        weights = each.zones_frame()["weight"].to_numpy()
        assert weights.sum() == 180
        assert weights @ each.values[:, 0] / 180 == pytest.approx(
            abs(east - 1).mean() + 0.15, abs=0.1
        )


def test_every_verb_that_reads_sites_takes_roads(cli):
    given = (*ROADS, "--problem", "nmfl", "--column", "weight=none")
    # The east site alone costs 5 + 2 + 7 + 5, the west one 4 + 6 + 1 + 3, and both 9 + 2 + 1 + 3.
    assert cli.json("solve", "sites.csv", "--requests", "zones.csv", *given)[
        "cost"
    ] == pytest.approx(14, rel=0.01)
    cheapest = (*given, "--strategy", "cheapest")
    served = cli.json("run", "sites.csv", "--requests", "zones.csv", *cheapest)
    assert served["cost"]["total"] == pytest.approx(15, rel=0.01)
    assert cli.json("compare", "sites.csv", "--demand", "zones.csv", "--trials", 2, *cheapest)[
        "rows"
    ]
    covering = (*ROADS, "--problem", "set-cover:radius=30", "--strategy", "cheapest")
    (row,) = cli.json(
        "backtest", "sites.csv", "calls.csv", "--period", "day", "--count", 1, *covering
    )["rows"]
    last = pl.read_csv("calls.csv").tail(30).drop("time")
    assert row["mean_distance"] == pytest.approx(minutes(demand=last)[:, 0].mean(), abs=0.05)


def test_a_plan_serves_new_places_with_no_router(cli, write, monkeypatch):
    given = ("--problem", "nmfl", "--history", "zones.csv", "--column", "weight=none")
    cli.json("plan", "sites.csv", *ROADS, *given, "--owned", "west,east", "--out", "plan.json")
    assert "map.osm" not in Path("plan.json").read_text()
    Path("map.osm").unlink()
    monkeypatch.setitem(sys.modules, "osrm", None)
    lines = [
        json.dumps(dict(zip(("lat", "lon"), place(*km), strict=True))) for km in [(5.5, 0), (5, -4)]
    ]
    served = cli("serve", "plan.json", "--journal", "j.db", stdin="\n".join(lines))
    near, far = map(json.loads, served.stdout.splitlines())
    assert (near["use"], near["service_cost"]) == (["east"], pytest.approx(3.5, abs=0.2))
    assert far["code"] == 3


def test_a_place_that_was_not_measured_is_refused():
    options = ws.ReadOptions(roads="map.osm", columns={"weight": "none"})
    with pytest.raises(ws.Unservable, match="were measured"):
        ws.read_requests(ws.load_instance("sites.csv", "nmfl", options=options), "zones.csv")
    instance = ws.load_instance("sites.csv", "nmfl", options=options, demand="zones.csv")
    assert list(ws.read_requests(instance, "zones.csv", options=options)) == ["b", "a", "c"]


def test_a_page_has_the_main_roads_and_tells_what_is_missed_by_place(tmp_path):
    chosen = ws.select("sites.csv", "calls.csv", roads="map.osm", at_most=2, within=3, period="day")
    axes = ws.plot_network(chosen).axes[0]
    drawn = axes.lines[0].get_xydata()
    for km in ((0, 0), (5, 0), (10, 2)):
        assert np.nanmin(np.abs(drawn - place(*km)[::-1]).max(axis=1)) < 1e-6
    (name,) = (text for text in axes.texts if text.get_text() == "Mid & Way")
    assert (axes.transAxes - axes.transData).transform(name.xy) == pytest.approx(place(5)[::-1])
    page = report_of(chosen, tmp_path)
    assert "Largest first: around Mid & Way" in page.text and "© OpenStreetMap" in page.text


@pytest.mark.parametrize("verb", ["plan", "run", "backtest"])
def test_the_map_of_every_verb_has_the_roads_and_comes_first(cli, verb):
    given = {
        "plan": ("--history", "calls.csv", "--period", "day", "--out", "plan.json"),
        "run": ("--requests", "calls.csv"),
        "backtest": ("calls.csv", "--period", "day", "--count", 1),
    }[verb]
    cheapest = ("--problem", "nmfl", "--strategy", "cheapest")
    cli.json(verb, "sites.csv", *given, *ROADS, *cheapest, "--report", "page.html")
    top, rest = map(Parsed, Path("page.html").read_text("utf-8").split("<main>"))
    assert "Mid & Way" in top.text and "© OpenStreetMap" in top.text
    assert any("mlat=45.00000" in (each.get("href") or "") for _, each in rest.tags)
    assert "point-" not in rest.text
    assert ("each min of travel" in top.text) == (verb == "plan")
