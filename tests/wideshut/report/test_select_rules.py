"""What is said of a selection under rules, read back and tried against every network."""

import math
import re

import numpy as np
import polars as pl
import pytest

import wideshut as ws
from support.ruled import QUESTIONS, Plan, Sharing
from wideshut._report.select_rules import options_table
from wideshut._report.select_tables import frontier_table
from wideshut._report.select_terms import Terms
from wideshut._report.select_words import facts, headline

pytestmark = pytest.mark.filterwarnings("ignore::wideshut.WideshutWarning")
NUMBER, TIE = r"\d+(?:\.\d+)?", 1e-6


def named(words, text):
    found = re.findall(rf"(?i)(?:{words})((?:,? ?s\d)+)", text)
    return frozenset(map(int, re.findall(r"\d", "".join(found))))


def as_shown(value, text):
    return abs(abs(value) - float(text)) <= 0.5001 * 10 ** -len(text.partition(".")[2])


class Told:
    def __init__(self, plan):
        self.plan, self.found = plan, plan.select(frontier=True)
        self.terms, self.open = Terms(self.found), self.network(self.found)
        self.facts, self.is_fair = dict(facts(self.terms)), "fair" in plan.rules
        self.scale = 100 if plan.objective == "coverage" else 1
        self.every = [each for each in plan.networks() if plan.allows(each, limited=False)]

    def network(self, point):
        return frozenset({*self.plan.owned, *point.items} - {*point.closed})

    def unreached(self, network):
        """The share of the least reached group, if it is to be fair, and that of the whole."""
        if self.plan.objective == "coverage":
            return [0, 0]
        steps = self.plan.rank(network)[0][2 * ("target" in self.plan.rules) :]
        groups = self.is_fair and np.isfinite(self.plan.apart).any()
        return steps[:2] if groups else [0, steps[0]]

    def value(self, network):
        """Less is better."""
        return self.plan.rank(network)[1] * (-1 if self.plan.objective == "coverage" else 1)

    def covered(self, network, sentence):
        sharing, groups = Sharing(self.plan, sorted(network)), self.plan.groups
        each = "least covered group" in sentence or "every group" in self.facts["Target"]
        each = each and ("least covered group" in sentence or "covers as much" not in sentence)
        parts = [groups == group for group in set(groups)] if each else [groups >= 0]
        return 1 - sharing.least_share(sharing.covers, parts)

    def beats(self, rival, network, sentence):
        gained = np.subtract(self.unreached(network), self.unreached(rival))
        if "reaches more" in sentence and gained[1] > TIE:
            return True
        reaches = gained[0 if "least reached group" in sentence else 1 :].min() >= -TIE
        return reaches and self.value(rival) < self.value(network) - TIE

    def check_claim(self, sentence, network, rivals):
        """`sentence` says that none of the `rivals` does better, but for those it leaves out."""
        spent = self.plan.spent
        if "costs no more" in sentence:
            rivals = [each for each in rivals if spent(each) <= spent(network) + 1e-9]
        if "has no more sites" in sentence:
            rivals = [each for each in rivals if len(each) <= len(network)]
        rivals = [each for each in rivals if self.beats(each, network, sentence)]
        if "covers as much" in sentence:
            least = self.covered(network, sentence) - TIE
            rivals = [each for each in rivals if self.covered(each, sentence) >= least]
        assert not rivals, sentence

    def check_proof(self):
        plan, sentence = self.plan, self.facts["Proof"]
        assert sentence.startswith("Optimal")
        first, _, last = sentence.rpartition(", and no ")
        self.check_claim(last, self.open, filter(plan.allows, self.every))
        if first:
            size = plan.spent if "cheaper" in first else len
            share = plan.rules["target"] if "meets" in first else self.covered(self.open, first)
            smaller = [each for each in self.every if size(each) < size(self.open) - 1e-9]
            assert all(self.covered(each, first) < share - 1e-9 for each in smaller), sentence
        if most := re.search(
            f"most that can be covered is ({NUMBER})", self.facts.get("Target", "")
        ):
            assert as_shown(100 * max(self.covered(each, "") for each in self.every), most[1])

    def check_options(self):
        caption, earlier = options_table(self.terms).caption, []
        for network in map(self.network, self.found.options):
            self.check_claim(
                caption, network, [n for n in self.every if self.plan.allows(n, earlier)]
            )
            earlier.append(network)

    def check_frontier(self):
        table, owned = frontier_table(self.terms), set(self.plan.owned)
        size = len if "open as a line" in table.caption else lambda each: len(each - owned)
        size = self.plan.spent if "line's price" in table.caption else size
        for at, network in enumerate(map(self.network, self.terms.frontier)):
            assert (at == table.marked) == (network == self.open) or network == owned
            if self.is_fair and self.value(network) < math.inf:
                shown = table.lines[at][table.headers.index(">worst group")]
                assert as_shown(self.scale * self.value(network), shown.rstrip("%")), table
            is_today = at == 0 and "Today's line aside" in table.caption
            if not (is_today or (at == table.marked and "chosen line is held" in table.caption)):
                rivals = [each for each in self.every if size(each) <= size(network) + 1e-9]
                if "each line is held" in table.caption:
                    short = self.plan.rank(network)[0][0] + TIE
                    rivals = [each for each in rivals if self.plan.rank(each)[0][0] <= short]
                self.check_claim(table.caption, network, rivals)

    def check_replacements(self):
        plan = self.plan
        room = plan.spent(self.open) + 1e-9 if "target" in plan.rules else math.inf
        for sentence in re.findall(r"\w.*?[a-z\d]\.(?= |$)", self.facts.get("Replacements", "")):
            rest = self.open - named("for", sentence)
            swapped = rest | named("^", sentence)
            swaps = {rest | {each} for each in set(range(plan.width)) - self.open}
            swaps = [each for each in swaps if plan.allows(each) and plan.spent(each) <= room]
            assert swapped == rest or swapped in swaps, sentence
            self.check_claim("reaches more", swapped, swaps)
            lost = self.unreached(swapped)[1] - self.unreached(self.open)[1]
            assert ("out of reach" in sentence) == (abs(lost) > TIE), sentence
            if abs(lost) <= TIE and self.value(self.open) < math.inf:
                amount = re.search(f"(?:cover|by) ({NUMBER})|nothing", sentence)[1] or "0.0000"
                change = self.value(swapped) - self.value(self.open)
                assert as_shown(self.scale * change, amount), sentence
                assert ("worst group" in sentence) == self.is_fair, sentence

    def check_step(self, topic, step):
        sentence, size = self.facts.get(topic, ""), len(self.open) + step
        rivals = [each for each in self.every if len(each) == size]
        if self.terms.by_price:
            rivals = [each for each in rivals if each > self.open and step > 0]
            rivals = [each for each in rivals if not (each - self.open) & {*self.plan.owned}]
        if "target" in self.plan.rules and self.plan.objective != "coverage":
            rivals = []  # Only the answer is held to the target.
        if " moves " not in sentence:
            assert step > 0 or not (rivals and size and self.plan.spent(self.open)), topic
            self.check_claim("least reached group", self.open, rivals * (step > 0))
            return
        added = named("adding|taking|keeping", sentence)
        network = (self.open | added) - named("in place of|leaving out|closing", sentence)
        assert network in self.every and len(network) == size, sentence
        self.check_claim("least reached group", network, rivals)
        whose = "worst group's.*?" if self.is_fair else "moves the .*?"
        told = re.search(f"{whose} from .*? to ({NUMBER}|-)", sentence)[1]
        if (self.is_fair or self.plan.later is None) and self.value(network) < math.inf:
            assert as_shown(self.scale * self.value(network), told), sentence


def check(plan):
    if any(map(plan.allows, plan.networks())) and (told := Told(plan)).terms.in_rules:
        told.check_proof()
        told.check_options()
        told.check_frontier()
        told.check_replacements()
        told.check_step("One more", 1)
        told.check_step("One fewer", -1)


@pytest.mark.parametrize(("limit", "objective"), QUESTIONS)
def test_each_claim_holds_against_every_network(limit, objective):
    first = 200 + 10 * QUESTIONS.index((limit, objective))
    for seed in range(first, first + 4):
        check(Plan(seed, limit, objective, capacities=False))


@pytest.mark.parametrize(("limit", "objective"), QUESTIONS[::4])
def test_so_it_does_with_capacities(limit, objective):
    check(Plan(300, limit, objective, capacities=True))


TABLE = pl.DataFrame({"zone": ["u", "v"], "A": [1, 9], "B": [2, 3], "C": [9, 9]})


def test_a_share_says_how_many_sites_it_needs():
    told = headline(Terms(ws.select(TABLE, at_most=2, within=5, need=2)))
    assert re.search(r"50\.0% .* within 5 of 2 sites", told)


def test_a_target_is_not_called_impossible_without_a_proof():
    question = {"target": 1, "within": 2, "owned": ["C"], "move": 1}
    proven, hurried = (ws.select(TABLE, time_limit=limit, **question) for limit in (None, 1e-9))
    assert (proven.status, hurried.status) == ("optimal", "time-limit")
    assert "cannot" in dict(facts(Terms(proven)))["Target"]
    assert "cannot" not in dict(facts(Terms(hurried)))["Target"]
