"""Journals that the first release left in the middle of a period. Never write them again.

Its `guided` mode had another guard, head start and planner. The instances are invented.
"""

import json
import shutil
from pathlib import Path

import pytest

import wideshut as ws
from support.serving import answer
from support.stored import digest_of, holds, keyed_answers, lines, reopen

STORED = Path(__file__).with_name("format_1_under_way")
MARKUPS = {"cover_guard": None, "cover_head_start": 3, "sites_guard": None, "sites_head_start": 3}


def test_the_files_are_as_they_were_first_written():
    assert digest_of(STORED) == "0846d5448e96a57ca9da14287cfd2aa41cda40b47515bbac2b5d0ce96b619eb5"


@pytest.mark.parametrize("name", MARKUPS)
def test_the_period_ends_within_the_stated_bound_and_the_next_is_as_new(name, tmp_path):
    folder, markup = shutil.copytree(STORED / name, tmp_path / name), MARKUPS[name]
    plan, retries = ws.load_plan(folder / "plan.json"), keyed_answers(folder)
    *given, then = map(json.loads, lines(folder / "answers.jsonl"))
    turn = next(at for at, each in enumerate(given) if "period" in each)
    closed, begun = (
        [plan.instance.parse(each["request"]) for each in part]
        for part in (given[:turn], given[turn + 1 :])
    )
    history, problem = [*plan._recipe.advice.runs, closed], plan.instance.problem
    rest = [*closed, *history[0]]

    def this_release(past, requests):
        setup = ws.choose(problem, past, markup=markup, algorithm=plan.choice.algorithm)
        return ws.run(problem, setup.strategy, requests, advice=setup.advice)

    own = this_release(history, [*begun, *rest])
    ids = plan.instance.item_ids
    is_alike = {ids[item] for item in own.upfront} == set(then["upfront"]) and all(
        [[ids[item] for item in items] for items in (step.buy, step.use)]
        == [stored["buy"], stored["use"]]
        for step, stored in zip(own.decisions, given[turn + 1 :], strict=False)
    )
    assert not (markup and is_alike), "these files no longer show a change of strategy"

    owned = then["owned"]
    for part in (rest[:10], rest[10:]):
        live, warned = reopen(plan, folder)
        with live:
            assert warned != is_alike and (live.status()["guarantee"] is None) == warned
            assert live.answer(retries) == list(retries.values())
            assert live.status()["owned"] == owned
            for decision in answer(live, *map(plan.instance.row, part)):
                owned = owned + decision["buy"]
                assert set(decision["use"]) <= set(owned) and len(set(owned)) == len(owned)
            total = live.cost.total
    assert total <= then["cost"]["total"] + (markup or 1) * own.cost.total

    with reopen(plan, folder)[0] as live:
        assert live.new_period()["guarantee"]
    live, warned = reopen(plan, folder)
    with live:
        steps = [live.serve(request) for request in begun]
    assert not warned and steps == list(this_release([*history, [*begun, *rest]], begun).decisions)
    periods = ws.read_journal(folder / "journal.db", verify=True).periods
    assert holds(periods[1], {"upfront": then["upfront"], "served": len(begun) + len(rest)})
