"""Reading a comparison: which rows belong together, and which of them to recommend."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence

from wideshut._experiments.rows import ComparisonRow
from wideshut._model.errors import counted
from wideshut._tables.printing import number

# Costs this close are a tie, which the stronger guarantee wins.
_TIE = 1.01
_CLEARLY = 1.05


def groups(rows: Sequence[ComparisonRow]) -> list[list[ComparisonRow]]:
    """The rows that ran on the same draws with the same advice, cheapest first."""

    def conditions(row: ComparisonRow) -> tuple[object, ...]:
        return row.instance, row.arrivals, row.setting, row.samples, row.markup, row.fraction

    return [
        sorted(same, key=lambda row: (row.mean_cost is None, row.mean_cost, row.guarantee is None))
        for _, same in itertools.groupby(rows, conditions)
    ]


def heading(row: ComparisonRow) -> str:
    """The conditions of a group, in words."""
    parts = [f"{row.instance}: {row.setting}"]
    for key, value in row.parameters.items():
        parts.append(counted(row.samples, "past run") if key == "samples" else f"{key} {value:g}")
    if row.arrivals is not None:
        parts.append(counted(row.arrivals, "arrival"))
    return ", ".join(parts)


def yardstick(row: ComparisonRow) -> str:
    """What a group's ratios are taken against, in words."""
    trials = counted(row.trials, "period" if row.arrivals is None else "trial")
    if row.optimum_proven:
        return f"Mean optimum in hindsight over {trials}: {number(row.mean_optimum)} (proven)."
    return (
        f"Over {trials} the optimum is not proven: ratios are against a lower bound, "
        f"{number(row.mean_bound)}. The best solutions found cost {number(row.mean_optimum)}."
    )


def recommended(group: Sequence[ComparisonRow]) -> ComparisonRow | None:
    """The cheapest row with a guarantee, or the cheapest of all if none has one."""
    measured = [row for row in group if row.mean_cost is not None]
    rows = [row for row in measured if row.guarantee is not None] or measured
    least = min((row.mean_cost or 0.0 for row in rows), default=0.0)
    return min(
        (row for row in rows if (row.mean_cost or 0.0) <= least * _TIE), key=_weakness, default=None
    )


def advice_in_words(row: ComparisonRow) -> str:
    """Why `row` is the one to use."""
    against = "the optimum" if row.optimum_proven else "a lower bound on the optimum"
    cost = (
        f"{number(row.mean_cost)} on average"
        if row.ratio is None
        else f"{ratio_text(row.ratio)} times {against}"
    )
    if row.guarantee is None:
        return f"Cheapest: {full_name(row)}, at {cost}. Nothing here has a guarantee."
    return f"Use {full_name(row)}: it cost {cost}. Guaranteed: {row.guarantee}."


def cheaper_in_words(group: Sequence[ComparisonRow], pick: ComparisonRow) -> str:
    """A sentence to append where the guarantee came at a price, or else nothing."""
    rival = group[0]
    if rival.ratio is None or pick.ratio is None or rival.ratio * _CLEARLY >= pick.ratio:
        return ""
    return f" With no guarantee, {full_name(rival)} cost less: {ratio_text(rival.ratio)}."


def guarantee_key(rows: Sequence[ComparisonRow]) -> str:
    key = "A guarantee is the most that mean cost can be, as a multiple of the mean optimum"
    guarantees = [row.guarantee for row in rows if row.guarantee]
    if any(guarantee.against == "best-online" for guarantee in guarantees):
        key += " (in two-stage, of the best online policy)"
    if any(guarantee.growth for guarantee in guarantees):
        key += ". O() hides a constant; m counts items, and n requests"
    return key + "."


def ratio_text(ratio: float | None) -> str:
    return f"{ratio:.2f}" if ratio is not None and ratio < 10 else number(ratio, 3)


def full_name(row: ComparisonRow) -> str:
    return row.name if row.mode is None else f"{row.name}, {row.mode}"


def _weakness(row: ComparisonRow) -> tuple[float, ...]:
    if row.guarantee is None:
        return math.inf, row.mean_cost or 0.0
    growth = row.guarantee.growth or ""
    beyond_logs = any(map(str.isalpha, re.sub(r"log\W*[\w/]+", "", growth)))
    return beyond_logs, growth.count("log"), row.guarantee.factor
