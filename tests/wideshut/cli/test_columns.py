"""What each command says of the tables that it read, and the flags that change the reading."""

import json
import re
import shlex
from pathlib import Path

import pytest

SITES = "site,x,y,note ⏎ P,0,0,a ⏎ Q,10,0,b"
LOG = "period,x,y,population ⏎ 1,0,0,1 ⏎ 2,1,0,1 ⏎ 3,10,0,5000"
METRIC = "--problem metric-fl:cost=100"
CHEAPEST = f"{METRIC} --strategy cheapest"
# Half past midnight in UTC on 15, 16 and 17 March 2024, which is the day before in Chicago.
UNIX_LOG = "time,x,y ⏎ 1710462600,0,0 ⏎ 1710549000,1,0 ⏎ 1710635400,9,0"


@pytest.fixture
def say(cli, write):
    write("i.csv", SITES)
    write("r.csv", LOG)
    return lambda words, **others: cli(*shlex.split(words), **others)


@pytest.mark.parametrize(
    "words",
    [
        f"solve i.csv --requests r.csv {METRIC} --json",
        f"run i.csv --requests r.csv --history r.csv {CHEAPEST} --json",
        f"plan i.csv --history r.csv --out p.json {CHEAPEST} --json",
        "backtest i.csv r.csv --problem metric-fl:cost=1,2 --strategy cheapest --json",
        f"compare i.csv --demand r.csv --trials 2 {CHEAPEST} --json",
        "select i.csv r.csv --at-most 1 --holdout 0 --json",
        "sites r.csv --grid 5",
    ],
    ids=lambda words: words.split()[0],
)
def test_each_file_gets_one_line_unless_quiet(say, words):
    told, quiet = say(words), say(f"{words} --quiet")
    lines = [line for line in told.stderr.splitlines() if not line.startswith("warning")]
    assert [line.split(":")[0] for line in lines] == ["i.csv"] * ("i.csv" in words) + ["r.csv"]
    assert "x=x, y=y" in lines[-1] and "weight=population" in lines[-1]
    assert (quiet.exit_code, quiet.stdout) == (0, told.stdout)
    assert ": read " not in quiet.stderr


def test_the_line_has_the_roles_and_the_rest(say):
    assert say(f"solve i.csv --requests r.csv {METRIC}").stderr.splitlines() == [
        "i.csv: read item=site, x=x, y=y; unused: note",
        "r.csv: read x=x, y=y, weight=population; unused: period",
    ]


@pytest.mark.parametrize(
    ("table", "roles"),
    [
        ("area,A,B ⏎ u,3,9", "request=area; a matrix of 1 request (u) by 2 items (A, B)"),
        ("Site ID,Client,Price (€) ⏎ A,u,1", "item='Site ID', request=Client, cost='Price (€)'"),
        ("item,request,\x1b[2J ⏎ A,u,b", r"item=item, request=request; unused: '\x1b[2J'"),
    ],
)
def test_names_are_shown_as_text(say, write, table, roles):
    write("t.csv", table)
    assert f"t.csv: read {roles}" in say("select t.csv --at-most 1").stderr


@pytest.mark.parametrize(
    ("table", "problem", "cost"),
    [
        ("item,request,Monthly rent ⏎ A,u,5 ⏎ B,v,7", "", 12),
        ("site,x,y,All households ⏎ P,0,0,20 ⏎ Q,10,0,30", METRIC, 200),
        ("site,X,Y ⏎ P,-93.26,44.98 ⏎ Q,-93.26,45.08", "--problem set-cover:radius=5", 2),
        ("site,x,y ⏎ P,35.68,139.69 ⏎ Q,35.78,139.69", "--problem set-cover:radius=5", 2),
    ],
)
def test_the_flag_that_is_suggested_works(say, write, table, problem, cost):
    write("t.csv", table)
    flags = re.search(r"ive (--column.*?)(\. | to use)", say(f"solve t.csv {problem}").stderr)[1]
    second = say(f"solve t.csv {problem} {flags} --json")
    assert json.loads(second.stdout)["cost"] == cost
    assert "unused" not in second.stderr and "warning" not in second.stderr


@pytest.mark.parametrize(
    ("rows", "flags", "warning"),
    [
        ("P,0.31,0.72 ⏎ Q,0.93,0.18", "", None),
        ("P,3.31,70.72 ⏎ Q,80.93,9.18", "", None),
        ("P,40,70 ⏎ Q,41,72", "", None),
        ("P,0,0 ⏎ Q,5000,0", "", None),
        ("P,0,0 ⏎ Q,2000,9000 ⏎ R,9000,1500 ⏎ S,6000,6000 ⏎ T,500,3000", "", None),
        ("P,11.56,48.13 ⏎ Q,11.61,48.17", "--column x=x", None),
        ("P,11.56,48.13 ⏎ Q,11.61,48.17", "", "look like degrees"),
        ("P,-122.41,37.77 ⏎ Q,139.69,35.68 ⏎ R,18.42,-33.92", "", "look like degrees"),
        ("P,1176000,1899000 ⏎ Q,1140000,1930000 ⏎ R,0,0", "", "line 4: 0,0 is far"),
        ("P,11.56,48.13 ⏎ Q,11.61,48.17 ⏎ R,0,0", "", "look like degrees"),
    ],
)
def test_only_suspect_coordinates_are_refused(say, write, rows, flags, warning):
    write("t.csv", f"site,x,y ⏎ {rows}")
    said = say(f"solve t.csv {METRIC} --quiet {flags}").stderr
    assert warning in said if warning else said == ""


def test_a_lone_request_at_zero_is_compared_with_the_sites(say, write):
    write("t.csv", "site,x,y ⏎ P,583000,4507000 ⏎ Q,586000,4511000")
    write("r.csv", "x,y ⏎ 0,0")
    assert "r.csv, line 2: 0,0 is far" in say(f"solve t.csv --requests r.csv {METRIC}").stderr


@pytest.mark.parametrize(
    ("name", "encoding", "is_garbled"),
    [
        ("Łódź", "cp1250", True),
        ("Ярославль", "cp1251", True),
        ("Αθηνα", "cp1253", True),
        ("Plzeň", "cp1250", False),
        ("Café Müller £5 m³", "cp1252", False),
    ],
)
def test_a_guessed_encoding_is_named(say, write, name, encoding, is_garbled):
    write("t.csv", f"item,request\n{name},u\n".encode(encoding))
    guessed, told = say("solve t.csv"), say(f"solve t.csv --encoding {encoding} --json")
    assert "Windows-1252" in guessed.stderr and "--encoding" in guessed.stderr
    assert guessed.exit_code == 2 * is_garbled
    assert json.loads(told.stdout)["items"] == [name] and "1252" not in told.stderr


@pytest.mark.parametrize(
    "words",
    [
        f"backtest i.csv r.csv {CHEAPEST}",
        f"run i.csv --requests r.csv --history r.csv {CHEAPEST}",
        f"plan i.csv --history r.csv --out p.json {CHEAPEST}",
        "select i.csv r.csv --at-most 1 --holdout 2",
    ],
    ids=lambda words: words.split()[0],
)
def test_every_verb_that_cuts_periods_takes_a_time_zone(say, write, words):
    write("r.csv", UNIX_LOG)
    assert "--timezone" in say(f"{words} --period day").stderr
    result = say(f"{words} --period day --timezone America/Chicago")
    assert result.exit_code == 0 and "--timezone" not in result.stderr
    if words.startswith("backtest"):
        assert "2024-03-14 to 2024-03-16" in result.stdout
    if words.startswith("plan"):
        assert '"America/Chicago"' in Path("p.json").read_text()


@pytest.mark.parametrize("flags", ["--period week", "--period day --from 2024-03-05"])
def test_empty_periods_are_no_tie_with_the_optimum(say, write, flags):
    write("r.csv", "date,x,y" + "".join(f" ⏎ 2024-0{month}-01,0,0" for month in range(1, 6)))
    result = say(f"backtest i.csv r.csv {CHEAPEST} {flags}")
    assert "--period month" in result.stderr
    assert "times the optimum" not in " ".join(result.stdout.split())
    assert "1.00" not in result.stdout
    assert ("no tested period has a request" in result.stderr) == ("day" in flags)


@pytest.mark.parametrize(
    ("dates", "period", "step"),
    [
        ("01-01 04-01 07-01 10-01", "month", "3 months"),
        ("03-31 06-30 09-30 12-31", "week", "3 months"),
        ("01-01 01-15 01-29 02-12", "week", "2 weeks"),
    ],
)
def test_dates_that_skip_periods_get_a_warning(say, write, dates, period, step):
    write("r.csv", "date,x,y" + "".join(f" ⏎ 2024-{date},0,0" for date in dates.split()))
    assert f"only every {step}" in say(f"backtest i.csv r.csv {CHEAPEST} --period {period}").stderr
    assert "over 4 periods" in say(f"backtest i.csv r.csv {CHEAPEST} --column period=date").stdout


def test_sites_count_requests_by_their_weight(say):
    words = "sites r.csv --grid 5 --min-requests 2"
    assert say(f"{words} --column weight=none").stdout.splitlines()[1:] == ["S001,2.5,2.5"]
    assert len(say(words).stdout.splitlines()[1:]) == 2


def test_one_column_cannot_have_two_roles(say):
    result = say(f"solve i.csv {METRIC} --column weight=x")
    assert result.exit_code == 2 and "cannot be both the x and the weight" in result.stderr


def test_a_served_weight_that_cannot_be_used_changes_nothing(say):
    problem = "--problem metric-fl:cost=100,penalty=50 --column weight=population"
    say(f"plan i.csv --history r.csv --out p.json {problem} --reach 1000")
    weights = [-1, "many", 1e308, 1e-320, [2], 2]
    lines = "".join(json.dumps({"x": 500, "y": 0, "population": each}) + "\n" for each in weights)
    result = say("serve p.json --journal j.db", stdin=lines)
    *refused, served = map(json.loads, result.stdout.splitlines())
    assert [each["code"] for each in refused] == [2] * 5
    assert (served["refused"], served["service_cost"], result.stderr) == (True, 100, "")


def test_a_server_rolls_by_the_zone_of_its_plan(say, write):
    write("r.csv", UNIX_LOG)
    zone = "--period day --timezone America/Chicago"
    say(f"plan i.csv --history r.csv --out p.json {zone} {CHEAPEST}")
    times = [{"time": "2024-04-01T23:00Z"}, {"time_utc": "2024-04-02 04:59"}]
    times.append({"time": "2024-04-02 00:00"})
    lines = "".join(json.dumps({"x": 0, "y": 0} | each) + "\n" for each in times)
    answers = say("serve p.json --journal j.db --roll", stdin=lines).stdout.splitlines()
    assert [json.loads(each)["period"] for each in answers] == [1, 1, 2]
    replayed = say(f"backtest i.csv j.db {CHEAPEST}")
    assert "j.db: read period=period, x=x, y=y" in replayed.stderr


def test_joined_tables_get_their_own_lines(say, write):
    write("m.csv", "area,A,B ⏎ u,3,9")
    write("s.csv", "site,cost,demand ⏎ A,1,5 ⏎ B,1,5")
    write("z.csv", "area,residents ⏎ u,7")
    said = say("solve m.csv --sites s.csv --zones z.csv").stderr
    assert "s.csv: read item=site, cost=cost; unused: demand\n" in said
    assert "z.csv: read request=area, weight=residents\n" in said
