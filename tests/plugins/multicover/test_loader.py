import pytest

import wideshut as ws
from support.files import load, no_stray_warnings
from wideshut_multicover import WithNeed

pytestmark = no_stray_warnings


def test_set_cover_files_take_one_need(write):
    instance = load(write("a", "2 3 ⏎ 1 2 4 ⏎ 3 1 2 3 ⏎ 2 2 3"), "multicover:need=2")
    assert ws.solve(instance).cost == 6


def test_needs_come_from_the_request_then_the_pairs_then_the_option(write):
    write("i.csv", "item,request,need ⏎ A,u,3 ⏎ B,u, ⏎ C,u,3 ⏎ A,v, ⏎ B,v,")
    instance = load("i.csv", "multicover:need=2")
    requests = ws.read_requests(instance, write("r.csv", "request,need ⏎ u, ⏎ v, ⏎ u,1.0 ⏎ v,2"))
    assert list(requests) == ["u", "v", WithNeed("u", 1), "v"]
    assert list(map(instance.problem.need, requests)) == [3, 2, 1, 2]
    assert [instance.parse(instance.row(request)) for request in requests] == list(requests)


def test_sites_keep_their_places(write):
    instance = load(write("i.csv", "site,x,y ⏎ P,0,0 ⏎ Q,2,0"), "multicover:radius=1")
    (request,) = ws.read_requests(instance, write("r.csv", "x,y,need ⏎ 1,0,2"))
    assert isinstance(instance, ws.Placed) and instance.place(request) == (1, 0)
    assert instance.problem.cheapest(request, instance.problem.costs) == (0, 1)


@pytest.mark.parametrize("need", ["0", "1.5", "two", "NaN", "n/a"])
def test_a_wrong_need_in_requests_names_its_line(write, need):
    instance = load(write("i.csv", "item,request ⏎ A,u"), "multicover")
    with pytest.raises(ws.InputError, match=r"^r\.csv, line 3: need must be a whole number"):
        ws.read_requests(instance, write("r.csv", f"request,need ⏎ u,1 ⏎ u,{need}"))


@pytest.mark.parametrize("need", ["0", "1.5", "2", "NA", "#REF!"])
def test_a_wrong_need_in_pairs_names_its_line(write, need):
    with pytest.raises(ws.InputError, match=r"^i\.csv, line 3: .*need"):
        load(write("i.csv", f"item,request,need ⏎ A,u,1 ⏎ B,u,{need}"), "multicover")
