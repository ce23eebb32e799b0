"""The instances that an experiment runs on: one for each file and each value of a swept option."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from attrs import frozen

from wideshut._experiments.sweeps import Option, options_in, swept
from wideshut._geometry.instances import all_owned, as_instance, owned_ids
from wideshut._inputs.demand import read_demand
from wideshut._inputs.instances import check_not_loading, is_table, leased, load_instance
from wideshut._inputs.source import Source
from wideshut._model.distributions import expected_counts
from wideshut._model.errors import InputError
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.types import Items, Stages
from wideshut._registry.registry import Registry
from wideshut._registry.wrappers import Lease
from wideshut._roles.options import ReadOptions
from wideshut._wrappers.weights import weighted_for

Subject: TypeAlias = "Instance[Any, Any] | Problem[Any] | Source | Case"


@frozen(eq=False)
class Case:
    """One instance, with the `name` and the problem's `options` that label its rows.

    `requests` is the demand or the log, as read for this instance.
    """

    instance: Instance[Any, Any]
    name: str | None
    options: Mapping[str, Option]
    owned: Items
    requests: Any
    forecast: Mapping[Any, float] | None


@frozen(kw_only=True, eq=False)
class Loading:
    """The keywords of `compare` and `backtest` that say how to make their cases."""

    registry: Registry
    problem: str | None = None
    sites: Source | None = None
    zones: Source | None = None
    options: ReadOptions | None = None
    owned: tuple[int | str, ...] = ()
    name: str | None = None
    problem_options: Mapping[str, Option] | None = None
    forecast: Any = None
    lease: Lease | None = None
    period: str | None = None
    progress: Stages | None = None

    def cases(
        self, given: Any, demand: Any, read: Callable[[Instance[Any, Any]], Any]
    ) -> list[Case]:
        """`given` is an instance, a problem, a path, a frame or a case, or a list of them."""
        sources = given if isinstance(given, list | tuple) else [given]
        if not sources:
            raise InputError("instance is an empty list")
        paths = [Path(each) for each in sources if isinstance(each, str | PathLike)]
        cases = []
        for source in sources:
            if isinstance(source, Case):
                cases.append(source)
                continue
            apart = _told_apart(Path(source), paths) if isinstance(source, str | PathLike) else None
            for instance, labels in self._instances(source, demand):
                name = self.name or apart
                labels = {**labels, **(self.problem_options or {})}
                ids = self.owned if self.lease is None else owned_ids(instance, self.owned)
                instance = leased(instance, self.lease, self.period, self.options, self.registry)
                owned = all_owned(instance, ids)
                requests = read(instance)
                # A model of demand, such as "uniform", draws from what the instance lists.
                served = weighted_for(instance, None if isinstance(requests, str) else requests)
                cases.append(Case(served, name, labels, owned, requests, self._forecast(instance)))
        return cases

    def _forecast(self, instance: Instance[Any, Any]) -> Mapping[Any, float] | None:
        if is_table(forecast := self.forecast):
            return read_forecast(instance, forecast, self.options)
        return None if forecast is None else expected_counts(forecast)

    def _instances(
        self, source: Any, demand: Any
    ) -> Iterator[tuple[Instance[Any, Any], dict[str, Option]]]:
        if isinstance(source, Instance | Problem):
            check_not_loading(problem=self.problem, sites=self.sites, zones=self.zones)
            yield as_instance(source), {}
            return
        specs = swept(self.problem or "")
        for spec in specs:
            instance = load_instance(
                source,
                spec or None,
                sites=self.sites,
                zones=self.zones,
                options=self.options,
                registry=self.registry,
                demand=[demand, self.forecast],
                progress=self.progress,
            )
            yield instance, options_in(spec) if len(specs) > 1 else {}


def _told_apart(path: Path, paths: list[Path]) -> str | None:
    """For files of one name, as few folders as tell them apart: the name goes into reports."""
    if not (twins := [each.parts for each in paths if each.name == path.name and each != path]):
        return None
    counts = range(2, len(path.parts))
    fewest = next((n for n in counts if all(path.parts[-n:] != t[-n:] for t in twins)), 0)
    return str(Path(*path.parts[-fewest:]))


def read_forecast(
    instance: Instance[Any, Any], source: Source, options: ReadOptions | None
) -> dict[Any, float]:
    """As in a history, a row that nothing can serve is left out: it is no real request."""
    return read_demand(instance, source, options=options, unservable="skip")
