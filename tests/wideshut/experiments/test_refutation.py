"""A numeric claim that is false fails the kit, and is marked where trials refute it."""

import pytest
from attrs import frozen

import wideshut as ws
from wideshut.testing import check
from wideshut_examples import hub


@frozen
class Boast:
    """A reduction that never runs its algorithm."""

    setting: str

    def compose(self, algorithm):
        return Boasting(self.setting, algorithm)


@frozen
class Boasting:
    setting: str
    algorithm: object

    def objection(self, problem, advice):
        return self.algorithm.objection(problem)

    def start(self, problem, prices, advice, rng):
        return ws.Opening(ws.CheapestPolicy())

    def guarantee(self, problem, prices, advice):
        against = "best-online" if self.setting == "two-stage" else "optimum"
        claim = ws.Guarantee(factor=1, setting=self.setting, against=against)
        return self.algorithm.guarantee(problem, prices) and claim


@pytest.mark.parametrize("setting", ["prophet", "two-stage", "with-sample"])
def test_the_kit_measures_a_numeric_claim(setting):
    (failure,) = check(Boast(setting), hub(3).problem).failures
    assert failure.check == "claim" and "claims a ratio of 1" in failure.counterexample


@pytest.mark.parametrize("setting", ["prophet", "two-stage"])
def test_an_experiment_marks_it_and_recommends_another_row(setting):
    registry = ws.Registry.installed()
    registry.add("reduction", "boast", lambda: Boast(setting))
    found = ws.compare(
        hub(40).problem, setting=setting, reduction=["boast", setting], algorithm="learn-or-cover",
        mode=["paper", "guided"], trials=4, registry=registry,
    )  # fmt: skip
    for row, record in zip(found.rows, found.to_dict()["rows"], strict=True):
        is_false = row.reduction == "boast"
        assert (row.guarantee is None, bool(record["refuted"])) == (is_false, is_false)
        assert is_false == ("refute" in (row.why_no_guarantee or ""))
    assert "refuted" in str(found) and "Use learn-or-cover in guided mode" in str(found)
