import math
import shutil
from pathlib import Path

import polars as pl
import pytest

import wideshut as ws
from support.http import serving
from support.serving import answer

LAT, LON = 40.2, -89.3
KM_A_DEGREE = 111.195
TOWN = pl.DataFrame(
    {"site": list("ABC"), "lat": [LAT, LAT - 0.05, LAT - 0.1], "lon": [LON, LON + 0.05, LON]}
)


def north(km):
    """So far from the nearest site of the town."""
    return {"lat": LAT + km / KM_A_DEGREE, "lon": LON}


def planned(sites=TOWN, problem="metric-fl:cost=8", past=(), **keywords):
    instance = ws.load_instance(sites, problem)
    history = [[instance.parse({k: str(v) for k, v in row.items()}) for row in past]]
    return ws.make_plan(instance, history if past else (), mode="lazy", **keywords)


def codes(plan, *rows):
    with ws.LiveRun(plan) as live:
        return [each.get("code") for each in answer(live, *rows)]


@pytest.mark.parametrize(
    ("lat", "lon", "hint"),
    [(0, 0, "geocoder"), (LON, LAT, "swapped"), (LAT, -LON, "minus"), (-LAT, LON, "minus")],
)
def test_a_mistyped_point_buys_and_stores_nothing(lat, lon, hint, tmp_path):
    wrong, journal = {"key": "k", "lat": lat, "lon": lon}, tmp_path / "journal.db"
    with ws.LiveRun(planned(), journal) as live:
        before = live.status()
        with pytest.raises(ws.Unservable, match=hint):
            live.serve(live._instance.parse({"lat": str(lat), "lon": str(lon)}))
        with serving(live) as (_, client):
            for path in ("/requests", "/quote"):
                status, reply = client("POST", path, wrong)
                assert (status, reply["code"]) == (422, 3) and hint in reply["error"]
            assert (live.status(), ws.read_journal(journal).to_dict()["served"]) == (before, 0)
            assert client("POST", "/requests", wrong | north(1))[0] == 200


@pytest.mark.filterwarnings("ignore:.*replay differs")
@pytest.mark.parametrize("stored", ["format_1/sites", "format_2/matrix"])
def test_a_plan_of_an_earlier_release_refuses_them_too(stored, tmp_path):
    folder = shutil.copytree(Path(__file__).parent / stored, tmp_path / "stored")
    points = [(48.12, 11.53), (0, 0), (11.53, 48.12), (48.12, -11.53)]
    with ws.LiveRun(ws.load_plan(folder / "plan.json"), folder / "journal.db") as live:
        answers = answer(live, *({"lat": lat, "lon": lon} for lat, lon in points))
    assert [each.get("code") for each in answers] == [None, 3, 3, 3]


def test_the_default_is_generous_and_no_served_request_stretches_it():
    assert codes(planned(), *map(north, (99, 99, 102, 190))) == [None, None, 3, 3]


def test_far_history_widens_the_default_and_mistyped_history_does_not():
    usual = [north(1)] * 20
    assert codes(planned(past=[*usual, north(150)]), north(299), north(302)) == [None, 3]
    strays = [{"lat": 0, "lon": 0}, {"lat": LAT, "lon": -LON}] * 5
    assert codes(planned(past=[*usual, *strays, north(3000)]), north(102)) == [3]


def test_the_default_is_never_under_the_radius():
    assert codes(planned(problem="set-cover:radius=500"), north(499), north(502)) == [None, 3]


def test_a_continent_has_a_wider_reach_but_not_to_its_mirror_image():
    capitals = [(38.7, -9.1), (40.4, -3.7), (48.9, 2.4), (51.5, -0.1), (52.5, 13.4), (41.9, 12.5)]
    capitals += [(48.2, 16.4), (52.2, 21.0), (59.3, 18.1), (44.4, 26.1), (42.7, 23.3), (38.0, 23.7)]
    sites = pl.DataFrame(capitals, schema=["lat", "lon"], orient="row").with_row_index("site")
    points = [(69.6, 18.9), (0, 0), (13.4, 52.5), (-48.9, 2.4)]
    assert codes(planned(sites), *({"lat": a, "lon": b} for a, b in points)) == [None, 3, 3, 3]


def test_a_plane_is_judged_by_the_spread_of_its_sites():
    sites = pl.DataFrame({"site": list("AB"), "x": [500e3, 503e3], "y": [4400e3, 4404e3]})
    points = [(520e3, 4400e3), (0, 0), (4400e3, 500e3)]
    assert codes(planned(sites), *({"x": x, "y": y} for x, y in points)) == [None, 3, 3]


@pytest.mark.parametrize("reach", [5, 5000])
def test_a_given_reach_is_saved_and_keeps_the_journal(reach, tmp_path):
    with ws.LiveRun(planned(), tmp_path / "journal.db") as live:
        live.serve(north(1))
    planned(reach=reach).save(tmp_path / "plan.json")
    ws.load_plan(tmp_path / "plan.json").save(tmp_path / "again.json")
    with ws.LiveRun(ws.load_plan(tmp_path / "again.json"), tmp_path / "journal.db") as live:
        answers = answer(live, north(0.99 * reach), north(1.01 * reach))
        assert ([each.get("code") for each in answers], live.status()["served"]) == ([None, 3], 2)


@pytest.mark.parametrize(("reach", "words"), [(None, "reach is 62.1"), (50, "reach is 50 mi")])
def test_a_reach_is_in_the_unit_of_the_distances(reach, words):
    options = ws.ReadOptions(unit="mi")
    plan = ws.make_plan(TOWN, problem="metric-fl:cost=8", options=options, reach=reach)
    with ws.LiveRun(plan) as live:
        near, far = answer(live, north(80), north(102))
    assert near["use"] and words in far["error"]


def test_a_reach_is_positive_and_needs_coordinates():
    for wrong in (0, -1, math.nan):
        with pytest.raises(ws.InputError, match="reach"):
            planned(reach=wrong)
    with pytest.raises(ws.InputError, match=r"reach.*coordinates"):
        planned(pl.DataFrame({"item": ["A"], "request": ["u"]}), "set-cover", reach=3)
