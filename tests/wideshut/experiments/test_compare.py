import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import wideshut as ws
from support.stubs import Scripted
from support.tiny import tiny
from wideshut._experiments.demand import model_demand, weighted_demand
from wideshut._experiments.statistics import ratio_of_means
from wideshut_examples import hub
from wideshut_set_cover import SetCover

CASE = tiny("set-cover", 1, items=8, requests=12)
REGISTRY = ws.Registry.installed()


def compare(problem=CASE.problem, **given):
    return ws.compare(problem, **{"trials": 3, "registry": REGISTRY, "samples": 5} | given)


def registry_with(**hooks):
    class Plugin:
        pass

    for hook, offer in hooks.items():
        setattr(Plugin, hook, ws.hookimpl(lambda self, offer=offer: offer))
    registry = ws.Registry.installed()
    registry.register(Plugin(), "guest")
    return registry


def test_every_row_meets_the_same_requests_and_the_brute_force_optimum():
    seen = {"first": [], "second": []}

    def recorder(name):
        return lambda: Scripted(lambda v, prices: seen[name].append(v) or ws.Decision())

    registry = registry_with(wideshut_strategies={name: recorder(name) for name in seen})
    found = compare(strategy=list(seen), registry=registry, arrivals=5)
    assert seen["first"] == seen["second"] and len(seen["first"]) == 15
    optima = [CASE.optimum(seen["first"][at : at + 5]) for at in (0, 5, 10)]
    assert [trial.optimum for trial in found.trials] == optima * 2
    costs = [trial.cost.total for trial in found.trials[:3]]
    assert found.rows[0].ratio == pytest.approx(sum(costs) / sum(optima))


def test_a_row_is_the_same_whatever_else_is_tried():
    everything = compare(setting="all", samples=[0, 5, 9], markup=[0.5, 3], arrivals=[4, 9])
    assert not everything.failed
    for row in [row for row in everything.rows if row.arrivals == 9][::11]:
        names = {key: getattr(row, key) for key in ("reduction", "algorithm", "mode", "strategy")}
        alone = compare(
            setting=row.setting, samples=row.samples, markup=row.markup, arrivals=9, **names
        )
        assert list(alone.rows) == [row]


def test_parameters_reach_only_their_own_settings():
    rows = compare(
        setting="all", strategy="cheapest", samples=[1, 2], markup=[2, 4], fraction=0.5
    ).rows
    assert [(row.setting, row.samples, row.markup, row.fraction) for row in rows] == [
        ("random-order", 0, 1, 1),
        ("prophet", 1, 1, 1),
        ("prophet", 2, 1, 1),
        ("two-stage", 1, 2, 1),
        ("two-stage", 2, 2, 1),
        ("two-stage", 1, 4, 1),
        ("two-stage", 2, 4, 1),
        ("with-sample", 0, 1, 0.5),
    ]


def test_no_samples_no_guarantee_and_no_lazy_rows_in_two_stage():
    rows = compare(setting="two-stage", algorithm="learn-or-cover", samples=[0, 3, 4]).rows
    factors = [(row.samples, row.mode, row.guarantee and row.guarantee.factor) for row in rows]
    assert factors == [
        (0, "guided", None),
        (0, "paper", None),
        (3, "guided", 2),
        (3, "paper", 2),
        (4, "guided", 3.25),
        (4, "paper", 2),
    ]


def test_a_guarantee_is_not_shown_in_a_setting_that_it_does_not_cover():
    class Misleading:
        def stage(self, past, actual, rng):
            return ws.Advice(runs=[[0]]), actual

    registry = registry_with(wideshut_settings={"misleading": Misleading})
    rows = compare(setting="misleading", algorithm="learn-or-cover", registry=registry).rows
    assert len(rows) == 3 and all(row.guarantee is None for row in rows)


def test_a_plugin_that_raises_fails_only_its_own_rows():
    registry = registry_with(wideshut_strategies={"broken": lambda: Scripted(lambda v, p: 1 / 0)})
    found = compare(registry=registry)
    assert [(row.strategy, row.mean_cost) for row in found.failed] == [("broken", None)]
    assert "ZeroDivisionError" in found.failed[0].error
    assert [row for row in found.rows if row.error is None] == list(compare().rows)


def test_workers_change_nothing_and_take_plugins_registered_in_this_process():
    class Local(ws.Cheapest):
        pass

    registry = registry_with(wideshut_strategies={"local": Local})
    serial, parallel = (compare(setting="all", registry=registry, jobs=n) for n in (1, 2))
    assert serial == parallel
    assert any(row.strategy == "local" and row.ratio for row in parallel.rows)


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"trials": 0}, "trials must be"),
        ({"arrivals": 0}, "arrivals must be"),
        ({"arrivals": 10**12}, "past the limit"),
        ({"markup": -1}, "markup must be"),
        ({"fraction": 2}, "fraction must be"),
        ({"time_limit": math.nan}, "time_limit must be"),
        ({"setting": "prophet", "markup": 3}, "prophet has no markup"),
        ({"setting": "two-stage", "mode": "lazy"}, "does not apply in two-stage"),
        ({"setting": "any-order", "mode": "universal"}, "no items to freeze"),
        ({"setting": "profet"}, "Did you mean 'prophet'"),
        ({"demand": "zipff"}, "Did you mean 'zipf'"),
        ({"demand": {0: -1}}, "weight of 0 must be"),
        ({"demand": "all", "arrivals": 3}, "has 12 arrivals"),
        ({"algorithm": "meyerson"}, "These do: learn-or-cover"),
        ({"strategy": "boosted-sampling"}, "boosted-sampling cannot run here"),
    ],
)
def test_options_out_of_range_are_refused(given, complaint):
    with pytest.raises(ws.InputError, match=complaint):
        compare(**given)


def test_a_request_that_nothing_serves_is_named_or_skipped():
    problem = SetCover.from_matrix([[1], [0]])
    with pytest.raises(ws.Unservable, match="request 1"):
        compare(problem)
    with pytest.warns(ws.WideshutWarning, match="skipped 1 request"):
        assert compare(problem, unservable="skip", strategy="cheapest").rows[0].mean_cost == 1


def test_the_interval_covers_the_true_ratio_95_times_in_100():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(1000):
        optima = rng.gamma(20, 1, 12)
        _, (low, high) = ratio_of_means(1.5 * optima + rng.normal(10, 3, 12), optima, floor=1)
        covered += low <= 2 <= high
    assert 925 <= covered <= 970


def test_against_a_constant_optimum_the_interval_is_students():
    costs = [21.0, 25.0, 22.0, 30.0]
    expected = stats.ttest_1samp(np.array(costs) / 10, 0).confidence_interval()
    assert ratio_of_means(costs, [10] * 4, floor=1)[1] == pytest.approx(tuple(expected))


def test_an_optimum_of_zero():
    assert ratio_of_means([0, 0], [0, 0], floor=1) == (1, (1, 1))
    assert ratio_of_means([0, 3], [0, 0], floor=1) == (None, None)


def test_demand_models_have_their_stated_frequencies():
    rng = np.random.default_rng(0)

    def shares(demand):
        return sorted(count / 30_000 for count in Counter(demand.draw(30_000, True, rng)).values())

    assert shares(model_demand("uniform", "abc", rng)) == pytest.approx([1 / 3] * 3, abs=0.01)
    assert shares(model_demand("zipf", "abc", rng)) == pytest.approx(
        [2 / 11, 3 / 11, 6 / 11], abs=0.01
    )
    assert shares(weighted_demand({"a": 1, "b": 0, "c": 3})) == pytest.approx(
        [0.25, 0.75], abs=0.01
    )
    assert model_demand("all", "abc", rng).draw(3, False, rng) == list("abc")
    drifting = model_demand("drift", "abcd", rng)
    runs = [drifting.draw(4, False, rng) for _ in range(500)]
    assert len({Counter(step).most_common(1)[0][0] for step in zip(*runs, strict=True)}) == 4


def requests_seen(**given):
    seen = []
    spy = {"spy": lambda: Scripted(lambda request, prices: seen.append(request) or ws.Decision())}
    found = compare(strategy="spy", registry=registry_with(wideshut_strategies=spy), **given)
    return seen, found


@pytest.mark.parametrize("demand", [[{3: 1}, {1: 5, 2: 0}, {2: 1}], lambda rng: [3, 1, 2]])
def test_known_distributions_give_one_request_for_each_step_in_order(demand):
    seen, found = requests_seen(demand=demand)
    assert seen == [3, 1, 2] * 3
    assert (found.rows[0].arrivals, found.rows[0].mean_optimum) == (3, CASE.optimum([1, 2, 3]))
    (row,) = compare(demand=demand, algorithm="learn-or-cover", mode="paper").rows
    assert row.guarantee.factor == 2
    with pytest.raises(ws.InputError, match="arrivals"):
        compare(demand=demand, arrivals=4)


def test_a_table_with_steps_is_known_distributions(cli, write):
    instance = write("i.csv", "item,request ⏎ A,u ⏎ B,v ⏎ C,w")
    steps = write("d.csv", "t,request,probability ⏎ 1,u,0.5 ⏎ 1,v,0.5 ⏎ 2,w,1")
    given = ["--demand", steps, "--column", "step=t", "--strategy", "cheapest"]
    (row,) = cli.json("compare", instance, *given)["rows"]
    assert (row["arrivals"], row["mean_cost"]) == (2, 2)


def test_any_order_keeps_the_order_and_only_guarantees_that_hold_in_it():
    assert requests_seen(setting="any-order", demand="all")[0] == list(range(12)) * 3
    assert requests_seen(setting="any-order", demand="all", order="random")[0][:12] != [*range(12)]
    rows = compare(setting="any-order").rows
    assert {row.name for row in rows if row.guarantee} == {"buchbinder-naor", "jia"}
    assert "any-order" not in {row.setting for row in compare(setting="all", mode="paper").rows}
    assert compare(setting=["all", "any-order"], mode="paper").rows[-1].setting == "any-order"


def test_universal_rows_come_only_when_named_and_where_there_is_a_map():
    assert "universal" not in {row.mode for row in compare().rows}
    given = {"algorithm": "learn-or-cover", "mode": "universal", "strategy": "jia"}
    found = compare(setting="all", **given)
    maps = [row for row in found.rows if row.mode == "universal"]
    assert [(row.reduction, row.guarantee.factor) for row in maps] == [
        ("prophet", 2),
        ("two-stage", 2),
        ("with-sample", 4),
    ]
    assert not found.notes and ws.plot_ratios(found).axes


@pytest.mark.parametrize("given", [{"setting": "prophet"}, {"markup": 1}, {"markup": 2}])
def test_a_reduction_with_no_sample_is_labelled_as_the_cheapest_rule(given):
    names = {"algorithm": "learn-or-cover", "mode": "paper", "strategy": "cheapest"}
    found = compare(samples=[0, 1], **names, **given)
    unadvised, cheapest, advised, _ = found.rows
    assert unadvised.name == "cheapest (no sample for learn-or-cover)"
    assert unadvised.mean_cost == cheapest.mean_cost and advised.name == "learn-or-cover"
    assert [row["runs_as"] for row in found.to_dict()["rows"]] == ["cheapest", None, None, None]
    assert any("no sample" in note for note in found.notes)


@pytest.mark.parametrize(
    ("fraction", "factor", "assumption"),
    [
        (0.1, 4, "is 1 of this run's 4 requests"),
        (0.5, 2, "no smaller than its stated fraction"),
    ],
)
def test_a_rounded_sample_states_the_size_that_its_factor_rests_on(fraction, factor, assumption):
    given = {"reduction": "with-sample", "algorithm": "learn-or-cover", "mode": "paper"}
    (row,) = ws.compare(hub(4).problem, fraction=fraction, trials=2, **given).rows
    assert row.guarantee.factor == factor and assumption in row.guarantee.assumption


@pytest.mark.parametrize("first", ["universal", "guided"])
def test_a_universal_row_changes_no_row_that_shares_its_strategy(first):
    def costs(*modes):
        given = {"algorithm": "learn-or-cover", "samples": 1, "trials": 2}
        rows = ws.compare(hub(12).problem, mode=modes, **given).rows
        return {row.mode: (row.error, row.mean_cost) for row in rows}

    modes = list(dict.fromkeys([first, "universal", "paper", "lazy", "guided"]))
    assert costs(*modes) == {mode: costs(mode)[mode] for mode in modes}


def test_a_demand_model_takes_no_list_of_values():
    with pytest.raises(ws.InputError, match="one value for each option"):
        ws.compare(hub(4).problem, demand="zipf:exponent=1,2")


def test_one_trial_that_is_not_empty_gives_no_interval():
    assert ratio_of_means([0, 15, 0], [0, 10, 0], floor=1) == (1.5, None)
