"""Travel times that need no router."""

import json
import sys

import pytest

import wideshut as ws
from support.roads import extract, place, table
from wideshut import travel

SELECT = ("select", "sites.csv", "zones.csv", "--at-most", 1)


@pytest.fixture(autouse=True)
def files(write):
    write("sites.csv", table("site", ("A", 0, 0), ("B", 0, 20)))
    write("zones.csv", table("zone", ("u", 0, 2), ("v", 0, 6)))


@pytest.mark.parametrize(("unit", "mean"), [("", 6), ("h", 0.1), ("seconds", 360)])
def test_a_speed_turns_km_into_time(cli, unit, mean):
    assert cli.json(*SELECT, "--speed", 40, "--unit", unit)["value"] == pytest.approx(mean, 1e-5)


def test_the_matrix_has_the_same_minutes():
    found = travel.matrix("sites.csv", "zones.csv", speed=40)
    assert found.values.ravel() == pytest.approx([3, 27, 9, 21], 1e-5)
    direct = ws.select("sites.csv", "zones.csv", speed=40, at_most=1, within=5)
    again = ws.select(found.to_frame(), zones=found.zones_frame(), at_most=1, within=5)
    assert (direct.value, direct.to_dict()["unit"], again.value) == (0.5, "min", 0.5)


def test_a_plan_keeps_its_speed(cli):
    cli.json("plan", "sites.csv", "--speed", 40, "--problem", "metric-fl:cost=1", "--out", "p.json")
    line = json.dumps(dict(zip(("lat", "lon"), place(0, 2), strict=True)))
    answer = json.loads(cli("serve", "p.json", "--journal", "j.db", stdin=line).stdout)
    assert answer["service_cost"] == pytest.approx(3, 1e-5)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--unit min", "--roads, --speed"),
        ("--speed 40 --unit km", "gives times"),
        ("--speed 0", "above 0"),
        ("--speed 40 --roads map.osm", "cannot go with --speed"),
        ("--profile foot", "--profile needs --roads"),
        ("--direction to-site", "--direction needs --roads"),
        ("--roads absent.osm.pbf", "no such file"),
    ],
)
def test_a_flag_that_cannot_take_effect_exits_2(cli, flags, cause):
    result = cli(*SELECT, *flags.split())
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


def test_with_no_router_the_error_says_what_to_install(cli, write, monkeypatch):
    monkeypatch.setitem(sys.modules, "osrm", None)
    result = cli(*SELECT, "--roads", write("map.osm", extract()))
    assert (result.exit_code, "wideshut[roads]" in result.stderr) == (2, True)
    assert ("Python 3.12" in result.stderr) == (sys.version_info < (3, 12))
