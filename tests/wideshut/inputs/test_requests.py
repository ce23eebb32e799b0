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
        ("P", "no rows under the header"),
    ],
)
def test_bad_requests_get_a_place_and_a_cause(write, plane, content, message):
    with pytest.raises(ws.InputError, match=f"^r.csv.*{message}"):
        ws.read_requests(plane, write("r.csv", content))


def test_zeros_for_no_place_get_a_warning_unless_the_rest_are_near(write):
    globe = load(write("i.csv", "lat,lon ⏎ 0,0 ⏎ 1,1 ⏎ 48,11"), "metric-fl:cost=1")
    with pytest.warns(ws.WideshutWarning, match=r"line 3: 0,0 is far .* 2 of 3 rows"):
        assert len(ws.read_requests(globe, write("r.csv", "lat,lon ⏎ 48,11 ⏎ 0,0 ⏎ 0.0,0"))) == 3


@pytest.mark.parametrize("column", ["weight", "demand", "need", "capacity"])
def test_an_ignored_column_is_mentioned(write, pairs, column):
    with pytest.warns(ws.WideshutWarning, match=f"'{column}' is not used"):
        assert list(ws.read_requests(pairs, write("r.csv", f"request,{column} ⏎ u,2"))) == ["u"]


def test_a_strangers_columns_arrive_by_name_and_are_not_called_unused(write):
    options = ws.ReadOptions(columns={"to": "end"})
    write("r.csv", "FROM;End;Weight ⏎ a ;b;2,5")
    assert list(ws.read_requests(Spans(), "r.csv", options=options)) == [("a", "b", 2.5)]
    options.check_columns_used()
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
        ws.read_demand(pairs, write("d.csv", f"request,weight ⏎ u,{weight}"))
