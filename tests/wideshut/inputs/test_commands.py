"""Faults that people meet in covering and location tools, each with its right result."""

from datetime import date, timedelta

import polars as pl
import pytest

PLANE = "site,x,y ⏎ P,0,0 ⏎ Q,10,0"


@pytest.fixture
def solving(write):
    """The words of a `solve` command on these files."""

    def words(instance, requests=None, problem=None):
        return [
            "solve",
            write("i.csv", instance),
            *(["--requests", write("r.csv", requests)] if requests else []),
            *(["--problem", problem] if problem else []),
        ]

    return words


def assert_ends(result, status, *phrases):
    assert result.exit_code == status, result.stderr
    assert [phrase for phrase in phrases if phrase not in result.stderr] == [], result.stderr


def backtest(write, log, *flags):
    files = write("i.csv", PLANE), write("log.csv", " ⏎ ".join(["time,x,y", *log]))
    return "backtest", *files, "--problem", "metric-fl:cost=2", "--strategy", "cheapest", *flags


def test_a_request_that_nothing_serves(cli, solving):
    requests = "request,x,y ⏎ near,3,0 ⏎ stray,10,7"
    result = cli(*solving(PLANE, requests, "set-cover:radius=5"))
    assert_ends(result, 3, "stray", "r.csv, line 3", "Q at 7")
    solution = cli.json(*solving(PLANE, requests, "set-cover:radius=7"))
    assert (solution["cost"], solution["items"]) == (1, ["Q"])
    skipping = cli(*solving(PLANE, requests, "set-cover:radius=5"), "--unservable", "skip")
    assert_ends(skipping, 0, "skipped 1 row")


def test_needing_more_than_there_is(cli, solving):
    pairs = "item,request ⏎ A,u ⏎ B,u ⏎ C,u ⏎ A,v ⏎ B,v"
    result = cli(*solving(pairs, "request,need ⏎ u,2 ⏎ v,3", "multicover"))
    assert_ends(result, 3, "'v'", "needs 3 and 2 items hold it")
    assert cli.json(*solving(pairs, "request,need ⏎ u,2 ⏎ v,2", "multicover"))["cost"] == 2


def test_stale_history(cli, write):
    write("i.csv", "item,request ⏎ t1,f1 ⏎ t1,f2 ⏎ t2,f2")
    write("h.csv", "period,request ⏎ 1,f1 ⏎ 1,gone ⏎ 2,f2")
    words = "run", "i.csv", "--history", "h.csv", "--requests", write("r.csv", "request ⏎ f1 ⏎ f2")
    assert_ends(cli(*words), 0, "h.csv: skipped 1 row")
    assert cli.json(*words)["cost"]["total"] == 1
    write("r.csv", "request ⏎ gone")
    assert_ends(cli(*words), 3, "gone")


@pytest.mark.parametrize("cell", ["NaN", ""])
def test_a_missing_number(cli, solving, cell):
    pairs = "item,request,distance ⏎ A,u,1 ⏎ {}B,u,4 ⏎ B,v,2"
    result = cli(*solving(pairs.format(f"A,v,{cell} ⏎ "), problem="nmfl:cost=2"))
    assert_ends(result, 2, "line 3", "distance")
    assert cli.json(*solving(pairs.format(""), problem="nmfl:cost=2"))["cost"] == 7


def test_log_rows_with_no_place_or_time(cli, write):
    log = ["2024-01-01,1,0", "2024-01-01,NA,0", "2024-01-02,,", ",1,0", "2024-01-02,9,0"]
    result = cli(*backtest(write, log, "--period", "day"))
    assert_ends(result, 0, "skipped 3 rows with no place or time, the first on line 3")
    assert result.stderr.count("skipped") == 1


def test_ids_that_a_solver_would_merge(cli, solving):
    solution = cli.json(*solving("item,request ⏎ a-b,u ⏎ a b,v ⏎ a_b,w ⏎ a/b,z"))
    assert (solution["cost"], solution["items"]) == (4, ["a-b", "a b", "a_b", "a/b"])


def test_latitude_and_longitude_swapped(cli, solving):
    sites, rows = "site,lat,lon ⏎ P,48.00,11.00 ⏎ Q,48.10,11.00", " ⏎ 11.00,48.01 ⏎ 11.00,48.09"
    assert_ends(cli(*solving(sites, "lat,lon" + rows, "metric-fl:cost=1")), 2, "swapped")
    words = solving(sites, "lon,lat" + rows, "metric-fl:cost=1")
    assert cli(*words, "--quiet").stderr == ""
    assert cli.json(*words)["cost"] == pytest.approx(4.224, abs=5e-4)


@pytest.mark.parametrize(
    ("column", "phrase"),
    [("weight", "weight"), ("demand", "demand")],
)
def test_a_column_that_would_change_the_answer(cli, solving, column, phrase):
    sites = f"site,cost,{column},x,y ⏎ A,1,1,0,0 ⏎ B,5,9,1,0"
    words = solving(sites, "x,y ⏎ 0,0 ⏎ 0,1 ⏎ 1,0", "set-cover:radius=2")
    assert_ends(cli(*words), 0, phrase)
    assert cli.json(*words)["cost"] == 1


def test_repeated_requests(cli, solving):
    pairs = "item,request,distance ⏎ A,u,0 ⏎ A,v,3 ⏎ B,u,2 ⏎ B,v,0"
    solution = cli.json(*solving(pairs, "request ⏎ u ⏎ u ⏎ u ⏎ v", "nmfl:cost=10"))
    assert (solution["cost"], solution["items"]) == (13, ["A"])


def test_a_file_cut_short(cli, solving):
    cut = "3 4 ⏎ 4 6 7 9 ⏎ 2 1 4 ⏎ 2 2 4 ⏎ 2 3"
    assert_ends(cli(*solving(cut)), 2, "line 5: row 3 declares 2 columns and gives 1")
    assert cli.json(*solving(cut + " 4"))["cost"] == 9


def test_a_file_valid_in_two_layouts(cli, solving):
    words = solving("2 2 ⏎ 5 1 ⏎ 1 2 ⏎ 1 2")
    assert_ends(cli(*words), 2, "--format scp or --format rail")
    assert [cli.json(*words, "--format", layout)["cost"] for layout in ("scp", "rail")] == [1, 7]


def test_optimal_is_not_said_without_proof(cli, data):
    path = data / "set-cover" / "scpnrg1.txt"
    solution = cli.json("solve", path, "--time-limit", 1)
    assert solution["status"] == "time-limit"
    assert solution["bound"] <= 176 <= solution["cost"]
    words, chosen = iter(path.read_text().split()[2 + 10_000 :]), set(solution["items"])
    for count in words:
        assert chosen & {next(words) for _ in range(int(count))}


def test_an_optimum_of_0(cli, write):
    write("i.csv", "item,request ⏎ A,u ⏎ A,v ⏎ B,v")
    rows = cli.json("compare", "i.csv", "--owned", "A", "--arrivals", 4, "--trials", 3)["rows"]
    assert rows
    assert [row["ratio"] for row in rows] == [1 if row["mean_cost"] == 0 else None for row in rows]


def test_dates_that_could_be_either_way_round(cli, write):
    log = ["01/02/2024,1,0", "02/02/2024,9,0"]
    words = backtest(write, log, "--period", "day")
    assert_ends(cli(*words), 2, "log.csv, line 2", "--time-format")
    assert_ends(cli(*words, "--time-format", "%d/%m/%Y"), 0)
    assert_ends(cli(*backtest(write, [*log, "13/02/2024,1,0"], "--period", "day")), 0)


def test_a_period_the_log_covers_only_in_part(cli, write):
    days = [date(2024, 1, 1) + timedelta(number) for number in range(30)]
    log = [f"{day},1,0" for day in days if not 15 <= day.day <= 21]
    words = backtest(write, log, "--period", "week", "--from", "2024-01-15")
    assert_ends(cli(*words), 0, "left out the week of 2024-01-29")
    row = cli.json(*words)["rows"][0]
    # An empty week, and one in which a site opens for 2 and serves seven requests at 1.
    assert (row["trials"], row["mean_optimum"]) == (2, pytest.approx(4.5))


def test_a_later_day_of_an_unsorted_log_changes_no_earlier_one(cli, write):
    def trials(last_day):
        log = [f"2024-01-0{day},{day * x % 11},0" for x in range(1, 6) for day in (3, 1, 2)]
        words = backtest(write, [*last_day, *log], "--period", "day", "--mode", "guided")
        assert_ends(cli(*words, "--algorithm", "meyerson", "--csv", "trials.csv"), 0)
        return pl.read_csv("trials.csv").partition_by("period")

    before, after = trials(["2024-01-04,1,0"]), trials(["2024-01-04,9,5"] * 7)
    assert [a.equals(b) for a, b in zip(before, after, strict=True)] == [True, True, True, False]


def test_a_backtest_takes_owned_sites_and_skips_only_when_told(cli, write):
    write("i.csv", PLANE)
    write("log.csv", "run,x,y ⏎ 1,1,0 ⏎ 1,9,0 ⏎ 1,5,50")
    words = "backtest", "i.csv", "log.csv", "--problem", "set-cover:radius=5", "--owned", "P"
    words += "--strategy", "cheapest", "--column", "period=run"
    assert_ends(cli(*words), 3, "log.csv, line 4")
    assert_ends(cli(*words, "--unservable", "skip"), 0, "skipped 1 row")
    assert cli.json(*words, "--unservable", "skip")["rows"][0]["mean_cost"] == 1


@pytest.mark.parametrize(
    "name", ["montgomery_ems.csv", "chicago_assaults.csv.gz", "uber_nyc_april_2014.csv.zip"]
)
def test_a_real_log_gives_sites_with_no_flag_but_the_grid(cli, data, name):
    result = cli("sites", data / "logs" / name, "--grid", 2, "--quiet")
    assert (result.exit_code, result.stderr) == (0, "")
    sites = pl.read_csv(result.stdout.encode())
    assert 39 < sites["lat"].median() < 43 and -89 < sites["lon"].median() < -73
