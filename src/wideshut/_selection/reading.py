"""The instance and the demand of a selection, from files, frames or Python values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve, fields_dict

from wideshut._geometry.instances import as_instance
from wideshut._geometry.sites import sites_of
from wideshut._inputs.inference import load_with
from wideshut._inputs.instances import (
    LoadedInstance,
    check_not_loading,
    is_table,
    load_opened,
    loaded_from,
    open_instance,
    origin_of,
    travel_of,
)
from wideshut._inputs.listing import listing_of
from wideshut._inputs.log import CutDemand, Log, cut_behind, cut_into_periods
from wideshut._inputs.numbers import holds_numbers
from wideshut._inputs.rows import Demand
from wideshut._inputs.source import Input
from wideshut._model.checks import check_hashable, check_not_negative
from wideshut._model.errors import InputError, UnknownId, counted, warn
from wideshut._model.instance import Instance, label
from wideshut._model.problem import Problem
from wideshut._model.servable import Servability
from wideshut._model.types import Indices, Stages
from wideshut._model.weights import unweighted
from wideshut._registry.registry import Registry
from wideshut._roles.columns import Columns
from wideshut._roles.options import ReadOptions, timing_flag
from wideshut._roles.stand_ins import row_weights
from wideshut._roles.time_columns import has_times
from wideshut._roles.zone_ids import id_column, lists_areas
from wideshut._selection.demand import History, Unlisted
from wideshut._selection.grouping import counts_per, grouped, named_roles, travel_by_group
from wideshut._selection.network import NetworkLoader
from wideshut._selection.question import Question
from wideshut._selection.unwrapping import plain_history, plain_instance
from wideshut._wrappers.layers import penalty_of, takes_weights

_TIMING = ("roads", "profile", "direction", "off_road", "speed")


class Read(NamedTuple):
    """`unit` is that of the distances, if it is known. The `question` has all that was read."""

    instance: Instance[Any, Any]
    history: History
    unit: str
    question: Question


def read_inputs(
    source: Any,
    demand: Any,
    question: Question,
    problem: str | None,
    period: str | None,
    sites: Any,
    zones: Any,
    travel: Mapping[str, Any],
    options: ReadOptions,
    registry: Registry | None,
    progress: Stages,
) -> Read:
    if period is not None and not is_table(demand):
        raise InputError("--period cuts a log by its times, so it needs the log's file or frame")
    if travel and not question.by:
        raise InputError("--travel needs groups: give --by COLUMN, or --by time:7,19")
    roles, log = named_roles(question), None
    reading = evolve(options, columns={**options.columns, **roles})
    if isinstance(source, Instance | Problem):
        check_not_loading(problem=problem, sites=sites, zones=zones)
        instance = as_instance(source)
        if timing_flag(options) != timing_flag(getattr(source, "options", ReadOptions())):
            check_not_loading(roads=options.roads, speed=options.speed)
    else:
        opened = open_instance(source, reading, sites, zones, demand, progress)
        for table, role in product(opened.joined.values(), roles):
            if table.has(role):
                table.find(role)  # A table that gives only this is not idle.
        opened.job.needs_prices = question.at_most is None or "penalty" in (problem or "")
        instance = _load(opened, problem, registry)
    _check_priced(instance, question)
    if _is_series_of_weights(demand):
        demand = demand.to_dict()
    if is_table(demand):
        demand = Log(cut_into_periods(Demand(instance, demand, reading, weighs=False), period))
    if isinstance(demand, Log):
        history, rows = _of_log(cut_behind(demand), instance)
        log = cut_behind(demand).demand.table, rows
    else:
        history = _listed(instance) if demand is None else _of_values(demand)
    if not isinstance(source, Instance | Problem):
        options.check_columns_used(instance, demand)
    unit, penalty = _unit(instance, options.unit), penalty_of(instance.problem)
    history, instance = plain_history(history, instance), plain_instance(instance)
    if not (demand is None or isinstance(demand, Log)):
        _check_listed(history.requests, instance)
    if question.by:
        history = grouped(history, question.by, instance, log)
        history = evolve(history, columns_used=log and log[0].columns_used)
    # A group's table has its own times, wherever the others' come from.
    timing: dict[str, Any] = {name: fields_dict(ReadOptions)[name].default for name in _TIMING}
    as_given = evolve(reading, unit=unit, **timing)
    tables = travel_by_group(travel, history, instance, as_given)
    question = evolve(question, penalty=penalty, per=counts_per(question, instance), travel=tables)
    return Read(instance, history, unit, question)


def _load(source: Input, problem: str | None, registry: Registry | None) -> LoadedInstance:
    listing = None
    with suppress(InputError):  # It may be a file that only its own problem can read.
        listing = None if problem or holds_numbers(source) else source.once(listing_of)
    if listing and (listing.items.sites or listing.has_distances):
        loader = NetworkLoader()
        return loaded_from(source, load_with(loader, "distances", source), loader, "distances")
    return load_opened(source, problem, registry)


def _check_priced(instance: Instance[Any, Any], question: Question) -> None:
    listing = (origin := origin_of(instance)) and origin.listing
    if question.budget is not None and listing and not listing.is_priced:
        raise InputError(
            f"{listing.table.name}: --budget needs prices. Give them with --sites or --column "
            "cost=NAME, or to count the items, give --at-most in its place"
        )


def _listed(instance: Instance[Any, Any]) -> History:
    origin = origin_of(instance)
    if (
        origin
        and origin.listing
        and not origin.has_own_weights
        and (weights := origin.listed_weights())
    ):
        tables = (each.columns_used.roles.get("weight") for each in origin.tables.values())
        requests = [instance.parse({"request": name, "weight": "1"}) for name in weights]
        history = History.of(requests, np.array([*weights.values()]))
        return evolve(history, weight_column=next(filter(None, tables))[0])
    if not (universe := instance.universe()):
        raise InputError("this instance cannot list its requests, so give the demand")
    return History.of(universe)


def _is_series_of_weights(demand: Any) -> bool:
    """A pandas series of numbers with ids in its index. One that is only numbered is requests."""
    is_series = hasattr(demand, "index") and hasattr(demand, "to_dict") and demand.ndim == 1
    return is_series and demand.dtype.kind in "iuf" and demand.index.dtype.kind not in "iu"


def _check_listed(requests: Sequence[Any], instance: Instance[Any, Any]) -> None:
    """Values of the wrong kind, such as weights or positions, would all count as missed."""
    if sites_of(instance.problem) is not None or not (universe := instance.universe()):
        return
    listed, obstacle = set(universe), Servability(instance.problem).obstacle
    unknown = [
        each for each in requests
        if each not in listed and (isinstance(each, Unlisted) or obstacle(each))
    ]  # fmt: skip
    if not unknown:
        return
    if len(unknown) == len(requests):
        raise InputError(
            f"the instance lists none of these requests, such as {unknown[0]!r}. Its own are like "
            f"{universe[0]!r}. To give weights, pass a mapping from request to weight"
        )
    what = f"{counted(len(unknown), 'request')} that the instance does not list"
    warn(f"counted as missed: {what}. The first is {unknown[0]!r}")


def _of_values(demand: Any) -> History:
    if isinstance(demand, Mapping):
        for request, weight in demand.items():
            check_not_negative(f"the weight of {request!r}", weight)
        return History.of(demand, np.array([*demand.values()], dtype=np.float64))
    if not isinstance(demand, Iterable):
        raise InputError(
            f"demand must be requests, a log or a table, not a {type(demand).__name__}"
        )
    runs = list(demand)
    if not (runs and all(isinstance(run, list) for run in runs)):
        runs = [runs]
    rows = [request for run in runs for request in run]
    check_hashable(*rows[:1])
    periods = np.repeat(np.arange(len(runs)), list(map(len, runs)))
    return History.of(rows, None, periods, [str(at + 1) for at in range(len(runs))])


def _of_log(log: CutDemand[Any], instance: Instance[Any, Any]) -> tuple[History, Indices]:
    """With where each of its rows is in the table."""
    demand, rows, table = log.demand, log.rows[log.bounds[0] : log.bounds[-1]], log.demand.table
    periods = np.repeat(np.arange(len(log.labels)), np.diff(log.bounds))
    weights = demand.weights
    if weights is None and "weight" not in table.used:  # It may be read for a covering problem.
        weights = row_weights(table)
    column = None if weights is None else table.columns_used.roles["weight"][0]
    weights = None if weights is None else weights[rows]
    if weights is not None and demand.has_weights:
        # Each request then carries its own weight, and none may weigh 0.
        rows, periods, weights = rows[weights > 0], periods[weights > 0], None
    parsed, names = demand.parse(rows, servable=False), demand.names(rows.tolist())
    requests, is_log = parsed.requests, table.has("period") or has_times(table)
    if refused := parsed.refused:
        first = min(refused)
        if not requests or (isinstance(refused[first], UnknownId) and not is_log):
            raise InputError(f"{table.where(first)}: {refused[first]}")
        what = f"{counted(len(refused), 'row')} that the instance does not list"
        warn(f"{table.name}: counted as missed: {what}. On {table.place(first)}: {refused[first]}")
        known = iter(requests)
        requests = [
            Unlisted(name or table.place(row)) if row in refused else next(known)
            for row, name in zip(rows.tolist(), names, strict=True)
        ]
    if demand.has_weights and not takes_weights(instance.problem):
        requests, listed = map(list, zip(*map(unweighted, requests), strict=True))
        weights = np.array(listed)
    history = History.of(requests, weights, periods, log.labels)
    lists_zones = lists_areas(table, column)
    if sites_of(instance.problem) is not None:
        if lists_zones and (ids := id_column(table)) is not None:
            names = table.texts(ids, rows.tolist()).to_list()
        named = zip(reversed(requests), reversed(names), strict=True)
        history = evolve(history, names={request: name for request, name in named if name})
    elif weights is not None and not is_log:
        _warn_of_absent(table, history, instance)
    return evolve(
        history,
        weight_column=column,
        columns_used=table.columns_used,
        table=table,
        lists_zones=lists_zones,
        period=log.calendar.period if log.calendar else None,
    ), rows


def _warn_of_absent(table: Columns, history: History, instance: Instance[Any, Any]) -> None:
    present = {
        label(instance.row(each)) for each in history.requests if not isinstance(each, Unlisted)
    }
    listed = (label(instance.row(each)) for each in instance.universe() or ())
    if absent := [name for name in listed if name not in present]:
        warn(
            f"{table.name}: it gives no weight to {counted(len(absent), 'request')} of the "
            f"instance, which then count for nothing. The first is {absent[0]!r}"
        )


def _unit(instance: Instance[Any, Any], wanted: str) -> str:
    """An instance that was loaded already is not converted."""
    measured = sites_of(instance.problem) or travel_of(instance)
    unit = measured.unit if measured else ""
    if unit and wanted and unit != wanted:
        raise InputError(f"its distances are in {unit}. For {wanted}, load it with --unit {wanted}")
    return unit or wanted
