from urllib.parse import parse_qs, urlsplit

import pytest

import wideshut as ws
from support.reports import near, report_of, texts
from wideshut._inputs.labels import item_labels

SITES = (
    "site,name,Street Address,city,contact,lat,lon,cost ⏎ "
    "S1,Ferry <Road>,1 Quay St,Norton,Jo Ng,40.1,-75.3,1 ⏎ "
    "S2,Depot,,Sutton,Al Po,40.3,284.5,1 ⏎ S3,Depot,3 Hill Rd,,Ed Wu,40.5,-75.3,1"
)


def test_each_site_has_its_name_its_address_and_a_link_to_its_place(write, tmp_path):
    town = ws.load_instance(write("s.csv", SITES), "metric-fl")
    calls = [*near([(40.1, -75.3)], 9, 0.001), *near([(40.3, -75.5)], 5, 0.001)]
    for result in (ws.select(town, calls, at_most=2), ws.make_plan(town, [calls] * 3)):
        page = report_of(result, tmp_path)
        assert [[row[0], *row[2:]] for row in page.rows[1:3]] == [
            ["1. Ferry <Road>", "S1", "1 Quay St, Norton", "40.10000, -75.30000"],
            ["2. Depot (S2)", "S2", "Sutton", "40.30000, -75.50000"],
        ]
        links = [urlsplit(each["href"]) for tag, each in page.tags if tag == "a"]
        assert {link.netloc for link in links} == {"www.openstreetmap.org"}
        assert parse_qs(links[1].query) == {"mlat": ["40.30000"], "mlon": ["-75.50000"]}
        assert "Jo Ng" not in page.text and "Ferry <Road>" in texts(ws.plot_network(result))


@pytest.mark.parametrize(
    ("columns", "cells", "details"),
    [
        ("Typ,Standort", ["Wache,Am Markt", "Wache,Bahnhof", "Wache,Hafen"], "Am Markt"),
        ("built,kind", ["1990,fire", "1991,fire", "1992,police"], ""),
    ],
)
def test_another_label_is_found_by_its_cells(columns, cells, details, write):
    rows = [f"{id_},{at},0,{cell}" for at, (id_, cell) in enumerate(zip("BAC", cells, strict=True))]
    sites = write("s.csv", " ⏎ ".join([f"site,x,y,{columns}", *rows]))
    table = write("m.csv", "zone,A,B,C ⏎ u,2,3,4 ⏎ v,4,3,2")
    assert item_labels(ws.load_instance(table, "nmfl:cost=1", sites=sites))[1] == ("", details)


def test_sites_whose_names_do_not_fit_go_by_their_numbers_in_the_table(write, tmp_path):
    places = near([(0, 0)], 40, spread=10)
    rows = [f"Memorial Hospital of Ward {at},{x},{y}" for at, (x, y) in enumerate(places)]
    chosen = ws.select(write("s.csv", " ⏎ ".join(["site,x,y", *rows])), places, at_most=40)
    axes = ws.plot_network(chosen).axes[0]
    drawn = {text.get_text(): text.xy for text in axes.texts[1:]}
    assert len(drawn) == 40 and "numbers" in axes.get_xlabel()
    for name, _, place in report_of(chosen, tmp_path).rows[1:41]:
        at = (axes.transAxes - axes.transData).transform(drawn[name.partition(".")[0]])
        assert at == pytest.approx([float(each) for each in place.split(",")])
