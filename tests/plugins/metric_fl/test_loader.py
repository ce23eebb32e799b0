import pytest

import wideshut as ws
from support.files import load, no_stray_warnings

pytestmark = no_stray_warnings

HEADER = "item,request,distance"


@pytest.mark.parametrize(
    "content",
    [
        "FILE: a ⏎ 3 3 0 ⏎ 1 9 0 1 3 ⏎ 2 9 1 0 2 ⏎ 3 9 3 2 0",
        f"{HEADER} ⏎ 1,3,3 ⏎ 1,2,1 ⏎ 2,3,2",
        " ⏎ ".join(
            [HEADER]
            + [
                f"{a},{b},{abs(x - y)}"
                for a, x in enumerate((0, 1, 3), 1)
                for b, y in ((3, 3), (1, 0), (2, 1))
            ]
        ),
    ],
)
def test_a_matrix_from_a_file_a_triangle_or_every_pair(write, content):
    instance = load(write("a", content), "metric-fl:cost=2")
    assert instance.item_ids == ("1", "2", "3") and instance.problem.is_metric
    assert instance.problem.distances(instance.parse({"request": "3"})).tolist() == [3, 2, 0]


def test_sites_take_points_never_seen_before(write):
    instance = load(write("a.csv", "site,Latitude,lng,cost ⏎ P,0,179.5,4"), "metric-fl")
    point = instance.parse({"lat": "0", "lon": "-179.5"})
    assert instance.problem.service_cost(point, (0,)) == pytest.approx(111.195, abs=1e-3)


def test_a_matrix_that_is_no_metric_loads_with_a_warning(write):
    with pytest.warns(ws.WideshutWarning, match="not a metric"):
        instance = load(write("a", f"{HEADER} ⏎ A,B,1 ⏎ B,C,1 ⏎ A,C,5"), "metric-fl:cost=1")
    assert not instance.problem.is_metric


@pytest.mark.parametrize(
    ("content", "problem", "message"),
    [
        ("FILE: a ⏎ 1 2 0 ⏎ 1 9 0 1", "metric-fl", "square matrix.*--problem nmfl"),
        (f"{HEADER} ⏎ A,B,1 ⏎ B,C,1", "metric-fl:cost=1", "no row joins 'A' and 'C'"),
        (f"{HEADER},cost ⏎ A,B,1,1", "metric-fl", "site 'B' is only a request"),
        ("site,x,y ⏎ P,0,0", "metric-fl", "metric-fl:cost="),
    ],
)
def test_what_is_not_a_priced_square_is_refused(write, content, problem, message):
    with pytest.raises(ws.InputError, match=f"^a: .*{message}"):
        load(write("a", content), problem)
