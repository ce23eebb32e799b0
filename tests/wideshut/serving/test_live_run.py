import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest

import wideshut as ws
from support.serving import answer, cover_history, cover_plan, draw_rows, keyed, write_cover
from support.tiny import KINDS, tiny

CHOICES = [
    {},
    {"mode": "paper"},
    {"mode": "lazy"},
    {"markup": 2.0},
    {"markup": 0.5},
    {"fraction": 0.5},
    {"setting": "random-order"},
    {"strategy": "planner"},
]


def offline(problem, history, requests, *, seed=0, owned=(), **choices):
    setup = ws.choose(problem, history, owned=owned, **choices)
    return ws.run(problem, setup.strategy, requests, advice=setup.advice, owned=owned, seed=seed)


@pytest.mark.parametrize(
    ("kind", "choices"), list(zip(KINDS * 4, CHOICES * 3, strict=True)), ids=str
)
def test_a_restarted_run_decides_as_run_does(kind, choices, tmp_path):
    case, rng = tiny(kind, 3), np.random.default_rng(1)
    history, requests = [case.draw(rng, 5) for _ in range(4)], case.draw(rng, 12)
    if "fraction" in choices:
        history = [requests[::2]]
    given = {"seed": 5, "owned": [2], **choices}
    plan = ws.make_plan(case.problem, history, **given)
    steps = []
    for part in (requests[:5], requests[5:]):
        with ws.LiveRun(plan, tmp_path / "journal.db") as live:
            steps += [live.serve(request) for request in part]
            cost, owned = live.cost, live.owned
    expected = offline(case.problem, history, requests, **given)
    assert steps == list(expected.decisions)
    assert (cost, owned) == (expected.cost, (2, *expected.bought))
    assert (plan.upfront, plan.guarantee) == (expected.upfront, expected.guarantee)


@pytest.mark.parametrize("kind", KINDS)
def test_a_quote_is_the_cheapest_way_and_changes_nothing(kind):
    case, rng = tiny(kind, 3), np.random.default_rng(1)
    history, requests = [case.draw(rng, 5) for _ in range(4)], case.draw(rng, 8)
    with ws.LiveRun(ws.make_plan(case.problem, history, markup=2.0)) as live:
        steps = []
        for request, other in zip(requests, case.draw(rng, 8), strict=True):
            prices, quote = 2 * np.array(case.costs), live.quote(other)
            prices[list(live.owned)] = 0
            totals = (prices[list(way)].sum() + case.service(other, way) for way in case.subsets())
            assert quote.paid + quote.service_cost == pytest.approx(min(totals))
            assert set(quote.buy) == {item for item in quote.use if prices[item]}
            steps.append(live.serve(request))
    assert steps == list(offline(case.problem, history, requests, markup=2.0).decisions)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("mode", ["paper", "guided"])
def test_a_restart_after_refusals_keeps_the_guarantee(mode, tmp_path):
    instance = ws.load_instance(write_cover(tmp_path), "set-cover:penalty=2.5")
    history, requests = cover_history(instance), list(map(instance.parse, draw_rows(0, 40)))
    plan, steps = ws.make_plan(instance, history, mode=mode), []
    for part in (requests[:20], requests[20:]):
        with ws.LiveRun(plan, tmp_path / "journal.db") as live:
            assert live.status()["guarantee"]
            steps += map(live.serve, part)
    setup = ws.choose(instance.problem, history, mode=mode)
    unbroken = ws.run(instance.problem, setup.strategy, requests, advice=setup.advice)
    assert steps == list(unbroken.decisions)
    assert {step.service_cost for step in steps[:20]} == {0, 2.5}


def test_a_quote_is_not_stored_and_leaves_its_key_free(tmp_path):
    quote = {"command": "quote", "key": "a", "request": "e1"}
    with ws.LiveRun(cover_plan(tmp_path, mode="lazy")) as live:
        before, served, after = answer(live, quote, {"key": "a", "request": "e1"}, quote)
        assert live.status()["served"] == 1
    assert before["total"] == before["price"] > 0 and before["buy"] == before["use"]
    assert (after["key"], after["buy"], after["use"], after["total"]) == ("a", [], served["use"], 0)


def test_a_key_counts_once_across_restarts_and_periods(tmp_path):
    plan, line = cover_plan(tmp_path), {"key": "a", "request": "e1"}
    with ws.LiveRun(plan, tmp_path / "journal.db") as live:
        first, again, status = answer(live, line, line, {"command": "status"})
        assert first == again and first["buy"] and status["served"] == 1
        opened = live.new_period(key="monday")
        step = live.serve({"request": "e2"}, key=7)
    with ws.LiveRun(plan, tmp_path / "journal.db") as live:
        assert answer(live, line) == [first]
        assert live.new_period(key="monday") == opened
        assert live.serve({"request": "e2"}, key=7) == step
        assert (live.status()["period"], live.status()["served"]) == (2, 1)


@pytest.mark.parametrize(
    "reuse",
    [
        {"key": "a", "request": "e2"},
        {"key": "a", "command": "new-period"},
        {"key": "monday", "request": "e1"},
    ],
)
def test_a_key_reused_for_something_else_changes_nothing(reuse, tmp_path):
    with ws.LiveRun(cover_plan(tmp_path, mode="lazy")) as live:
        live.serve({"request": "e3"})
        answer(live, {"key": "monday", "command": "new-period"}, {"key": "a", "request": "e1"})
        before = live.status()
        (refusal,) = answer(live, reuse)
        assert (refusal["key"], refusal["code"]) == (reuse["key"], 2)
        assert "different request" in refusal["error"]
        assert live.status() == before


def test_a_retry_is_known_though_an_upgrade_spells_its_request_anew(tmp_path, monkeypatch):
    plan, line = cover_plan(tmp_path, mode="lazy"), {"key": "a", "request": "e1"}
    with ws.LiveRun(plan, tmp_path / "journal.db") as live:
        first = answer(live, line)
    row = ws.LoadedInstance.row
    monkeypatch.setattr(ws.LoadedInstance, "row", lambda *both: {**row(*both), "need": "1"})
    with ws.LiveRun(plan, tmp_path / "journal.db") as live:
        assert answer(live, line) == first


def test_a_key_from_an_array_is_the_number_it_holds(tmp_path):
    with ws.LiveRun(cover_plan(tmp_path)) as live:
        step = live.serve({"request": "e1"}, key=np.int64(7))
        assert step.buy
        assert live.serve({"request": "e1"}, key=7) == step
        with pytest.raises(ws.InputError, match="a key must be"):
            live.serve({"request": "e1"}, key=True)


def test_a_refused_request_leaves_its_key_free(tmp_path):
    with ws.LiveRun(cover_plan(tmp_path, mode="lazy")) as live:
        with pytest.raises(ws.Unservable):
            live.serve({"request": "gone"}, key="a")
        assert live.serve({"request": "e1"}, key="a").use


@pytest.mark.parametrize(
    "choices", [{}, {"markup": 2.0}, {"samples": 2}, {"mode": "paper"}], ids=str
)
def test_a_new_period_plans_from_the_finished_ones_too(choices, tmp_path):
    plan = cover_plan(tmp_path, **choices)
    instance, history = plan.instance, cover_history(plan.instance)
    for period in range(2):
        requests = [instance.parse(row) for row in draw_rows(period, 20)]
        with ws.LiveRun(plan, tmp_path / "journal.db") as live:
            steps = [live.serve(request) for request in requests]
            expected = offline(instance.problem, history, requests, **choices)
            assert (steps, live.cost) == (list(expected.decisions), expected.cost)
            opened = live.new_period()
        assert (opened["period"], opened["served"]) == (period + 2, 0)
        assert opened["owned"] == opened["upfront"]
        history.append(requests)


@pytest.mark.parametrize(
    ("runs", "choices", "later"),
    [
        (0, {}, {}),
        (0, {"setting": "random-order"}, {"setting": "random-order"}),
        (1, {"fraction": 0.5}, {}),
        (2, {"fraction": 0.5, "setting": "prophet"}, {}),
    ],
)
def test_later_periods_claim_only_what_whole_past_runs_earn(runs, choices, later, tmp_path):
    instance = ws.load_instance(write_cover(tmp_path))
    first, second = ([instance.parse(row) for row in draw_rows(seed, 20)] for seed in (1, 2))
    with ws.LiveRun(ws.make_plan(instance, cover_history(instance, runs), **choices)) as live:
        for request in first:
            live.serve(request)
        guarantee = live.new_period()["guarantee"]
        steps = [live.serve(request) for request in second]
    expected = offline(instance.problem, [first], second, **later)
    assert steps == list(expected.decisions)
    assert ws.Guarantee(**guarantee) == expected.guarantee


def test_threads_share_one_run(tmp_path):
    plan, lines = cover_plan(tmp_path), keyed(draw_rows(0, 60))
    with ws.LiveRun(plan, tmp_path / "journal.db") as live, ThreadPoolExecutor(6) as pool:
        twice = [line for line in lines for _ in range(2)]
        steps = list(pool.map(lambda line: live.serve(line, key=line["key"]), twice))
        status, owned = live.status(), live.owned
    assert steps[::2] == steps[1::2] and status["served"] == 60
    bought = [item for step in steps[::2] for item in step.buy]
    assert sorted(bought) == sorted(set(owned))
    assert status["cost"]["total"] == plan.instance.problem.costs[bought].sum()
    with ws.LiveRun(plan, tmp_path / "journal.db") as live:
        assert live.status() == status


class Scripted:
    """Stands in for two releases of one strategy, since its script can change under a journal."""

    def __init__(self, script):
        self._script = script

    def objection(self, problem, advice, /):
        return None

    def start(self, problem, prices, advice, rng, /):
        self._problem = problem
        return ws.Opening(self, upfront=self._script.get("upfront", ()))

    def serve(self, request, prices, /):
        if request == self._script.get("fails on"):
            raise RuntimeError("a bug")
        if self._script.get("last"):
            return ws.Decision((int(self._problem.holders(request)[-1]),))
        return ws.Decision()

    def guarantee(self, problem, prices, advice, /):
        return ws.Guarantee(factor=9)


def scripted_plan(folder, script, **choices):
    registry = ws.Registry.installed()
    registry.add("strategy", "scripted", lambda: Scripted(script))
    return cover_plan(folder, strategy="scripted", registry=registry, **choices)


@pytest.mark.parametrize("markup", [None, 2.0])
@pytest.mark.parametrize("change", [{"last": True}, {"upfront": (3, 4)}])
def test_the_journal_stands_when_the_replay_differs(change, markup, tmp_path):
    script = {"upfront": (0,)}
    plan, lines = scripted_plan(tmp_path, script, markup=markup), keyed(draw_rows(0, 60))
    with ws.LiveRun(plan, tmp_path / "journal.db") as live:
        answered, before = answer(live, *lines[:15]), live.status()
    script |= change
    for stop in (40, 60):
        with pytest.warns(
            ws.WideshutWarning, match="differs from the journal.*guarantee is weaker"
        ):
            live = ws.LiveRun(plan, tmp_path / "journal.db")
        with live:
            status = live.status()
            why = {key: status[key] for key in ("why_no_guarantee", "why_no_always")}
            assert stop == 60 or status == before | why | {"guarantee": None}
            assert all("differs" in reason for reason in why.values())
            again, after = answer(live, *lines[:stop]), live.status()
            assert again[: len(answered)] == answered
            answered = again
            assert stop == 40 or live.new_period()["guarantee"]["factor"] == 9
    problem, ids = plan.instance.problem, plan.instance.item_ids
    owned = [ids[0]]
    for decision in answered:
        owned += decision["buy"]
        assert set(decision["use"]) <= set(owned)
    assert after["owned"] == owned and len(set(owned)) == len(owned)
    late = problem.costs[list(ws.item_positions(plan.instance, owned[1:]))].sum()
    assert after["cost"]["total"] == problem.costs[0] + (markup or 1) * late
    requests, advice = map(plan.instance.parse, lines), ws.Advice(markup=markup or 1)
    own = ws.run(problem, Scripted(script), requests, advice=advice).cost.total
    assert after["cost"]["total"] <= before["cost"]["total"] + (markup or 1) * own


def test_the_early_purchase_of_the_plan_stands_in_a_new_journal(tmp_path):
    script = {"upfront": (0,)}
    plan = scripted_plan(tmp_path, script)
    script["upfront"] = (1, 2)
    with pytest.warns(ws.WideshutWarning, match="differs from the plan"), ws.LiveRun(plan) as live:
        assert live.owned == (0,)


def test_a_strategy_that_fails_on_one_request_loses_no_other(tmp_path):
    script = {}
    plan = scripted_plan(tmp_path, script)
    script["fails on"] = plan.instance.parse({"request": "e2"})
    with ws.LiveRun(plan, tmp_path / "journal.db") as live:
        lines = [{"request": name} for name in ("e1", "e2", "e3")]
        first, failed, third, status = answer(live, *lines, {"command": "status"})
    assert failed["code"] == 1 and "a bug" in failed["error"]
    assert (status["served"], status["owned"]) == (2, first["buy"] + third["buy"])


@dataclass(frozen=True)
class Height:
    metres: int


class Ladders:
    """A problem with no names, no universe, and requests that have no text form."""

    costs = np.array([1.0, 2.0, 5.0])

    def cheapest(self, request, prices):
        if request.metres > 2:
            raise ws.Unservable("no ladder is that long")
        return (request.metres + int(prices[request.metres :].argmin()),)

    def service_cost(self, request, items):
        return 0.0 if max(items, default=-1) >= request.metres else np.inf


def test_any_requests_are_served_without_a_journal():
    history, requests = [[Height(1)]], [Height(0), Height(2), Height(1)]
    with ws.LiveRun(ws.make_plan(Ladders(), history)) as live:
        steps = [live.serve(request, key=request.metres) for request in requests]
        assert steps == list(offline(Ladders(), history, requests).decisions)
        live.new_period()
        assert live.serve(Height(2), key=2) == steps[1]


def test_a_journal_refuses_a_request_that_it_could_not_read_back(tmp_path):
    with ws.LiveRun(ws.make_plan(Ladders()), tmp_path / "journal.db") as live:
        with pytest.raises(ws.InputError, match="cannot be stored"):
            live.serve(Height(1))
        with pytest.raises(ws.Unservable):
            live.serve(Height(3))
        assert live.status()["served"] == 0


def test_a_closed_run_says_so(tmp_path):
    live = ws.LiveRun(cover_plan(tmp_path, mode="lazy"))
    live.close()
    live.close()
    with pytest.raises(ws.InputError, match="closed"):
        live.answer([json.dumps({"request": "e1"})])


@pytest.mark.parametrize("key", ["call-1", 7, 1735118400.25])
def test_a_key_in_the_row_makes_a_retry_safe(key, tmp_path):
    with ws.LiveRun(cover_plan(tmp_path)) as live:
        for _ in range(2):
            live.serve({"key": key, "request": "e1"})
        assert answer(live, {"key": key, "request": "e1"})[0]["use"]
        assert live.status()["served"] == 1


def test_an_empty_period_says_that_it_ends_the_guarantee(tmp_path):
    with ws.LiveRun(cover_plan(tmp_path)) as live:
        with pytest.warns(ws.WideshutWarning, match="period 1 had no requests"):
            assert live.new_period()["guarantee"] is None
        live.serve({"request": "e1"})
        assert live.new_period()["guarantee"]
