import gzip

import numpy as np
import pytest

import wideshut as ws
from support.files import load, no_stray_warnings

pytestmark = no_stray_warnings

SCP = "3 4\n4 6 7 9\n2 1 4\n2 2 4\n2 3 4\n"
RAIL = "3 4\n4 1 1\n6 1 2\n7 1 3\n9 3 1 2 3\n"


def holders(instance):
    problem, ids = instance.problem, instance.item_ids
    return {one: [ids[item] for item in problem.holders(one)] for one in instance.universe()}


@pytest.mark.parametrize("layout", [SCP, RAIL])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", " ").encode("utf-8-sig"),
        lambda text: text.replace(" ", "\r\n").encode("utf-16"),
        lambda text: gzip.compress(f"# by hand\n{text}\x1a".encode()),
    ],
)
def test_both_layouts_however_they_are_saved(write, layout, save):
    instance = load(write("a", save(layout)))
    assert instance.problem.costs.tolist() == [4, 6, 7, 9]
    assert holders(instance) == {"1": ["1", "4"], "2": ["2", "4"], "3": ["3", "4"]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SCP.replace("2 2 4", "2 2 5"), "line 4: a column of row 2 .* from 1 to 4, not '5'"),
        (SCP.replace("2 2 4", "2 0 4"), "line 4: a column of row 2 .* not '0'"),
        (SCP.replace("2 2 4", "2.5 2 4"), "line 4: the number of columns of row 2"),
        (SCP.replace("6 7", "-6 7"), "line 2: the cost of column 2 .* not '-6'"),
        (SCP.replace("6 7", "nan 7"), "line 2: the cost of column 2 .* not 'nan'"),
        (SCP.replace("6 7", "1e308 7"), "line 2: the cost of column 2 .* at most 1e.300"),
        (SCP + "1 1", "line 6: the file goes on after its 3 declared rows"),
        (SCP[:-6], "line 4: the header declares 3 rows, and the file ends after 2"),
        ("3 4\n4 6 7", "line 2: .* ends after 3 costs"),
        ("0 4\n4 6 7 9", "line 1: the number of rows must be"),
        (RAIL[:-3], "line 5: column 4 declares 3 rows and gives 2 .read in the rail layout"),
        (RAIL.replace("6 1 2", "6 1 x"), "line 3: a row of column 2 .* not 'x'"),
    ],
)
def test_a_damaged_file_gets_its_own_error_with_no_problem_named(write, content, message):
    with pytest.raises(ws.InputError, match=f"^a, {message}"):
        load(write("a", content))


@pytest.mark.parametrize(("name", "layout"), [("scp41.txt", "scp"), ("rail507.txt", "rail")])
def test_a_published_file_cut_short_is_read_in_its_own_layout(data, write, name, layout):
    content = (data / "set-cover" / name).read_bytes()
    with pytest.raises(ws.InputError, match=f"^a, line .*read in the {layout} layout"):
        load(write("a", content[:15_000] if layout == "scp" else content[:400_000]))


def test_rail507_agrees_with_a_plain_reading(data):
    path = data / "set-cover" / "rail507.txt"
    columns = [line.split() for line in path.read_text().splitlines()[1:]]
    instance = load(path)
    assert np.array_equal(instance.problem.costs, [float(words[0]) for words in columns])
    expected = [at for at, words in enumerate(columns) if "42" in words[2:]]
    assert instance.problem.holders("42").tolist() == expected


def test_one_cost_overrides_the_files_and_none_means_1(write):
    assert load(write("a", SCP), "set-cover:cost=2").problem.costs.tolist() == [2] * 4
    write("a.csv", "set,element,cost ⏎ A,u,5 ⏎ A,v, ⏎ B,v,0")
    assert load("a.csv").problem.costs.tolist() == [5, 0]
    with pytest.warns(ws.WideshutWarning, match="'cost' is not used: the option cost="):
        assert load("a.csv", "set-cover:cost=3").problem.costs.tolist() == [3, 3]
    assert load(write("a.csv", "item,request ⏎ A,u")).problem.costs.tolist() == [1]


def test_a_radius_applies_to_sites_and_to_distances(write):
    sites = load(write("a.csv", "id,x,y ⏎ P,0,0 ⏎ Q,3,4 ⏎ R,9,9"), "set-cover:radius=5")
    assert holders(sites) == {0: ["P", "Q"], 1: ["P", "Q"], 2: ["R"]}
    write("a.csv", "item,request,distance ⏎ A,u,5 ⏎ B,u,5.1 ⏎ B,v,9")
    assert holders(load("a.csv", "set-cover:radius=5")) == {"u": ["A"], "v": []}


@pytest.mark.parametrize(
    ("content", "problem", "options", "message"),
    [
        ("id,x,y ⏎ P,0,0", "set-cover", {}, "need a radius"),
        ("item,request ⏎ A,u", "set-cover:radius=1", {}, "these pairs have none"),
        (SCP, "set-cover:radius=1", {}, "radius needs"),
        (SCP, "set-cover:cost=-1", {}, "cost must be"),
        (SCP, "set-cover", {"format": "cap"}, "--format must be scp or rail"),
        (SCP, None, {"format": "rial"}, "scp and rail"),
    ],
)
def test_options_that_do_not_fit_are_refused(write, content, problem, options, message):
    with pytest.raises(ws.InputError, match=message):
        load(write("a", content), problem, **options)


@pytest.mark.parametrize(
    ("content", "layout", "expected"),
    [
        ("p hs 3 2 ⏎ 1 2 ⏎ 2 3", None, {"1": "12", "2": "23"}),
        ("c a remark ⏎ p hs 3 2\r ⏎ 3 ⏎ c 1 2 ⏎  ⏎ 1 2 2 3", "pace", {"1": "3", "2": "123"}),
        ("p ds 4 3 ⏎ 1 2 ⏎ 3 2 ⏎ 2 1", None, {"1": "12", "2": "123", "3": "23", "4": "4"}),
        ("p ds 2 0", None, {"1": "1", "2": "2"}),
        ("4 2 ⏎ 1 2 3 ⏎ 2 3 4", "steiner", {"1": "123", "2": "234"}),
    ],
)
def test_pace_and_steiner_files(write, content, layout, expected):
    instance = ws.load_instance(write("a", content), options=ws.ReadOptions(format=layout))
    assert {row: "".join(items) for row, items in holders(instance).items()} == expected
    assert set(instance.problem.costs) == {1}


@pytest.mark.parametrize(
    ("content", "layout", "message"),
    [
        ("p hs 3 3 ⏎ 1 2 ⏎ 2 3", None, "line 1: the number of edges must be 2"),
        ("p hs 3 2 ⏎ 1 2 ⏎ c ⏎ 2 4", None, "line 4: a vertex of edge 2 .* from 1 to 3"),
        ("p ds 3 2 ⏎ 1 2 ⏎ 1 2 3", None, "line 3: an edge has 2 vertices, not 3"),
        ("3 2 ⏎ 1 2 ⏎ 2 3", "pace", "line 1: a PACE file starts with"),
        ("4 2 ⏎ 1 2 3 ⏎ 2 3", "steiner", "declares 2 triples, and 5 numbers follow"),
        ("4 2 ⏎ 1 2 3 ⏎ 2 3 4", None, "give --format steiner"),
    ],
)
def test_a_damaged_pace_or_steiner_file(write, content, layout, message):
    with pytest.raises(ws.InputError, match=message):
        ws.load_instance(write("a", content), options=ws.ReadOptions(format=layout))


def test_the_steiner_system_has_its_published_optimum(cli, data):
    solved = cli.json("solve", data / "set-cover" / "stein27.txt", "--format", "steiner")
    assert (solved["status"], solved["cost"]) == ("optimal", 18)
