"""Choosing a fixed set of items under a limit."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
from attrs import evolve

from wideshut._engine.deadline import Deadline
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.memory import check_shareable, refusing_past_memory
from wideshut._geometry.instances import all_owned
from wideshut._inputs.source import Source
from wideshut._model.capacities import capacities_of, check_needs_one
from wideshut._model.errors import InputError, abridged, keeps_warnings
from wideshut._model.instance import Instance
from wideshut._model.prices import opening_prices
from wideshut._model.types import Items, Stages
from wideshut._model.views import Covering
from wideshut._optimum.solution import Status
from wideshut._registry.registry import Registry
from wideshut._roles.options import ReadOptions, amended, names_keywords
from wideshut._selection.assignment import Assignment
from wideshut._selection.choosing import Chooser, Outcome
from wideshut._selection.demand import History
from wideshut._selection.distances import nearest
from wideshut._selection.question import Question
from wideshut._selection.reading import read_inputs
from wideshut._selection.result import FrontierPoint, Selection
from wideshut._selection.ruled.choosing import RuledChooser
from wideshut._selection.scoring import Group, Scorer
from wideshut._selection.service import Service

_FEW = 4


@refusing_past_memory()
@names_keywords
@keeps_warnings
def select(
    instance: object,
    demand: object = None,
    *,
    at_most: int | None = None,
    budget: float | None = None,
    target: float | None = None,
    within: float | None = None,
    objective: str | None = None,
    owned: Iterable[int | str] = (),
    capacity: float | Sequence[float] | None = None,
    close: int | None = None,
    move: int | None = None,
    keep: Iterable[int | str] = (),
    min_per: Mapping[str, int] | None = None,
    max_per: Mapping[str, int] | None = None,
    by: str | None = None,
    fair: bool = False,
    travel: Mapping[str, Source] | None = None,
    need: int | None = None,
    top: int | None = None,
    differ: int | None = None,
    period: str | None = None,
    holdout: int | None = None,
    frontier: bool = False,
    time_limit: float | None = 300.0,
    unit: str | None = None,
    roads: str | PathLike[str] | None = None,
    profile: str | None = None,
    direction: str | None = None,
    speed: float | None = None,
    problem: str | None = None,
    sites: Source | None = None,
    zones: Source | None = None,
    options: ReadOptions | None = None,
    registry: Registry | None = None,
    progress: Stages | None = None,
) -> Selection:
    """Choose the best fixed set of items under one limit, and score it on held-out demand.

    The limit is `at_most`, `budget` or `target`. A request that nothing covers counts as missed.
    Rules that no network can meet raise `Unservable`.
    Sites and travel tables need no `problem` and no prices here. The other parameters are as in
    `load_instance`.

    Args:
        instance: A `Covering` or `Locating` problem or instance, or a path or frame to load.
        demand: A path, a frame, a `Log`, a list of requests, one such list for each period, or a
            mapping from request to weight. The default is every listed request.
        at_most: The most new items to choose.
        budget: The most that the new items may cost.
        target: The share of demand to cover at the least price. With a hold-out, it must hold on
            the held-out periods with 95% confidence.
        within: The greatest distance at which a request counts as covered. In a `Covering` problem,
            any item that holds a request covers it.
        objective: "coverage" is the share of the weight that is covered. "mean" and "worst" measure
            the distance to the nearest item. The default is "coverage" if that is defined, and
            otherwise "mean".
        owned: The positions or ids of today's items. They stay, but for `close` and `move`.
        capacity: The most weight that each item serves in the mean period: one number, or one for
            each item. The default is the `capacity` column. A request may be split among items.
        close: Give up exactly this many owned items.
        move: Give up at most this many more, each for one new item beyond the limit. With either,
            `at_most` defaults to 0.
        keep: The positions or ids of owned items that must stay.
        min_per: The fewest open items for each value of a column, such as `{"district": 1}`.
        max_per: The most, in the same form.
        by: The column that puts the demand in groups, or the hours at which they start, such as
            "time:7,19". Each group gets its own scores.
        fair: Whether to make the worst group's score best, and only then the whole's. A `target`
            then holds for each group.
        travel: Another travel table for some of the groups, by their names.
        need: How many open items must be in reach of a request to cover it.
        top: How many of the best networks to give, in order.
        differ: How many open items each of those must have that each earlier one lacks. The
            default is 1.
        period: How to cut a log into periods, as in `read_log`.
        holdout: How many of the latest periods to keep for scoring only. The default is a quarter,
            and at least 2. With 0, none is held out.
        frontier: Whether to solve and score each smaller limit too, and one item more.
        time_limit: The seconds allowed for solving, or None for no limit. When they pass, the best
            choice so far is returned with a bound.
        unit: The unit of distance, as in `ReadOptions`.
        roads: The path of an OpenStreetMap extract, for minutes by road.
        profile: "car" (the default), "bike" or "foot".
        direction: "from-site" (the default) or "to-site".
        speed: In km/h, for minutes in a straight line.
        options: How to read files.
        progress: A function that is called with the current task, the steps done, and their total
            or None.
    """
    if (at_most, budget, target) == (None, None, None) and (close, move) != (None, None):
        at_most = 0
    question = Question(
        at_most=at_most, budget=budget, target=target, within=within, objective=objective or "",
        time_limit=time_limit, close=close, move=move, min_per=min_per, max_per=max_per, by=by,
        fair=fair, need=need, top=top, differ=differ,
    )  # fmt: skip
    if not isinstance(travel, Mapping | None):
        raise InputError("travel takes a table for each group, such as {'bus': 'bus.csv'}")
    progress = progress or (lambda *_: None)
    progress("reading", 0, None)
    options = amended(
        options, unit=unit, roads=roads, profile=profile, direction=direction, speed=speed
    )
    loaded, history, unit, question = read_inputs(
        instance, demand, question, problem, period, sites, zones, travel or {}, options, registry,
        progress,
    )  # fmt: skip
    today = all_owned(loaded, owned)
    question = evolve(question, capacity=capacities_of(loaded, capacity))
    question = evolve(question.suited(loaded), keep=_kept(loaded, keep, today, question))
    return _selection(loaded, history, question, today, holdout, frontier, unit, progress)


def _kept(
    instance: Instance[Any, Any], keep: Iterable[int | str], owned: Items, question: Question
) -> Items:
    if (question.close or question.move) and not owned:
        raise InputError("--close and --move need today's items: name them with --owned")
    ids, kept = instance.item_ids, []
    by_name = {key: item for item in owned for key in (item, ids[item])}
    for each in [keep] if isinstance(keep, str) else keep:
        if each not in by_name:
            names = abridged([ids[item] for item in owned], 12) or "none"
            raise InputError(f"--keep: {each!r} is not among the owned items, which are {names}")
        kept.append(by_name[each])
    return tuple(kept)


def _selection(
    instance: Instance[Any, Any],
    history: History,
    question: Question,
    owned_items: Items,
    holdout: int | None,
    with_frontier: bool,
    unit: str,
    progress: Stages,
) -> Selection:
    deadline = Deadline.after(question.time_limit)
    prices = opening_prices(instance.problem.costs, owned_items)
    owned = np.isin(np.arange(len(prices)), owned_items)
    fit, held = history.split(holdout)
    progress("choosing", 0, None)
    scorer = Scorer(instance, fit, held, question)
    needs, is_shared = np.ones(1, np.intp), scorer.service.capacity is not None
    if isinstance(instance.problem, Covering):
        needs = scorer.service.cover.need
    if is_shared:
        check_needs_one(needs)
        check_shareable(len(history.requests))
    # Where requests need several items, only branching on the items proves a small choice.
    is_small = (question.at_most or math.inf) <= _FEW and question.objective == "coverage"
    is_ruled = question.has_rules or is_shared or (is_small and needs.max() > 1)
    kind = RuledChooser if is_ruled else Chooser
    chooser = kind(question, scorer, prices, owned, progress)
    answer, *others = chooser.answers(deadline, holds_out=bool(held))

    def point(outcome: Outcome) -> FrontierPoint:
        chosen, scores = outcome.found.chosen, scorer(outcome.found.chosen)
        value = scores.fit.of(question.objective)
        if question.fair:
            value = scorer.worst_group(chosen) if outcome.found.cost != math.inf else None
        return FrontierPoint(
            _items(chosen & ~owned), chooser.price(chosen), _status(outcome), *scores,
            closed=_items(owned & ~chosen), value=outcome.found.cost if value is None else value,
            target_met=outcome.target_met,
        )  # fmt: skip

    progress("looking for stand-ins", 0, None)
    chosen, found, points = point(answer), answer.found, None
    if chosen.fit.covered == 0:
        _check_radius(scorer.service, question.within)
    order, more, fewer = chooser.merits(answer), None, None
    if with_frontier:
        # It has only the time that the answer left, so that asking for it changes nothing.
        more = chooser.one_more(answer, deadline.share(0.4))
        smaller = list(chooser.frontier(answer, [merit.item for merit in order], deadline))
        points = (*map(point, smaller), chosen) if chosen.items else ()
        fewer = chooser.one_fewer(answer, order, smaller)
    whole = scorer.service
    if history.requests != fit.requests or held or history.group_names:
        whole = Service(instance, history, question)
    open_items = [*_items(owned & found.chosen), *(each.item for each in order)]
    assignment = Assignment(whole, open_items, _items(owned))
    return Selection(
        items=chosen.items,
        owned=_items(owned),
        closed=chosen.closed,
        price=chosen.price,
        status=chosen.status,
        value=chosen.value,
        bound=chosen.value if found.bound == found.cost else found.bound,
        target_met=answer.target_met,
        price_bound=answer.price_bound,
        fit=chosen.fit,
        held_out=chosen.held_out,
        today=scorer(owned) if owned.any() else None,
        order=tuple(order),
        frontier=points,
        one_more=None if more is None else point(more),
        one_fewer=None if fewer is None else point(fewer),
        loads=assignment.load_table(),
        groups=_groups(scorer, assignment, found.chosen, owned),
        options=(chosen, *map(point, others)) if question.top else (),
        question=question,
        unit=unit,
        assignment=assignment,
    )


def _groups(scorer: Scorer, assignment: Assignment, chosen: Mask, owned: Mask) -> tuple[Group, ...]:
    if not (names := assignment.history.group_names):
        return ()
    scores, today = scorer.by_group(chosen), scorer.by_group(owned) if owned.any() else None
    return tuple(
        Group(name, *scores[at], today[at] if today else None, *assignment.worse(at))
        for at, name in enumerate(names)
    )


def _check_radius(service: Service, within: float | None) -> None:
    """A radius that covers nothing is usually in the wrong unit, such as minutes for seconds."""
    if within is None or service.distances is None:
        return
    shortest = nearest(service.distances, np.arange(service.distances.shape[1])).first.min()
    if within < shortest < np.inf:
        raise InputError(
            f"no request is within {within:g} of any item: the shortest distance is {shortest:g}. "
            "Give --within in the unit of the distances"
        )


def _items(chosen: Mask) -> Items:
    return tuple(np.flatnonzero(chosen).tolist())


def _status(outcome: Outcome) -> Status:
    if outcome.found.finished:
        return "optimal"
    return "time-limit" if outcome.timed_out else "unproven"
