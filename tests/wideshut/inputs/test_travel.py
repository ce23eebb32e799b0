"""Travel tables: pairs, and matrices either way round, with sites and zones joined."""

import itertools
import json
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
        "item,request,distance ⏎ Ab,u,1 ⏎ aB,u,2",
        "item,request,distance ⏎ A,Ab,1 ⏎ B,aB,2",
    ],
)
def test_ids_of_pairs_that_differ_only_in_case_are_asked_about(write, content):
    with pytest.raises(ws.InputError, match="only in letter case"):
        load(write("a.csv", content), "nmfl:cost=1")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A,B,C ⏎ 3,9,1 ⏎ 8,2,4", "'A' looks like an item"),
        ("North,South,East ⏎ 3.5,9,1 ⏎ 8.25,2,4", "'North' looks like an item"),
        ("North,South,East ⏎ 8,9,1 ⏎ 3,2,4", "'North' looks like an item"),
        ("3.0e+00,9.5e+00 ⏎ 8.0e+00,2.0e+00", "'3.0e.00' looks like an item"),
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


@pytest.mark.parametrize("cell", ["Inf", "9999", "9999.0"])
@pytest.mark.parametrize("content", ["item,request,distance ⏎ A,u,{} ⏎ B,u,5", "z,A1,B ⏎ u,{},5"])
def test_no_route_is_no_cover_even_without_a_radius(write, content, cell):
    file = write("a.csv", content.format(cell))
    with pytest.raises(ws.InputError, match="distance=none"):
        load(file, "set-cover", no_route=9999)
    instance = load(file, "set-cover", no_route=9999, columns={"distance": "none"})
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


@pytest.mark.parametrize("separator", ";\t|")
@pytest.mark.parametrize("header", ["zone;A;B", ";A;B", "zone;A, north;B, south"])
def test_decimal_commas_are_no_separators(write, header, separator):
    content = f"{header} ⏎ 001;3,5;9,25 ⏎ 002;8,5;2,5".replace(";", separator)
    instance = load(write("a.csv", content), "nmfl:cost=1")
    assert (instance.universe(), table(instance)) == (["001", "002"], [[3.5, 9.25], [8.5, 2.5]])


@pytest.mark.parametrize("corner", ["", "Unnamed: 0", "index"])
@pytest.mark.parametrize("ids", ["zone 001 002", "GEOID 7 5", "ward u v"])
def test_row_numbers_before_the_ids_are_skipped(write, corner, ids):
    name, u, v = ids.split()
    content = f"{corner},{name},A,B ⏎ 0,{u},3,9 ⏎ 1,{v},8,2"
    instance = load(write("a.csv", content), "nmfl:cost=1")
    assert (instance.item_ids, instance.universe(), table(instance)) == (("A", "B"), [u, v], TIMES)


@pytest.mark.parametrize(
    ("index", "stored", "ids"),
    [
        ("zone", {"zone": ["u", "v"]}, ["u", "v"]),
        ("__index_level_0__", {"__index_level_0__": [7, 5]}, ["7", "5"]),
        ({"kind": "range", "name": "zone", "start": 10, "stop": 30, "step": 10}, {}, ["10", "20"]),
    ],
)
def test_the_index_that_pandas_stores_in_parquet_has_the_ids(tmp_path, index, stored, ids):
    metadata = {"pandas": json.dumps({"index_columns": [index]})}
    frame = pl.DataFrame({"A": [3, 8], "B": [9, 2], **stored})
    frame.write_parquet(tmp_path / "a.parquet", metadata=metadata)
    instance = load(tmp_path / "a.parquet", "nmfl:cost=1")
    assert (instance.universe(), table(instance)) == (ids, TIMES)


def test_frames_join_on_an_index_with_no_name():
    times = pd.DataFrame(TIMES, columns=["A", "B"], index=["u", "v"])
    people = pd.DataFrame({"population": [100, 1]}, index=["v", "u"])
    assert ws.select(times, people, at_most=1).to_dict()["items"] == ["B"]
    prices = pd.DataFrame({"cost": [2, 1]}, index=["B", "A"])
    assert ws.load_instance(times, sites=prices).problem.costs.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("North,South,East ⏎ 3,9,1 ⏎ 8,2,4 ⏎ 11,5,7", "'North' looks like an item"),
        ("u,3.5,9 ⏎ v,8,2", "looks like a distance"),
        ("Depot,u,v ⏎ A,3,8 ⏎ B,9,2", "--format matrix-by-item"),
    ],
)
def test_a_matrix_that_may_be_laid_out_otherwise_is_asked_about(write, content, message):
    with pytest.raises(ws.InputError, match=message):
        load(write("a.csv", content), "nmfl:cost=1")
    load(write("a.csv", content), "nmfl:cost=1", format="matrix")


@pytest.mark.parametrize(
    ("flag", "content", "message"),
    [
        ("zones", "zone,x,y ⏎ 1,0,0 ⏎ 2,5,5", "'1' is not '001': a spreadsheet"),
        ("zones", "zone,x,y ⏎ u,7,7", "no column holds the requests of .*, such as '001'"),
        ("requests", "zone ⏎ 2", "'002' is not '2': a spreadsheet"),
    ],
)
def test_tables_that_do_not_join_are_told_why(write, flag, content, message):
    matrix, other = write("a.csv", "zone,A,B ⏎ 001,3,9 ⏎ 002,8,2"), write("b.csv", content)
    joined = {} if flag == "requests" else {flag: other}
    with pytest.raises(ws.InputError, match=message):
        ws.read_requests(ws.load_instance(matrix, "nmfl:cost=1", **joined), other)


def test_the_hint_for_gaps_names_the_cells_as_written(write):
    file = write("a.csv", "area,A,B ⏎ u,NA,9 ⏎ v,8,")
    with pytest.raises(ws.InputError, match=r"give --no-route NA --no-route ''\n"):
        load(file, "nmfl:cost=1")
    assert table(load(file, "nmfl:cost=1", no_route=["NA", ""])) == [[math.inf, 9], [8, math.inf]]


def test_a_plan_does_not_repeat_the_warnings_of_reading(write, tmp_path):
    with pytest.warns(ws.WideshutWarning, match="Average"):
        instance = load(write("a.csv", "area,A,B ⏎ u,3,9 ⏎ Average,3,9"), "nmfl:cost=1")
    ws.make_plan(instance, [["u"]]).save(tmp_path / "plan.json")
    assert ws.load_plan(tmp_path / "plan.json").instance.item_ids == ("A", "B")


def test_beside_a_column_called_owned_no_other_is_taken_to_mean_that(write):
    sites = write("a.csv", "site,x,y,firm,owned ⏎ A,0,0,true,false ⏎ B,9,0,false,true")
    assert load(sites, "metric-fl:cost=1").owned == (1,)
