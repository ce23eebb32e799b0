from contextlib import nullcontext

import pytest

import wideshut as ws
from support.data import published_optimum
from support.files import load, no_stray_warnings

pytestmark = no_stray_warnings

CAP = "2 3\ncapacity 10.\n50 12.5\n4\n1 2\n5\n3 1\n6\n7 0\n"
SIMPLE = "FILE: a.txt\n2 3 0\n1 10 1 3 7\n2 12.5 2 1 0\n"
PAIRS = "facility,client,distance,cost ⏎ 1,1,1,10 ⏎ 1,2,3, ⏎ 1,3,7, ⏎ 2,1,2,12.5 ⏎ 2,2,1, ⏎ 2,3,0,"


@pytest.mark.parametrize("content", [CAP, CAP.replace("\n", " "), SIMPLE, SIMPLE[12:], PAIRS])
def test_every_layout_gives_the_same_instance(write, content):
    instance = load(write("a", content))
    problem = instance.problem
    assert (instance.item_ids, problem.costs.tolist()) == (("1", "2"), [10, 12.5])
    connections = {client: problem.candidates(client)[1].tolist() for client in instance.universe()}
    assert connections == {"1": [1, 2], "2": [3, 1], "3": [7, 0]}
    with pytest.warns(ws.WideshutWarning, match="cost=") if content == PAIRS else nullcontext():
        assert load("a", "nmfl:cost=4").problem.costs.tolist() == [4, 4]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CAP[:-3], "line 9: the file ends at client 3 of 3, which needs 3 numbers and gives 2"),
        (CAP + "1", "line 10: the file goes on after client 3"),
        (CAP.replace("12.5", "-2"), "line 3: the opening cost of facility 2 .* not '-2'"),
        (CAP.replace("3 1", "3 x"), "line 7: the cost of client 2 at facility 2 .* not 'x'"),
        (SIMPLE[:-5], "line 4: the file ends at facility 2 of 2"),
        (SIMPLE.replace("2 12.5", "5 12.5"), "line 4: .* must be 2, not '5'"),
        (SIMPLE.replace("3 7", "3 nan"), "line 3: the cost of client 3 at facility 1"),
    ],
)
def test_a_damaged_file_gets_its_own_error_with_no_problem_named(write, content, message):
    with pytest.raises(ws.InputError, match=f"^a, {message}"):
        load(write("a", content))


@pytest.mark.parametrize("name", ["cap71.txt", "MO1", "1011EuclS.txt", "capa.txt"])
def test_published_files_are_inferred_whole_or_cut(data, write, name):
    path = data / "facility-location" / name
    assert load(path).problem_name == "nmfl"
    with pytest.raises(ws.InputError, match=r"^a, line \d+: the file ends at"):
        load(write("a", path.read_bytes()[:9000]))


def test_cap71_has_its_published_optimum(data):
    name = "facility-location/cap71.txt"
    assert ws.solve(load(data / name)).cost == pytest.approx(published_optimum(name))


def test_sites_connect_at_their_distance_with_no_metric_view(write):
    instance = load(write("a.csv", "site,x,y,cost ⏎ P,0,0,1 ⏎ Q,3,4,9"), "nmfl")
    assert isinstance(instance.problem, ws.Locating) and not isinstance(instance.problem, ws.Metric)
    assert ws.solve(instance, [(3.0, 4.0)]).cost == 6


@pytest.mark.parametrize(
    ("content", "problem", "message"),
    [
        ("item,request,distance ⏎ A,u,1", None, "needs opening prices.*nmfl:cost="),
        ("item,request ⏎ A,u", "nmfl:cost=1", "no 'distance' column"),
        (CAP, "nmfl:cost=inf", "cost must be"),
    ],
)
def test_what_is_missing_is_asked_for(write, content, problem, message):
    with pytest.raises(ws.InputError, match=message):
        load(write("a", content), problem)
