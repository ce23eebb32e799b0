"""Known distributions: drawing from them, and using them in `run` and in plans."""

from collections import Counter

import numpy as np
import pytest

import wideshut as ws
from wideshut_set_cover import SetCover

COVER = SetCover.from_sets({"A": ["u"], "B": ["v"], "C": ["w"], "D": ["x"]}, 1)
STEPS = [{"u": 3, "v": 1, "x": 0}, {"w": 0.2}]
PROPHET = ws.Prophet().compose(ws.Registry.installed().create("algorithm", "learn-or-cover"))
TABLE = "step,request,weight ⏎ 10,w,0.2 ⏎ 9,u,1 ⏎ 9,v,1 ⏎ 9,u,2 ⏎ 9,x,0"
INSTANCE = "item,request ⏎ A,u ⏎ B,v ⏎ C,w ⏎ D,x"


def sampler(rng):
    return ["u" if rng.random() < 0.75 else "v", "w"]


def test_each_step_is_an_independent_draw_of_its_own_weights():
    demand, rng = ws.Distributions([STEPS[0], STEPS[1], STEPS[0]]), np.random.default_rng(0)
    counts = Counter("".join(demand.draw(rng)) for _ in range(4000))
    shares = {run: count / 4000 for run, count in counts.items()}
    expected = {"uwu": 9 / 16, "uwv": 3 / 16, "vwu": 3 / 16, "vwv": 1 / 16}
    assert shares == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize("demand", [STEPS, sampler])
def test_a_reduction_draws_its_own_sample_with_each_seed(demand):
    strategy = ws.Prophet().compose(ws.CheapestRule())
    advice = ws.Advice(demand=ws.Distributions(demand, samples=1))
    early = [ws.run(COVER, strategy, ["u", "w"], advice=advice, seed=s).upfront for s in range(200)]
    assert {frozenset(items) for items in early} == {frozenset({0, 2}), frozenset({1, 2})}
    assert 125 < sum(0 in items for items in early) < 175


@pytest.mark.parametrize(("markup", "factor"), [(None, 4), (3, 3.25), (40, 3.25)])
def test_there_are_as_many_samples_as_the_full_guarantee_needs(markup, factor):
    setup = ws.choose(COVER, demand=STEPS, markup=markup)
    earned = ws.run(COVER, setup.strategy, ["u", "w"], advice=setup.advice).guarantee
    assert earned.factor == factor and "known distribution" in str(earned)


@pytest.mark.parametrize(
    ("requests", "why"), [("uww", "2 steps"), ("xw", "no weight"), ("ww", "more often")]
)
def test_a_run_that_the_demand_cannot_give_earns_nothing(requests, why):
    with pytest.warns(ws.WideshutWarning, match=why):
        assert (
            ws.run(COVER, PROPHET, list(requests), advice=ws.Advice(demand=STEPS)).guarantee is None
        )


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"demand": STEPS[0]}, r"\[weights\] \* n"),
        ({"demand": []}, "for each step"),
        ({"demand": [{"u": 1}, {"u": -1}]}, "in step 2, the weight of 'u'"),
        ({"demand": [{"u": 0}]}, "step 1 has no request"),
        ({"demand": "steps.csv"}, "read_distributions"),
        ({"demand": lambda rng: "u"}, "must return one run"),
        ({"demand": STEPS, "history": [["u"]]}, "only one"),
        ({"demand": STEPS, "fraction": 0.5}, "takes no known demand"),
        ({"demand": STEPS, "samples": 10**9}, "past the limit"),
    ],
)
def test_wrong_demand_is_refused(given, complaint):
    with pytest.raises(ws.InputError, match=complaint):
        ws.choose(COVER, **given)


def test_a_table_gives_its_steps_in_order(write):
    assert ws.read_distributions(COVER, write("d.csv", TABLE)) == [{"u": 3, "v": 1}, {"w": 0.2}]
    named = write("named.csv", "Step,request ⏎ noon,v ⏎ dusk,u ⏎ noon,w")
    assert ws.read_distributions(COVER, named) == [{"v": 1, "w": 1}, {"u": 1}]
    with pytest.raises(ws.InputError, match="line 3: this step has no request"):
        ws.read_distributions(COVER, write("z.csv", "step,request,weight ⏎ 1,u,1 ⏎ 2,v,0"))
    assert ws.read_demand(COVER, "d.csv") == {"w": 0.2, "u": 3, "v": 1}


def test_the_commands_decide_as_python_does_and_a_plan_keeps_the_demand(cli, write):
    given = [write("i.csv", INSTANCE), "--demand", write("d.csv", TABLE), "--markup", 2]
    record = cli.json("run", *given, "--requests", write("r.csv", "request ⏎ u ⏎ w"), "--seed", 3)
    setup = ws.choose(COVER, demand=STEPS, markup=2)
    result = ws.run(COVER, setup.strategy, ["u", "w"], advice=setup.advice, seed=3)
    assert result.to_dict() | {"problem": "set-cover"} == record and "C" in record["upfront"]

    planned = cli.json("plan", *given, "--out", "plan.json", "--seed", 3)
    assert (planned["upfront"], planned["guarantee"]) == (record["upfront"], record["guarantee"])
    lines = '{"request": "x"}\n{"command": "new-period"}\n{"command": "status"}\n'
    status = cli("serve", "plan.json", "--journal", "j.db", stdin=lines).stdout.splitlines()[-1]
    assert "known distribution" in status and '"D"' not in status


def test_draws_may_arrive_in_any_order_and_steps_may_share_their_weights():
    advice = ws.Advice(demand=[STEPS[1], STEPS[0], STEPS[0]])
    assert ws.run(COVER, PROPHET, list("uuw"), advice=advice).guarantee.factor == 2


def test_a_plan_from_a_sampler_states_its_assumption_until_real_periods_join_the_history(write):
    made = ws.make_plan(write("i.csv", INSTANCE), demand=sampler)
    made.save("plan.json")
    loaded = ws.load_plan("plan.json")
    for plan in (made, loaded):
        assert "known distribution" in str(plan.guarantee)
        assert "known distribution" in str(plan.universal_map().guarantee)
    with ws.LiveRun(loaded, "j.db") as live:
        assert "known distribution" in live.status()["guarantee"]["condition"]
        live.serve({"request": "x"})
        assert not live.new_period()["guarantee"].get("condition")


@pytest.mark.parametrize("demand", [STEPS, sampler])
@pytest.mark.parametrize(
    ("given", "is_told"),
    [
        ({}, True),
        ({"markup": 2}, True),
        ({"samples": 0}, False),
        ({"order": "random"}, False),
        ({"setting": "prophet", "fraction": 0.5}, False),
        ({"setting": ["random-order", "with-sample", "any-order"]}, False),
    ],
)
def test_compare_tells_strategies_the_demand_where_they_see_whole_past_runs(demand, given, is_told):
    told = []

    class Spy(ws.Cheapest):
        def start(self, problem, prices, advice, rng):
            told.append(advice.demand is not None and advice.demand.source is demand)
            return super().start(problem, prices, advice, rng)

    registry = ws.Registry.installed()
    registry.add("strategy", "spy", Spy)
    ws.compare(COVER, demand=demand, strategy="spy", trials=1, registry=registry, **given)
    assert set(told) == {is_told}


def test_compare_states_the_assumption_that_run_does():
    found = ws.compare(COVER, demand=STEPS, algorithm="learn-or-cover", mode="paper", trials=2)
    assert "known distribution" in str(found.rows[0].guarantee)


@pytest.mark.parametrize(
    ("demand", "is_random"),
    [("zipf", True), ({"u": 1, "v": 1}, True), ("all", False), (STEPS, False)],
)
def test_any_order_says_when_no_adversary_chose_the_order(demand, is_random):
    found = ws.compare(COVER, demand=demand, setting="any-order", strategy="cheapest", trials=1)
    assert any("their order is random" in note for note in found.notes) == is_random
