import itertools

import numpy as np
import pytest

import wideshut as ws
from support.reports import CORNERS, ODD_IDS, key, located, near, plain_run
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


def test_far_off_points_are_counted_and_do_not_squash_the_rest():
    requests = [*near(CORNERS, 40), (9000.0, 0.0), (9000.0, 0.0), (0.0, -5000.0)]
    axes = drawn(located([*CORNERS, (9000, 0)]), requests)
    assert 40 < np.ptp(axes.get_xlim()) < 60
    assert "Off the map: 3 requests and 1 site" in axes.get_xlabel()


def test_two_towns_far_apart_are_both_shown():
    places = [(0, 0), (900, 0)]
    assert "Off the map" not in drawn(located(places), near([*places, places[0]], 30)).get_xlabel()


def test_the_180th_meridian_does_not_split_the_map():
    places = [(-17.0, 179.8), (-17.0, -179.8), (-16.8, 180.1)]
    axes = drawn(located(places, geographic=True), places)
    assert np.ptp(axes.get_xlim()) < 1
    assert len(axes.collections[0].get_offsets()) == 3
    labels = {label.get_text() for label in axes.get_xticklabels()}
    assert {"179.8°E", "180°", "179.8°W"} <= labels


@pytest.mark.parametrize("requests", [[], [(90.0, 0.0)], [(90.0, 0.0)] * 5])
def test_no_extent_still_makes_a_map(requests):
    axes = drawn(located([(90, 0)], geographic=True), requests)
    assert np.ptp(axes.get_xlim()) > 0 < np.ptp(axes.get_ylim())


def test_sites_are_named_as_typed():
    axes = ws.plot_map(plain_run(located(ids=ODD_IDS), CORNERS)).axes[0]
    assert [text.get_text() for text in axes.texts] == ODD_IDS


def test_crowded_names_are_left_out_rather_than_overlapped():
    places = near([(0, 0)], 28, spread=10)
    axes = drawn(located(places, ids=[f"Station {n}" for n in range(28)], price=0.01), places)
    boxes = [text.get_window_extent() for text in axes.texts]
    assert 3 < len(boxes) < 28
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_without_coordinates_there_is_no_map():
    problem = SetCover.from_matrix([[True]], [1.0])
    for result in (plain_run(problem, [0]), ws.compare(problem, trials=1, strategy="cheapest")):
        with pytest.raises(ws.InputError, match="no coordinates"):
            ws.plot_map(result)
