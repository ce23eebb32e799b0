"""Choosing a fixed set of items under a limit."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from typing import Any

import numpy as np
from attrs import evolve

from wideshut._engine.deadline import Deadline
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.memory import refusing_past_memory
from wideshut._engine.model import Limit
from wideshut._geometry.instances import all_owned
from wideshut._inputs.source import Source
from wideshut._model.errors import InputError, keeps_warnings
from wideshut._model.instance import Instance
from wideshut._model.prices import opening_prices
from wideshut._model.types import Items, Stages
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
from wideshut._selection.scoring import Scorer
from wideshut._selection.service import Service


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
        owned: The positions or ids of items that are always included.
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
    question = Question(
        at_most=at_most, budget=budget, target=target, within=within, objective=objective or "",
        time_limit=time_limit,
    )  # fmt: skip
    progress = progress or (lambda *_: None)
    progress("reading", 0, None)
    options = amended(
        options, unit=unit, roads=roads, profile=profile, direction=direction, speed=speed
    )
    read = read_inputs(
        instance, demand, question, problem, period, sites, zones, options, registry, progress
    )
    return _selection(
        read.instance, read.history, evolve(question.suited(read.instance), penalty=read.penalty),
        all_owned(read.instance, owned), holdout, frontier, read.unit, progress,
    )  # fmt: skip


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
    chooser = Chooser(question, scorer, prices, owned, progress)
    answer = chooser.answer(deadline, holds_out=bool(held))

    def point(outcome: Outcome) -> FrontierPoint:
        chosen = outcome.found.chosen
        price = float(prices[chosen].sum())
        return FrontierPoint(_items(chosen & ~owned), price, _status(outcome), *scorer(chosen))

    progress("looking for stand-ins", 0, None)
    chosen, found, points = point(answer), answer.found, None
    if chosen.fit.covered == 0:
        _check_radius(scorer.service, question.within)
    # A target sets no price, so a stand-in keeps to the one that is paid.
    limit = answer.limit if question.target is None else Limit.of(prices, chosen.price)
    order = chooser.objective.merits(owned, np.array(chosen.items, dtype=np.intp), limit)
    more = fewer = None
    if with_frontier:
        # It has only the time that the answer left, so that asking for it changes nothing.
        more = chooser.one_more(answer, deadline.share(0.4))
        smaller = list(chooser.frontier(answer, [merit.item for merit in order], deadline))
        points = (*map(point, smaller), chosen) if chosen.items else ()
        fewer = chooser.one_fewer(answer, order, smaller)
    whole = scorer.service
    if history.requests != fit.requests or held:
        whole = Service(instance, history.requests, history.totals, question)
    value = chosen.fit.of(question.objective)
    value = found.cost if value is None else value
    return Selection(
        items=chosen.items,
        owned=_items(owned),
        price=chosen.price,
        status=chosen.status,
        value=value,
        bound=value if found.bound == found.cost else found.bound,
        target_met=answer.target_met,
        price_bound=answer.price_bound,
        fit=chosen.fit,
        held_out=chosen.held_out,
        today=scorer(owned) if owned.any() else None,
        order=tuple(order),
        frontier=points,
        one_more=None if more is None else point(more),
        one_fewer=None if fewer is None else point(fewer),
        question=question,
        unit=unit,
        assignment=Assignment(history, whole, [*_items(owned), *(each.item for each in order)]),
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
