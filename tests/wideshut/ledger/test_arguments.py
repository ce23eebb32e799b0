"""Arguments of the wrong kind, which only users of mypy hear of in advance."""

import polars as pl
import pytest

import wideshut as ws

PAIRS = pl.DataFrame({"item": ["A", "B"], "request": ["u", "v"]})
INSTANCE = ws.load_instance(PAIRS)


def test_a_run_on_an_instance_gives_its_ids():
    result = ws.run(INSTANCE, ws.Cheapest(), ["v"])
    assert result.to_dict()["decisions"][0]["buy"] == ["B"]


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda: ws.run(INSTANCE, ws.CheapestRule(), ["u"]), "compose"),
        (lambda: ws.run(INSTANCE, ws.Prophet(), ["u"]), "compose"),
        (lambda: ws.guided(ws.CheapestRule()), "compose"),
        (lambda: ws.lazy("cheapest"), "compose"),
        (lambda: ws.run(INSTANCE, ws.Cheapest(), ["u"], advice=[["u"]]), "Advice"),
        (lambda: ws.run(INSTANCE, ws.Cheapest(), [["u"]]), "hashable"),
        (lambda: ws.run(INSTANCE, ws.Cheapest(), ["u"], owned=["A"]), "item_positions"),
        (lambda: ws.Advice(runs=["u", "v"]), "list of lists"),
        (lambda: ws.Advice(runs=[1, 2]), "list of lists"),
        (lambda: ws.run(INSTANCE, ws.Cheapest(), "today.csv"), "read_requests"),
        (lambda: ws.solve(INSTANCE, PAIRS), "read_requests"),
        (lambda: ws.backtest(INSTANCE, "log.csv"), "read_log"),
        (lambda: ws.compare(INSTANCE, strategy=ws.Cheapest()), "Registry.add"),
        (lambda: ws.compare(INSTANCE, strategy="learn-or-cover"), "--algorithm"),
        (lambda: ws.LiveRun("plan.json"), "load_plan"),
    ],
)
def test_the_error_says_what_to_pass(call, hint):
    with pytest.raises(ws.InputError, match=hint):
        call()
