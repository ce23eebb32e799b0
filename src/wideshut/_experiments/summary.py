"""From the outcomes of trials to a comparison."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from statistics import fmean

from attrs import asdict, evolve

from wideshut._experiments.lengths import mean_mix, means
from wideshut._experiments.lineup import Lineup, Stage
from wideshut._experiments.measure import Measurement
from wideshut._experiments.no_sample import advice_without_sample, runs_as_cheapest
from wideshut._experiments.refutation import with_refutations
from wideshut._experiments.results import Comparison, RunRecord
from wideshut._experiments.rows import NAMED_KINDS, ComparisonRow, Trial
from wideshut._experiments.side_by_side import Failure
from wideshut._experiments.statistics import ratio_of_means, weakest_claims, weighted_mean
from wideshut._experiments.sweeps import Option, options_in
from wideshut._experiments.trial import Job, Outcome
from wideshut._model.claims import Claims
from wideshut._registry.choice import Choice
from wideshut._registry.choice_words import unguided_note


def summarise(
    job: Job,
    outcomes: Sequence[Outcome],
    name: str,
    arrivals: int | None,
    problem_options: Mapping[str, Option],
    lineup: Lineup,
) -> Comparison:
    rows: list[ComparisonRow] = []
    trials, notes, last_runs = [], [], {}
    last, last_requests = outcomes[-1], job.draws[len(outcomes) - 1].actual
    for stage_index, stage in enumerate(job.stages):
        setting, no_sample = stage.setting, advice_without_sample(job, stage)
        scored: list[tuple[ComparisonRow, list[Measurement]]] = []
        for choice_index, choice in enumerate(stage.choices):
            results = [outcome.results[stage_index][choice_index] for outcome in outcomes]
            row = ComparisonRow(
                instance=name,
                **asdict(choice),
                samples=stage.samples,
                markup=setting.markup,
                fraction=setting.fraction,
                traits=setting,
                options=_options(problem_options, stage, choice),
                default_algorithm=stage.default_algorithm,
                named=lineup.names(choice),
                arrivals=arrivals,
                trials=len(outcomes),
                mean_optimum=fmean(outcome.optimum.cost for outcome in outcomes),
                mean_bound=fmean(outcome.optimum.bound for outcome in outcomes),
                optimum_proven=all(outcome.optimum.status == "optimal" for outcome in outcomes),
            )
            if failure := next((each for each in results if isinstance(each, Failure)), None):
                if failure.objected:
                    notes.append(f"{choice} is left out: in some trials, {failure.reason}.")
                else:
                    failed = asdict(Claims.none("the row failed"))
                    scored.append((evolve(row, error=failure.reason, **failed), []))
                continue
            measured = [each for each in results if isinstance(each, Measurement)]
            row = _measured_row(row, measured, outcomes)
            if no_sample is not None and runs_as_cheapest(job, choice, no_sample):
                row = evolve(row, runs_as="cheapest")
                notes.append(_NO_SAMPLE + _BACKS_UP * (setting.markup <= 1))
            notes += filter(None, [unguided_note(choice, setting.markup, stage.samples)])
            scored.append((row, measured))
        optima = [outcome.optimum.cost for outcome in outcomes]
        reviewed = with_refutations([row for row, _ in scored], optima)
        rows += reviewed
        for row, (_, measured) in zip(reviewed, scored, strict=True):
            if not measured:
                continue
            trials += [_trial(row, *pair) for pair in zip(measured, outcomes, strict=True)]
            last_runs[row] = RunRecord(
                instance=job.instance,
                label=last.period or f"trial {last.index + 1}",
                requests=last_requests,
                owned=job.owned,
                bought=measured[-1].bought,
                running_cost=measured[-1].running_cost,
                optimum=last.optimum,
            )
    return Comparison(
        rows=rows,
        trials=trials,
        notes=tuple(dict.fromkeys(notes)),
        seed=job.seed,
        within=job.within,
        last_runs=last_runs,
    )


_NO_SAMPLE = (
    'A reduction with no sample does not run its algorithm, so its row is named "cheapest". That '
    "rule takes the cheapest option for each request."
)
_BACKS_UP = " In guided mode it backs up the planner."


def _options(problem: Mapping[str, Option], stage: Stage, choice: Choice) -> dict[str, Option]:
    given = {"problem": problem, "setting": stage.options}
    for kind in NAMED_KINDS:
        given[kind] = options_in(getattr(choice, kind))
    return {f"{kind}.{key}": given[kind][key] for kind in given for key in given[kind]}


def _measured_row(
    row: ComparisonRow, measured: Sequence[Measurement], outcomes: Sequence[Outcome]
) -> ComparisonRow:
    costs = [each.cost.total for each in measured]
    optima = [o.optimum.cost if row.optimum_proven else o.optimum.bound for o in outcomes]
    ratio, interval = ratio_of_means(costs, optima, floor=min(row.markup, 1.0))
    sizes = [outcome.requests for outcome in outcomes]
    # An empty run that cost nothing has broken no promise, sample or not.
    promising = [
        each for each, size in zip(measured, sizes, strict=True) if size or each.cost.total
    ]
    worsts = [each.worst_distance for each in measured if each.worst_distance is not None]
    return evolve(
        row,
        **asdict(weakest_claims([each.claims for each in promising or measured]), recurse=False),
        costs=tuple(costs),
        mean_cost=fmean(costs),
        ratio=ratio,
        interval=interval,
        by_length=mean_mix([each.by_length for each in measured]),
        one_length=means([each.one_length for each in measured]),
        mean_items=fmean(len(each.bought) for each in measured),
        mean_distance=weighted_mean((each.mean_distance, each.served_weight) for each in measured),
        worst_distance=max(worsts, default=None),
        share_within=weighted_mean((each.share_within, each.weight) for each in measured),
        mean_refused=weighted_mean((each.refused, 1) for each in measured),
    )


def _trial(row: ComparisonRow, measured: Measurement, outcome: Outcome) -> Trial:
    return Trial(
        row=row,
        trial=outcome.index + 1,
        period=outcome.period,
        seed=outcome.seed,
        requests=outcome.requests,
        cost=measured.cost,
        optimum=outcome.optimum.cost,
        bound=outcome.optimum.bound,
        optimum_proven=outcome.optimum.status == "optimal",
        items=len(measured.bought),
        mean_distance=measured.mean_distance,
        worst_distance=measured.worst_distance,
        share_within=measured.share_within,
        refused=measured.refused,
    )
