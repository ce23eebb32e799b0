"""A setting's behaviour comes from its class, and not from its name."""

import pytest
from attrs import evolve

import wideshut as ws
from support.tiny import tiny

COVER = tiny("set-cover", 1, items=8, requests=12).problem
PAST = [[0, 3], [1, 3], [2, 5], [4, 5]]
SHIPPED = ["random-order", "prophet", "two-stage", "with-sample"]


def registry_with(setting):
    registry = ws.Registry.installed()
    registry.add("setting", "mine", setting)
    return registry


def renamed(name):
    return registry_with(ws.Registry().entry("setting", name).factory)


def compare(registry, **given):
    return ws.compare(COVER, trials=2, samples=4, order="given", registry=registry, **given)


@pytest.mark.parametrize("name", SHIPPED)
def test_under_another_name_it_gets_the_same_rows(name):
    registry = renamed(name)
    theirs, mine = (compare(registry, setting=each) for each in (name, "mine"))
    assert [evolve(row, setting=name) for row in mine.rows] == list(theirs.rows)
    assert any(row.guarantee for row in mine.rows)
    assert [row.name for row in mine.rows] == [row.name for row in theirs.rows]
    assert [row.parameters for row in mine.rows] == [row.parameters for row in theirs.rows]
    assert [note.replace("mine", name) for note in mine.notes] == list(theirs.notes)


@pytest.mark.parametrize("name", SHIPPED)
def test_under_another_name_it_is_chosen_and_served_the_same(name):
    def served(setting):
        given = {"setting": setting, "registry": renamed(name)}
        setup = ws.choose(COVER, PAST, requests=[0, 1, 2, 3, 3, 4, 5, 5, 6, 7], **given)
        fraction = 0.5 if name == "with-sample" else None
        plan = ws.make_plan(COVER, PAST, fraction=fraction, **given)
        later = plan._recipe.after([[6, 7]])
        return (
            setup.choice.reduction,
            setup.advice,
            plan.expected_cost,
            later.advice,
            later.guarantee(),
        )

    assert served("mine") == served(name)


class Reversed:
    def stage(self, past, actual, rng):
        return ws.Advice(), actual[::-1]


class ReversedToo(ws.RandomOrderSetting):
    stage = Reversed.stage


@pytest.mark.parametrize("setting", [Reversed, ReversedToo])
def test_with_no_advice_the_algorithms_run_as_they_are_and_earn_only_what_holds(setting):
    found = compare(registry_with(setting), setting="mine", mode="paper")
    rows = {row.name: row for row in found.rows}
    assert rows["learn-or-cover"].mean_cost != rows["cheapest"].mean_cost
    assert rows["learn-or-cover"].guarantee is None
    assert rows["buchbinder-naor"].guarantee.setting == "any-order"


def test_choose_gives_no_history_to_a_setting_that_uses_no_past():
    registry = registry_with(type("Blind", (Reversed,), {"uses_past": False}))
    setup = ws.choose(COVER, PAST, setting="mine", registry=registry)
    assert (setup.choice.reduction, setup.advice.runs) == ("random-order", ())


def test_any_order_shows_only_the_guarantees_that_hold_in_any_order():
    def earned(**given):
        setup = ws.choose(COVER, PAST, setting="any-order", **given)
        planned = ws.make_plan(COVER, PAST, setting="any-order", **given).guarantee
        assert ws.run(COVER, setup.strategy, [0, 1], advice=setup.advice).guarantee == planned
        return setup.choice.algorithm, planned and planned.setting

    assert earned() == ("buchbinder-naor", "any-order")
    assert earned(algorithm="learn-or-cover") == ("learn-or-cover", None)
