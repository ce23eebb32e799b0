"""What every problem must do, whatever its views."""

from __future__ import annotations

import math
from numbers import Integral
from typing import Any

import numpy as np

from wideshut._model.conformity import mismatch
from wideshut._model.errors import Unservable
from wideshut._model.problem import Problem
from wideshut._model.types import Prices
from wideshut.testing._brute_force import BruteForce
from wideshut.testing._instance_rules import INSTANCE_RULE
from wideshut.testing._rules import PICKLE_MEND, Cases, Rule, Violation, blaming, through_pickle
from wideshut.testing._specimen import differ, exceeds, with_price


def _members(specimen: BruteForce) -> Cases:
    if wrong := mismatch(specimen.problem, Problem):
        raise Violation(f"on {specimen}, {wrong}")
    costs = specimen.problem.costs
    if not (isinstance(costs, np.ndarray) and costs.ndim == 1 and costs.dtype == np.float64):
        raise Violation(f"on {specimen}, costs is {costs!r:.80}, not a flat array of float64")
    for item in np.flatnonzero(~np.isfinite(costs) | (costs < 0))[:1]:
        raise Violation(f"on {specimen}, item {item} costs {costs[item]:g}")
    yield None


def _requests(specimen: BruteForce) -> Cases:
    if not specimen.requests:
        yield f"{specimen} lists no requests"
    yield from specimen.sampling_note()
    for request in specimen.requests:
        with blaming(f"on {specimen}, hashing the request {request!r}"):
            hash(request)
        copy = through_pickle(request, f"the request {request!r} of {specimen}")
        if copy != request or hash(copy) != hash(request):
            raise Violation(f"on {specimen}, a copy of the request {request!r} is not equal to it")
        yield None


def _feasible(specimen: BruteForce) -> Cases:
    def test(request: Any, prices: Prices) -> str | None:
        way: Any = specimen.way(request, prices)
        if way is None:
            return None
        positions = isinstance(way, tuple) and all(
            isinstance(item, Integral) and 0 <= int(item) < len(prices) for item in way
        )
        if not positions or len(set(way)) < len(way):
            return f"cheapest gave {way!r}, not a tuple of distinct positions below {len(prices)}"
        if np.isinf(prices[list(way)]).any():
            return f"cheapest gave {specimen.show_items(way)}, of which not all are for sale"
        with blaming(f"service_cost of {specimen.show_items(way)}"):
            service = float(specimen.problem.service_cost(request, way))
        if not 0 <= service < math.inf:
            return f"cheapest gave {specimen.show_items(way)}, whose service_cost is {service:g}"
        return None

    return specimen.at_any_prices(test)


def _prices_untouched(specimen: BruteForce) -> Cases:
    def ask(request: Any, prices: Prices) -> None:
        try:
            specimen.problem.cheapest(request, prices)
        except Unservable:
            return

    def test(request: Any, prices: Prices) -> str | None:
        handed = prices.copy()
        ask(request, handed)
        if not np.array_equal(handed, prices):
            return f"cheapest changed them to {specimen.show_prices(handed)}"
        handed.flags.writeable = False
        with blaming("with the prices read-only, as they are in a run, cheapest"):
            ask(request, handed)
        return None

    yield from specimen.at_any_prices(test)
    if not np.array_equal(specimen.problem.costs, specimen.costs):
        now = specimen.show_prices(specimen.problem.costs)
        raise Violation(f"on {specimen}, calls to cheapest changed costs to {now}")


def _deterministic(specimen: BruteForce) -> Cases:
    first: dict[tuple[Any, bytes], Any] = {}
    # A run changes one array in place, which defeats a cache that goes by identity.
    live = specimen.costs.copy()

    def test(request: Any, prices: Prices) -> str | None:
        live[:] = prices
        try:
            way = specimen.problem.cheapest(request, live)
        except Unservable:
            way = None
        before = first.setdefault((request, prices.tobytes()), way)
        for other in (before, specimen.way(request, prices)):
            if other != way:
                shown = map(specimen.show_items, (other, way))
                return "cheapest gave {} once, and {} another time".format(*shown)
        return None

    for _ in range(2):
        yield from specimen.at_any_prices(test)


def _monotone(specimen: BruteForce) -> Cases:
    def test(request: Any, prices: Prices) -> str | None:
        before = specimen.total(request, prices)
        used = list(specimen.way(request, prices) or ())
        for item in dict.fromkeys(used[:2] + specimen.sample(range(len(prices)), 4)):
            after = specimen.total(request, with_price(prices, [item], 0.0))
            if exceeds(after, before):
                owned = specimen.show_items([item])
                return f"the cheapest way costs {before:g}, but {after:g} once {owned} is owned"
        return None

    return specimen.at_any_prices(test)


def _service_cost(specimen: BruteForce) -> Cases:
    yield from specimen.window_note()
    for request in specimen.requests:
        subsets, service = specimen.table(request)
        for number in specimen.sample(range(len(subsets)), 16):
            items = subsets[number][::-1]
            again = float(specimen.problem.service_cost(request, items))
            if differ(again, service[number]):
                raise Violation(
                    f"{specimen.about(request)}, service_cost gave {service[number]:g} for "
                    f"{specimen.show_items(items[::-1])}, and {again:g} for the same in reverse"
                )
            yield None


def _brute_force(specimen: BruteForce) -> Cases:
    def test(request: Any, prices: Prices) -> str | None:
        subsets, service = specimen.table(request)
        totals = subsets.price(prices) + service
        found = specimen.total(request, prices)
        if not exceeds(found, totals.min()):
            return None
        way = specimen.way(request, prices)
        answer = "raised Unservable"
        if way is not None:
            answer = f"gave {specimen.show_items(way)} at a cost of {found:g}"
        best = specimen.show_items(subsets[int(totals.argmin())])
        return f"cheapest {answer}, but {best} serves it for {totals.min():g}"

    yield from specimen.window_note()
    yield from specimen.at_any_prices(test)


def _pickles(specimen: BruteForce) -> Cases:
    copy: Any = through_pickle(specimen.subject, str(specimen))
    problem = copy.problem if specimen.has_text_form else copy

    def test(request: Any, prices: Prices) -> str | None:
        ways = specimen.way(request, prices), specimen.way(request, prices, problem)
        if ways[0] == ways[1]:
            return None
        return "cheapest gave {}, but {} after pickling".format(*map(specimen.show_items, ways))

    yield from specimen.at_any_prices(test)


PROBLEM_RULES: tuple[Rule[BruteForce], ...] = (
    Rule(
        "members",
        _members,
        "a problem has costs, cheapest(request, prices) and service_cost(request, items). "
        "wideshut.as_prices makes the costs, and refuses any that is negative or not finite.",
    ),
    INSTANCE_RULE,
    Rule(
        "requests",
        _requests,
        "make requests plain values: numbers, text, tuples or frozen dataclasses.",
        needs=("instance",),
    ),
    Rule(
        "feasible",
        _feasible,
        "return a tuple of every item that the request uses, owned ones (price 0) included. An "
        "item of price inf is not for sale: if the others will not do, raise wideshut.Unservable.",
        needs=("requests",),
    ),
    Rule(
        "prices-untouched",
        _prices_untouched,
        "only the ledger changes prices. Work on prices.copy(), and never write to costs.",
        needs=("feasible",),
    ),
    Rule(
        "deterministic",
        _deterministic,
        "break ties by a fixed rule, such as the lowest position. Draw no random numbers, and "
        "remember nothing from one call to the next: the prices change in place.",
        needs=("feasible",),
    ),
    Rule(
        "monotone",
        _monotone,
        "owning more must never make a request dearer, or no reduction keeps its guarantee. "
        "A price of 0 means owned: take care that it is not read as missing.",
        needs=("feasible",),
    ),
    Rule(
        "service-cost",
        _service_cost,
        "for any tuple of items in any order, the empty one too, return a number that is 0 or "
        "more, or math.inf if they cannot serve the request. Never raise.",
        needs=("feasible",),
    ),
    Rule(
        "brute-force",
        _brute_force,
        "minimise price plus service cost exactly, at the prices that are handed in and not at "
        "costs. If the better items should not serve the request, mend service_cost instead.",
        needs=("service-cost",),
    ),
    Rule("pickles", _pickles, PICKLE_MEND, needs=("deterministic",)),
)
