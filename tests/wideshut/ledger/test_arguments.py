"""Arguments of the wrong kind, which only users of mypy hear of in advance."""

import json

import numpy as np
import polars as pl
import pytest

import wideshut as ws

PAIRS = pl.DataFrame({"item": ["A", "B"], "request": ["u", "v"]})
INSTANCE = ws.load_instance(PAIRS)


def test_a_run_on_an_instance_gives_its_ids():
    result = ws.run(INSTANCE, ws.Cheapest(), ["v"])
    assert result.to_dict()["decisions"][0]["buy"] == ["B"]


def test_a_numpy_seed_gives_plain_json():
    compared = ws.compare(INSTANCE, strategy="cheapest", trials=np.int64(2), seed=np.int64(3))
    for result in compared, ws.run(INSTANCE, ws.Cheapest(), ["v"], seed=np.int64(3)):
        assert json.loads(json.dumps(result.to_dict()))["seed"] == 3


def test_an_empty_run_has_the_columns_of_any_other():
    assert ws.run(INSTANCE, ws.Cheapest(), []).to_frame()["paid"].sum() == 0


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda: ws.run(INSTANCE, ws.CheapestRule(), ["u"]), "compose"),
        (lambda: ws.run(INSTANCE, ws.Prophet(), ["u"]), "compose"),
        (lambda: ws.guided(ws.CheapestRule()), "compose"),
        (lambda: ws.lazy("cheapest"), "compose"),
        (lambda: ws.run(INSTANCE, ws.Cheapest(), ["u"], advice=[["u"]]), "Advice"),
        (lambda: ws.run(INSTANCE, ws.Cheapest(), [["u"]]), "hashable"),
        (lambda: ws.Advice(runs=["u", "v"]), "list of lists"),
        (lambda: ws.Advice(runs=[1, 2]), "list of lists"),
        (lambda: ws.run(INSTANCE, ws.Cheapest(), "today.csv"), "read_requests"),
        (lambda: ws.solve(INSTANCE, PAIRS), "read_requests"),
        (lambda: ws.backtest(INSTANCE, [["u"]], period="day"), "cut already"),
        (lambda: ws.backtest(INSTANCE, [["u"], []], count=1), "no tested period has a request"),
        (lambda: ws.compare(INSTANCE, problem="set-cover"), "loaded already"),
        (lambda: ws.compare(INSTANCE, strategy=ws.Cheapest()), "Registry.add"),
        (lambda: ws.compare(INSTANCE, strategy=[None]), "Registry.add"),
        (lambda: ws.compare(INSTANCE, strategy="learn-or-cover"), "--algorithm"),
        (lambda: ws.LiveRun("plan.json"), "load_plan"),
        (lambda: ws.solve(INSTANCE, owned=[True, False]), "item_positions"),
        (lambda: ws.solve(INSTANCE, [["u"]]), "hashable"),
        (lambda: ws.solve("pairs.csv"), "load_instance"),
        (lambda: ws.backtest(INSTANCE, ["u", "v"]), "list of lists"),
        (lambda: ws.compare(INSTANCE, demand=["u", "v"]), "one {request: weight} for each step"),
        (lambda: ws.choose(INSTANCE, ws.read_log(INSTANCE, PAIRS)), r"runs\(\)"),
        (lambda: ws.choose(INSTANCE, algorithm=ws.CheapestRule()), "Registry.add"),
        (lambda: ws.run(INSTANCE, ws.Cheapest, ["u"]), r"Cheapest\(\)"),
        (lambda: ws.Prophet().compose(ws.CheapestRule), r"CheapestRule\(\)"),
    ],
)
def test_the_error_says_what_to_pass(call, hint):
    with pytest.raises(ws.InputError, match=hint):
        call()
