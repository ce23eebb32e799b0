"""Each view must agree with `service_cost`. A rule skips a problem that lacks its view."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wideshut._model.conformity import members, mismatch
from wideshut._model.types import Floats, Prices
from wideshut._model.views import (
    Additive,
    Clocked,
    Covering,
    Finite,
    Locating,
    Metric,
    MetricTraits,
    Narrowable,
)
from wideshut.testing._brute_force import BruteForce
from wideshut.testing._optimum_rules import formulation_cases, solver_rule
from wideshut.testing._rules import Cases, Rule, Violation
from wideshut.testing._test_instance import differ

_MOST_SITES = 24
# Distances on the globe lose more digits than sums of prices do.
_ROUNDING = 1e-7


def _whole(example: BruteForce) -> Cases:
    """A problem with only some members of a view is treated as having none, with no warning."""
    problem = example.problem
    for view, least_members in ((Covering, 2), (MetricTraits, 1)):
        if sum(hasattr(problem, name) for name in members(view)) >= least_members:
            if wrong := mismatch(problem, view):
                raise Violation(f"on {example}, {wrong}")
            yield None


def _covering(example: BruteForce) -> Cases:
    problem = example.problem
    for request in example.requests if isinstance(problem, Covering) else ():
        holders, need = problem.holders(request), problem.need(request)
        _check_positions(example, request, "holders", holders)
        if not (isinstance(need, int | np.integer) and 0 <= need <= problem.max_need):
            raise Violation(
                f"{example.about(request)}, need is {need!r} and max_need is {problem.max_need!r}"
            )
        subsets, _ = example.table(request)
        holding = subsets.folded(
            np.add, np.bincount(holders, minlength=len(example.costs)).astype(np.float64), 0.0
        )
        claim = f"holders are {example.show_items(holders)} and need is {need}"
        _check_service(example, request, np.where(holding >= need, 0.0, math.inf), claim)
        least = np.sort(example.costs[holders])[:need].sum() if need <= len(holders) else math.inf
        _check_total(example, request, least, claim)
        yield None


def _additive(example: BruteForce) -> Cases:
    problem = example.problem
    for request in example.servable if isinstance(problem, Additive) else ():
        items, amounts, need, penalty = problem.inequality(request)
        _check_positions(example, request, "inequality", items)
        claim = f"{example.show_items(items)} give {amounts} towards a need of {need:g}"
        if np.shape(amounts) != items.shape or not np.all(np.greater_equal(amounts, 0)):
            raise Violation(f"{example.about(request)}, {claim}: not an amount from 0 up for each")
        subsets, service = example.table(request)
        given = np.bincount(items, amounts, len(example.costs)).astype(np.float64)
        is_met = subsets.folded(np.add, given, 0.0) >= need
        # A penalty may be paid through an item, so it shows only where the subset has that.
        unmet = np.where(service < math.inf, penalty, math.inf)
        _check_service(example, request, np.where(is_met, 0.0, unmet), claim)
        yield None


def _clocked(example: BruteForce) -> Cases:
    problem = example.problem
    for request in example.servable if isinstance(problem, Clocked) else ():
        slot, last = problem.slot(request), problem.slots - 1
        if not (isinstance(slot, int | np.integer) and 0 <= slot <= last):
            raise Violation(f"{example.about(request)}, slot is {slot!r} and slots is {last + 1}")
        moved = problem.moved(request, last - slot)
        if problem.slot(moved) != last - slot or problem.moved(moved, slot) != request:
            raise Violation(f"{example.about(request)}, moved to slot {last - slot} is {moved!r}")
        way = example.way(request, example.costs) or ()
        first, end = problem.spans(np.array(way, dtype=np.intp))
        if not ((first <= slot) & (slot < end)).all():
            raise Violation(
                f"{example.about(request)}, the items {example.show_items(way)} serve in slot "
                f"{slot}, and their spans go from {first} to {end}"
            )
        yield None


def _locating(example: BruteForce) -> Cases:
    problem = example.problem
    for request in example.requests if isinstance(problem, Locating) else ():
        items, service = problem.candidates(request)
        _check_positions(example, request, "candidates", items)
        if not (isinstance(service, np.ndarray) and service.shape == items.shape):
            raise Violation(
                f"{example.about(request)}, candidates gave {len(items)} items with the service "
                f"costs {service!r:.80}, not an array with one for each"
            )
        at, (subsets, _) = _service_at(example, request), example.table(request)
        claimed = subsets.folded(np.minimum, at, math.inf)
        claim = f"the candidates are {example.show_items(items)}"
        _check_service(example, request, claimed, claim)
        _check_total(example, request, (example.costs + at).min(initial=math.inf), claim)
        yield None


def _metric(example: BruteForce) -> Cases:
    problem, count = example.problem, len(example.costs)
    if not isinstance(problem, Metric):
        return
    traits = problem if isinstance(problem, MetricTraits) else None
    if traits and not traits.is_metric:
        yield f"{example} says that it is not a metric, so its distances are not checked"
        return
    if count > _MOST_SITES:
        yield f"{example}: a sample of {_MOST_SITES} of its {count:,} sites is tried"
    sites = example.sample(range(count), _MOST_SITES)
    rows = [problem.distances(site) for site in sites]
    for site, row in zip(sites, rows, strict=True):
        if not (isinstance(row, np.ndarray) and row.shape == (count,) and (row >= 0).all()):
            raise Violation(f"on {example}, distances({site}) gave {row!r:.80}")
    names = [str(example.instance.item_ids[site]) for site in sites]
    between = np.array(rows)[:, sites]
    for at, name in enumerate(names):
        if between[at, at]:
            raise Violation(f"on {example}, d({name}, {name}) = {between[at, at]:g}")
        _check_triangles(example, name, between[at], names, between)
        yield None
    for request in example.requests:
        reach = _service_at(example, request)
        name = f"request {example.show_request(request)}"
        _check_triangles(example, name, reach[sites], names, between)
        if traits and traits.sites_only and reach.min() > 0:
            raise Violation(f"on {example}, sites_only is true, but {name} is at no site")
        yield None


def _check_triangles(
    example: BruteForce, point: str, reach: Floats, sites: list[str], between: Floats
) -> None:
    """Every triangle of `point` and two sites. With `point` a site, that includes symmetry."""
    shrunk = 1 - _ROUNDING
    for long, broken in enumerate(
        (shrunk * reach > reach[:, None] + between, shrunk * between > reach[:, None] + reach)
    ):
        for a, b in np.argwhere(broken)[:1]:
            to_a = f"d({point}, {sites[a]}) = {reach[a]:g}"
            to_b = f"d({point}, {sites[b]}) = {reach[b]:g}"
            across = f"d({sites[a]}, {sites[b]}) = {between[a, b]:g}"
            longest, other = (across, to_b) if long else (to_b, across)
            raise Violation(f"on {example}, {longest} is more than {to_a} plus {other}")


def _finite(example: BruteForce) -> Cases:
    problem = example.problem
    if not isinstance(problem, Finite) or (universe := problem.universe()) is None:
        return
    if not hasattr(universe, "__getitem__") or len(set(universe)) < len(universe):
        raise Violation(f"on {example}, universe gave {universe!r:.80}")
    if list(problem.universe() or ()) != list(universe):
        raise Violation(f"on {example}, two calls to universe gave different lists")
    for request in example.sample(universe, _MOST_SITES):
        example.way(request, example.costs)
        yield None


def _narrowable(example: BruteForce) -> Cases:
    problem = example.problem
    if not isinstance(problem, Narrowable):
        return
    before = _traits(problem)
    narrow: dict[Any, Any] = {}
    for request in example.requests:
        narrow[request] = problem.narrowed(iter([request, example.requests[0]]))
        if _traits(problem) != before:
            raise Violation(f"{example.about(request)}, narrowed changed the problem itself")

    def test(request: Any, prices: Prices) -> str | None:
        copy = narrow[request]
        ways = example.way(request, prices), example.way(request, prices, copy)
        if ways[0] != ways[1]:
            shown = map(example.show_items, ways)
            return "cheapest gave {}, but {} once narrowed to this request".format(*shown)
        if not np.array_equal(copy.costs, example.costs):
            return "narrowed changed the costs"
        if (
            ways[0] is not None
            and isinstance(copy, Covering)
            and copy.need(request) > copy.max_need
        ):
            return f"narrowed to this request, max_need is {copy.max_need}, which is below its need"
        return None

    yield from example.at_any_prices(test)


def _traits(problem: Any) -> list[object]:
    return [getattr(problem, name, None) for name in ("max_need", *members(MetricTraits))]


def _service_at(example: BruteForce, request: Any) -> Floats:
    items, service = example.problem.candidates(request)
    at = np.full(len(example.costs), math.inf)
    at[items] = service
    return at


def _check_positions(example: BruteForce, request: Any, what: str, items: Any) -> None:
    whole = isinstance(items, np.ndarray) and items.ndim == 1 and items.dtype.kind in "iu"
    if not whole or len(np.intersect1d(items, np.arange(len(example.costs)))) < len(items):
        raise Violation(
            f"{example.about(request)}, {what} gave {items!r:.80}, not an integer array of "
            f"distinct positions below {len(example.costs)}"
        )


def _check_service(example: BruteForce, request: Any, claimed: Floats, claim: str) -> None:
    subsets, service = example.table(request)
    actual = subsets.best_within(service)
    for number in np.flatnonzero(~np.isclose(actual, claimed, rtol=_ROUNDING, atol=0))[:1]:
        raise Violation(
            f"{example.about(request)}, {claim}. By that view, owning "
            f"{example.show_items(subsets[number])} leaves a service cost of "
            f"{claimed[number]:g}, but service_cost says {actual[number]:g}"
        )


def _check_total(example: BruteForce, request: Any, claimed: float, claim: str) -> None:
    if differ(actual := example.total(request, example.costs), claimed, _ROUNDING):
        raise Violation(
            f"{example.about(request)}, {claim}. By that view the cheapest way costs {claimed:g} "
            f"at the list prices, but that of cheapest costs {actual:g}"
        )


VIEW_RULES: tuple[Rule[BruteForce], ...] = (
    Rule(
        "whole-views",
        _whole,
        "add the missing members. A view is used only if the problem has all of them.",
        needs=("members",),
    ),
    Rule(
        "covering",
        _covering,
        "items must serve a request, at no service cost, exactly when need(request) of them are "
        "among holders(request), and no need may be above max_need. If not, drop the view.",
        needs=("service-cost", "whole-views"),
    ),
    Rule(
        "additive",
        _additive,
        "items must serve a request, at no service cost, exactly when their amounts add up to its "
        "need. Otherwise it costs its penalty. If not, drop the view.",
        needs=("service-cost",),
    ),
    Rule(
        "locating",
        _locating,
        "list each item that serves the request alone, with service_cost(request, (item,)) beside "
        "it. If several items together can do better than any one, drop the view.",
        needs=("service-cost",),
    ),
    Rule(
        "metric",
        _metric,
        "distances are symmetric, 0 from a site to itself, and together with the service costs "
        "obey the triangle inequality. Where they may not, say so with is_metric and sites_only.",
        needs=("locating", "whole-views"),
    ),
    Rule(
        "clocked",
        _clocked,
        "count slots from 0, let moved change only a request's slot, and let each item's span "
        "hold every slot in which it serves.",
        needs=("feasible",),
    ),
    Rule(
        "formulated",
        formulation_cases,
        "the constraints must hold exactly when the bought items can serve the request. The "
        "expression must be the service cost alone, without prices. Make variables with fresh().",
        needs=("brute-force",),
    ),
    solver_rule(),
    Rule(
        "finite",
        _finite,
        "universe gives a sequence with every request once, in a fixed order, or None.",
        needs=("feasible",),
    ),
    Rule(
        "narrowable",
        _narrowable,
        "return a copy that treats the given requests just as the problem does. They may be an "
        "iterator, so go through them once.",
        needs=("deterministic",),
    ),
)
