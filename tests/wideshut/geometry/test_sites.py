import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

import wideshut as ws

RADIUS_KM = 6371.0088
DEGREE_KM = RADIUS_KM * math.pi / 180


def great_circle(start, end):
    return ws.Sites([end], geographic=True).distance(start, 0)


def vincenty_on_a_sphere(start, end):
    lat1, lon1, lat2, lon2 = map(math.radians, (*start, *end))
    sin, cos, turn = math.sin, math.cos, lon2 - lon1
    across = math.hypot(
        cos(lat2) * sin(turn), cos(lat1) * sin(lat2) - sin(lat1) * cos(lat2) * cos(turn)
    )
    return RADIUS_KM * math.atan2(across, sin(lat1) * sin(lat2) + cos(lat1) * cos(lat2) * cos(turn))


# Nashville to Los Angeles is Rosetta Code's haversine task: 2887.2599506 km at radius 6372.8.
# Lyon to Paris is the example of the `haversine` package, which uses our radius.
PUBLISHED = [
    ((36.12, -86.67), (33.94, -118.40), 2887.2599506 * RADIUS_KM / 6372.8),
    ((45.7597, 4.8422), (48.8567, 2.3508), 392.2172595594),
]


@pytest.mark.parametrize("date_line_between", [False, True])
@pytest.mark.parametrize(("start", "end", "km"), PUBLISHED)
def test_published_great_circle_distances(start, end, km, date_line_between):
    if date_line_between:
        turn = 180 - (start[1] + end[1]) / 2
        start, end = ((lat, (lon + turn + 180) % 360 - 180) for lat, lon in (start, end))
        assert start[1] * end[1] < 0
    assert great_circle(start, end) == pytest.approx(km, rel=1e-9)


@pytest.mark.parametrize(
    ("start", "end", "degrees"),
    [
        ((0, 179.5), (0, -179.5), 1),
        ((10, 180), (10, -180), 0),
        ((10, 350), (10, -10), 0),
        ((90, 0), (90, 123), 0),
        ((90, 45), (0, -100), 90),
        ((90, 0), (-90, 0), 180),
        ((-89, 10), (-89, -170), 2),
        ((0, 0), (1e-7, 0), 1e-7),
    ],
)
def test_the_180th_meridian_and_the_poles(start, end, degrees):
    assert great_circle(start, end) == pytest.approx(degrees * DEGREE_KM, abs=1e-9)


def test_distances_agree_with_another_formula_and_with_distance():
    points = np.random.default_rng(0).uniform((-90, -180), (90, 360), (200, 2))
    globe, plane = ws.Sites(points, geographic=True), ws.Sites(points)
    for site, place in enumerate(map(tuple, points[:20].tolist())):
        for sites, formula in ((globe, vincenty_on_a_sphere), (plane, math.dist)):
            row = sites.distances(place)
            assert row == pytest.approx([formula(place, other) for other in points], abs=1e-6)
            assert [sites.distance(place, other) for other in range(200)] == row.tolist()
            assert sites.distances(site).tolist() == row.tolist()
            assert row[site] == 0


def test_the_boundary_counts():
    sites = ws.Sites([(0.1, 0.2), (0.4, 0.6), (0.4, 0.6001)])
    assert sites.within(0, 0.5).tolist() == [0, 1]
    assert sites.within(0, 0).tolist() == [0]
    globe = ws.Sites([(0, 179.5), (0, -179.5), (0, -179.4999)], geographic=True)
    assert globe.within(0, DEGREE_KM).tolist() == [0, 1]


def test_a_remembered_place_sees_new_prices_and_cannot_be_spoiled():
    sites, prices = ws.Sites([(0, 0), (3, 0)]), np.array([5.0, 5.0])
    assert sites.cheapest((1, 0), prices) == 0
    prices[1] = 0
    assert sites.cheapest((1, 0), prices) == 1
    for answer in (sites.distances((1, 0)), sites.within((1, 0), 9), sites.coordinates):
        with pytest.raises(ValueError, match="read-only"):
            answer[0] = 7


def test_a_pickle_holds_no_remembered_places():
    sites = ws.Sites([(0, 0), (3, 4)], ids=["a", "b"])
    fresh = pickle.dumps(sites)
    sites.distances((1, 1))
    assert pickle.dumps(sites) == fresh
    assert (pickle.loads(fresh).ids, pickle.loads(fresh).distance(0, 1)) == (("a", "b"), 5)


def test_a_point_may_be_a_list_or_an_array():
    sites = ws.Sites([(0, 0), (3, 4)])
    assert sites.distance([0, 0], 1) == sites.distance(np.zeros(2), 1) == 5


@pytest.mark.parametrize(
    ("coordinates", "message"),
    [
        ([(0, 0), (91, 0)], "site '1': latitude 91"),
        ([(0, -181), (0, 0)], "site '0': longitude -181"),
        ([(0, 0), (1, math.nan), (2, 2)], "site '1'.*finite"),
        ([(0, 0), (1,)], "rows of two coordinates"),
        ([], "rows of two coordinates"),
    ],
)
def test_bad_coordinates_are_named(coordinates, message):
    with pytest.raises(ws.InputError, match=message):
        ws.Sites(coordinates, geographic=True)


@pytest.mark.parametrize("place", [2, -1, 1.0, (0, math.inf), (1, 2, 3), "ab", [[1], [2]], None])
def test_bad_places_are_refused_even_after_a_good_one(place):
    sites = ws.Sites([(0, 0), (3, 4)])
    assert sites.nearest(1) == 1
    with pytest.raises(ws.InputError):
        sites.nearest(place)


def test_distance_to_a_site_that_does_not_exist():
    with pytest.raises(ws.InputError, match="site -1 is not a position"):
        ws.Sites([(0, 0), (3, 4)]).distance(0, -1)


def test_sites_need_no_scipy():
    code = (
        "import sys, wideshut as ws; ws.Sites([(x, 0) for x in range(5000)]).nearest(3);"
        "print('scipy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
