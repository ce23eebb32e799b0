"""Reading a comparison: which rows belong together, and which of them to recommend."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence

from wideshut._experiments.rows import ComparisonRow, case_options
from wideshut._experiments.statistics import is_surely_less
from wideshut._model.claims import Claims
from wideshut._model.errors import counted
from wideshut._registry.choice import PLANNER
from wideshut._tables.printing import number

# Costs this close are a tie, however sure the difference is.
_TIE = 1.01
_FEW_TRIALS = 5


def groups(rows: Sequence[ComparisonRow]) -> list[list[ComparisonRow]]:
    """The rows that ran on the same draws with the same advice, cheapest first."""

    def conditions(row: ComparisonRow) -> tuple[object, ...]:
        return row.instance, row.arrivals, row.setting, row.parameters, case_options(row)

    return [
        sorted(same, key=lambda row: (row.mean_cost is None, row.mean_cost, row.guarantee is None))
        for _, same in itertools.groupby(rows, conditions)
    ]


def heading(row: ComparisonRow) -> str:
    """The conditions of a group, in words."""
    parts = [f"{row.instance}: {row.setting}"]
    parts += [f"{key.partition('.')[2]}={value}" for key, value in case_options(row).items()]
    for key, value in row.parameters.items():
        parts.append(counted(row.samples, "past run") if key == "samples" else f"{key} {value:g}")
    if row.arrivals is not None:
        parts.append(counted(row.arrivals, "arrival"))
    return ", ".join(parts)


def trials_in_words(row: ComparisonRow) -> str:
    return counted(row.trials, trial_word(row))


def trial_word(row: ComparisonRow) -> str:
    return row._period if row.arrivals is None else "trial"


def optimum_in_words(row: ComparisonRow) -> str:
    """What a group's ratios are taken against, in words."""
    trials = trials_in_words(row)
    if row.optimum_proven:
        return f"Mean optimum in hindsight over {trials}: {number(row.mean_optimum)} (proven)."
    return (
        f"The optimum is not proven, so ratios use a lower bound: {number(row.mean_bound)} on "
        f"average over {trials}. The best solutions found cost {number(row.mean_optimum)}."
    )


def recommended(group: Sequence[ComparisonRow]) -> ComparisonRow | None:
    """The default, unless a row is clearly cheaper. A row with a guarantee goes before any other.

    Of the clearly cheaper rows it takes the strongest guarantee that none of them clearly beats.
    """
    measured = [row for row in group if row.mean_cost is not None]
    if not (rows := [row for row in measured if row.guarantee is not None] or measured):
        return None
    usual = min(rows, key=lambda row: (*distance_from_default(row), _weakness(row)))
    better = [row for row in rows if _is_clearly_cheaper(row, usual, rows)]
    best = [row for row in better if not any(_is_clearly_cheaper(r, row, better) for r in better)]
    return min(best, key=lambda row: (_weakness(row), row.mean_cost), default=usual)


def distance_from_default(row: ComparisonRow) -> tuple[bool, ...]:
    """All false for the row that `run` and `plan` use when no strategy is named."""
    has_own_advice = row.adviser not in (None, PLANNER) or row.forecaster is not None
    return (
        row.algorithm != row._default_algorithm,
        row._plain_name != row.algorithm,
        row.mode != "guided",
        has_own_advice or row.gamma not in (None, 1),
    )


def _is_clearly_cheaper(
    row: ComparisonRow, other: ComparisonRow, among: Sequence[ComparisonRow]
) -> bool:
    contenders = max(len({each._costs for each in among}) - 1, 1)
    return _is_lower(row, other) and is_surely_less(row._costs, other._costs, contenders)


def _is_lower(row: ComparisonRow, other: ComparisonRow) -> bool:
    return (row.mean_cost or 0.0) * _TIE < (other.mean_cost or 0.0)


def lead_in(group: Sequence[ComparisonRow], pick: ComparisonRow) -> str:
    """The words before the name of the recommended row."""
    return "Lowest cost:" if not pick.guarantee and pick.mean_cost == group[0].mean_cost else "Use"


def advice_in_words(group: Sequence[ComparisonRow], row: ComparisonRow) -> str:
    """The verdict on a group whose recommended row is `row`, with one fact to a line."""
    lines = [
        f"{lead_in(group, row)} {name_in_words(row)}. It cost {cost_in_words(row)}.",
        *(
            Claims.of(row).lines()
            if row.guarantee or row.always
            else ["No row here has a guarantee."]
        ),
        caveat(group, row),
    ]
    return "\n".join(filter(None, lines))


def has_telling_ratio(row: ComparisonRow) -> bool:
    """Every strategy matches the optimum of an empty period, so such a tie says nothing."""
    is_mostly_idle = 2 * sum(not cost for cost in row._costs) > len(row._costs)
    return row.ratio is not None and not (is_mostly_idle and row.ratio < _TIE)


def ratio_cells(row: ComparisonRow, dash: str) -> list[str]:
    """The ratio and its interval, for a table."""
    if not has_telling_ratio(row):
        return [ratio_text(None)] * 2
    return [ratio_text(row.ratio), dash.join(map(ratio_text, row.interval or (None,)))]


def cost_in_words(row: ComparisonRow) -> str:
    if not has_telling_ratio(row):
        return f"{number(row.mean_cost)} on average"
    against = "the optimum" if row.optimum_proven else "a lower bound on the optimum"
    return f"{ratio_text(row.ratio)} times {against}"


def caveat(group: Sequence[ComparisonRow], pick: ComparisonRow) -> str:
    """What to add to the advice: a row that cost less, or that there is little to go on."""
    # Of rows with the same costs, the table shows the leading one.
    rival = next((row for row in leads(group) if row._costs == group[0]._costs), group[0])
    too_few = f"{trials_in_words(pick)} {'is' if pick.trials == 1 else 'are'} too few"
    if not _is_lower(rival, pick):
        is_close = pick.trials < _FEW_TRIALS and len(group) > 1
        return f"{too_few} to tell close rows apart." if is_close else ""
    cheaper = f"The cost was lower with {name_in_words(rival)}: {cost_in_words(rival)}."
    if rival.guarantee is not None:
        return f"{cheaper} But {too_few} to rule out chance."
    doubt = "" if _is_clearly_cheaper(rival, pick, group) else f", and {too_few} to rule out chance"
    return f"{cheaper} It has no guarantee{doubt}."


def leads(group: Sequence[ComparisonRow]) -> list[ComparisonRow]:
    """The default, the planner alone, the default in paper mode, and the cheapest rule."""
    nearest_last = sorted(group, key=distance_from_default, reverse=True)
    usual = {row.mode: row for row in nearest_last if not any(distance_from_default(row)[:2])}
    baselines = {row.strategy: row for row in group}
    found = (
        usual.get("guided"),
        baselines.get("planner"),
        usual.get("paper"),
        baselines.get("cheapest"),
    )
    return [row for row in found if row is not None]


def guarantee_key(rows: Sequence[ComparisonRow]) -> str:
    key = ["A guarantee is an upper bound on expected cost divided by the expected optimum."]
    guarantees = [each for row in rows for each in (row.guarantee, row.always) if each]
    if any(guarantee.against == "best-online" for guarantee in guarantees):
        key.append("In two-stage, the divisor is the cost of the best online policy.")
    if any(guarantee.growth for guarantee in guarantees):
        key.append("O() hides a constant. m is the number of items, and n of requests.")
    return " ".join(key)


def guarantee_cell(row: ComparisonRow) -> str:
    if row.error or row.refuted:
        return "failed" if row.error else "refuted"
    return row.guarantee.bound if row.guarantee else "none"


def missing_guarantees(rows: Sequence[ComparisonRow]) -> list[str]:
    """Why those of `rows` that have no guarantee have none, with one sentence for each reason."""
    by_reason: dict[str, list[ComparisonRow]] = {}
    for row in rows:
        if row.why_no_guarantee and not row.error:
            by_reason.setdefault(row.why_no_guarantee, []).append(row)
    return [
        f"No guarantee for {', '.join(names_with_modes(same))}, because {reason}."
        for reason, same in by_reason.items()
    ]


def ratio_text(ratio: float | None) -> str:
    return f"{ratio:.2f}" if ratio is not None and ratio < 10 else number(ratio, 3)


def share_text(share: float | None) -> str:
    # Rounded down, so that 100% means every request.
    return "-" if share is None else f"{math.floor(round(share * 1000, 6)) / 1000:.1%}"


def full_name(row: ComparisonRow) -> str:
    return row.name if row.mode is None else f"{row.name}, {row.mode}"


def name_in_words(row: ComparisonRow) -> str:
    name = row.runs_as or row.name
    if name == "cheapest":
        name = 'the "cheapest" rule'  # The bare word would read as an adjective.
    elif row.mode is None:
        name = f"the {name} baseline"
    return name if row.mode is None else f"{name} in {row.mode} mode"


def names_with_modes(rows: Sequence[ComparisonRow]) -> list[str]:
    """Each strategy of `rows` once, such as "meyerson (lazy/paper)"."""
    modes: dict[tuple[str, bool], list[str]] = {}
    for row in rows:
        modes.setdefault((row.name, row.mode is None), []).extend(filter(None, [row.mode]))
    return [f"{name} ({'/'.join(own)})" if own else name for (name, _), own in modes.items()]


def _weakness(row: ComparisonRow) -> tuple[float, ...]:
    if row.guarantee is None:
        return math.inf, row.mean_cost or 0.0
    growth = row.guarantee.growth or ""
    beyond_logs = any(map(str.isalpha, re.sub(r"log\W*[\w/]+", "", growth)))
    return beyond_logs, growth.count("log"), row.guarantee.factor
