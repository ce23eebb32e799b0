import math
import re
from importlib.metadata import version

import pytest
from attrs import evolve

import wideshut as ws
from support.reports import (
    CORNERS,
    ODD_IDS,
    Broken,
    Parsed,
    backtested,
    located,
    near,
    plain_run,
    registry_with,
    report_of,
    simulated,
)
from wideshut._experiments.results import joined


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return report_of(
        backtested().with_all_rows(), tmp_path_factory.mktemp("page"), command="wideshut '<a&b>'"
    )


def test_it_leads_with_the_answer_and_ends_with_how_to_reproduce_it(page):
    guaranteed = [row for row in backtested().rows if row.samples == 2 and row.guarantee]
    lead, end = page.text.partition("Every case")[0], page.text.partition("To reproduce it")[2]
    best = next(row for row in guaranteed if f"Use meyerson in {row.mode} mode" in lead)
    assert best.mean_cost <= 1.01 * min(row.mean_cost for row in guaranteed)
    assert f"{best.ratio:.2f}× the optimum" in lead
    assert f"at most {best.guarantee.bound} times the optimum" in lead
    assert "within a run" in lead and "in whatever order" in lead
    assert "wideshut '<a&b>'" in end
    assert f"Seed 0. wideshut {version('wideshut')}" in end


def test_it_has_every_figure_and_every_row(page):
    assert page.count("svg") == 5
    first, second, *rows = filter(None, page.rows[: -len(ODD_IDS)])
    assert sorted(row[0][3:] for row in page.rows[-len(ODD_IDS) :]) == sorted(ODD_IDS)
    assert [first[0], second[0]] == ["1 past run", "2 past runs"]
    listed = [row[:2] for row in rows]
    assert sorted(listed) == sorted(
        [", ".join(filter(None, (row.name, row.mode))), f"{row.ratio:.2f}"]
        for row in backtested().rows
    )


def test_by_default_it_folds_equal_rows_and_says_how_to_see_the_rest(tmp_path):
    page = report_of(simulated(strategy=None), tmp_path)
    assert "Same cost as" in page.text
    assert "planner" not in [row[0] for row in filter(None, page.rows)]


def test_its_plots_have_the_rows_of_its_table(tmp_path):
    page = report_of(simulated(strategy=None), tmp_path)
    listed = {row[0] for row in page.rows if row}
    ratios, costs = page.text.partition("Demand, and")[0].split("Cost as requests arrive")[:2]
    names = {row.name for row in simulated(strategy=None).rows}
    drawn = names & {line.strip() for line in ratios.partition("Further left")[2].splitlines()}
    assert drawn == {name.partition(",")[0] for name in listed} != names
    assert set(re.findall(r"(\S.*): [\d.]+\n", costs)) == listed | {"optimum in hindsight"}


def test_a_backtest_calls_days_days(write, tmp_path):
    rows = [f"2024-01-0{day} {hour:02}:00,0,1" for day in (1, 2, 3, 4) for hour in (0, 12, 23)]
    log = write("log.csv", " ⏎ ".join(["time,x,y", *rows]))
    found = ws.backtest(located(), log, period="day", count=2, samples=1, strategy="cheapest")
    text = report_of(found, tmp_path).text
    assert "over 2 days" in text and "period" not in text.lower()


def test_a_plans_cost_is_split_with_its_unit_and_period(write, tmp_path):
    sites = write("s.csv", "site,lat,lon,cost ⏎ A,40,-75,8")
    rows = [
        f"2024-01-0{day} {hour:02}:00,40.009,-75" for day in (1, 2, 3, 4) for hour in (0, 12, 23)
    ]
    log = write("log.csv", " ⏎ ".join(["time,lat,lon", *rows]))
    town = ws.load_instance(sites, "metric-fl")
    ws.make_plan(town, ws.read_log(town, log, period="day"), period="day").save("plan.json")
    text = report_of(plan := ws.load_plan("plan.json"), tmp_path).text
    km = 3 * math.radians(0.009) * 6371.0088
    assert plan.expected_cost_parts.service == pytest.approx(km)
    assert plan.expected_cost_parts.total == plan.expected_cost == pytest.approx(8 + km)
    assert f"8 for items bought when needed, {km:.3f} for service" in text
    assert "each km of travel" in text and "One day should cost 11 " in text


def test_ids_are_unique_and_every_reference_stays_in_the_page(page):
    ids = [attributes["id"] for _, attributes in page.tags if "id" in attributes]
    assert len(ids) == len(set(ids))
    links = [
        re.sub(r"^url\((.*)\)$", r"\1", value)
        for _, attributes in page.tags
        for name, value in attributes.items()
        if name in ("href", "src", "clip-path")
    ]
    assert {link for link in links if not link.startswith("data:")} <= {f"#{i}" for i in ids}
    assert (page.count("script"), page.count("style")) == (0, 1)


def test_a_run_lists_what_it_bought_and_paid(tmp_path):
    result = plain_run(located(ids=ODD_IDS), [*CORNERS, (0.0, 2.0)], advice=ws.Advice(markup=3))
    page = report_of(result, tmp_path)
    assert [row[:5] for row in page.rows[1:6]] == [
        [name, f"request {n}", "12", "2" if n == 1 else "1", "yes"]
        for n, name in enumerate(ODD_IDS, start=1)
    ]
    assert f"This run cost {62 / 22:.2f} times the optimum" in page.text
    assert "None, because" in page.text
    assert page.count("script") == 0


def test_a_bound_is_not_called_the_optimum(tmp_path):
    optimum = ws.Solution("time-limit", 4.5, 2.5, (0,))
    text = report_of(plain_run(located(), [(0.0, 1.0)]), tmp_path, optimum=optimum).text
    assert "at most 2.00 times the optimum" in text
    assert "At least 2.5. The solver ran out of time" in text
    assert "solver's best (1 site)" in text
    assert "proven)" not in text


def test_a_comparison_against_a_bound_says_so_at_the_top(page, tmp_path):
    proven = simulated()
    row = evolve(proven.rows[0], optimum_proven=False, mean_bound=3.0, mean_optimum=900.0)
    trials = [evolve(trial, row=row) for trial in proven.trials]
    last = proven._last_runs[proven.rows[0]]
    runs = {row: evolve(last, optimum=evolve(last.optimum, status="time-limit"))}
    text = report_of(evolve(proven, rows=[row], trials=trials, last_runs=runs), tmp_path).text
    lead = text.partition("Results")[0]
    assert "The optimum costs at least 3" in lead and "Not every optimum is proven" in lead
    assert "optimum in hindsight" not in text
    assert "Not every optimum" not in page.text


def test_one_result_gives_one_file_and_a_failed_write_keeps_the_old_one(tmp_path, monkeypatch):
    result, path = plain_run(located(), near(CORNERS, 5)), tmp_path / "run.html"
    ws.write_report(result, path)
    first = path.read_bytes()
    ws.write_report(result, path)
    assert path.read_bytes() == first

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        ws.write_report(plain_run(located(), []), path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], first)


def test_failed_rows_are_reported_beside_the_rest(tmp_path):
    registry = registry_with(bad=Broken)
    page = report_of(simulated(strategy=["cheapest", "bad"], trials=1, registry=registry), tmp_path)
    assert "1 row failed" in page.text
    assert "<b>out of order</b>" in page.text
    assert 'Lowest cost: the "cheapest" rule' in page.text
    page = report_of(simulated(strategy="bad", registry=registry), tmp_path)
    assert "Every strategy failed" in page.text
    assert page.count("svg") == 0


class Wasteful(ws.Cheapest):
    def start(self, problem, prices, advice, rng, /):
        return ws.Opening(ws.CheapestPolicy(), upfront=(1,))


def test_with_no_ratio_it_gives_the_cost(tmp_path):
    registry = registry_with(wasteful=Wasteful)
    comparison = simulated(demand={0: 1}, owned=[0], strategy="wasteful", registry=registry)
    assert (comparison.rows[0].mean_cost, comparison.rows[0].ratio) == (4, None)
    assert "4 on average" in report_of(comparison, tmp_path).text
    with pytest.raises(ws.InputError, match="no ratio"):
        ws.plot_ratios(comparison)


def test_past_the_cases_that_are_drawn_the_tables_go_on(tmp_path, monkeypatch):
    monkeypatch.setattr("wideshut._report.comparison_page._MOST_DRAWN", 1)
    page = report_of(joined([simulated(name="one"), simulated(name="two\udcff\x1b")]), tmp_path)
    assert "Simulation on 2 instances" in page.text
    assert "two\ufffd\\x1b: prophet" in page.text
    assert page.count("svg") == 3


def test_size_does_not_grow_with_the_requests(tmp_path):
    result = plain_run(located(), near(CORNERS, 20_000, spread=5))
    report_of(result, tmp_path, optimum=ws.Solution("unproven", result.cost.total, 1.0, (0,)))
    assert (tmp_path / "report.html").stat().st_size < 700_000


def test_in_a_notebook_results_are_tables_of_text():
    problem = located(ids=ODD_IDS)
    for result in (backtested(), plain_run(problem, CORNERS), ws.solve(problem, CORNERS)):
        table = Parsed(result._repr_html_())
        cells = " ".join(cell for row in table.rows for cell in row)
        assert all(name in cells for name in ODD_IDS)
        assert (table.count("table"), table.count("script")) == (1, 0)
