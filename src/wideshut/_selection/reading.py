"""The instance and the demand of a selection, from files, frames or Python values."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from wideshut._geometry.instances import as_instance
from wideshut._geometry.sites import sites_of
from wideshut._inputs.catalogue import Catalogue, read_catalogue
from wideshut._inputs.instances import catalogue_behind, load_by, load_opened, open_instance
from wideshut._inputs.log import Log, log_of
from wideshut._inputs.numbers import Numbers
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.roles import plain
from wideshut._inputs.source import Input, open_input
from wideshut._inputs.table import Table, read_table
from wideshut._inputs.time_columns import time_columns
from wideshut._model.checks import check_hashable, check_not_negative
from wideshut._model.errors import InputError, UnknownId, counted, warn
from wideshut._model.instance import Instance, all_owned, label
from wideshut._model.problem import Problem
from wideshut._model.servable import Servability
from wideshut._model.types import Items
from wideshut._registry.registry import Registry
from wideshut._selection.demand import History, Unlisted
from wideshut._selection.network import NetworkLoader
from wideshut._selection.unwrapping import penalty_of, plain_history, plain_instance
from wideshut._wrappers.weights import WeightedProblem

# Other verbs take no weight unasked, so these are not among the spellings of the role.
_HEADCOUNT = re.compile(r"(total)?(pop|population|residents)\d*|calls|incidents|trips|orders")
_UNITS = {
    "s": "s|secs?|seconds",
    "min": "mins?|minutes",
    "h": "hrs|hours",
    "m": "m|metres|meters",
    "km": "kms?|kilometres|kilometers",
    "mi": "mi|miles",
}


class Read(NamedTuple):
    """`owned` is what the instance's own file marks, and `unit` its unit of distance, if known."""

    instance: Instance[Any, Any]
    history: History
    owned: Items
    unit: str
    penalty: float | None


def read_inputs(
    source: Any,
    demand: Any,
    problem: str | None,
    period: str | None,
    sites: Any,
    zones: Any,
    options: ReadOptions | None,
    registry: Registry | None,
) -> Read:
    is_table = isinstance(demand, str | PathLike) or hasattr(type(demand), "columns")
    if period is not None and not is_table:
        raise InputError("--period cuts a log by its times, so it needs the log's file or frame")
    if isinstance(source, Instance | Problem):
        if not (problem is None and sites is None and zones is None):
            raise InputError("problem, sites and zones say how to load, and this is loaded already")
        opened, catalogue = None, None
    else:
        opened = open_instance(source, options, sites, zones)
        catalogue = _catalogue(opened)
    if _is_series_of_weights(demand):
        demand = demand.to_dict()
    has_weights = isinstance(demand, Mapping)
    if is_table:
        demand = open_input(demand, options)
        _find_weights([table := read_table(demand.lend())])
        has_weights = table.has("weight")
    if opened is None:
        instance = as_instance(source)
    else:
        instance, catalogue = _load(
            opened, catalogue, problem, registry, weighs=demand is None, has_weights=has_weights
        )
    if is_table:
        demand = log_of(instance, demand.lend(), period, None, weighs=True)
    if isinstance(demand, Log):
        history = _of_log(demand, instance)
    else:
        history = _listed(instance, catalogue) if demand is None else _of_values(demand)
    owned, penalty = all_owned(instance, ()), penalty_of(instance)
    history, instance = plain_history(history, instance), plain_instance(instance)
    if not (demand is None or isinstance(demand, Log)):
        _check_listed(history.requests, instance)
    return Read(instance, history, tuple(owned), _unit(instance), penalty)


def _catalogue(opened: Input) -> Catalogue | None:
    with suppress(InputError):  # It may be a file that only its own problem can read.
        if not Numbers.found_in(opened.lend()):
            return read_catalogue(opened.lend())
    return None


def _load(
    opened: Input,
    catalogue: Catalogue | None,
    problem: str | None,
    registry: Registry | None,
    *,
    weighs: bool,
    has_weights: bool,
) -> tuple[Instance[Any, Any], Catalogue | None]:
    """The instance `weighs` its requests if there is no demand. `has_weights` is the demand's."""
    if catalogue is not None and weighs:
        about_requests = "zones" if catalogue.sites is None else "sites"
        joined = opened.joined.get(about_requests)
        _find_weights([catalogue.table] if joined is None else [joined, catalogue.table])
        catalogue.weights()  # Now, or loading would warn that they are not used.
    if not problem and catalogue and (catalogue.sites is not None or catalogue.has_distances):
        for table in (catalogue.table, *opened.joined.values()) if has_weights else ():
            table._roles.pop("weight", None)  # Or loading would warn that each row counts once.
        return load_by(NetworkLoader(), "distances", opened), catalogue
    instance = load_opened(opened, problem, registry or Registry.installed(), weighs=False)
    return instance, catalogue_behind(opened, instance)


def _find_weights(tables: Sequence[Table]) -> None:
    """Take a head count for the weights, unless some column has that role, or was given it."""
    for table in tables:
        if "weight" in table._options.columns or any(each.has("weight") for each in tables):
            return
        names = enumerate(table._sheet.names)
        taken = {at for found in table._roles.values() for at in found}
        if found := [
            at for at, name in names if at not in taken and _HEADCOUNT.fullmatch(plain(name))
        ]:
            table._roles["weight"] = found


def _listed(instance: Instance[Any, Any], catalogue: Catalogue | None) -> History:
    if catalogue is not None and (weights := catalogue.weights()) is not None:
        tables = (*(facts.table for facts in catalogue._joined.values()), catalogue.table)
        column = next(filter(None, (table.columns_used.roles.get("weight") for table in tables)))
        requests = [instance.parse({"request": name}) for name in weights]
        return evolve(History.of(requests, np.array([*weights.values()])), weight_column=column[0])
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


def _of_log(log: Log[Any], instance: Instance[Any, Any]) -> History:
    reader, rows = copy.copy(log._reader), log._rows[log._bounds[0] : log._bounds[-1]]
    reader._checks_servable, table = False, reader.table
    weights = table.numbers("weight", least=0)[rows] if table.has("weight") else None
    periods = np.repeat(np.arange(len(log)), np.diff(log._bounds))
    column = None if weights is None else table.columns_used.roles["weight"][0]
    if weights is not None and isinstance(reader._instance.problem, WeightedProblem):
        # Each request then carries its own weight, and none may weigh 0.
        rows, periods, weights = rows[weights > 0], periods[weights > 0], None
    parsed, names = reader.parse(rows), reader.names(rows.tolist())
    requests, is_log = parsed.requests, table.has("period") or bool(time_columns(table))
    if refused := parsed.refused:
        first = min(refused)
        if not requests or (isinstance(refused[first], UnknownId) and not is_log):
            raise InputError(f"{table.where(first)}: {refused[first]}")
        what = f"{counted(len(refused), 'row')} that the instance does not list"
        warn(f"{table.name}: counted as missed: {what}. On {table._place(first)}: {refused[first]}")
        known = iter(requests)
        requests = [
            Unlisted(name or table._place(row)) if row in refused else next(known)
            for row, name in zip(rows.tolist(), names, strict=True)
        ]
    history = History.of(requests, weights, periods, log.labels)
    if sites_of(instance.problem) is not None:
        named = zip(reversed(requests), reversed(names), strict=True)
        history = evolve(history, names={request: name for request, name in named if name})
    elif weights is not None and not is_log:
        _warn_of_absent(table, history, instance)
    lists_zones = column is not None and not is_log
    period = log._calendar.period if log._calendar else None
    return evolve(history, weight_column=column, lists_zones=lists_zones, period=period)


def _warn_of_absent(table: Table, history: History, instance: Instance[Any, Any]) -> None:
    present = {
        label(instance.row(each)) for each in history.requests if not isinstance(each, Unlisted)
    }
    listed = (label(instance.row(each)) for each in instance.universe() or ())
    if absent := [name for name in listed if name not in present]:
        warn(
            f"{table.name}: it gives no weight to {counted(len(absent), 'request')} of the "
            f"instance, which then count for nothing. The first is {absent[0]!r}"
        )


def _unit(instance: Instance[Any, Any]) -> str:
    if (sites := sites_of(instance.problem)) is not None:
        return "km" if sites.geographic else ""
    used = getattr(instance, "columns_used", None)
    title = used.roles.get("distance", [""])[0] if used else ""
    last_word = ["", *re.findall("[a-z]+", title.lower())][-1]
    return next((unit for unit, words in _UNITS.items() if re.fullmatch(words, last_word)), "")
