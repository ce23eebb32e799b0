"""What `select` says of its rules, on tables small enough to work out by hand."""

import json

import numpy as np
import polars as pl
import pytest

import wideshut as ws

FILES = {
    "m.csv": "zone,A,B,C\nu,1,5,9\nv,6,2,8\nw,9,7,1\n",
    "bus.csv": "zone,C,B,A\nw,30,3,40\nv,20,20,20\nu,20,20,20\n",
    "d.csv": "zone,income,population\nu,high,60\nv,high,30\nw,low,10\n",
    "s.csv": "site,district,cost\nA,west,1\nB,west,1\nC,east,1\n",
}


@pytest.fixture
def select(write, cli):
    for name, text in FILES.items():
        write(name, text.encode())

    def run(flags, status=0, files="m.csv d.csv --sites s.csv"):
        done = cli(*f"select {files} {flags}".split())
        assert done.exit_code == status, done.output
        if "--json" in flags:
            return json.loads(done.stdout)
        return " ".join((done.stderr if status else done.stdout).split())

    return run


def test_closing_says_who_is_worse_off(select):
    found = select("--owned A,B,C --close 1 --by income --json --csv out.csv")
    assert (found["closed"], found["items"], found["value"]) == (["C"], [], 1.9)
    assert (found["worse"], found["worse_by"]) == pytest.approx((0.1, 6))
    high, low = found["groups"]
    assert (low["group"], low["today"]["fit"]["mean"], low["fit"]["mean"]) == ("low", 1, 7)
    assert (high["worse"], low["worse"]) == (0, 1)
    assert pl.read_csv("out.csv").row(2, named=True) == {
        "request": "w", "weight": 10, "item": "B", "distance": 7, "second_item": "A",
        "second_distance": 9, "group": "low", "today_distance": 1,
    }  # fmt: skip
    text = select("--owned A,B,C --close 1 --by income --fair")
    assert "To close: B." in text
    assert "30.0% would go farther than today, by 4 on average. Most of all: v (+4)" in text


def test_a_zone_is_split_and_what_has_no_room_is_missed(select):
    found = select("--owned A,B --at-most 0 --capacity 45 --within 5 --json --csv out.csv")
    assert (found["fit"]["covered"], found["fit"]["unreached"]) == pytest.approx((0.9, 0.1))
    assert found["fit"]["backup"] == 0.6
    assert [(load["weight"], load["capacity"]) for load in found["loads"]] == [(45, 45)] * 2
    rows = pl.read_csv("out.csv").select("request", "item", "weight", "share").rows()
    assert rows == [
        ("u", "A", 45, 0.75),
        ("u", "B", 15, 0.25),
        ("v", "B", 30, 1),
        ("w", None, 10, 1),
    ]
    assert "B 45 45 100.0%" in select("--owned A,B --at-most 0 --capacity 45 --report r.html")


def test_a_group_travels_by_its_own_table(select):
    found = select("--at-most 1 --by income --fair --travel low=bus.csv --top 2 --json")
    assert [(each["items"], each["value"]) for each in found["options"]] == [
        (["B"], pytest.approx(4)),
        (["C"], pytest.approx(30)),
    ]


def test_groups_are_not_compared_in_different_units(select, write):
    for unit, far in (("minutes", 2), ("seconds", 60)):
        rows = [f"{z},{s},{far + (s != 'A') * ord(z)}" for z in "uvw" for s in "ABC"]
        write(f"{unit}.csv", " ⏎ ".join([f"zone,site,{unit}", *rows]))
    flags = "--at-most 1 --by income --travel high=minutes.csv --travel low=seconds.csv"
    assert "--unit" in select(flags, 2)
    assert select(f"{flags} --unit min --json")["value"] == pytest.approx(0.9 * 2 + 0.1 * 1)


def test_a_move_that_gains_nothing_is_not_made(select):
    found = select("--owned A,C --move 2 --within 6 --json")
    assert (found["items"], found["closed"], found["value"]) == ([], [], 1)


@pytest.mark.parametrize(
    ("flags", "named", "unnamed"),
    [
        (
            "--at-most 1 --min-per district=1 --max-per district=2",
            ["--min-per", "--at-most"],
            "max",
        ),
        ("--at-most 3 --min-per district=2", ["--min-per", "east"], "--at-most"),
        ("--owned A,B --at-most 1 --max-per district=1", ["west", "2 owned"], "--at-most"),
        ("--owned A,B --close 2 --keep A", ["--keep", "--close 2"], "--at-most"),
    ],
)
def test_rules_that_conflict_are_named(select, flags, named, unnamed):
    message = select(flags, 3)
    assert all(name in message for name in named)
    assert unnamed not in message
    assert "--unservable" not in message


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--min-per ward=1", "district"),
        ("--min-per district", "COLUMN=N"),
        ("--by wealth", "income"),
        ("--by time:7,19", "time"),
        ("--by income --travel poor=bus.csv", "'high', 'low'"),
        ("--by income --travel low=d.csv", "d.csv"),
        ("--travel low=bus.csv", "--by"),
        ("--fair", "--by"),
        ("--differ 2", "--top"),
        ("--owned A --move 1 --keep B", "which are A"),
        ("--move 1", "--owned"),
        ("--need 2", "--within"),
        ("--need 2 --within 5 --capacity 9", "capacit"),
        ("--capacity -1", "capacity"),
    ],
)
def test_a_mistaken_rule_is_refused(select, flags, cause):
    assert cause in select(f"--at-most 1 {flags}", 2)


@pytest.mark.parametrize(
    ("rules", "keyword"),
    [({"by": ["a", "b"]}, "by"), ({"travel": "bus.csv"}, "travel"), ({"close": 2}, "close=")],
)
def test_an_error_in_python_names_the_keyword(rules, keyword):
    with pytest.raises(ws.WideshutError, match=keyword):
        ws.select(
            pl.DataFrame({"zone": ["u"], "A": [3], "B": [4]}), owned=["A"], at_most=1, **rules
        )


def test_a_column_of_numbers_that_a_rule_names_is_no_site_price_or_weight(select, tmp_path):
    (tmp_path / "m.csv").write_text("zone,A,B,imd\nu,4,5,1\nv,6,2,2\nw,9,7,1\n")
    (tmp_path / "s.csv").write_text("site,lot\nA,7\nB,3\n")
    found = select(
        "--budget 1 --column cost=none --by imd --max-per lot=1 --json", 0, "m.csv --sites s.csv"
    )
    assert (found["items"], [each["group"] for each in found["groups"]]) == (["B"], ["1", "2"])


def calls(seed):
    """Eight days at two places. The night's calls are all in the east."""
    rng = np.random.default_rng(seed)
    hours = np.sort(rng.integers(0, 8 * 24, 800))
    is_night = (hours % 24 < 7) | (hours % 24 >= 22)
    return pl.DataFrame(
        {
            "time": np.datetime64("2025-03-03", "ms") + hours * np.timedelta64(1, "h"),
            "x": 1000 * np.where(is_night | (rng.random(800) < 0.1), 10, 0),
            "y": 0,
        }
    )


SITES = pl.DataFrame({"site": ["W", "M", "E"], "x": [0, 4000, 10000], "y": 0})


def test_a_capacity_is_for_the_mean_period():
    log = calls(0)
    found = ws.select(SITES, log, at_most=1, within=1, period="day", capacity=55, holdout=3)
    days = log.group_by(pl.col("time").dt.day()).agg(west=(pl.col("x") == 0).sum(), all=pl.len())
    west, every = days.sort("time").select("west", "all").to_numpy().T
    assert found.fit.covered == pytest.approx(min(5 * 55, west[:5].sum()) / every[:5].sum())
    assert found.held_out.covered == pytest.approx(min(3 * 55, west[5:].sum()) / every[5:].sum())
    assert west.mean() > 55
    (load,) = found.loads
    assert (load.weight, load.per_period) == pytest.approx((8 * 55, 55))
    assert load.periods_over == (west > west.mean()).mean()


@pytest.mark.parametrize("capacity", [None, 80])
def test_a_fair_target_holds_for_each_group_on_later_periods(capacity):
    question = {"within": 1, "period": "day", "by": "time:22,7", "holdout": 4, "capacity": capacity}
    plain, fair = (ws.select(SITES, calls(1), target=0.3, fair=f, **question) for f in (0, 1))
    assert (plain.items, fair.items, fair.status) == ((0,), (0, 2), "optimal")
    assert [group.group for group in fair.groups] == ["7-22", "22-7"]
    assert plain.groups[1].held_out.covered == 0
    assert min(group.held_out.covered_interval[0] for group in fair.groups) >= 0.3


def test_the_held_out_periods_do_not_sway_the_choice():
    log = calls(2)
    moved = log.with_columns(x=pl.when(pl.col("time").dt.day() > 8).then(4000).otherwise("x"))
    question = {"owned": ["M"], "move": 1, "by": "time:7,22", "fair": True, "top": 2}
    first, second = (ws.select(SITES, each, period="day", **question) for each in (log, moved))
    assert [(o.items, o.value) for o in first.options] == [
        (o.items, o.value) for o in second.options
    ]
    assert first.held_out.mean != second.held_out.mean


def test_a_penalty_is_paid_for_what_has_no_room():
    table = pl.DataFrame({"zone": ["u", "v"], "A": [1, 9], "B": [3, 4]})
    question = {"problem": "nmfl:cost=1,penalty=6", "at_most": 1, "capacity": 3}
    found = ws.select(table, {"u": 4, "v": 4}, **question)
    assert (found.items, found.value) == ((0,), pytest.approx((3 * 1 + 5 * 6) / 8))


def test_san_francisco_with_capacities(data):
    options = ws.ReadOptions(columns={"item": "name", "request": "DestinationName"})
    table, most = data / "travel" / "sf_network_distance.csv", 0.3 * 955_113
    found = ws.select(table, at_most=4, capacity=most, options=options)
    assert found.status == "optimal"
    assert found.value > 2982.127
    assert max(load.weight for load in found.loads) == pytest.approx(most)
