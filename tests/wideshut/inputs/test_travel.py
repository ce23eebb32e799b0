"""Travel tables: pairs, and matrices either way round, with sites and zones joined."""

import itertools
import math

import numpy as np
import pandas as pd
import polars as pl
import pytest

import wideshut as ws
from support.files import load, no_stray_warnings, registry

pytestmark = no_stray_warnings

MATRIX = "area,A,B ⏎ u,3,9 ⏎ v,8,2"
TIMES = [[3, 9], [8, 2]]


def table(instance):
    """The service costs, with a row for each request."""
    rows = []
    for request in instance.universe():
        row = np.full(len(instance.item_ids), math.inf)
        items, costs = instance.problem.candidates(request)
        row[items] = costs
        rows.append(row.tolist())
    return rows


def layouts(apart):
    """One table as pairs and as both matrices, each with its `format`. 9999 is no route."""
    cells = np.where(np.isinf(apart), 9999, apart).tolist()
    items, requests = (
        [f"s{at}" for at in range(len(apart.T))],
        [f"r{at}" for at in range(len(apart))],
    )
    pairs = [
        (item, request, cells[row][column])
        for row, request in enumerate(requests)
        for column, item in enumerate(items)
    ]
    by_request = [(name, *row) for name, row in zip(requests, cells, strict=True)]
    by_item = list(zip(items, *cells, strict=True))
    for layout, rows in (
        (None, [("item", "request", "distance"), *pairs]),
        (None, [("area", *items), *by_request]),
        ("matrix-by-item", [("site", *requests), *by_item]),
    ):
        yield layout, "\n".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize("seed", range(12))
def test_pairs_and_both_matrices_give_the_optimum_of_enumeration(write, seed):
    rng = np.random.default_rng(seed)
    apart = rng.integers(0, 80, (rng.integers(1, 6), rng.integers(2, 6))) / 4
    apart[rng.random(apart.shape) < 0.25] = math.inf
    for row in apart:
        row[rng.choice(len(row), 2, replace=False)] = rng.integers(2, 11, 2)
    prices = rng.integers(0, 9, len(apart.T))
    sites = pl.DataFrame(
        {"site": [f"s{at}" for at in range(len(prices))], "cost": prices}
    ).reverse()
    service = {
        "nmfl": lambda part: part.min(axis=1, initial=math.inf).sum(),
        "set-cover:radius=10": lambda part: 0 if (part <= 10).any(axis=1).all() else math.inf,
        "multicover:radius=10,need=2": lambda part: 0 if min((part <= 10).sum(1)) > 1 else math.inf,
    }
    subsets = list(map(np.array, itertools.product([False, True], repeat=len(prices))))
    for layout, content in layouts(apart):
        options = ws.ReadOptions(format=layout, no_route=9999)
        for spec, pay in service.items():
            instance = ws.load_instance(
                write("a.csv", content), spec, sites=sites, options=options, registry=registry()
            )
            best = min(prices[chosen].sum() + pay(apart[:, chosen]) for chosen in subsets)
            assert ws.solve(instance).cost == pytest.approx(best)


@pytest.mark.parametrize(
    ("source", "items", "requests"),
    [
        (np.array(TIMES), "01", "01"),
        (pd.DataFrame(TIMES), "01", "01"),
        (pd.DataFrame(TIMES, columns=[7, 8], index=[5, 6]), "78", "56"),
        (pd.DataFrame(TIMES, columns=["A", "B"], index=["u", "v"]), "AB", "uv"),
        (pd.DataFrame(TIMES, columns=["A", "B"], index=["u", "v"]).rename_axis("area"), "AB", "uv"),
        (pd.DataFrame({"area": ["u", "v"], "A": [3, 8], "B": [9, 2]}), "AB", "uv"),
        (pl.DataFrame({"area": ["u", "v"], "A": [3, 8], "B": [9, 2]}), "AB", "uv"),
    ],
    ids=range(7),
)
def test_frames_and_arrays_either_way_round(source, items, requests):
    instance = load(source, "nmfl:cost=4")
    assert ("".join(instance.item_ids), "".join(instance.universe())) == (items, requests)
    assert table(instance) == TIMES
    turned = load(source, "nmfl:cost=4", format="matrix-by-item")
    assert ("".join(turned.item_ids), table(turned)) == (requests, [[3, 8], [9, 2]])


@pytest.mark.parametrize("scale", [1, 0.01, math.pi, 1e12])
def test_a_plan_keeps_every_number_and_what_was_joined(write, scale):
    apart = np.array([[3, math.inf, 1], [8, 2, 0]]) * scale
    sites = pl.DataFrame({"id": [0, 1, 2], "x": [0, 5, 9], "y": 0, "cost": 4, "have": list("NYN")})
    options = ws.ReadOptions(columns={"owned": "have"})
    instance = ws.load_instance(
        apart, sites=sites, zones=np.array([[0, 1], [9, 1]]), options=options
    )
    ws.make_plan(instance).save("plan.json")
    opened = ws.load_plan("plan.json").instance
    assert (table(opened), opened.owned) == (apart.tolist(), (1,))
    assert opened.sites.point(2) == (9, 0)
    assert opened.parse({"x": "7", "y": "0"}) == "1"


def test_an_id_that_one_file_lacks_is_named(write):
    matrix = write("m.csv", MATRIX)
    with pytest.raises(ws.InputError, match=r"s\.csv: it lacks the item 'B' of m\.csv"):
        ws.load_instance(matrix, sites=write("s.csv", "site,cost ⏎ A,1"))
    with pytest.raises(ws.InputError, match=r"z\.csv: it lacks the request 'v' of m\.csv"):
        ws.load_instance(matrix, "nmfl:cost=1", zones=write("z.csv", "area,x,y ⏎ u,0,0"))
    with pytest.warns(ws.WideshutWarning, match=r"left out the item 'C', which m\.csv lacks"):
        ws.load_instance(matrix, sites=write("s.csv", "site,cost ⏎ A,1 ⏎ B,1 ⏎ C,1"))


@pytest.mark.parametrize(
    "content",
    [
        "area,Ab,aB ⏎ u,3,9",
        "area,A,B ⏎ Ab,3,9 ⏎ aB,8,2",
        "item,request,distance ⏎ Ab,u,1 ⏎ aB,u,2",
        "site,x,y ⏎ Ab,1,1 ⏎ aB,2,2",
    ],
)
def test_ids_that_differ_only_in_case_get_a_warning(write, content):
    with pytest.warns(ws.WideshutWarning, match="'Ab' and 'aB' differ only in letter case"):
        load(write("a.csv", content), "nmfl:cost=1")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A,B,C ⏎ 3,9,1 ⏎ 8,2,4", "'A' looks like an item"),
        ("North,South,East ⏎ 3.5,9,1 ⏎ 8.25,2,4", "'North' looks like an item"),
        ("North,South,East ⏎ 8,9,1 ⏎ 3,2,4", "'North' looks like an item"),
        ("A,B,area ⏎ 3,9,u ⏎ 8,2,v", "A matrix must have ids in its first column"),
        ("area,note,A,B ⏎ u,far,3,9", "A matrix must have ids in its first column"),
    ],
)
def test_a_matrix_without_ids_first_is_refused(write, content, message):
    with pytest.raises(ws.InputError, match=message):
        load(write("a.csv", content), "nmfl:cost=1")


@pytest.mark.parametrize("ids", ["tract 4.02 4.01", "ward 1 2", "PLZ 80335 80331", " 2 1"])
def test_ids_may_be_numbers(write, ids):
    corner, u, v = ids.split(" ")
    instance = load(write("a.csv", f"{corner},A,B ⏎ {u},3,9 ⏎ {v},8,2"), "nmfl:cost=1")
    assert (instance.universe(), table(instance)) == ([u, v], TIMES)


@pytest.mark.parametrize(
    "content",
    [
        "area,population,A ⏎ u,100,3",
        ",area,A ⏎ 0,101,3",
        "from_id,to_id,travel_time ⏎ 1,7,3 ⏎ 2,8,5",
    ],
)
def test_a_column_that_is_hardly_an_item_gets_a_warning(write, content):
    with pytest.warns(ws.WideshutWarning, match=f"'{content.split(',')[1]}' as an item"):
        load(write("a.csv", content), "nmfl:cost=1")


@pytest.mark.parametrize("cell", ["Inf", "9999", "9999.0"])
@pytest.mark.parametrize("content", ["item,request,distance ⏎ A,u,{} ⏎ B,u,5", "z,A1,B ⏎ u,{},5"])
def test_no_route_is_no_cover_even_without_a_radius(write, content, cell):
    with pytest.warns(ws.WideshutWarning, match="not used"):
        instance = load(write("a.csv", content.format(cell)), "set-cover", no_route=9999)
    assert instance.problem.holders("u").tolist() == [1]


def best_choice(instance, weights, count, score, fixed=()):
    apart = np.array(table(instance))
    weights = np.array([weights[request] for request in instance.universe()])
    value, chosen = min(
        (score(apart[:, [*fixed, *chosen]].min(axis=1), weights / weights.sum()), chosen)
        for chosen in itertools.combinations(range(len(apart.T)), count)
    )
    return round(value, 3), [instance.item_ids[item] for item in chosen]


def test_the_published_tables_give_the_published_results(data):
    folder = data / "travel"
    brighton = ws.load_instance(
        folder / "brighton_travel_matrix_driving.csv",
        "nmfl:cost=1",
        sites=folder / "brighton_sites_existing.geojson",
        options=ws.ReadOptions(columns={"owned": "existing"}),
    )
    demand = dict(pl.read_csv(folder / "brighton_demand.csv").rows())
    assert best_choice(brighton, demand, 3, np.dot) == (322.332, ["Site 3", "Site 4", "Site 5"])
    assert best_choice(brighton, demand, 1, np.dot, brighton.owned) == (388.228, ["Site 3"])

    with pytest.warns(ws.WideshutWarning, match="--column weight=demand"):
        city = ws.load_instance(
            folder / "sf_network_distance.csv",
            "nmfl:cost=1",
            sites=folder / "sf_sites.csv",
            zones=folder / "sf_demand.csv",
            options=ws.ReadOptions(columns={"request": "DestinationName"}),
        )
    tracts = pl.read_csv(folder / "sf_demand.csv", schema_overrides={"NAME": pl.String})
    people = dict(tracts.select("NAME", "POP2000").rows())
    assert best_choice(city, people, 4, np.dot)[0] == 2982.127
    assert best_choice(city, people, 4, lambda apart, _: apart.max())[0] == 7403.064
    assert city.place("060816029.00") == (37.650807231, -122.488653101)
