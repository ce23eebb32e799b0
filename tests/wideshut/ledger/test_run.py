import numpy as np
import pytest

import wideshut as ws
from support.stubs import Scripted, Spy
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import SetCover

COVER = SetCover.from_sets({"A": ["u"], "B": ["v"], "C": ["u", "v"]}, costs=[1, 2, 5])


def overwrite(request, prices):
    prices[:] = 0


def unlock(request, prices):
    prices.setflags(write=True)


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        (lambda v, prices: ws.Decision((1,)), r"chose items \[1\], which do not serve 'u'"),
        (lambda v, prices: ws.Decision(()), "do not serve"),
        (lambda v, prices: ws.Decision((3,)), "item 3, which does not exist"),
        (lambda v, prices: ws.Decision((-1,)), "item -1, which does not exist"),
        (lambda v, prices: ws.Decision(extra=(99,)), "item 99, which does not exist"),
        (lambda v, prices: ws.Decision((0.0,)), "where a tuple of item positions belongs"),
        (lambda v, prices: (0,), "not a Decision"),
        (lambda v, prices: 1 / 0, "raised ZeroDivisionError"),
        (overwrite, "tried to write"),
        (unlock, "tried to write"),
    ],
)
@pytest.mark.parametrize("wrap", [lambda strategy: strategy, ws.lazy, ws.guided])
def test_a_cheat_is_stopped_and_named(answer, complaint, wrap):
    with pytest.raises(ws.PluginError, match=f"Scripted.*{complaint}"):
        ws.run(COVER, wrap(Scripted(answer)), ["u"])


def test_a_cheat_in_a_mock_run_is_named():
    class Cheat(Spy):
        def serve(self, request, prices):
            return ws.Decision((1,))

    with pytest.raises(ws.PluginError, match=r"Cheat.*do not serve"):
        ws.run(COVER, ws.Prophet().compose(Cheat()), ["u"], advice=ws.Advice(runs=[["u"]]))


def test_an_early_item_that_does_not_exist_is_refused():
    with pytest.raises(ws.PluginError, match="Scripted named item 7"):
        ws.run(COVER, Scripted(None, upfront=(7,)), [])


def test_prices_changed_behind_the_view_are_still_charged():
    def burgle(request, prices):
        prices.base.obj[:] = 0
        return ws.Decision((2,))

    assert ws.run(COVER, Scripted(burgle), ["u"]).cost.total == 5


def test_the_markup_applies_once_and_only_to_late_items():
    problem = FacilityLocation.from_connections({"A": {"u": 1}, "B": {"v": 3}}, costs=[10, 20])
    strategy = Scripted(lambda v, prices: ws.Decision(), upfront=(0,))
    result = ws.run(problem, strategy, ["u", "v", "v"], advice=ws.Advice(markup=2))
    assert result.cost == ws.Cost(upfront=10, online=40, service=7)
    assert result.bought == (0, 1)


def test_owned_items_cost_nothing_and_are_never_bought():
    result = ws.run(COVER, ws.Cheapest(), ["u", "v"], owned=[2])
    assert (result.cost.total, result.bought) == (0, ())
    with pytest.raises(ws.InputError, match="owned item 3"):
        ws.run(COVER, ws.Cheapest(), ["u"], owned=[3])


def test_an_unservable_request_changes_nothing_and_is_never_shown_to_the_policy():
    ledger, spy = ws.Ledger(COVER, COVER.costs), Spy()
    with pytest.raises(ws.Unservable, match="'w'"):
        ledger.serve(spy, "w")
    assert (spy.requests, ledger.total, ledger.prices.tolist()) == ([], 0, [1, 2, 5])


def test_extra_items_are_bought_before_the_cheapest_way_is_chosen():
    strategy = Scripted(lambda v, prices: ws.Decision(extra=(np.int64(2), 2)))
    first, second = ws.run(COVER, strategy, ["u", "v"]).decisions
    assert first == ("u", (2,), (2,), 0, 5)
    assert second == ("v", (), (2,), 0, 0)


def test_stale_history_is_skipped_with_a_warning():
    advice = ws.Advice(runs=[["u", "gone"]])
    with pytest.warns(ws.WideshutWarning, match="skipped 1"):
        result = ws.run(COVER, ws.Prophet().compose(Spy()), ["u"], advice=advice)
    assert result.upfront == (0,)


def test_a_result_converts_with_ids():
    result = ws.run(COVER, ws.Cheapest(), ["v", "v"])
    assert result.to_dict()["decisions"][0] == {
        "request": {"request": "v"},
        "buy": ["B"],
        "use": ["B"],
        "service_cost": 0.0,
    }
    assert result.to_frame()["buy"].to_list() == [["B"], []]
    assert result.to_pandas()["paid"].tolist() == [2, 0]
