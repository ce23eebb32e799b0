"""The same comparison on a real log, period by period."""

from __future__ import annotations

import itertools
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, runtime_checkable

from attrs import evolve, frozen

from wideshut._experiments.cases import Case, Loading, Subject
from wideshut._experiments.experiment import DEFAULT_TIME_LIMIT, Experiment, Progress, part_of
from wideshut._experiments.lineup import Lineup, Names, listed
from wideshut._experiments.measure import can_measure_service, service_distance_unit
from wideshut._experiments.results import Comparison, joined
from wideshut._experiments.rows import shuffling_settings
from wideshut._experiments.sweeps import Option
from wideshut._experiments.trial import Draw
from wideshut._geometry.sites import sites_of
from wideshut._inputs.instances import measured_travel
from wideshut._inputs.log import Log, read_log
from wideshut._inputs.source import Source
from wideshut._model.checks import check_count, check_not_negative, check_runs
from wideshut._model.errors import InputError, counted, keeps_warnings, warn
from wideshut._model.instance import Instance
from wideshut._model.servable import servable
from wideshut._model.solver import Solver
from wideshut._model.views import Covering, narrow
from wideshut._registry.registry import Registry
from wideshut._registry.wrappers import Lease
from wideshut._roles.options import ReadOptions, names_keywords
from wideshut._tables.printing import period_noun
from wideshut._wrappers.clock import clock_of
from wideshut._wrappers.layers import unwrapped

_DEFAULT_PERIODS = 10
_REAL_LOG = (
    "A real log may break a guarantee's assumptions: {}s may depend on each other, and "
    "demand may shift."
)
_STRAIGHT_LINES = "Distances are straight lines{} between coordinates, not travel times."
_SHUFFLED = "In {}, each period's requests are shuffled, as that setting assumes."


@runtime_checkable
class Periods(Protocol):
    """A log that is cut into periods, such as `read_log` gives."""

    @property
    def labels(self) -> Sequence[str]: ...
    def position(self, text: str, /) -> int: ...
    def runs(
        self, start: int, stop: int, /, *, unservable: Literal["fail", "skip"], part: str
    ) -> Sequence[Sequence[Any]]: ...


@names_keywords
@keeps_warnings
def backtest(
    instance: Subject | Sequence[Subject],
    log: Periods | Sequence[Sequence[Any]] | Source,
    *,
    start: str | None = None,
    count: int | None = None,
    setting: Names = None,
    reduction: Names = None,
    algorithm: Names = None,
    mode: Names = None,
    strategy: Names = None,
    samples: int | Sequence[int] | None = None,
    markup: float | Sequence[float] | None = None,
    fraction: float | Sequence[float] | None = None,
    unservable: Literal["fail", "skip"] = "fail",
    owned: Iterable[int | str] = (),
    seed: int = 0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    jobs: int = 1,
    scheduler: str | None = None,
    registry: Registry | None = None,
    name: str | None = None,
    progress: Progress | None = None,
    problem_options: Mapping[str, Option] | None = None,
    within: float | None = None,
    period: str | None = None,
    problem: str | None = None,
    sites: Source | None = None,
    zones: Source | None = None,
    options: ReadOptions | None = None,
    solver: Solver | str | None = None,
    all_rows: bool = False,
    adviser: Names = None,
    gamma: float | Sequence[float] | None = None,
    forecast: Mapping[Any, float] | Source | None = None,
    forecaster: Names = None,
    lease: Lease | None = None,
) -> Comparison:
    """Serve each period of a log with only earlier periods as history, and score the result.

    Each period begins with only `owned`, and is scored against its own optimum. The other
    parameters are as in `compare`.

    Args:
        log: A log from `read_log`, or a path or frame to read. It may also be a list of runs,
            oldest first, which are labelled "1", "2" and so on.
        start: The label or date of the first period to test. By default the latest are tested.
        count: How many periods to test. The default is 10.
        within: A distance. Each row then has the share of requests served within it.
        period: How to cut a path or frame, as in `read_log`.
    """
    if within is not None:
        check_not_negative("within", within)
    registry = registry or Registry.installed()
    lineup = Lineup(
        setting,
        reduction,
        algorithm,
        mode,
        strategy,
        samples,
        markup,
        fraction,
        adviser,
        gamma,
        forecaster,
    )
    experiment = Experiment(lineup, registry, seed, time_limit, solver, jobs, scheduler, within)
    loading = Loading(
        registry=registry,
        problem=problem,
        sites=sites,
        zones=zones,
        options=options,
        owned=tuple(owned),
        name=name,
        problem_options=problem_options,
        forecast=forecast,
        lease=lease,
        period=period,
    )
    cases = cases_with_log(loading, instance, log, period)
    parts = [
        _replay(experiment, case, start, count, unservable, part_of(progress, at, len(cases)))
        for at, case in enumerate(cases)
    ]
    return evolve(joined(parts), all_rows=all_rows)


def cases_with_log(loading: Loading, instance: Any, log: Any, period: str | None) -> list[Case]:
    """Every file is read here, before any period is served."""

    def periods(named: Instance[Any, Any]) -> Periods:
        if isinstance(log, str) or not isinstance(log, Periods | Sequence):
            return read_log(named, log, period=period, options=loading.options)
        if period is not None and loading.lease is None:
            raise InputError("period says how to cut a file or frame, and this log is cut already")
        if isinstance(log, Periods):
            return log
        check_runs("log", log)
        return _ListedPeriods(named, log)

    return loading.cases(instance, log, periods)


def _replay(
    experiment: Experiment,
    case: Case,
    start: str | None,
    count: int | None,
    unservable: Literal["fail", "skip"],
    progress: Progress | None,
) -> Comparison:
    named, periods, within = case.instance, case.requests, experiment.within
    first, stop = _window(periods, start, count)
    oldest = max(first - experiment.lineup.most_samples(experiment.registry), 0)
    tested = periods.runs(first, stop, unservable=unservable, part="the tested periods")
    if not any(map(len, tested)):
        raise InputError("no tested period has a request: choose another period or start")
    runs = [*periods.runs(oldest, first, unservable="skip", part="the history"), *tested]
    problem = narrow(named.problem, itertools.chain.from_iterable(runs))
    draws = _Window(runs, periods.labels[first:stop])
    measurable = can_measure_service(named, itertools.chain.from_iterable(tested))
    if within is not None and not measurable:
        raise InputError(
            "within needs distances, but this covering problem has no coordinates for its sites "
            "or for some requests. Give them as sites and zones"
        )
    found = experiment.conduct(
        case, problem, draws, progress, simulated=False, with_distances=measurable
    )
    calendar = periods._periods.calendar if isinstance(periods, Log) else None
    noun = period_noun(calendar.period if calendar else None)
    span = " to ".join(listed([draws.labels[0], draws.labels[-1]]))
    notes = [f"{noun.capitalize()}s tested: {span}."]
    notes += map(_SHUFFLED.format, () if clock_of(problem) else shuffling_settings(found.rows))
    is_straight = sites_of(plain := unwrapped(problem)) is None and measured_travel(named) is None
    unit = service_distance_unit(named, itertools.chain.from_iterable(tested)) if measurable else ""
    if measurable and isinstance(plain, Covering) and is_straight:
        notes.append(_STRAIGHT_LINES.format(unit and f" in {unit}"))
    if empty := sum(not len(each) for each in tested):
        notes.append(f"{counted(empty, noun)} of these had no requests.")
    if 0 < (short := max(row.samples for row in found.rows)) > first:
        notes.append(
            f"The first has only {counted(first, f'earlier {noun}')} as history, not {short}."
        )
    notes = list(dict.fromkeys([*notes, *found.notes, _REAL_LOG.format(noun)]))
    rows = [evolve(row, period=noun, unit=unit) for row in found.rows]
    return evolve(found, rows=rows, notes=tuple(notes))


def _window(periods: Periods, start: str | None, count: int | None) -> tuple[int, int]:
    total = len(periods.labels)
    if not total:
        raise InputError("the log has no period to test")
    if count is not None:
        check_count("count", count, 1)
    wanted = count or _DEFAULT_PERIODS
    first = max(total - wanted, 0) if start is None else periods.position(str(start))
    stop = min(first + wanted, total)
    if count is not None and stop - first < count:
        warn(f"the log has only {counted(stop - first, 'whole period')} to test, not {count}")
    return first, stop


@frozen
class _Window:
    """`runs` end with the periods to test, which have these `labels`."""

    runs: Sequence[Sequence[Any]]
    labels: Sequence[str]

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, index: int, /) -> Draw:
        at, label = len(self.runs) - len(self.labels) + index, self.labels[index]
        return Draw(zlib.crc32(label.encode()), label, self.runs[:at], self.runs[at])


@frozen
class _ListedPeriods:
    instance: Instance[Any, Any]
    listed_runs: Sequence[Sequence[Any]]

    @property
    def labels(self) -> Sequence[str]:
        return [str(number + 1) for number in range(len(self.listed_runs))]

    def position(self, text: str, /) -> int:
        if text not in self.labels:
            raise InputError(f"there is no period {text!r}: they run from 1 to {len(self.labels)}")
        return int(text) - 1

    def runs(
        self, start: int, stop: int, /, *, unservable: Literal["fail", "skip"], part: str
    ) -> Sequence[Sequence[Any]]:
        runs = [list(run) for run in self.listed_runs[start:stop]]
        kept = set(servable(self.instance, list(itertools.chain(*runs)), unservable, part))
        return [[request for request in run if request in kept] for run in runs]
