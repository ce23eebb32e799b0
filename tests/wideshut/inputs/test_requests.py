import polars as pl
import pytest

import wideshut as ws
from support.files import load, no_stray_warnings
from wideshut_set_cover import SetCover

pytestmark = no_stray_warnings


@pytest.fixture
def pairs(write):
    return load(write("i.csv", "item,request ⏎ A,u ⏎ A,007 ⏎ B,NA"))


@pytest.fixture
def plane(write):
    return load(write("i.csv", "site,x,y ⏎ P,0,0 ⏎ Q,10,0"), "set-cover:radius=5")


class Spans:
    """A stranger's instance, whose requests have columns of their own."""

    problem = SetCover.from_sets({"A": [("a", "b", 2.5)]})
    item_ids = ("A",)

    def parse(self, row):
        return row["from"], row["to"], float(row["weight"])

    def row(self, request):
        return dict(zip(("from", "to", "weight"), map(str, request), strict=True))

    def universe(self):
        return None


def test_requests_keep_their_order_repeats_and_names(write, pairs):
    requests = ws.read_requests(pairs, write("r.csv", "Request ⏎ NA ⏎  007 ⏎ NA"))
    assert list(requests) == list(requests.names) == ["NA", "007", "NA"]
    assert (requests[1], requests[:1], requests.skipped) == ("007", ["NA"], 0)


def test_points_and_site_ids_may_share_a_table(write, plane):
    requests = ws.read_requests(plane, write("r.csv", "request;X;Y ⏎ near;1,5;0 ⏎ Q;; ⏎ ;9;0"))
    assert list(requests) == [(1.5, 0), 1, (9, 0)]
    assert requests.names == ["near", "Q", None]


def test_a_lone_id_column_names_requests(write, plane):
    assert list(ws.read_requests(plane, write("r.csv", "site ⏎ Q"))) == [1]
    with pytest.raises(ws.InputError, match="--column request=NAME"):
        ws.read_requests(plane, write("r.csv", "id,where ⏎ P,Q"))


def test_an_unknown_id_and_an_unservable_request_differ(write, plane):
    with pytest.raises(ws.UnknownId, match=r"^r.csv, line 3: .* no site 'Z'"):
        ws.read_requests(plane, write("r.csv", "request ⏎ P ⏎ Z"))
    with pytest.raises(ws.Unservable, match=r"^r.csv, line 2: .*x=0 y=6.*nearest is P at 6"):
        ws.read_requests(plane, write("r.csv", "x,y ⏎ 0,6"))


def test_skipping_counts_in_one_warning(write, plane):
    write("r.csv", "x,y ⏎ 0,1 ⏎ 0,6 ⏎ 9,0 ⏎ 0,6")
    with pytest.warns(ws.WideshutWarning, match=r"skipped 2 rows .* first on line 3") as caught:
        requests = ws.read_requests(plane, "r.csv", unservable="skip")
    assert (list(requests), requests.skipped, len(caught)) == ([(0, 1), (9, 0)], 2, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y ⏎ 0,1 ⏎ NA,1", "line 3: 'x' must be a number, not 'NA'"),
        ("lat,lon ⏎ 0,1", "lat,lon, which cannot be mixed with the x,y"),
        ("x,z ⏎ 0,1", "no 'y' column"),
        ("east,north ⏎ 0,1", "--column x=NAME --column y=NAME"),
        ("Z", "no rows under the header"),
    ],
)
def test_bad_requests_get_a_place_and_a_cause(write, plane, content, message):
    with pytest.raises(ws.InputError, match=f"^r.csv.*{message}"):
        ws.read_requests(plane, write("r.csv", content))


def test_zeros_are_no_place_unless_a_site_is_there(write):
    write("r.csv", "lat,lon ⏎ 48,11 ⏎ 0,0 ⏎ 0.0,0")
    globe = load(write("i.csv", "lat,lon ⏎ 48,11 ⏎ 48,12"), "metric-fl:cost=1")
    with pytest.raises(ws.InputError, match=r"line 3: 0,0 is far"):
        ws.read_requests(globe, "r.csv")
    gulf = load(write("i.csv", "lat,lon ⏎ 0,0 ⏎ 1,1"), "metric-fl:cost=1")
    assert len(ws.read_requests(gulf, write("r.csv", "lat,lon ⏎ 0,0 ⏎ 1,1"))) == 2


def test_a_need_that_the_problem_cannot_meet_is_refused(write, pairs):
    with pytest.raises(ws.InputError, match=r"line 2: .*need=none"):
        ws.read_requests(pairs, write("r.csv", "request,need ⏎ u,2"))


def test_a_strangers_columns_arrive_by_name_and_are_not_called_unused(write):
    options = ws.ReadOptions(columns={"to": "end"})
    write("r.csv", "FROM;End;Weight ⏎ a ;b;2,5")
    read = ws.read_requests(Spans(), "r.csv", options=options)
    assert list(read) == [("a", "b", 2.5)]
    options.check_columns_used(read)
    with pytest.raises(ws.InputError, match=r"r.csv, line 2: no value .*'to'"):
        ws.read_requests(Spans(), "r.csv")


def test_servability_is_checked_once_for_each_distinct_request(pairs, monkeypatch):
    asked, cheapest = [], pairs.problem.cheapest

    def watched(request, prices):
        asked.append(request)
        return cheapest(request, prices)

    monkeypatch.setattr(pairs.problem, "cheapest", watched)
    ws.read_requests(pairs, pl.DataFrame({"request": ["u", "NA"] * 50}))
    assert asked == ["u", "NA"]


def test_demand_adds_up_weights_or_counts_rows(write, pairs):
    weighted = write("d.csv", "request,Demand ⏎ u,2 ⏎ 007,0 ⏎ NA,1 ⏎ u,0.5")
    assert ws.read_demand(pairs, weighted) == {"u": 2.5, "NA": 1}
    assert ws.read_demand(pairs, write("d.csv", "request ⏎ u ⏎ NA ⏎ u")) == {"u": 2, "NA": 1}


@pytest.mark.parametrize(
    ("weight", "message"), [("-1", "line 2"), ("", "line 2"), ("0", "above 0")]
)
def test_bad_weights_are_refused(write, pairs, weight, message):
    with pytest.raises(ws.InputError, match=message):
        ws.read_demand(pairs, write("d.csv", f"request,weight ⏎ u,{weight} ⏎ NA,0"))
