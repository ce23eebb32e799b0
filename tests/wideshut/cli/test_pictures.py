import shlex
from pathlib import Path

import pytest

from support.reports import Parsed

PROBLEM = ("--problem", "metric-fl:cost=4")


@pytest.fixture
def run(cli, write):
    sites = write("my sites.csv", "site,x,y ⏎ <script>,0,0 ⏎ $x^2$,30,0 ⏎ Łódź,0,30")
    requests = write("today.csv", "x,y ⏎ 0,1 ⏎ 30,2 ⏎ 1,30")
    return lambda *flags: cli("run", sites, "--requests", requests, *PROBLEM, *flags)


@pytest.fixture
def compare(cli, write):
    sites = write("it's.csv", "site,x,y ⏎ a,0,0 ⏎ b,30,0")
    quick = ("--trials", 2, "--strategy", "cheapest")
    return lambda *flags: cli("compare", sites, *PROBLEM, *quick, *flags)


def page(name):
    return Parsed(Path(name).read_text(encoding="utf-8"))


def test_the_command_on_the_page_writes_the_same_page(cli, compare):
    flags = ("--markup", "2,2.5", "--setting", "two-stage", "--seed", 7, "--json")
    assert compare(*flags, "--report", "./-a page.html").exit_code == 0
    first = Path("-a page.html").read_bytes()
    command = page("-a page.html").text.partition("To reproduce it")[2].strip().splitlines()[0]
    Path("-a page.html").unlink()
    program, *words = shlex.split(command)
    assert (program, cli(*words).exit_code) == ("wideshut", 0)
    assert Path("-a page.html").read_bytes() == first
    assert "--markup 2,2.5" in command and "--jobs" not in command


def test_the_flags_on_the_page_choose_the_strategy_that_it_names(cli, write):
    sites, past = write("s.csv", "site,x,y ⏎ a,0,0 ⏎ b,30,0"), write("r.csv", "x,y ⏎ 0,1")
    chosen = ("--algorithm", "fotakis", "--mode", "paper", "--markup", 2, "--samples", 2)
    cli("compare", sites, *PROBLEM, *chosen, "--trials", 2, "--report", "r.html")
    flags = page("r.html").text.partition("these flags:")[2].splitlines()[0]
    record = cli.json("run", sites, *PROBLEM, "--requests", past, "--history", past, *flags.split())
    names = [record[key] for key in ("setting", "algorithm", "mode")]
    assert names == ["two-stage", "fotakis", "paper"]


@pytest.mark.parametrize("flag", ["--markup 1", "--fraction 1", "--samples 0 --setting prophet"])
def test_the_flags_on_the_page_keep_a_value_that_changes_nothing(compare, flag):
    compare(*flag.split(), "--report", "r.html")
    assert (
        " ".join(flag.split()[:2])
        in page("r.html").text.partition("these flags:")[2].splitlines()[0]
    )


def test_a_free_site_is_drawn_as_owned_and_a_tiny_map_is_whole(cli, write):
    sites = write("s.csv", "site,x,y,cost ⏎ depot,0,0,0 ⏎ new,50,0,3")
    requests = write("r.csv", "x,y ⏎ 0,1 ⏎ 1,0 ⏎ 50,1")
    flags = ("--problem", "metric-fl", "--figure", "f.svg", "--plot", "map")
    cli("run", sites, "--requests", requests, *flags)
    text = page("f.svg").text
    assert "owned (1 site)" in text and "optimum (1 site)" in text and "Off the map" not in text


def test_a_tie_goes_to_the_logarithmic_guarantee(cli, write):
    pairs = write("i.csv", "item,request ⏎ A,u")
    rows = ("--algorithm", "learn-or-cover", "--strategy", "jia", "--trials", 2)
    assert "Use learn-or-cover" in cli("compare", pairs, *rows).stdout


def test_a_report_on_the_uber_log_stays_under_5_mb(cli, write, data):
    log = data / "logs" / "uber_nyc_april_2014.csv.zip"
    sites = write("sites.csv", cli("sites", log, "--grid", 1).stdout.encode())
    flags = ("--problem", "metric-fl:cost=100", "--period", "day", "--count", 1, "--samples", 1)
    quick = ("--strategy", "cheapest", "--time-limit", 1)
    assert cli("backtest", sites, log, *flags, *quick, "--report", "uber.html").exit_code == 0
    assert "requests (36,251)" in page("uber.html").text
    assert Path("uber.html").stat().st_size < 5_000_000


def test_a_warning_about_the_data_is_on_the_page(cli, write):
    sites = write("s.csv", "site,x,y ⏎ a,0,0")
    log = write("log.csv", "period,x,y ⏎ 1,0,1 ⏎ 2,NA,NA ⏎ 2,1,0")
    cli("backtest", sites, log, *PROBLEM, "--strategy", "cheapest", "--report", "r.html")
    assert "log.csv: skipped 1 row with no place or period, on line 3" in page("r.html").text


def test_a_run_is_scored_with_what_it_owned(run):
    result = run("--strategy", "cheapest", "--owned", "Łódź", "--report", "run.html", "--quiet")
    assert (result.exit_code, result.stderr) == (0, "")
    assert "12, with 2 items (proven)" in page("run.html").text
    bought_then_mapped = ["<script>", "$x^2$", "1. Łódź", "2. <script>", "3. $x^2$"]
    assert [row[0] for row in page("run.html").rows if row] == bought_then_mapped


@pytest.mark.parametrize(
    ("name", "start"), [("f.svg", b"<?xml"), ("f.PDF", b"%PDF"), ("f.png", b"\x89PNG")]
)
def test_a_figure_has_the_format_of_its_suffix(run, name, start):
    result = run("--plot", "map", "--figure", name, "--quiet")
    assert (result.exit_code, result.stderr) == (0, "")
    assert Path(name).read_bytes().startswith(start)
    assert b"/Type3" not in Path(name).read_bytes()


def test_the_default_figure_is_the_sweep_if_there_is_one(compare):
    compare("--figure", "ratios.svg")
    compare("--figure", "sweep.svg", "--markup", "2,3")
    assert "no guarantee" in page("ratios.svg").text
    assert "markup λ" in page("sweep.svg").text


def test_a_character_that_no_font_has_is_kept_in_svg_and_owned_up_to_in_png(cli, write):
    sites = write("s.csv", "site,x,y ⏎ a\U0010fffd,0,0")
    command = ("run", sites, "--requests", write("r.csv", "x,y ⏎ 0,1"), *PROBLEM, "--plot", "map")
    assert cli(*command, "--figure", "f.svg", "--quiet").stderr == ""
    assert "a\U0010fffd" in page("f.svg").text
    (warning,) = cli(*command, "--figure", "f.png", "--quiet").stderr.splitlines()
    assert "no installed font" in warning


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--figure", "f.jpg"), "must end in .svg, .pdf or .png"),
        (("--report", "today.csv"), "must end in .html or .htm"),
        (("--report", "nowhere/r.html"), "does not exist"),
        (("--figure", "f.svg", "--plot", "periods"), "run draws costs, map"),
        (("--plot", "map"), "give --figure FILE too"),
    ],
)
def test_a_wrong_flag_is_refused_before_the_work(run, flags, message):
    result = run(*flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("compare i.csv --plot sweep --markup 2", "--fraction, --arrivals"),
        ("backtest i.csv log.csv --plot sweep --samples 1,1", "--samples"),
        ("compare i.csv --plot map", "coordinates"),
        ("backtest i.csv log.csv --plot map", "coordinates"),
        ("run i.csv --requests log.csv --plot map", "coordinates"),
    ],
)
def test_a_plot_with_nothing_to_draw_is_refused_before_the_work(cli, write, command, message):
    write("i.csv", "item,request ⏎ A,u")
    write("log.csv", "period,request ⏎ 1,u ⏎ 2,u")
    result = cli(*command.split(), "--figure", "f.svg")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_plot_that_turns_out_empty_loses_nothing_else(compare):
    unused_list = ("--setting", "random-order", "--samples", "1,2")
    result = compare(*unused_list, "--report", "r.html", "--figure", "f.svg", "--plot", "sweep")
    assert result.exit_code == 2 and "no sweep" in result.stderr
    assert "cheapest" in result.stdout
    assert Path("r.html").exists() and not Path("f.svg").exists()
