"""Each rule for problems, against a problem that is built to break it."""

import itertools
import math

import numpy as np
import pytest

import wideshut as ws
from support.toy import HOLDERS, Cover, CoverInstance, Line, Loader, ViewedCover
from wideshut.testing import check
from wideshut.testing._instance_rules import LOADER_RULE, TEXT_RULES
from wideshut.testing._problem_rules import PROBLEM_RULES
from wideshut.testing._view_rules import VIEW_RULES
from wideshut_set_cover import SetCover


class NoServiceCost:
    costs = np.ones(2)
    cheapest = Cover.cheapest


class NegativeCost(Cover):
    def __init__(self):
        self.costs = np.array([2.0, -3.0, 4.0, 1.0])


class RequestsByIdentity(Cover):
    def universe(self):
        return [object()]


class BuysWhatIsNotForSale(Cover):
    def cheapest(self, request, prices):
        return (min(HOLDERS[request], key=prices.item),)


class LeavesOutWhatIsOwned(Cover):
    def cheapest(self, request, prices):
        return tuple(item for item in super().cheapest(request, prices) if prices[item])


class ReturnsAList(Cover):
    def cheapest(self, request, prices):
        return list(super().cheapest(request, prices))


class MarksWhatItBuys(Cover):
    def cheapest(self, request, prices):
        way = super().cheapest(request, prices)
        prices[way[0]] = 0
        return way


class WritesAndRestores(Cover):
    def cheapest(self, request, prices):
        prices[:] = prices.copy()
        return super().cheapest(request, prices)


class TakesTurnsOnTies(Cover):
    calls = 0

    def cheapest(self, request, prices):
        (best,) = super().cheapest(request, prices)
        tied = [item for item in HOLDERS[request] if prices[item] == prices[best]]
        self.calls += 1
        return (tied[self.calls % len(tied)],)


class DearerOnceBusy(Line):
    """Congestion: service costs more once another request has been seen."""

    def __init__(self):
        self.seen = set()

    def service_cost(self, request, items):
        self.seen.add(request)
        return super().service_cost(request, items) + (len(self.seen) > 1)


class FavoursTheFirstRequest(Line):
    first = None

    def service_cost(self, request, items):
        self.first = request if self.first is None else self.first
        return super().service_cost(request, items) + (request != self.first)


class KeepsOneItemForTheFirstRequest(Cover):
    first = None

    def cheapest(self, request, prices):
        self.first = self.first or request
        kept = (np.arange(4) == 3) & (request != self.first)
        return super().cheapest(request, np.where(kept, math.inf, prices))


class GreedySolver:
    """Takes its start for the optimum."""

    def objection(self, problem):
        return None

    def solve(self, problem, demand, prices, start, time_limit):
        return ws.SolverAnswer(start, optimal=True)


class BringsAWrongSolver(Cover):
    solver = GreedySolver()


class SharesTooLittle(Cover):
    def formulate_all(self, demand, variables):
        first = next(iter(demand))
        return [sum(variables.bought(item) for item in HOLDERS[first]) >= 1], 0


class ReadsZeroAsMissing(Cover):
    def cheapest(self, request, prices):
        return super().cheapest(request, np.where(prices == 0, 1e9, prices))


class RaisesOnNoItems(Line):
    def service_cost(self, request, items):
        return min(self.reach(request)[item] for item in items)


class UsesTheFirstItemOnly(Line):
    def service_cost(self, request, items):
        return super().service_cost(request, items[:1])


class ReadsListPrices(Cover):
    def cheapest(self, request, prices):
        return super().cheapest(
            request, np.where(np.isin(prices, (0, math.inf)), prices, self.costs)
        )


class GivesUpEarly(Cover):
    def cheapest(self, request, prices):
        if np.isinf(prices[HOLDERS[request]]).any():
            raise ws.Unservable("something is not for sale")
        return super().cheapest(request, prices)


class HoldsALambda(Cover):
    def __init__(self):
        super().__init__()
        self.key = lambda item: item


class NoMaxNeed(Cover):
    holders, need = ViewedCover.holders, ViewedCover.need


class ForgetsAHolder(ViewedCover):
    def holders(self, request):
        return super().holders(request)[:2]


class HoldersAsAList(ViewedCover):
    def holders(self, request):
        return HOLDERS[request]


class NeedsMoreThanItSays(ViewedCover):
    max_need = 0


class OverstatesAmounts(Cover):
    def inequality(self, request):
        return np.arange(4), np.ones(4), 1.0, math.inf


class HalvesDistances(Line):
    def candidates(self, request):
        return np.arange(4), self.reach(request) / 2


class SquaresDistances(Line):
    def distances(self, site):
        return super().distances(site) ** 2


class UphillIsFurther(Line):
    def distances(self, site):
        return super().distances(site) + 0.5 * (np.arange(4) > site)


class RequestsOffTheSites(Line):
    is_metric = sites_only = True

    def reach(self, request):
        return self.distances(request) + 1


class AnyItemWillDo(ViewedCover):
    def formulate(self, request, bought, fresh):
        return [sum(map(bought, range(4))) >= 1], 0.0


class OnlyTheDearestWillDo(ViewedCover):
    def formulate(self, request, bought, fresh):
        return [bought(2) >= 1], 0.0


class ForgetsTheServiceCost(Line):
    def formulate(self, request, bought, fresh):
        return super().formulate(request, bought, fresh)[0], 0.0


class ComesAfterItsLastSlot(Cover):
    slots = 2

    def slot(self, request):
        return 2

    def moved(self, request, slot):
        return request

    def spans(self, items):
        return np.zeros_like(items), np.full_like(items, 2)


class ListsARequestTwice(Cover):
    def universe(self):
        return ["u", "v", "u"]


class NarrowsItself(ViewedCover):
    max_need = 4

    def narrowed(self, requests):
        self.max_need = 1
        return self


class NarrowsTooFar(ViewedCover):
    def narrowed(self, requests):
        return NeedsMoreThanItSays()


class SharesAnId(CoverInstance):
    item_ids = ("a", "b", "a", "d")


class ShoutsItsRows(CoverInstance):
    def row(self, request):
        return {"request": request.upper()}


class CapitalisesAColumn(CoverInstance):
    def row(self, request):
        return {"request": request, "Kind": "any"}


class LacksASite(CoverInstance):
    sites = ws.Sites([(0, 0), (1, 1), (2, 2)])

    def place(self, request):
        return (0.0, 0.0)


class ChokesOnOtherFiles(Loader):
    def objection(self, source, options=None):
        return {}["edges"]


BROKEN = [
    (NoServiceCost, "members", "it lacks service_cost"),
    (NegativeCost, "members", "item 1 costs -3"),
    (SharesAnId, "instance", "2 item(s) have the id 'a'"),
    (RequestsByIdentity, "requests", "is not equal to it"),
    (BuysWhatIsNotForSale, "feasible", "not all are for sale"),
    (LeavesOutWhatIsOwned, "feasible", "whose service_cost is inf"),
    (ReturnsAList, "feasible", "gave [0], not a tuple"),
    (MarksWhatItBuys, "prices-untouched", "changed them to the prices 0=0, 1=3"),
    (WritesAndRestores, "prices-untouched", "read-only"),
    (TakesTurnsOnTies, "deterministic", "another time"),
    (
        DearerOnceBusy,
        "no-memory",
        "was 0 on a fresh copy, and 1 on one that had been asked about [0",
    ),
    (FavoursTheFirstRequest, "no-memory", "on a fresh copy"),
    (KeepsOneItemForTheFirstRequest, "no-memory", "cheapest at the list prices was {3} on a fresh"),
    (BringsAWrongSolver, "solver", "claims that nothing costs under"),
    (SharesTooLittle, "formulated", "but the optimum is"),
    (ReadsZeroAsMissing, "monotone", "costs 2, but 4 once {0} is owned"),
    (RaisesOnNoItems, "service-cost", "items {}, and it raised ValueError"),
    (UsesTheFirstItemOnly, "service-cost", "in reverse"),
    (ReadsListPrices, "brute-force", "serves it for"),
    (GivesUpEarly, "brute-force", "cheapest raised Unservable, but"),
    (HoldsALambda, "pickles", "lambda"),
    (ShoutsItsRows, "round-trip", "'u' became {'request': 'U'}"),
    (CapitalisesAColumn, "round-trip", "the column 'Kind'"),
    (LacksASite, "placed", "3 sites for 4 items"),
    (NoMaxNeed, "whole-views", "it lacks max_need"),
    (
        ForgetsAHolder,
        "covering",
        "owning {3} leaves a service cost of inf, but service_cost says 0",
    ),
    (HoldersAsAList, "covering", "not an integer array"),
    (NeedsMoreThanItSays, "covering", "need is 1 and max_need is 0"),
    (OverstatesAmounts, "additive", "towards a need of 1"),
    (HalvesDistances, "locating", "service cost of 0.5, but service_cost says 1"),
    (SquaresDistances, "metric", "d(0, 2) = 9 is more than d(0, 1) = 1 plus d(1, 2) = 4"),
    (UphillIsFurther, "metric", "is more than"),
    (RequestsOffTheSites, "metric", "is at no site"),
    (
        AnyItemWillDo,
        "formulated",
        "[u], at the list prices 0=2, 1=3, 2=4, 3=1: the program buys {3}",
    ),
    (OnlyTheDearestWillDo, "formulated", "buys {2} for 4, but the optimum is 2"),
    (ForgetsTheServiceCost, "formulated", "but the optimum is"),
    (ComesAfterItsLastSlot, "clocked", "slot is 2 and slots is 2"),
    (ListsARequestTwice, "finite", "['u', 'v', 'u']"),
    (NarrowsItself, "narrowable", "changed the problem itself"),
    (NarrowsTooFar, "narrowable", "below its need"),
    (ChokesOnOtherFiles, "inference", "KeyError: 'edges' (test_problem_rules.py, line"),
]


@pytest.mark.parametrize(("broken", "rule", "words"), BROKEN)
def test_a_broken_problem_fails_its_rule_first(broken, rule, words):
    report = check(broken(), registry=ws.Registry())
    assert not report.ok
    first = report.failures[0]
    assert (first.check, first.status) == (rule, "failed"), report
    assert words in first.counterexample
    assert first.mend


def test_a_memory_shows_though_the_requests_come_from_a_file(write):
    requests = write("r.csv", "request ⏎ u ⏎ w")
    report = check(KeepsOneItemForTheFirstRequest(), requests=requests, registry=ws.Registry())
    assert report.failures[0].check == "no-memory"


def test_every_rule_has_a_problem_that_breaks_it():
    rules = (*PROBLEM_RULES, *TEXT_RULES, *VIEW_RULES, LOADER_RULE)
    assert {rule.name for rule in rules} == {rule for _, rule, _ in BROKEN}


@pytest.mark.parametrize("sound", [Cover, ViewedCover, Line, CoverInstance, Loader])
def test_what_they_are_built_from_passes(sound):
    report = check(sound(), registry=ws.Registry())
    assert {finding.status for finding in report.findings} == {"passed"}, report


def test_a_counterexample_changes_as_few_prices_as_it_can():
    (finding,) = check(LeavesOutWhatIsOwned(), registry=ws.Registry()).failures
    assert finding.counterexample.count("=0") == 1


def test_one_fault_is_reported_once():
    report = check(ReturnsAList(), registry=ws.Registry())
    assert len(report.failures) == 1
    skipped = next(finding for finding in report.findings if finding.check == "brute-force")
    assert skipped.notes == ("this check runs once 'feasible' passes",)


class AdmitsItIsNoMetric(SquaresDistances):
    is_metric = sites_only = False


def test_distances_that_claim_no_metric_are_skipped_aloud():
    report = check(AdmitsItIsNoMetric(), registry=ws.Registry())
    assert report.ok
    assert "says that it is not a metric" in str(report)


class PrefersTheSecondBest(SetCover):
    def cheapest(self, request, prices):
        best = super().cheapest(request, prices)
        others = [j for j in self.holders(request).tolist() if prices[best] < prices[j] < math.inf]
        return tuple(others[:1]) if prices[best] and others else best


def large_cover(kind=SetCover):
    rows, columns = zip(*itertools.product(range(300), range(5)), strict=True)
    pairs = ws.Pairs(range(300), rows, (7 * np.array(rows) + 31 * np.array(columns)) % 400)
    return kind(pairs, list(map(str, range(400))), 1 + np.arange(400) % 9)


def test_a_large_instance_is_sampled_and_says_so():
    report = check(large_cover(), registry=ws.Registry())
    assert report.ok, report
    notes = " ".join(note for finding in report.findings for note in finding.notes)
    assert "12 of its 300 requests" in notes
    assert "has 400 items" in notes


def test_brute_force_still_bites_on_a_large_instance():
    report = check(large_cover(PrefersTheSecondBest), registry=ws.Registry())
    assert "brute-force" in [finding.check for finding in report.failures]
