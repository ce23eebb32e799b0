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
from wideshut.testing._memory_rule import MEMORY_RULE
from wideshut.testing._rules import PICKLE_MEND, Cases, Rule, Violation, blaming, through_pickle
from wideshut.testing._test_instance import differ, exceeds, with_price


def _members(example: BruteForce) -> Cases:
    if wrong := mismatch(example.problem, Problem):
        raise Violation(f"on {example}, {wrong}")
    costs = example.problem.costs
    if not (isinstance(costs, np.ndarray) and costs.ndim == 1 and costs.dtype == np.float64):
        raise Violation(f"on {example}, costs is {costs!r:.80}, not a flat array of float64")
    for item in np.flatnonzero(~np.isfinite(costs) | (costs < 0))[:1]:
        raise Violation(f"on {example}, item {item} costs {costs[item]:g}")
    yield None


def _requests(example: BruteForce) -> Cases:
    if not example.requests:
        yield f"{example} lists no requests"
    yield from example.sampling_note()
    for request in example.requests:
        with blaming(f"on {example}, hashing the request {request!r}"):
            hash(request)
        copy = through_pickle(request, f"the request {request!r} of {example}")
        if copy != request or hash(copy) != hash(request):
            raise Violation(f"on {example}, a copy of the request {request!r} is not equal to it")
        yield None
    example.ask_first()


def _feasible(example: BruteForce) -> Cases:
    def test(request: Any, prices: Prices) -> str | None:
        way: Any = example.way(request, prices)
        if way is None:
            return None
        positions = isinstance(way, tuple) and all(
            isinstance(item, Integral) and 0 <= int(item) < len(prices) for item in way
        )
        if not positions or len(set(way)) < len(way):
            return f"cheapest gave {way!r}, not a tuple of distinct positions below {len(prices)}"
        if np.isinf(prices[list(way)]).any():
            return f"cheapest gave {example.show_items(way)}, of which not all are for sale"
        with blaming(f"service_cost of {example.show_items(way)}"):
            service = float(example.problem.service_cost(request, way))
        if not 0 <= service < math.inf:
            return f"cheapest gave {example.show_items(way)}, whose service_cost is {service:g}"
        return None

    return example.at_any_prices(test)


def _prices_untouched(example: BruteForce) -> Cases:
    def ask(request: Any, prices: Prices) -> None:
        try:
            example.problem.cheapest(request, prices)
        except Unservable:
            return

    def test(request: Any, prices: Prices) -> str | None:
        handed = prices.copy()
        ask(request, handed)
        if not np.array_equal(handed, prices):
            return f"cheapest changed them to {example.show_prices(handed)}"
        handed.flags.writeable = False
        with blaming("with the prices read-only, as they are in a run, cheapest"):
            ask(request, handed)
        return None

    yield from example.at_any_prices(test)
    if not np.array_equal(example.problem.costs, example.costs):
        now = example.show_prices(example.problem.costs)
        raise Violation(f"on {example}, calls to cheapest changed costs to {now}")


def _deterministic(example: BruteForce) -> Cases:
    first: dict[tuple[Any, bytes], Any] = {}
    # A run changes one array in place, which defeats a cache that goes by identity.
    live = example.costs.copy()

    def test(request: Any, prices: Prices) -> str | None:
        live[:] = prices
        try:
            way = example.problem.cheapest(request, live)
        except Unservable:
            way = None
        before = first.setdefault((request, prices.tobytes()), way)
        for other in (before, example.way(request, prices)):
            if other != way:
                shown = map(example.show_items, (other, way))
                return "cheapest gave {} once, and {} another time".format(*shown)
        return None

    for _ in range(2):
        yield from example.at_any_prices(test)


def _monotone(example: BruteForce) -> Cases:
    def test(request: Any, prices: Prices) -> str | None:
        before = example.total(request, prices)
        used = list(example.way(request, prices) or ())
        for item in dict.fromkeys(used[:2] + example.sample(range(len(prices)), 4)):
            after = example.total(request, with_price(prices, [item], 0.0))
            if exceeds(after, before):
                owned = example.show_items([item])
                return f"the cheapest way costs {before:g}, but {after:g} once {owned} is owned"
        return None

    return example.at_any_prices(test)


def _service_cost(example: BruteForce) -> Cases:
    yield from example.window_note()
    for request in example.requests:
        subsets, service = example.table(request)
        for number in example.sample(range(len(subsets)), 16):
            items = subsets[number][::-1]
            again = float(example.problem.service_cost(request, items))
            if differ(again, service[number]):
                raise Violation(
                    f"{example.about(request)}, service_cost gave {service[number]:g} for "
                    f"{example.show_items(items[::-1])}, and {again:g} for the same in reverse"
                )
            yield None


def _brute_force(example: BruteForce) -> Cases:
    def test(request: Any, prices: Prices) -> str | None:
        subsets, service = example.table(request)
        totals = subsets.price(prices) + service
        found = example.total(request, prices)
        if not exceeds(found, totals.min()):
            return None
        way = example.way(request, prices)
        answer = "raised Unservable"
        if way is not None:
            answer = f"gave {example.show_items(way)} at a cost of {found:g}"
        best = example.show_items(subsets[int(totals.argmin())])
        return f"cheapest {answer}, but {best} serves it for {totals.min():g}"

    yield from example.window_note()
    yield from example.at_any_prices(test)


def _pickles(example: BruteForce) -> Cases:
    copy: Any = through_pickle(example.subject, str(example))
    problem = copy.problem if example.has_text_form else copy

    def test(request: Any, prices: Prices) -> str | None:
        ways = example.way(request, prices), example.way(request, prices, problem)
        if ways[0] == ways[1]:
            return None
        return "cheapest gave {}, but {} after pickling".format(*map(example.show_items, ways))

    yield from example.at_any_prices(test)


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
        "item of price inf is not for sale. If the other items cannot serve the request, raise "
        "wideshut.Unservable.",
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
    MEMORY_RULE,
    Rule(
        "monotone",
        _monotone,
        "owning more items must never raise a request's cost. Every reduction's guarantee needs "
        "that. A price of 0 means owned: check that your code does not read it as missing.",
        needs=("feasible",),
    ),
    Rule(
        "service-cost",
        _service_cost,
        "service_cost must accept any tuple of items, in any order, even an empty one. Return a "
        "number that is 0 or more, or math.inf if they cannot serve the request. Never raise.",
        needs=("feasible",),
    ),
    Rule(
        "brute-force",
        _brute_force,
        "cheapest must minimise price plus service cost exactly. Use its prices argument, not "
        "self.costs. If the better items should not serve the request, fix service_cost instead.",
        needs=("service-cost",),
    ),
    Rule("pickles", _pickles, PICKLE_MEND, needs=("deterministic",)),
)
