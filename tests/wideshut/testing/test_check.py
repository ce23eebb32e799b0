import pytest

import wideshut as ws
from support.toy import Algorithm, Cover, CoverInstance, Loader, hooks, toy_registry
from wideshut.testing import Report, check

SHIPPED = ws.Registry.installed()
KINDS = ("problem", "algorithm", "reduction", "strategy", "setting")


def subjects(report):
    return list(dict.fromkeys(finding.subject for finding in report.findings))


@pytest.mark.parametrize("name", sorted({e.name for kind in KINDS for e in SHIPPED.entries(kind)}))
def test_everything_that_ships_passes(name):
    report = check(name, registry=SHIPPED)
    assert report.ok, report
    assert "skipped" not in {finding.status for finding in report.findings}, report


def test_a_shared_name_is_checked_in_each_kind_that_takes_the_options():
    registry = toy_registry()
    assert subjects(check("prophet", registry=registry)) == ["reduction prophet", "setting prophet"]
    with_options = check("prophet:fraction=0.5", registry=registry)
    assert subjects(with_options) == ["setting prophet:fraction=0.5"]


@pytest.mark.parametrize("name", ["my_pack", "my-pack", "wideshut-my-pack"])
def test_an_owner_stands_for_all_that_it_registers(name):
    registry = ws.Registry()
    registry.register(hooks(problems={"toy": Loader}, algorithms={"mine": Algorithm}), "my_pack")
    assert subjects(check(name, registry=registry)) == ["problem toy", "algorithm mine"]


class Choosy(Algorithm):
    def objection(self, problem):
        return "it needs something else"


def test_one_instance_need_not_suit_all_of_a_plugin():
    registry = ws.Registry()
    registry.register(hooks(algorithms={"mine": Algorithm, "choosy": Choosy}), "pack")
    assert not check("choosy", Cover(), registry=registry)
    report = check("pack", Cover(), registry=registry)
    assert report
    assert "it never ran" in str(report)


@pytest.mark.parametrize("name", ["mine", "cheapest", "pack"])
def test_a_name_taken_twice_fails_however_it_is_asked_for(name):
    registry = toy_registry()
    with pytest.warns(ws.WideshutWarning):
        registry.register(hooks(algorithms={"mine": Algorithm, "cheapest": Algorithm}), "pack")
    (failure,) = check(name, registry=registry).failures
    assert (failure.subject, failure.check) == ("plugin pack", "loads")


class NoExamples:
    objection, load = Loader.objection, Loader.load


class NoUniverse(CoverInstance):
    def universe(self):
        return None


class ServesNothing(Cover):
    def cheapest(self, request, prices):
        raise ws.Unservable("no")

    def service_cost(self, request, items):
        return float("inf")


@pytest.mark.parametrize("subject", [NoExamples(), NoUniverse(), ServesNothing()])
def test_a_problem_never_passes_with_nothing_to_check(subject):
    assert [failure.check for failure in check(subject).failures] == ["examples"]


def test_a_file_or_requests_fill_the_gap(write):
    assert check(NoExamples(), write("any.txt", "")).ok
    assert check(NoUniverse(), requests=iter("uv")).ok


def test_an_empty_report_is_not_ok():
    assert not Report(())


@pytest.mark.parametrize(
    ("subject", "keywords", "words"),
    [
        ("profet", {}, "Did you mean 'prophet'"),
        ("prophet:speed=1", {}, "no option 'speed'"),
        ("two-stage:markup=-1", {}, "markup must be"),
        ("toy", {"requests": ["u"]}, "name its file too"),
        (42, {}, "int is no problem"),
        (ws.ListedInstance, {}, "pass an object"),
    ],
)
def test_a_mistake_in_the_call_raises(subject, keywords, words):
    with pytest.raises(ws.InputError, match=words):
        check(subject, registry=toy_registry(), **keywords)
