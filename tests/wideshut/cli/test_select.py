import csv
import json
from pathlib import Path

import pytest

MINUTES = "zone,A,B,C ⏎ u,2,9,3 ⏎ v,9,2,9 ⏎ w,4,9,4 ⏎ far,30,40,50"
PEOPLE = "zone,x,y,population ⏎ u,0,0,50 ⏎ v,9,0,30 ⏎ w,0,4,15 ⏎ far,30,30,5"
SITES = "site,x,y,cost,ours ⏎ A,0,1,4,no ⏎ B,9,1,2,yes ⏎ C,1,2,3,no"
BRIGHTON = "brighton_travel_matrix_driving.csv brighton_demand.csv"
EXISTING = "--sites brighton_sites_existing.geojson --column owned=existing"
SAN_FRANCISCO = "sf_network_distance.csv --column request=DestinationName"


@pytest.fixture
def select(write):
    write("sites.csv", SITES)
    return "select", write("minutes.csv", MINUTES), write("people.csv", PEOPLE)


@pytest.mark.parametrize(
    ("words", "items", "value"),
    [
        (f"{BRIGHTON} --at-most 3", ["Site 3", "Site 4", "Site 5"], "322.332"),
        (f"{BRIGHTON} --at-most 2 --within 480", ["Site 3", "Site 4"], "0.78217"),
        (f"{BRIGHTON} --at-most 1 {EXISTING}", ["Site 3"], "388.228"),
        (f"{SAN_FRANCISCO} --at-most 3 --within 5000", None, "0.82870"),
        (f"{SAN_FRANCISCO} --at-most 4 --within 5000", None, "0.91638"),
        (f"{SAN_FRANCISCO} --at-most 5 --within 5000", None, "0.97099"),
        (f"{SAN_FRANCISCO} --at-most 4", None, "2982.127"),
        (f"{SAN_FRANCISCO} sf_demand.csv --column request=NAME --at-most 4", None, "2982.127"),
        (f"{SAN_FRANCISCO} --at-most 4 --objective worst", None, "7403.064"),
    ],
)
def test_published_travel_tables_give_what_enumeration_does(
    words, items, value, cli, data, monkeypatch
):
    monkeypatch.chdir(data / "travel")
    found = cli.json("select", *words.split())
    assert f"{found['value']:.{len(value.partition('.')[2])}f}" == value
    assert (found["status"], found["items"]) == ("optimal", items or found["items"])


def test_the_answer_comes_first_in_the_users_unit(cli, select):
    result = cli(*select, "--at-most", 1, "--within", 4, "--owned", "B", "--unit", "min")
    first = (
        "2 sites, 1 of them new, reach 95.0% of the demand within 4 min. Today's 1 reaches 30.0%."
    )
    assert result.stdout.splitlines()[0] == first and "warning" not in result.stderr
    assert "From the column 'population'" in result.stdout
    assert "C is the best for A, and would lose nothing." in result.stdout


def test_a_head_count_gives_way_to_the_column_that_is_named(cli, select, write):
    write("minutes.csv", "zone,visits,A ⏎ u,1,2 ⏎ v,3,6")
    words = *select[:2], "--zones", write("z.csv", "zone,population ⏎ u,3 ⏎ v,1"), "--at-most", 1
    found = cli.json(*words, "--column", "weight=visits")
    assert (found["weight"], found["value"]) == ("visits", 5)
    write("minutes.csv", "zone,A,B ⏎ u,2,9 ⏎ v,6,9")
    found = cli.json(*words)
    assert (found["weight"], found["value"]) == ("population", 3)


def test_no_new_item_scores_todays_network(cli, select):
    found = cli.json(*select, "--at-most", 0, "--owned", "A,B")
    assert (found["items"], found["owned"]) == ([], ["A", "B"])
    assert found["value"] == pytest.approx((100 + 60 + 60 + 150) / 100)


def test_a_target_that_cannot_be_met_gives_the_best_share_and_what_is_missed(cli, select):
    words = *select, "--target", 1, "--within", 4, "--sites", "sites.csv"
    found = cli.json(*words)
    assert (found["target_met"], found["value"], found["items"]) == (False, 0.95, ["B", "C"])
    text = " ".join(cli(*words).stdout.split())
    assert text.startswith("The target is not met. 2 sites reach 95.0%")
    assert "100% cannot be met" in text and "first: far (5.0%)." in text


def test_it_writes_a_report_a_figure_the_sites_and_the_assignment(cli, select):
    places = "--sites", "sites.csv", "--zones", "people.csv", "--column", "owned=ours"
    files = "--report", "r.html", "--figure", "f.svg", "--geojson", "s.geojson", "--csv", "z.csv"
    found = cli.json(*select, "--budget", 3, "--within", 4, *places, *files)
    assert (found["items"], found["price"], found["frontier"]) == (["C"], 3, None)
    with open("z.csv", encoding="utf-8-sig") as file:
        rows = [(row["request"], row["item"], row["covered"]) for row in csv.DictReader(file)]
    assert [row[:2] for row in rows] == [("u", "C"), ("v", "B"), ("w", "C"), ("far", "B")]
    assert [row[2].lower() for row in rows] == ["true"] * 3 + ["false"]
    features = json.loads(Path("s.geojson").read_text("utf-8"))["features"]
    loads = {each["properties"]["item"]: each["properties"]["load"] for each in features}
    assert loads == {"B": 0.35, "C": 0.65}
    assert Path("r.html").read_text("utf-8").count("<svg") == 4
    assert "missed (5.0%)" in Path("f.svg").read_text("utf-8")


def test_ids_stay_text_in_the_report(cli, write):
    write("i.csv", "item,request ⏎ <b>$x^$,=1+1 ⏎ B,<script>")
    assert cli("select", "i.csv", "--at-most", 1, "--report", "r.html").exit_code == 0
    page = Path("r.html").read_text("utf-8")
    assert "&lt;script&gt;" in page and "<script" not in page and "<b>" not in page


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "exactly one limit"),
        ("--at-most 1 --budget 2", "exactly one limit"),
        ("--at-most -1", "at_most"),
        ("--budget nan", "budget must be a finite number"),
        ("--target 90 --within 4", "for 90%, give 0.9"),
        ("--target 0.9", "needs --within"),
        ("--at-most 1 --within -1", "within must be"),
        ("--at-most 1 --holdout 1", "at least 2 periods"),
        ("--at-most 1 --holdout 2", "too few to hold out 2"),
        ("--at-most 1 --owned Z", "'Z'"),
        ("--at-most 1 --time-limit 0", "time_limit"),
        ("--at-most 1 --column weight=people", "no table has a column 'people'"),
        ("--at-most 1 --geojson s.geojson --csv z.csv", "coordinates"),
        ("--at-most 1 --figure f.png --plot map --csv z.csv", "coordinates"),
        ("--at-most 1 --csv people.csv", "would overwrite"),
    ],
)
def test_bad_input_gets_a_clear_error_and_writes_nothing(flags, message, cli, select):
    before = set(Path().iterdir())
    result = cli(*select, *flags.split())
    assert (result.exit_code, result.stdout, set(Path().iterdir())) == (2, "", before)
    assert message in result.stderr


def test_a_negative_weight_is_named_by_its_line(cli, select, write):
    write("people.csv", PEOPLE.replace(",30 ", ",-30 "))
    result = cli(*select, "--at-most", 1)
    assert result.exit_code == 2
    assert "people.csv, line 3" in result.stderr and "0 or more" in result.stderr


def test_a_budget_that_buys_nothing_and_too_few_periods_get_notes(cli, select, write):
    log = write("log.csv", "period,zone ⏎ 1,u ⏎ 2,v")
    result = cli(*select[:2], log, "--budget", 1, "--sites", "sites.csv", "--report", "r.html")
    assert result.exit_code == 0
    assert "buys nothing: the cheapest item costs 2" in result.stderr
    assert "2 periods are too few" in result.stderr


@pytest.mark.parametrize(
    ("flags", "note"),
    [
        ("--budget 50000", "--budget needs prices"),
        ("--at-most 1 --within 0.1", "the shortest distance is 2. Give --within in the unit"),
    ],
)
def test_a_limit_in_the_wrong_unit_gets_a_note(flags, note, cli, select):
    result = cli(*select, *flags.split())
    assert note in result.stderr and "no route" not in result.stdout


def test_weighted_demand_is_not_said_to_count_once(cli, select, write):
    write("minutes.csv", "zone,demand,A ⏎ u,1,2 ⏎ v,1,6 ⏎ w,1,1 ⏎ far,1,1")
    result = cli(*select, "--zones", "people.csv", "--at-most", 1, "--unit", "min")
    assert "a mean travel time of 3 min" in result.stdout and "warning" not in result.stderr


def test_a_site_that_serves_only_a_stray_request_is_pointed_out(cli, write):
    sites = write("s.csv", "site,x,y ⏎ A,0,0 ⏎ B,9,0 ⏎ Z,900,0")
    calls = write("c.csv", "x,y,count ⏎ 0,0,500 ⏎ 9,0,499 ⏎ 901,0,1")
    text = cli("select", sites, calls, "--at-most", 2, "--objective", "worst").stdout
    assert "Outliers: Only 0.1% of the demand would use Z." in text


def test_a_log_that_is_placed_by_zones_has_its_other_columns_listed_as_unused(cli, select, write):
    log = write("log.csv", "x,y,priority ⏎ 0,1,3 ⏎ 8,0,1")
    result = cli(*select[:2], log, "--zones", "people.csv", "--at-most", 1)
    assert "log.csv: read x=x, y=y; unused: priority" in result.stderr
