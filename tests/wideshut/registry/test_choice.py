import pytest

import wideshut as ws
from support.tiny import tiny

REGISTRY = ws.Registry.installed()
COVER = tiny("set-cover", 0).problem
PAST = [[0], [1], [2]]


@pytest.mark.parametrize(
    ("history", "given", "setting"),
    [
        ((), {}, "random-order"),
        (PAST, {}, "prophet"),
        (PAST, {"samples": 0}, "random-order"),
        (PAST, {"markup": 2}, "two-stage"),
        (PAST, {"fraction": 0.5}, "with-sample"),
        (PAST, {"reduction": "two-stage"}, "two-stage"),
    ],
)
def test_the_default_setting(history, given, setting):
    choice = ws.choose(COVER, history, registry=REGISTRY, **given).choice
    assert (choice.setting, choice.reduction, choice.mode) == (setting, setting, "guided")


@pytest.mark.parametrize(
    ("kind", "equal_prices", "algorithm"),
    [
        ("set-cover", False, "learn-or-cover"),
        ("multicover", True, "learn-or-cover-smc"),
        ("multicover", False, "learn-or-cover-weighted"),
        ("nmfl", False, "learn-or-cover-nmfl"),
        ("metric-matrix", True, "kaplan-naori-raz"),
        ("metric-points", False, "meyerson"),
    ],
)
def test_the_default_algorithm_is_the_first_with_a_guarantee(kind, equal_prices, algorithm):
    problem = tiny(kind, 0, equal_prices=equal_prices).problem
    assert ws.choose(problem, registry=REGISTRY).choice.algorithm == algorithm
    assert ws.choose(problem, registry=ws.Registry()).choice.algorithm == "cheapest"


def test_the_advice_has_the_latest_runs_or_the_whole_sample():
    assert ws.choose(COVER, PAST, samples=2, registry=REGISTRY).advice.runs == [[1], [2]]
    assert ws.choose(COVER, PAST, fraction=0.5, registry=REGISTRY).advice.runs == [[0, 1, 2]]
    assert ws.choose(COVER, PAST, setting="two-stage", registry=REGISTRY).advice.markup == 3


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"algorithm": "meyerson"}, "meyerson does not apply here: .* These do: learn-or-cover,"),
        ({"algorithm": "learn-or-covr"}, "Did you mean 'learn-or-cover'"),
        ({"mode": "guide"}, "Did you mean 'guided'"),
        ({"mode": "lazy", "markup": 1}, "does not apply in two-stage"),
        ({"setting": "prophet", "markup": 2}, "only two-stage"),
        ({"setting": "prophet", "reduction": "with-sample"}, "is for the with-sample setting"),
        ({"strategy": "cheapest", "mode": "lazy"}, "takes no reduction, algorithm or mode"),
        ({"samples": -1}, "samples must be"),
    ],
)
def test_a_choice_that_cannot_run_says_why(given, complaint):
    with pytest.raises(ws.InputError, match=complaint):
        ws.choose(COVER, PAST, registry=REGISTRY, **given)


def test_given_the_requests_python_decides_as_the_command_does(cli, write):
    sites = write("sites.csv", "site,x,y,cost ⏎ A,0,0,5 ⏎ B,9,0,5 ⏎ C,4,4,5")
    today = write("today.csv", "request ⏎ A ⏎ B ⏎ C ⏎ A")
    record = cli.json("run", sites, "--problem", "metric-fl", "--requests", today)
    instance = ws.load_instance(sites, "metric-fl")
    requests = ws.read_requests(instance, today)

    def run(requests, /, **given):
        setup = ws.choose(instance, registry=REGISTRY, **given)
        return ws.run(instance, setup.strategy, requests, advice=setup.advice)

    told = run(requests, requests=requests)
    assert told.to_dict().items() <= record.items()
    assert told.guarantee.factor < run(requests).guarantee.factor
    with pytest.raises(ws.WideshutError, match="site"):
        run([(1.0, 1.0)], requests=requests)


def test_given_the_requests_the_share_of_a_sample_is_measured():
    setup = ws.choose(COVER, [[0]], setting="with-sample", requests=[0, 1, 1, 2, 0])
    assert setup.advice.fraction == 1 / 5
