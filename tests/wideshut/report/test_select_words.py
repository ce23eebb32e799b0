"""What is said of a selection, read back from the sentences and tried against every choice."""

import math
import re

import numpy as np
import pytest

import wideshut as ws
from support.reports import located, near, report_of
from support.selections import Case
from wideshut._report.select_tables import frontier_table, missed_table
from wideshut._report.select_terms import Terms
from wideshut._report.select_words import facts, headline
from wideshut_nmfl import FacilityLocation

pytestmark = pytest.mark.filterwarnings("ignore::wideshut.WideshutWarning")
NUMBER = r"\d+(?:\.\d+)?"
SEEDS = 6


def better(a, b):
    return a[0] < b[0] if a[0] != b[0] else a[1] < b[1] - 1e-9


def as_shown(value, text):
    return abs(abs(value) - float(text)) <= 0.5001 * 10 ** -len(text.partition(".")[2])


def positions(names):
    return {int(name) for name in re.findall(r"\d+", names or "")}


class Told:
    """One question, what was said in answer, and the rank of every choice."""

    def __init__(self, kind, limit, objective, seed, holds_out):
        self.case = case = Case(kind, seed, items=7)
        self.limit = {limit: {"at_most": seed % 3 + 1, "budget": 4.5, "target": 0.5}[limit]}
        period = [r for r, n in zip(case.requests, case.rng.integers(1, 4, 14)) for _ in range(n)]  # noqa: B905
        case.weights = np.array([period.count(request) for request in case.requests], float)
        self.found = ws.select(
            case.problem, [period] * (9 if holds_out else 1), owned=case.owned, within=case.within,
            objective=objective, frontier=True, **self.limit,
        )  # fmt: skip
        self.terms, self.items = Terms(self.found), set(self.found.items)
        self.facts, self.scale = dict(facts(self.terms)), 100 if objective == "coverage" else 1
        self.ranks = {frozenset(each): case.rank(each, objective) for each in case.choices()}

    def rank(self, items):
        return self.ranks[frozenset(items)]

    def beaten(self, items, admits):
        return any(better(r, self.rank(items)) for each, r in self.ranks.items() if admits(each))

    def check_proof(self):
        case, sentence = self.case, self.facts["Proof"]
        assert sentence.startswith("Optimal")
        count, price = (re.search(f"{w} at most ({NUMBER})", sentence) for w in ("of", "costs"))
        keeps_cover = re.search(r"(and|that) covers as much (does|reaches)", sentence)

        def admits(items):
            fits = len(items) <= int(count[1]) if count else case.price(items) <= float(price[1])
            return fits and not (keeps_cover and case.share(items) < case.share(self.items) - 1e-9)

        assert not self.beaten(self.items, admits), sentence
        if less := re.search("no (cheaper choice|choice of fewer) .*?(meets|covers)", sentence):
            size = case.price if less[1] == "cheaper choice" else len
            share = self.limit["target"] if less[2] == "meets" else case.share(self.items)
            smaller = [each for each in self.ranks if size(each) < size(self.items) - 1e-9]
            assert all(case.share(each) < share - 1e-9 for each in smaller), sentence

    def check_frontier(self):
        table = frontier_table(self.terms)
        size = self.case.price if "line's price" in table.caption else len
        for at, line in enumerate(table.lines):
            items = positions(line[-1])
            aside = "Today's line aside" if line[-1] == "today's" else "held to the target"
            if not ((at == table.marked or not items) and aside in table.caption):
                assert not self.beaten(items, lambda each: size(each) <= size(items)), table  # noqa: B023

    def check_replacements(self):
        case, limit = self.case, self.limit

        def fits(items):
            most = limit.get("budget", case.price(self.items)) + 1e-9
            return (
                len(items) <= limit["at_most"] if "at_most" in limit else case.price(items) <= most
            )

        for sentence in re.findall(r"\w.*?[a-z\d]\.(?= |$)", self.facts.get("Replacements", "")):
            other, item = re.match(r"(\d+)? ?.*? for (\d+)", sentence).groups()
            rest = self.items - {int(item)}
            swapped = rest | positions(other)
            assert fits(swapped)
            swaps = {frozenset(rest | {each}) for each in set(case.others) - self.items}
            assert not self.beaten(swapped, set(filter(fits, swaps)).__contains__), sentence
            (lost, value), (now_lost, now) = self.rank(swapped), self.rank(self.items)
            assert ("out of reach" in sentence) == (lost != now_lost), sentence
            if lost == now_lost:
                amount = re.search(f"(?:cover|by) ({NUMBER})|nothing", sentence)[1] or "0.000000"
                assert as_shown(self.scale * (value - now), amount), sentence

    def check_step(self, topic, step):
        sentence = self.facts.get(topic, "")
        size = len(self.items) + step

        def rivals(items):
            is_near = items >= self.items or items <= self.items
            return len(items) == size and (is_near or not self.terms.by_price)

        if not (told := re.search(f"moves the .*? from .*? to ({NUMBER})", sentence)):
            is_last = not (self.items and size + len(self.case.owned))
            assert (step < 0 and is_last) or not self.beaten(self.items, rivals), sentence
            return
        added, dropped = (
            positions((re.search(rf"(?:{words}) ([\d, ]+)", sentence) or "  ")[1])
            for words in ("Adding|Taking", "in place of|Leaving out")
        )
        items = (self.items | added) - dropped
        assert len(items) == size and as_shown(self.scale * self.rank(items)[1], told[1]), sentence
        # Among items that each cost a route, none is the least useful.
        if not (self.terms.by_price and self.rank(items)[0] > self.rank(self.items)[0]):
            assert not self.beaten(items, rivals), sentence


@pytest.mark.parametrize("limit", ["at_most", "budget", "target"])
@pytest.mark.parametrize(
    ("kind", "objective"),
    [("cover", "coverage"), ("points", "mean"), ("table", "mean"), ("table", "worst")],
)
def test_each_claim_holds_against_every_choice(kind, objective, limit):
    for seed in range(SEEDS):
        told = Told(kind, limit, objective, seed, holds_out=seed % 2)
        told.check_proof()
        told.check_frontier()
        told.check_replacements()
        told.check_step("One more", 1)
        told.check_step("One fewer", -1)


def test_a_mean_does_not_hide_what_cannot_be_reached():
    problem = FacilityLocation.from_matrix([[2, 9], [4, math.inf], [math.inf] * 2], [1, 1])
    told = headline(Terms(ws.select(problem, [0, 1, 2], at_most=1, owned=[1])))
    assert re.findall(r"(?:of|cannot reach) ([\d.%]+)[, ]", told) == ["3", "33.3%", "9", "66.7%"]


def test_one_share_has_one_spelling_and_weeks_are_weeks(write, tmp_path):
    sites = write("s.csv", "site,x,y ⏎ A,0,0 ⏎ B,50,0")
    days = np.datetime64("2024-01-01") + np.arange(600) % 28
    rows = [f"{day} 12:00,{50 * (at % 13 < 2)},0" for at, day in enumerate(days)]
    log = write("log.csv", " ⏎ ".join(["time,x,y", *rows]))
    chosen = ws.select(sites, log, at_most=1, within=1, period="week", frontier=True)
    page, share = report_of(chosen, tmp_path), f"{chosen.held_out.covered:.1%}"
    assert f"1 site reaches {share} of later" in page.text
    assert any(row[:1] == ["1"] and share in row for row in page.rows)
    assert "The last 2 weeks" in page.text and "period" not in page.text


def test_missed_points_go_by_the_nearest_named_place_and_the_largest_come_first():
    places = {"Base": (0, 0), "Norton": (0, 30), "S17": (-30, 0)}
    crowds = {(0, 0): 50, (0, 30): 15, (-30, 0): 35}
    demand = [point for centre, count in crowds.items() for point in near([centre], count, 0.3)]
    problem = located(list(places.values()), ids=list(places))
    table = missed_table(Terms(ws.select(problem, demand, at_most=1, within=5)))
    assert table.lines == [["about 30 west of Base", "35.0%"], ["around Norton", "15.0%"]]


@pytest.mark.parametrize(
    ("columns", "name"),
    [
        ("zone,calls", "Z2, about 30 east of Base"),
        ("id,population", "Z2, about 30 east of Base"),
        ("patient_id,visits", "about 28 east of Base"),
    ],
)
def test_rows_of_points_go_by_their_names_only_if_they_are_plainly_areas(columns, name, write):
    sites = write("s.csv", "site,x,y ⏎ Base,0,0")
    rows = write("z.csv", f"{columns},x,y ⏎ Z1,3,0,1 ⏎ Z2,1,30,0")
    options = ws.ReadOptions(columns={"weight": columns.partition(",")[2]})
    chosen = ws.select(sites, rows, at_most=1, within=5, options=options)
    assert missed_table(Terms(chosen)).lines == [[name, "25.0%"]]


def test_hundreds_of_small_zones_are_told_as_the_area_that_they_make(write):
    rows = [f"Z{at},1,{x},{y}" for at, (x, y) in enumerate(near([(0, 0), (0, 30)], 400, 0.2))]
    zones = write("z.csv", " ⏎ ".join(["zone,population,x,y", *rows]))
    chosen = ws.select(write("s.csv", "site,x,y ⏎ Base,0,0"), zones, at_most=1, within=5)
    assert missed_table(Terms(chosen)).lines == [["about 30 north of Base", "50.0%"]]
