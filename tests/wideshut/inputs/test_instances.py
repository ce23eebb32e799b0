import gzip
import pickle
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import wideshut as ws
from support.files import load, no_stray_warnings, registry
from wideshut._tables import formats
from wideshut_set_cover import SetCover

pytestmark = no_stray_warnings

SCP = "3 4 ⏎ 4 6 7 9 ⏎ 2 1 4 ⏎ 2 2 4 ⏎ 2 3 4"
PAIRS = "item,request ⏎ A,u"
SITES = "site,x,y ⏎ P,0,0 ⏎ Q,3,4"


class Links:
    """A stranger's loader: each link covers its two ends."""

    def objection(self, source, options):
        return None if ws.read_table(source, options).has("from", "to") else "it has no from and to"

    def load(self, source, options):
        table = ws.read_table(source, options)
        ends = zip(table.texts("from"), table.texts("to"), strict=True)
        cover = SetCover.from_sets({"-".join(pair): pair for pair in ends})
        return ws.ListedInstance(cover, cover.item_ids, {end: end for end in cover.universe()})


def with_loader(**methods):
    extended = ws.Registry.installed()
    extended.add("problem", "links", type("Loader", (Links,), methods))
    return extended


def raising(error):
    def method(self, source, options):
        raise error

    return method


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (SCP, "set-cover"),
        ("2 2 ⏎ 5 3 ⏎ 1 2 ⏎ 2 1 2", "set-cover"),
        (PAIRS, "set-cover"),
        ("item,request,distance,cost ⏎ A,u,1,1", "nmfl"),
        ("2 1 ⏎ 9 5 ⏎ 9 6 ⏎ 3 ⏎ 1.5 2", "nmfl"),
        ("FILE: a ⏎ 1 2 0 ⏎ 1 30 4 5", "nmfl"),
    ],
)
def test_the_problem_is_inferred(write, content, problem):
    instance = load(write("a", content))
    assert (instance.name, instance.problem_name, instance.spec) == ("a", problem, problem)
    assert isinstance(instance, ws.Instance) and not isinstance(instance, ws.Placed)


def test_sites_say_which_problem_to_give(write):
    with pytest.raises(ws.InputError) as raised:
        load(write("a.csv", SITES))
    assert "--problem set-cover:radius=R" in str(raised.value)
    assert "--problem metric-fl:cost=C" in str(raised.value)


def test_a_file_that_two_problems_can_read_is_not_guessed(write):
    both = write("a.csv", "item,request,from,to ⏎ A,u,p,q")
    with pytest.raises(ws.InputError, match="--problem links or --problem set-cover"):
        ws.load_instance(both, registry=with_loader())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("test,file ⏎ t,f", "no column of items.*'test', 'file'.*--column item=NAME"),
        ("site,Breite,Länge ⏎ P,1,2", "--column lat=NAME --column lon=NAME"),
        ("site,lat ⏎ P,1", "no 'lon' column"),
        ("site,x,y ⏎ P,0,0 ⏎ Q,1,1 ⏎ P,2,2", "line 4: the id 'P' is on line 2 already"),
        ("site,lat,lon ⏎ P,139.7,35.7", "line 2: latitude 139.7 .* swapped"),
        ("item,request,cost ⏎ A,u,1 ⏎ A,v,2", "line 3: .* 1 on line 2.*--column distance=cost"),
        ("item,request,cost ⏎ A,u,1 ⏎ B,v,", "line 3: 'cost' must be a number"),
        ("item,request,distance,cost ⏎ A,u,1,1 ⏎ A,u,2,1", "line 3: the distance of this pair"),
        ("item,request ⏎ A,u ⏎ B,", "line 3: no value for 'request'"),
    ],
)
def test_a_faulty_table_gets_its_own_error(write, content, message):
    with pytest.raises(ws.InputError, match=f"^a.csv.*{message}"):
        load(write("a.csv", content))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    ("problem", "optimum"),
    [("set-cover:radius=5", 2), ("multicover:radius=5,need=2", 6), ("nmfl", 6), ("metric-fl", 6)],
)
def test_frames_go_in_and_come_out_for_every_problem(frame, problem, optimum):
    sites = frame({"Site": ["P", "Q"], "Price": [2, 4], "X": [0, 3], "Y": [0, 4]})
    instance = load(sites, problem)
    requests = ws.read_requests(instance, frame({"x": [0, 3], "y": [0, 4]}))
    solution = ws.solve(instance, requests)
    assert solution.cost == optimum
    assert solution.to_pandas().shape == solution.to_frame().shape == (len(solution.items), 2)


def test_a_list_in_a_cell_is_not_quietly_taken_for_an_id(write):
    columns = {"item": ["A"], "request": [["u", "v"]]}
    for source in (
        pl.DataFrame(columns),
        pd.DataFrame(columns),
        write("a.csv", pd.DataFrame(columns).to_csv(index=False)),
        write("a.jsonl", '{"item": "A", "request": [1, 2]}'),
    ):
        with pytest.raises(ws.InputError, match="may be a list"):
            load(source)
        assert len(load(source, columns={"request": "request"}).universe()) == 1
    assert list(load(write("a.csv", "item,request ⏎ [A],[1]")).universe()) == ["[1]"]


def test_a_missing_file_and_a_folder_are_named(write):
    with pytest.raises(ws.InputError, match=r"^gone.csv: there is no such file$"):
        load("gone.csv")
    with pytest.raises(ws.InputError, match="it is a folder"):
        load(".")


@pytest.mark.parametrize("as_frame", [False, True])
def test_the_source_file_loads_the_same_instance_again(write, as_frame):
    frame = pd.DataFrame({"Stop": ["07", "8"], "x": [0.1, 3], "y": [0, 4]})
    packed = gzip.compress(frame.to_csv(index=False).encode())
    source = frame if as_frame else write("a.csv.gz", packed)
    first = pickle.loads(pickle.dumps(load(source, "set-cover:radius=6", columns={"item": "Stop"})))
    again = ws.load_instance(write(*first.source_file()), first.spec, options=first.options)
    assert isinstance(first, ws.Placed) and isinstance(again, ws.Placed)
    assert first.item_ids == again.item_ids == ("07", "8")
    assert again.sites.coordinates.tolist() == [[0.1, 0], [3, 4]]
    assert again.place(again.parse({"request": "8"})) == (3, 4)


def test_a_table_is_parsed_once_for_all_loaders(write, monkeypatch):
    reads = []
    read = formats.read_delimited
    monkeypatch.setattr(
        formats, "read_delimited", lambda file, known: reads.append(file.name) or read(file, known)
    )
    load(write("a.csv", PAIRS))
    assert reads.count("a.csv") == 1


def test_flags_and_frames_reach_a_strangers_loader():
    options = ws.ReadOptions(columns={"from": "a", "to": "b"})
    frame = pd.DataFrame({"a": ["x"], "b": ["y"]})
    instance = ws.load_instance(frame, options=options, registry=with_loader())
    assert (instance.problem_name, instance.item_ids) == ("links", ("x-y",))
    options.check_columns_used(instance)


def test_a_loader_gets_a_real_path(write):
    def from_a_neighbour(self, source, options):
        assert isinstance(source, Path) and source.read_text() == "b.csv\n"
        return Links().load(source.with_name("b.csv"), options)

    write("b.csv", "from,to ⏎ p,q")
    extended = with_loader(load=from_a_neighbour)
    assert ws.load_instance(write("a", "b.csv"), "links", registry=extended).item_ids == ("p-q",)


@pytest.mark.parametrize(
    ("method", "kind", "message"),
    [
        (raising(ValueError("no root")), ws.InputError, "^a.csv: no root$"),
        (raising(KeyError("k")), ws.PluginError, "links raised KeyError: 'k' on reading a.csv"),
        (lambda self, source, options: 7, ws.PluginError, "links loaded .*int.* not an Instance"),
    ],
)
def test_a_loaders_failures_are_named(write, method, kind, message):
    with pytest.raises(kind, match=message):
        ws.load_instance(write("a.csv", PAIRS), "links", registry=with_loader(load=method))


@pytest.mark.parametrize("objection", [raising(RuntimeError()), lambda self, source, options: None])
def test_a_careless_objection_does_not_spoil_inference(write, objection):
    extended = with_loader(objection=objection, load=raising(ValueError("no links")))
    assert ws.load_instance(write("a.txt", SCP), registry=extended).problem_name == "set-cover"
    with pytest.raises(ws.InputError, match="row 3 declares 2 columns and gives 1"):
        ws.load_instance(write("a.txt", SCP[:-2]), registry=extended)


@pytest.mark.parametrize(
    ("column", "problem", "message"),
    [
        ("need", None, "need=none"),
        ("distance", "set-cover", "distance=none"),
    ],
)
def test_a_column_that_would_change_the_answer_is_not_left_unread(write, column, problem, message):
    with pytest.raises(ws.InputError, match=message):
        load(write("a.csv", f"item,request,{column} ⏎ A,u,2"), problem)


@pytest.mark.parametrize("name", ["set-cover", "multicover", "nmfl", "metric-fl"])
def test_examples_are_small_servable_and_round_trip(name):
    examples = list(registry().create("problem", name).examples())
    assert len(examples) >= 2
    for instance in map(pickle.loads, map(pickle.dumps, examples)):
        assert len(instance.item_ids) <= 12 and instance.universe()
        for request in instance.universe():
            assert instance.parse(instance.row(request)) == request
            assert instance.problem.cheapest(request, instance.problem.costs)


def test_a_duration_is_a_distance_only_if_it_is_of_the_pair(write):
    write("a.csv", "site,client,Travel time (min) ⏎ A,u,3 ⏎ A,v,9 ⏎ B,u,1")
    assert load("a.csv", "set-cover:radius=2").problem.holders("u").tolist() == [1]
    write("a.csv", "item,request,duration,lines ⏎ t1,a.py,3,10 ⏎ t1,b.py,3,20 ⏎ t2,a.py,1,30")
    with pytest.raises(ws.InputError, match="cost=duration"):
        load("a.csv")
    assert load("a.csv", columns={"cost": "duration"}).problem.costs.tolist() == [3, 1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("item,request,covered ⏎ A,u,1 ⏎ A,v,0 ⏎ B,v,1", "--where .covered="),
        ("item,request ⏎ B,v ⏎ A,u; v", "line 3: 'u; v' may be a list"),
    ],
)
def test_a_table_that_may_mean_other_pairs_is_asked_about(write, content, message):
    with pytest.raises(ws.InputError, match=message):
        load(write("a.csv", content))
