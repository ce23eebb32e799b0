import math

import numpy as np
import polars as pl
import pytest

import wideshut as ws


# The four cells that meet at a pole are wedges, whose centres are √2 km apart.
@pytest.mark.parametrize(
    ("centre", "apart"), [((0, 0), 1.99), ((60, 11), 1.99), ((-17, 180), 1.99), ((89.9, 0), 1.41)]
)
def test_cells_are_as_wide_as_asked_anywhere_on_the_globe(centre, apart):
    rng = np.random.default_rng(0)
    lat = np.minimum(centre[0] + rng.uniform(-0.1, 0.1, 400), 90)
    lon = (centre[1] + rng.uniform(-0.2, 0.2, 400) + 180) % 360 - 180
    found = ws.grid_sites(pl.DataFrame({"lat": lat, "lon": lon}), 2)
    sites = ws.Sites(found.select("lat", "lon").to_numpy(), geographic=True)
    farthest = max(sites.distances(point).min() for point in zip(lat, lon, strict=True))
    assert farthest < 1.05 * math.sqrt(2)
    assert min(np.sort(sites.distances(site))[1] for site in range(len(sites))) > apart


def test_both_names_of_the_180th_meridian_share_a_cell():
    assert len(ws.grid_sites(pl.DataFrame({"lat": [5, 5], "lon": [180, -180]}), 2)) == 1


def test_the_verb_prints_sites_that_load(cli, write):
    write("log.csv", "x,y ⏎ 1,1 ⏎ 9,9 ⏎ NA,3 ⏎ -1,12 ⏎ -9,19 ⏎ 25,25")
    result = cli("sites", "log.csv", "--grid", 10, "--min-requests", 2)
    assert result.stdout == "site,x,y\nS001,-5.0,15.0\nS002,5.0,5.0\n"
    assert "skipped 1 row with no place, on line 4" in result.stderr
    write("sites.csv", result.stdout)
    assert ws.load_instance("sites.csv", "metric-fl:cost=1").item_ids == ("S001", "S002")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--grid 0", "grid must be"),
        ("--grid nan", "grid must be"),
        ("--grid 1e-30", "too fine"),
        ("--grid 1 --min-requests 2", "the busiest holds 1"),
        ("--grid 1 --column time=when", "no table has a column 'when'"),
    ],
)
def test_the_verb_refuses_what_cannot_work(cli, write, flags, message):
    result = cli("sites", write("log.csv", "x,y ⏎ 1,1"), *flags.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
