"""Files, and the commands on them."""

import gzip
import json
from pathlib import Path

import pytest

import wideshut as ws

TABLE = (
    "item,request,amount,need,cost,limit ⏎ A,u,1.5,7,2, ⏎ A,v,0.5,2.5,2, ⏎ B,u,4,,5,1 ⏎ B,v,2,,5,1"
)
LP = """Minimize
 cost: 2 A + 5 B
Subject To
 u: 1.5 A + 4 B >= 7
 v: -0.5 A - 2 B <= -2.5
Bounds
 B <= 1
General
 A B
End"""
MPS = """NAME example
ROWS
 N cost
 G u
 G v
COLUMNS
    MARKER 'MARKER' 'INTORG'
    A cost 2 u 1.5
    A v 0.5
    B cost 5 u 4
    B v 2
    MARKER 'MARKER' 'INTEND'
RHS
    rhs u 7 v 2.5
BOUNDS
 PL bound A
 UP bound B 1
ENDATA"""
PROBLEM = ("--problem", "covering-ip")


@pytest.mark.parametrize(
    ("name", "content", "flags"),
    [
        ("i.csv", TABLE, PROBLEM),
        ("i.csv", TABLE.replace(",", ";").replace(".", ","), PROBLEM),
        ("i.csv", TABLE.replace("amount", "cores"), (*PROBLEM, "--column", "amount=cores")),
        ("i.lp", LP, ()),
        ("I.LP", LP.replace("\n", "\r\n").encode("utf-16"), ()),
        ("i.mps", MPS, ()),
        ("i.mps.gz", gzip.compress(MPS.encode(), mtime=0), PROBLEM),
        ("i.txt", MPS, ("--format", "mps")),
    ],
    ids=["table", "semicolons", "column", "lp", "utf-16", "mps", "gzip", "format"],
)
def test_every_form_of_one_program_has_the_same_optimum(cli, write, name, content, flags):
    result = cli("solve", write(name, content), *flags, "--json")
    solution = json.loads(result.stdout)
    assert (solution["status"], solution["cost"]) == ("optimal", 9)
    assert solution["items"] == ["A#1", "A#2", "B#1"]
    assert "warning" not in result.stderr.lower()


@pytest.mark.parametrize(
    ("content", "options", "cost"),
    [
        (TABLE, ":need=1", 4),
        (TABLE, ":cost=1,limit=2", 2),
        ("item,request,amount,cost ⏎ A,u,0,1 ⏎ B,u,0.25,1", "", 4),
        ("item,request ⏎ A,u ⏎ B,u ⏎ B,v", ":need=2.5", 3),
        ("request,A,B ⏎ u,0.5,0 ⏎ v,0.25,2", "", 3),
        ("2 2 ⏎ 1 5 ⏎ 2 1 2 ⏎ 1 1", ":need=2", 2),
    ],
    ids=["need", "cost and limit", "amount 0", "no amounts", "matrix", "OR-Library"],
)
def test_options_and_other_layouts(cli, write, content, options, cost):
    assert (
        cli.json("solve", write("i.txt", content), "--problem", f"covering-ip{options}")["cost"]
        == cost
    )


def test_with_no_problem_named_a_table_is_still_set_cover(write):
    instance = ws.load_instance(write("i.csv", "item,request ⏎ A,u"))
    assert (instance.problem_name, list(instance.item_ids)) == ("set-cover", ["A"])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("i.lp", LP.replace(">= 7", "<= 7"), "row 'u' is not a covering row: it sets an upper"),
        ("i.lp", LP.replace(">= 7", "= 7"), "row 'u' is not a covering row: it is an equation"),
        ("i.lp", LP.replace("+ 4 B", "- 4 B"), "row 'u' .* the coefficient of 'B' is negative"),
        ("i.mps", MPS.replace("BOUNDS", "RANGES\n r v 2\nBOUNDS"), "row 'v' .* has two bounds"),
        ("i.lp", LP.replace("Minimize", "Maximize"), "must be a linear cost to minimise"),
        ("i.lp", LP.replace("2 A + 5", "-2 A + 5"), "the cost of item 'A' must be"),
        ("i.lp", LP.replace("B <= 1", "B >= 1"), "column 'B' has the lower bound 1"),
        ("i.lp", LP.replace(" v:", " u:"), "two rows have the name 'u'"),
        ("i.lp", LP.replace("4 B", "4 B + 1"), "at line 4: a constant on the left-hand side"),
        ("i.lp", LP[:50], "cannot read all of it as LP at line 4"),
        ("i.mps", MPS.replace("A v 0.5", "A v 0,5"), r"Illegal coefficient \(0,5\)"),
        ("i.mps", MPS.replace("u 7", "u 7e9"), "The limit is 100,000 copies"),
        ("i.csv", TABLE.replace("1.5", "-1"), "line 2: 'amount' must be 0 or more"),
        ("i.csv", TABLE.replace("4,,", "4,8,"), "line 4: the need of this request is 8"),
        ("i.csv", TABLE.replace(",7,", ",0,"), "the need of request 'u' must be"),
        ("i.csv", TABLE.replace("5,1", "5,1.5"), "the limit of item 'B' must be a whole number"),
        ("i.csv", TABLE + " ⏎ A,u,2,,,", "line 6: the amount of this pair is 2"),
    ],
    ids=range(17),
)
def test_what_is_not_a_covering_program_is_refused_with_its_place(write, name, content, message):
    with pytest.raises(ws.InputError, match=f"^{name}.*{message}"):
        ws.load_instance(write(name, content), "covering-ip")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LP.replace("5 B", "5 B + 3"), "leave out the objective's constant, 3"),
        (LP.replace("Bounds", " w: A >= 0\nBounds"), "left out 1 of the rows, such as 'w'"),
    ],
    ids=["constant", "no need"],
)
def test_what_is_read_otherwise_than_written_gets_a_warning(write, content, message):
    with pytest.warns(ws.WideshutWarning, match=message):
        assert ws.solve(ws.load_instance(write("i.lp", content))).cost == 9


@pytest.mark.parametrize("flags", [("--owned", "A"), ("--column", "owned=have")])
def test_owning_an_item_without_saying_which_copies_is_refused(cli, write, flags):
    program = write("i.csv", "item,request,amount,have ⏎ A,u,0.4,yes")
    assert "ids from 'A#1' to 'A#3'" in cli("solve", program, *PROBLEM, *flags).stderr


def test_tables_show_copies_together(cli, write):
    program, requests = write("i.lp", LP), write("r.csv", "request ⏎ u ⏎ v")
    assert "3 items to buy: A × 2, B × 1" in cli("solve", program).stdout
    assert "A × 1, B × 1" in cli("solve", program, "--owned", "A#1").stdout
    shown = cli("run", program, "--requests", requests, "--strategy", "cheapest").stdout
    assert "A × 2, B × 1" in shown and "A#" not in shown
    history = write("h.csv", "period,request ⏎ 1,u ⏎ 1,v ⏎ 2,u ⏎ 2,u ⏎ 2,v")
    flags = ["--history", history, "--markup", 9, "--algorithm", "cheapest", "--out", "plan.json"]
    shown = cli("plan", program, *flags).stdout
    assert "A × 2" in shown and "A#" not in shown


@pytest.mark.parametrize(
    ("name", "content"), [("i.csv", TABLE), ("i.mps", MPS)], ids=["csv", "mps"]
)
def test_a_plan_is_served_without_its_file_and_resumes_from_its_journal(cli, write, name, content):
    cli.json("plan", write(name, content), *PROBLEM, "--strategy", "cheapest", "--out", "p.json")
    Path(name).unlink()

    def serve(**line):
        return json.loads(
            cli("serve", "p.json", "--journal", "j.db", stdin=json.dumps(line)).stdout
        )

    assert serve(request="v", need=0.9)["buy"] == ["A#1", "A#2"]
    assert serve(request="u")["buy"] == ["B#1"]
    assert "max_need=8" in str(serve(request="u", need=8)["error"])


def test_tables_show_copies_together_under_a_penalty(cli, write):
    program, requests = write("i.lp", LP), write("r.csv", "request ⏎ v ⏎ u")
    flags = "--problem", "covering-ip:penalty=7", "--strategy", "cheapest"
    shown = cli("run", program, "--requests", requests, *flags).stdout
    assert "A × 2" in shown and "A#" not in shown


@pytest.mark.parametrize("mode", ["paper", "guided"])
def test_a_server_that_restarts_decides_as_one_that_does_not(cli, write, mode):
    cli.json("plan", write("i.lp", LP.replace("B <= 1", "")), "--mode", mode, "--out", "p.json")
    assert ws.load_plan("p.json").choice.algorithm == "learn-or-cover-cip"
    lines = ['{"request": "v", "need": 0.9}', '{"request": "v"}', '{"request": "u"}']
    whole = cli("serve", "p.json", "--journal", "a.db", stdin="\n".join(lines)).stdout
    parts = [cli("serve", "p.json", "--journal", "b.db", stdin=line).stdout for line in lines]
    bought = [json.loads(each)["buy"] for each in whole.splitlines()]
    assert bought[0] and bought == [json.loads(each)["buy"] for each in parts]


def test_a_demand_column_is_pointed_to_as_the_likely_need(cli, write):
    table = write("d.csv", "item,request,amount,demand ⏎ A,u,1,3")
    words = ["solve", table, "--problem", "covering-ip"]
    assert "--column need=NAME" in cli(*words).stderr
    assert cli.json(*words, "--column", "need=demand")["cost"] == 3


def test_continuous_columns_are_made_whole_only_on_request(cli, write):
    file = write("i.lp", LP.replace("General\n A B\n", ""))
    assert "'A' is continuous" in cli("solve", file).stderr
    assert cli.json("solve", file, "--problem", "covering-ip:whole=true")["cost"] == 9
