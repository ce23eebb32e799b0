"""Pages and figures are handed on, so they show no point of a log and no folder."""

from pathlib import Path

import numpy as np
import pytest

import wideshut as ws
from support.reports import Parsed, located, near
from support.roads import extract, table
from wideshut._report.pooled_demand import Requests
from wideshut._report.redaction import redacted_command, redacted_message

PROBLEM = ("--problem", "set-cover:radius=3")
COMMANDS = {
    "select": ("SITES", "LOG", "--period", "day", "--at-most", 1, "--within", 3),
    "run": ("SITES", "--requests", "LOG", *PROBLEM, "--unservable", "skip"),
    "backtest": ("SITES", "LOG", *PROBLEM, "--period", "day", "--unservable", "skip",
                 "--strategy", "cheapest"),
    "plan": ("SITES", "--history", "LOG", *PROBLEM, "--period", "day", "--out", "OUT"),
}  # fmt: skip


@pytest.mark.parametrize(
    ("verb", "extra"),
    [("select", ",request,count"), ("run", ""), ("backtest", ",request,count"), ("plan", "")],
)
def test_a_page_has_no_call_and_no_folder(verb, extra, cli, tmp_path):
    (folder := tmp_path / "Dr O'Neil, private").mkdir()
    files = {"SITES": folder / "sites.csv", "LOG": folder / "calls.csv", "OUT": folder / "p.json"}
    files["SITES"].write_text("site,lat,lon\nNorth,40.3,-75.3\nSouth,40.1,-75.3\n")
    calls = np.round([(12.34567, 56.78912), *near([(40.3, -75.3), (40.1, -75.3)], 47, 0.012)], 5)
    rows = [
        f"2024-03-{at % 4 + 4:02} {at // 2:02}:30,{lat},{lon}" + f",{at} Elm Street,1" * bool(extra)
        for at, (lat, lon) in enumerate(calls)
    ]
    files["LOG"].write_text("\n".join([f"time,lat,lon{extra}", *rows]))
    words = [files.get(word, word) for word in COMMANDS[verb]]
    result = cli(verb, *words, "--report", folder / "page.html")
    assert result.exit_code == 0, result.stderr
    text = Parsed((folder / "page.html").read_text("utf-8")).text
    assert "Warning: calls.csv" in text and "--report 'page.html'" in text
    assert not any(part in text for part in ("Neil", tmp_path.name, "Elm", "12.34", "56.78"))
    assert not any(f"{at:.5f}"[:-1] in text for at in calls.ravel())


def test_a_figure_is_the_same_wherever_in_their_squares_the_calls_were(cli, write):
    write("sites.csv", "site,x,y ⏎ A,0,0 ⏎ B,40,0")
    # Squares are 1 wide here. The last call is alone, and the farthest north.
    squares, figures = np.floor([*near([(0, 0), (39, 0)], 200, 0.6), (20, 17)]), []
    for seed in (1, 2):
        calls = squares + np.random.default_rng(seed).uniform(0.1, 0.9, squares.shape)
        write("calls.csv", " ⏎ ".join(["x,y", *(f"{x},{y}" for x, y in calls)]))
        cli("select", "sites.csv", "calls.csv", "--at-most", 2, "--within", 9, "--figure", "f.svg")
        figures.append(Path("f.svg").read_text("utf-8"))
    assert figures[0] == figures[1] and "squares of 1 or more" in figures[0]


def test_a_place_with_few_neighbours_is_in_a_larger_square_however_often_it_calls():
    demand = dict.fromkeys(near([(0.5, 0.5), (39.5, 0.5)], 40, 0.1), 1) | {(20.5, 9.5): 500}
    chosen = ws.select(located([(0, 0), (40, 0)]), demand, at_most=2)
    squares = [
        path.get_extents() for path in ws.plot_network(chosen).axes[0].collections[0].get_paths()
    ]
    assert [square.width for square in squares if square.contains(20.5, 9.5)] == [8]
    assert [square.width for square in squares if square.contains(0.5, 0.5)] == [1]


def test_files_of_one_name_are_told_apart_by_their_last_folders(tmp_path):
    paths = [tmp_path / year / "data" / "i.csv" for year in ("2024", "2025")]
    for path in paths:
        path.parent.mkdir(parents=True)
        path.write_text("item,request\nA,u\n")
    rows = ws.compare(paths, trials=1, strategy="cheapest").rows
    assert [Path(row.instance) for row in rows] == [path.relative_to(tmp_path) for path in paths]


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "/home/a b/c.csv and /srv/d.csv: 3 km/h, cost / optimum",
            "c.csv and d.csv: 3 km/h, cost / optimum",
        ),
        (r"C:\Users\Jo Ng\c.csv, line 3: no", "c.csv, line 3: no"),
        (r"\\host\share\c.csv: no", "c.csv: no"),
        ("../../jo/c.csv: no, nor town/d.csv", "c.csv: no, nor town/d.csv"),
        (
            "c.csv: skipped 1,200 rows, the first on row 7: '1 Elm St'",
            "c.csv: skipped 1,200 rows, the first on row 7",
        ),
        ("no site serves (40.1, -75.25) or 'x=3 y=4.5'", "no site serves a point or 'a point'"),
        (
            "line 2: 40.1,-75 is 1,200 km from the nearest",
            "line 2: a point is 1,200 km from the nearest",
        ),
    ],
)
def test_messages_lose_folders_and_rows(message, shown):
    assert redacted_message(message) == shown


def test_a_command_keeps_its_relative_paths():
    command = "wideshut run '/a b/s.csv' town/r.csv --problem p:file=/x/y.txt --report ../z/r.html"
    shown = "wideshut run 's.csv' town/r.csv --problem p:file=y.txt --report r.html"
    assert redacted_command(command) == shown


@pytest.mark.filterwarnings("ignore:.*read as one run")
@pytest.mark.parametrize("way", ["straight", "by road", "read back"])
@pytest.mark.parametrize(
    ("header", "are_areas"),
    [
        ("id", False),
        ("request", False),
        ("id,count", False),
        ("customer,demand", False),
        ("time,id,population", False),
        ("zone,count", True),
        ("id,population", True),
    ],
)
def test_only_areas_are_shown_one_by_one(cli, write, request, way, header, are_areas):
    """The first homes have the ids of the sites."""
    write("sites.csv", table("site", (1, 1, 0), (2, 9, 0)))
    rows = [(f"2025-03-0{n} 12:00", n, 2 + n)[header[0] != "t" :] for n in (1, 2, 3)]
    rows = [(*row[: header.count(",") + 1], 2 * n + 2, 0) for n, row in enumerate(rows)]
    write("homes.csv", table(header, *rows))
    if way == "read back":
        measured = ("--speed", 60, "--out", "m.csv", "--zones-out", "z.csv")
        assert cli("matrix", "sites.csv", "homes.csv", *measured).exit_code == 0
        bare = ws.select("m.csv", at_most=1)
        assert list(Requests.assigned(bare._assignment).zones) == [are_areas] * 3
        chosen = ws.select("m.csv", sites="sites.csv", zones="z.csv", at_most=1)
    elif way == "by road":
        request.getfixturevalue("needs_router")
        chosen = ws.select("sites.csv", "homes.csv", roads=write("map.osm", extract()), at_most=1)
    else:
        chosen = ws.select("sites.csv", "homes.csv", at_most=1)
    assert list(Requests.assigned(chosen._assignment).zones) == [are_areas] * 3


def test_a_run_by_road_names_no_home(cli, write, needs_router):
    write("sites.csv", table("site,cost", ("west", 1, 1, 0), ("east", 1, 9, 0)))
    write("homes.csv", table("name", ("Ann", 2, 0), ("Bob", 8, 0)))
    given = ("--roads", write("map.osm", extract()), "--problem", "nmfl", "--strategy", "cheapest")
    cli.json("run", "sites.csv", "--requests", "homes.csv", *given, "--report", "page.html")
    text = Parsed(Path("page.html").read_text("utf-8")).text
    assert "request 2" in text and "Ann" not in text and "Bob" not in text
