import itertools

import numpy as np
import pytest

import wideshut as ws
from support.reports import CORNERS, ODD_IDS, key, located, near, plain_run, report_of
from wideshut_set_cover import SetCover


def drawn(problem, requests, **options):
    figure = ws.plot_map(plain_run(problem, requests, **options), **options)
    figure.draw_without_rendering()
    return figure.axes[0]


def test_opened_and_optimal_sites_are_where_they_stand():
    # The first request opens the site it is on; hindsight opens only the other.
    axes = drawn(located([(0, 0), (3, 0)]), [(0.0, 0.0)] + [(3.0, 0.0)] * 3)
    *_, opened, optimum = axes.collections
    assert opened.get_offsets().tolist() == [[0, 0]]
    assert optimum.get_offsets().tolist() == [[3, 0]]


def test_owned_sites_have_a_mark_of_their_own():
    figure = ws.plot_map(plain_run(located(), [0, 1], owned=[0]), owned=[0])
    assert key(figure)[2:] == ["owned (1 site)", "opened (1 site)", "optimum (1 site)"]


def test_a_kilometre_is_as_long_east_as_north():
    places = [(60.0, 10.0), (60.1, 10.0), (60.0, 10.1)]
    problem = located(places, geographic=True, price=0.1)
    origin, north, east = drawn(problem, places).transData.transform(np.flip(places, axis=1))
    on_paper = np.linalg.norm(east - origin) / np.linalg.norm(north - origin)
    on_earth = problem.sites.distance(0, 2) / problem.sites.distance(0, 1)
    assert on_paper == pytest.approx(on_earth, rel=0.01)


def on_the_map(axes, point):
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    return west < point[0] < east and south < point[1] < north


def test_a_few_far_off_points_are_counted_and_do_not_squash_the_rest():
    requests = [*near(CORNERS, 600), (9000.0, 0.0), (0.0, -5000.0)]
    axes = drawn(located(), requests)
    assert 40 < np.ptp(axes.get_xlim()) < 60
    assert "Off the map: 2 requests." in axes.get_xlabel()


@pytest.mark.parametrize(("calls", "at_most"), [(7, 1), (7, 2), (1, 1)])
def test_a_far_village_stays_on_the_map(calls, at_most):
    places = [(0, 0), (90, 0)]
    demand = [*near(places[:1], 100 - calls), *near(places[1:], calls)]
    axes = ws.plot_network(ws.select(located(places), demand, at_most=at_most, within=5)).axes[0]
    assert all(on_the_map(axes, point) for point in demand)
    assert "Off the map" not in axes.get_xlabel()


def test_a_chosen_site_stays_on_the_map_and_the_rest_gets_a_close_up(tmp_path):
    places = [(0, 0), (9000, 0)]
    demand = [*near(places[:1], 999), (9000.0, 1.0)]
    chosen = ws.select(located(places), demand, at_most=2, objective="worst")
    assert all(on_the_map(ws.plot_network(chosen).axes[0], place) for place in places)
    assert "Off the map: 0.1% of the demand and 1 site." in report_of(chosen, tmp_path).text


def test_the_scale_bar_is_as_long_as_it_says():
    places = [(60.0, 10.0), (60.1, 10.0), (60.0, 10.4)]
    axes = drawn(located(places, geographic=True, price=0.1), places)
    ends = (axes.transAxes - axes.transData).transform(axes.lines[0].get_xydata())
    km = ws.Sites(np.flip(ends, axis=1), geographic=True).distance(0, 1)
    assert axes.texts[0].get_text() == "5 km" and km == pytest.approx(5, rel=0.01)


def test_the_180th_meridian_does_not_split_the_map():
    places = [(-17.0, 179.8), (-17.0, -179.8), (-16.8, 180.1)]
    axes = drawn(located(places, geographic=True), places)
    assert np.ptp(axes.get_xlim()) < 1
    assert len(axes.collections[-1].get_offsets()) == 3
    labels = {label.get_text() for label in axes.get_xticklabels()}
    assert {"179.9°E", "180°", "179.9°W"} <= labels


@pytest.mark.parametrize("requests", [[], [(90.0, 0.0)], [(90.0, 0.0)] * 5])
def test_no_extent_still_makes_a_map(requests):
    axes = drawn(located([(90, 0)], geographic=True), requests)
    assert np.ptp(axes.get_xlim()) > 0 < np.ptp(axes.get_ylim())


def test_sites_are_named_as_typed():
    axes = ws.plot_map(plain_run(located(ids=ODD_IDS), CORNERS)).axes[0]
    assert [text.get_text() for text in axes.texts[1:]] == ODD_IDS


def test_crowded_and_long_names_are_all_there_whole_and_apart():
    places = [*near([(0, 0)], 20, spread=4), (30.0, 0.0), (-30.0, 25.0)]
    ids = [*(f"Station {n}" for n in range(20)), "WOLVERHAMPTON MEMORIAL HOSPITAL WEST", "W" * 19]
    axes = drawn(located(places, ids=ids, price=0.01), places)
    assert [text.get_text().replace("\n", " ") for text in axes.texts[1:]] == ids
    boxes = [text.get_window_extent() for text in axes.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(axes.bbox.count_contains(box.corners()) == 4 for box in boxes)


def test_where_no_name_fits_the_map_says_so():
    places = near([(0, 0)], 300, spread=10)
    assert "too many to name" in drawn(located(places, price=0.001), places).get_xlabel()


def test_without_coordinates_there_is_no_map():
    problem = SetCover.from_matrix([[True]], [1.0])
    for result in (plain_run(problem, [0]), ws.compare(problem, trials=1, strategy="cheapest")):
        with pytest.raises(ws.InputError, match="no coordinates"):
            ws.plot_map(result)


def test_closures_capacities_and_zones_in_parts_are_drawn_and_told(write, tmp_path):
    sites = write("s.csv", "site,x,y,capacity ⏎ A,0,0,80 ⏎ B,9,0,20 ⏎ C,5,9,50")
    rows = "u,0,1,car,50 ⏎ v,9,1,car,15 ⏎ far,30,0,car,25 ⏎ far,30,0,bus,10"
    people = write("p.csv", f"request,x,y,mode,population ⏎ {rows}")
    chosen = ws.select(sites, people, owned=["A", "C"], move=1, within=2, by="mode")
    kept, closed, new = ws.plot_network(chosen).axes[0].collections[-3:]
    assert [each.get_offsets().tolist() for each in (kept, closed, new)] == [
        [[0, 0]], [[5, 9]], [[9, 0]],
    ]  # fmt: skip
    _, limits = ws.plot_loads(chosen).axes[0].containers
    assert [bar.get_width() for bar in limits] == pytest.approx([0.8, 0.2])
    page = report_of(chosen, tmp_path)
    assert {row[1] for row in page.rows if row[:1] == ["far"]} == {"35.0%", "car", "bus"}
    assert ["far", "35.0%"] in page.rows and "to close (1 site)" in page.text
