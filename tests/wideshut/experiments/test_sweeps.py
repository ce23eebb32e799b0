"""Sweeps over plugins' options."""

import csv

import pytest
from attrs import evolve, frozen

import wideshut as ws
from support.tiny import tiny
from wideshut._experiments.sweeps import swept

PROBLEM = tiny("set-cover", 1, items=8, requests=12).problem


@frozen
class Eager(ws.CheapestRule):
    count: int = 0
    word: str = ""

    def start(self, problem, prices, rng):
        return self

    def serve(self, request, prices):
        return ws.Decision(extra=tuple(range(self.count)))


@frozen
class EagerBaseline(ws.Cheapest):
    count: int = 0

    def start(self, problem, prices, advice, rng):
        return ws.Opening(Eager(self.count))


@frozen
class EagerReduction(ws.Prophet):
    count: int = 0

    def compose(self, algorithm):
        return EagerBaseline(self.count)


@frozen
class Hint:
    count: int = 0

    def stage(self, past, actual, rng):
        return ws.Advice(runs=[list(range(self.count + 1))]), actual


REGISTRY = ws.Registry()
KINDS = {
    "algorithm": Eager,
    "strategy": EagerBaseline,
    "reduction": EagerReduction,
    "setting": Hint,
}
for kind, factory in KINDS.items():
    REGISTRY.add(kind, "mine", factory)


def compare(**given):
    if "strategy" not in given:
        given = {"reduction": "prophet", "algorithm": "cheapest", "mode": "paper"} | given
    return ws.compare(PROBLEM, trials=2, samples=1, arrivals=3, registry=REGISTRY, **given)


def texts(figure):
    return " ".join(" ".join(text.get_text() for text in figure.subfigs[0].texts).split())


def test_lists_of_values_multiply():
    assert swept("a:x=1, y=2") == ["a:x=1, y=2"]
    assert swept("a:x=1,2,y=u,v,u") == ["a:x=1,y=u", "a:x=1,y=v", "a:x=2,y=u", "a:x=2,y=v"]
    with pytest.raises(ws.InputError, match="past the limit"):
        swept("a:" + ",".join(f"{key}=1,2,3,4" for key in "abcdefghijklmnop"))
    with pytest.raises(ws.InputError, match="Only compare and backtest"):
        ws.choose(PROBLEM, algorithm="mine:count=1,2", registry=REGISTRY)


@pytest.mark.parametrize("kind", KINDS)
def test_each_value_gets_the_row_that_it_gets_alone_and_is_labelled_and_plotted(kind):
    found = compare(**{kind: "mine:count=8,0,2"})
    alone = [compare(**{kind: f"mine:count={count}"}).rows[0] for count in (8, 0, 2)]
    assert list(found.rows) == alone and alone[0].mean_cost > alone[1].mean_cost
    key = f"{kind}.count"
    assert [row["options"] for row in found.to_dict()["rows"]] == [{key: n} for n in (8, 0, 2)]
    assert found.trials_frame()[key].to_list() == [8, 8, 0, 0, 2, 2]
    assert found.to_frame()[key].to_list() == [8, 0, 2]
    assert all(f"count={count}" in str(found) for count in (8, 0, 2))
    (axes,) = ws.plot_sweep(found, "count").axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0", "2", "8"]
    assert [alone[at].ratio for at in (1, 2, 0)] in [list(line.get_ydata()) for line in axes.lines]


def test_words_are_swept_in_the_order_given():
    (axes,) = ws.plot_sweep(compare(algorithm="mine:word=b,a,3")).axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["b", "a", "3"]


def test_a_markup_is_the_same_as_an_option_and_as_a_parameter():
    as_option, as_flag = (
        compare(setting="two-stage:markup=2,4", reduction=None),
        compare(markup=[2, 4], reduction=None),
    )
    assert as_option.to_dict() == as_flag.to_dict()


def test_the_plot_names_every_row_that_it_leaves_out():
    found = ws.compare(PROBLEM, trials=2, samples=[1, 2])
    figure = ws.plot_sweep(found)
    drawn = [text.get_text() for text in figure.subfigs[0].legends[0].get_texts()]
    left_out = texts(figure).partition("Not drawn: ")[2].split(", ")
    for name, _, modes in (each.partition(" (") for each in left_out):
        drawn += [f"{name}, {mode}" for mode in modes[:-1].split("/")] if modes else [name]
    rows = [row for row in found.rows if row.samples == 2]
    assert sorted(drawn) == sorted(f"{r.name}, {r.mode}" if r.mode else r.name for r in rows)
    assert "Not drawn" not in texts(ws.plot_sweep(found, rows=rows))


def test_a_row_without_the_swept_option_is_a_level_line_or_is_named():
    counts = "0,1,2,3,4,5,6,7"
    found = compare(strategy=[f"mine:count={counts}", "cheapest"])
    (cheapest,) = (row for row in found.rows if row.strategy == "cheapest")
    figure = ws.plot_sweep(found)
    (axes,) = figure.axes
    drawn = [text.get_text() for text in figure.subfigs[0].legends[0].get_texts()]
    assert drawn == ["mine", "cheapest"]
    assert [cheapest.ratio] * 2 in [list(line.get_ydata()) for line in axes.lines]
    assert [label.get_text() for label in axes.get_xticklabels()] == counts.split(",")
    others = [row for row in found.rows if row is not cheapest]
    assert "Not drawn: cheapest" in texts(ws.plot_sweep(found, rows=others))


def test_a_problems_option_is_swept_by_the_command_as_python_adds_comparisons(cli, write):
    sites = write("sites.csv", "site,x,y ⏎ A,0,0 ⏎ B,9,0 ⏎ C,4,4")
    flags = ["--strategy", "cheapest", "--trials", 2, "--csv", "t.csv", "--figure", "f.svg"]
    record = cli.json(
        "compare", sites, "--problem", "metric-fl:cost=1,20", *flags, "--plot", "sweep"
    )
    cheap, dear = (
        ws.compare(
            ws.load_instance(sites, f"metric-fl:cost={cost}"),
            strategy="cheapest",
            trials=2,
            problem_options={"cost": cost},
        )
        for cost in (1, 20)
    )
    assert (cheap + dear).to_dict() == record
    assert evolve(cheap.rows[0], options={}) != evolve(dear.rows[0], options={})
    assert "sites.csv: prophet, cost=20, 14 past runs" in str(cheap + dear)
    with open("t.csv", encoding="utf-8-sig", newline="") as file:
        assert [line["problem.cost"] for line in csv.DictReader(file)] == ["1", "1", "20", "20"]
