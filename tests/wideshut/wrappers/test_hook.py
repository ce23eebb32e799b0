"""Wrappers as plugins."""

import ast

import pytest

import wideshut as ws
from support.data import ROOT
from wideshut import testing
from wideshut.wrapping import WrappedInstance, WrappedProblem

CALL_OUT = ROOT / "docs" / "examples" / "call_out.py"
PAIRS = "item,request,cost ⏎ A,u,2 ⏎ A,v,2 ⏎ B,v,1"


def test_a_wrapper_is_an_option_of_any_problem_and_wrappers_nest_by_rank(cli, write):
    write("pairs.csv", PAIRS)
    write("day.csv", "request,time ⏎ u,2024-03-04 01:00 ⏎ v,2024-03-04 02:00 ⏎ v,2024-03-04 13:00")
    solve = ["solve", "pairs.csv", "--requests", "day.csv", "--plugin", CALL_OUT, "--problem"]
    assert cli.json(*solve, "set-cover:call-out=0.5")["cost"] == 2 + 3 * 0.5
    # A refused request pays no fee, and the last costs less to refuse than to hire B for.
    found = cli.json(*solve, "set-cover:penalty=1.4,call-out=0.25", "--lease", "12h=0.9")
    assert found["cost"] == pytest.approx(1.8 + 0.5 + 0.9 + 0.25)
    found = cli.json(*solve, "set-cover:penalty=1.3,call-out=0.25", "--lease", "12h=1.1")
    assert (found["cost"], found["refused"]) == (pytest.approx(3 * 1.3), 3)
    refused = cli(*solve, "set-cover:call-out=-1")
    assert refused.exit_code == 2 and "0 or more" in refused.stderr


def test_a_plan_names_the_plugin_of_its_wrapper(cli, write):
    flags = ["--problem", "set-cover:call-out=1", "--plugin", CALL_OUT, "--out", "plan.json"]
    assert cli("plan", write("pairs.csv", PAIRS), *flags).exit_code == 0
    with pytest.raises(ws.InputError, match=r"--plugin call_out\.py"):
        ws.load_plan("plan.json")


class Passes:
    def keeps(self, problem):
        return []

    def wrap(self, instance):
        return WrappedInstance(WrappedProblem(instance.problem), instance)


class Boasts(Passes):
    def keeps(self, problem):
        return [ws.Covering]


class Bare(Passes):
    def wrap(self, instance):
        return instance.problem


class Deaf(WrappedProblem):
    def cheapest(self, request, prices):
        return self.inner.cheapest(request, self.costs)


class IgnoresPrices(Passes):
    def wrap(self, instance):
        return WrappedInstance(Deaf(instance.problem), instance)


@pytest.mark.parametrize(
    ("wrapper", "fails"),
    [
        (Passes, None),
        ("penalty", None),
        ("weights", None),
        (Boasts, "keeps"),
        (Bare, "wraps"),
        (IgnoresPrices, "feasible"),
    ],
)
def test_the_kit_tests_wrappers(write, wrapper, fails):
    report = testing.check(wrapper, write("pairs.csv", PAIRS), problem="set-cover")
    failed = [finding.check for finding in report.findings if finding.status == "failed"]
    assert failed[:1] == [fails] * bool(fails), report


def test_only_the_hook_knows_the_classes_of_the_frameworks_own_wrappers():
    framework = ROOT / "src" / "wideshut"
    importers = {
        path.relative_to(framework).as_posix()
        for path in framework.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if getattr(node, "module", "")
        in ("wideshut._wrappers.penalty", "wideshut._wrappers.weights")
        and any(alias.name.lstrip("_")[0].isupper() for alias in node.names)
    }
    assert importers == {"_registry/builtin.py", "_wrappers/penalty.py"}
