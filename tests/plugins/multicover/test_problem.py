import math

import pytest

import wideshut as ws
from support.files import assert_cheapest_is_exact
from wideshut_multicover import Multicover, WithNeed
from wideshut_set_cover import RadiusCover, SetCover

COVER = SetCover.from_sets({"A": ["u", "v"], "B": ["u", "v"], "C": ["u"]}, [3, 2, 1])


def test_cheapest_equals_brute_force_after_pickling():
    assert_cheapest_is_exact("multicover")


def test_a_requests_own_need_comes_before_the_instances():
    problem = Multicover(COVER, {"u": 2})
    chosen = [problem.cheapest(one, problem.costs) for one in ("u", "v", WithNeed("u", 3))]
    assert chosen == [(1, 2), (1,), (0, 1, 2)]


def test_an_item_counts_once():
    assert Multicover(COVER, 2).service_cost("u", (0, 0)) == math.inf


def test_a_need_above_what_exists_gives_both_numbers():
    with pytest.raises(ws.Unservable, match="needs 3 and 2 items hold it"):
        Multicover(COVER, 3).cheapest("v", COVER.costs)


@pytest.mark.parametrize("need", [0, -1, 1.5, "2", {"u": 0}])
def test_a_need_is_a_whole_number_from_1(need):
    with pytest.raises(ws.InputError, match="need must be a whole number"):
        Multicover(COVER, need)


def test_narrowing_learns_the_largest_need():
    assert Multicover(COVER).narrowed(["u", WithNeed("v", 2)]).max_need == 2


@pytest.mark.parametrize(
    ("cover", "request_", "row"),
    [
        (SetCover.from_sets({"A": ["u"], "B": ["u"]}), "u", {"request": "u"}),
        (RadiusCover(ws.Sites([(0, 0), (1, 1)]), 2), (0.5, 0.5), {"x": "0.5", "y": "0.5"}),
    ],
)
def test_built_in_python_it_reads_and_writes_needs(cover, request_, row, tmp_path):
    problem, twice, row = Multicover(cover), WithNeed(request_, 2), row | {"need": "2"}
    assert ws.run(problem, ws.Cheapest(), [twice]).to_dict()["decisions"][0]["request"] == row
    with ws.LiveRun(ws.make_plan(problem, [[twice]]), tmp_path / "journal.db") as live:
        assert live.serve(row).use == live.serve(twice).use == (0, 1)
