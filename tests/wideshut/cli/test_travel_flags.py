"""Travel tables at the command line."""

import json
from pathlib import Path

import pytest

MATRIX = "area,Site 1,Site 2 ⏎ u,3,9 ⏎ v,8,2"
FAR = "item,request,distance ⏎ A,u,12 ⏎ A,v,{}"


@pytest.mark.parametrize(
    ("content", "flags", "cost", "items"),
    [
        (MATRIX, "--problem nmfl:cost=4", 13, ["Site 1", "Site 2"]),
        (MATRIX, "--problem set-cover:radius=8", 1, ["Site 1"]),
        (MATRIX, "--problem multicover:radius=9,need=2", 2, ["Site 1", "Site 2"]),
        (MATRIX, "--problem nmfl:cost=9 --format matrix-by-item", 19, ["v"]),
        ("element,A,B,C ⏎ u,1,0,1 ⏎ v,0,1,1", "", 1, ["C"]),
        ("set,u,v ⏎ A,1,0 ⏎ B,0,1 ⏎ C,1,1", "--format matrix-by-item", 1, ["C"]),
        ("element,A,B,C ⏎ u,TRUE,FALSE,TRUE ⏎ v,FALSE,TRUE,TRUE", "", 1, ["C"]),
        ("item,request,cost ⏎ A,u,0 ⏎ C,u,0 ⏎ C,v,0", "", 0, ["C"]),
        ("item,request,cost,distance ⏎ A,u,0,1 ⏎ C,u,0,1 ⏎ C,v,0,1", "", 2, ["C"]),
        (
            "test,file,line ⏎ t1,m.py,2 ⏎ t2,m.py,3 ⏎ t2,n.py,2",
            "--column item=test --column request=file --column request=line",
            2,
            ["t1", "t2"],
        ),
    ],
)
def test_optima(cli, write, content, flags, cost, items):
    solved = cli.json("solve", write("i.csv", content), *flags.split())
    assert (solved["cost"], solved["items"]) == (cost, items)


@pytest.mark.parametrize("content", [FAR, "area,A ⏎ u,12 ⏎ v,{}"])
def test_no_route(cli, write, content):
    def solve(cell, *flags):
        return cli("solve", write("i.csv", content.format(cell)), "--problem=nmfl:cost=50", *flags)

    assert "--no-route ''" in solve("").stderr
    closed = [solve(cell, "--no-route", cell) for cell in (2147483647, "NaN", "", -1)]
    for result in (*closed, solve("Inf"), solve(2147483647)):
        assert (result.exit_code, "request v" in result.stderr) == (3, True), result.stderr


@pytest.mark.parametrize("problem", ["set-cover", "multicover"])
@pytest.mark.parametrize("content", [FAR.format(130), "area,B,A ⏎ u,1,1 ⏎ v,140,130"])
def test_out_of_range_names_the_nearest(cli, write, content, problem):
    result = cli("solve", write("i.csv", content), "--problem", f"{problem}:radius=90")
    assert (result.exit_code, "the nearest is A, at 130" in result.stderr) == (3, True)


@pytest.fixture(params=["by request", "by item", "pairs"])
def town(request, write):
    """C is owned, and u is best served by buying A."""
    content, layout = {
        "by request": ("area,A,B,C ⏎ u,1,30,-1 ⏎ v,-1,2,3", []),
        "by item": ("site,u,v ⏎ A,1,-1 ⏎ B,30,2 ⏎ C,-1,3", ["--format", "matrix-by-item"]),
        "pairs": ("site,request,distance ⏎ A,u,1 ⏎ B,u,30 ⏎ B,v,2 ⏎ C,u,-1 ⏎ C,v,3", []),
    }[request.param]
    write("s.csv", "site,lat,lon,cost,open ⏎ C,48.2,11,5,Y ⏎ B,48.1,11,5,N ⏎ A,48,11,4,N")
    write("z.csv", "area,lat,lon ⏎ v,48.2,11.1 ⏎ u,48,11.1")
    write("log.csv", "period,lat,lon" + "".join(f" ⏎ {n},48.01,11 ⏎ {n},48.19,11" for n in "123"))
    write("r.csv", "lat,lon ⏎ 48.01,11 ⏎ 48.19,11")
    joins = ["--sites", "s.csv", "--zones", "z.csv", "--column", "owned=open"]
    return [write("i.csv", content), *layout, *joins, "--no-route", "-1"]


def test_every_verb_takes_them(cli, town):
    cheapest = ("--strategy", "cheapest")
    assert cli.json("solve", *town)["cost"] == 8
    run = cli.json("run", *town, "--requests=r.csv", *cheapest, "--plot=map", "--figure=map.svg")
    assert (run["cost"]["total"], "<svg" in Path("map.svg").read_text("utf-8")) == (8, True)
    for verb in (["compare", *town, "--demand=all", "--trials=2"], ["backtest", *town, "log.csv"]):
        assert {row["mean_cost"] for row in cli.json(*verb, *cheapest)["rows"]} == {8}
    chosen = cli.json("select", *town, "--at-most", 1)
    assert (chosen["items"], chosen["owned"], chosen["value"]) == (["A"], ["C"], 2)
    assert cli("check", "nmfl", *town).exit_code == 0

    cli.json("plan", *town, "--history=log.csv", "--out=plan.json", "--geojson=plan.geojson")
    assert "48.0" in Path("plan.geojson").read_text("utf-8")
    for name in ("i.csv", "s.csv", "z.csv"):
        Path(name).unlink()
    served = cli("serve", "plan.json", "--journal=j.db", stdin='{"lat": 48.19, "lon": 11}\n')
    assert json.loads(served.stdout)["use"] == ["C"]


def test_an_output_never_replaces_a_joined_file(cli, town):
    result = cli("compare", *town, "--csv", "s.csv")
    assert (result.exit_code, "would overwrite the file of --sites" in result.stderr) == (2, True)
