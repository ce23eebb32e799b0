"""With leases: the mix of lengths that a row hired, and what the mix saved."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from wideshut._experiments.rows import ComparisonRow
from wideshut._ledger.ledger import Ledger
from wideshut._model.leases import ByLength
from wideshut._model.problem import Problem
from wideshut._model.strategy import Strategy
from wideshut._model.timetable import timetable_of
from wideshut._model.types import Prices
from wideshut._model.values import Advice, with_samples
from wideshut._registry.choice import Choice
from wideshut._tables.printing import number


def leading(choices: Sequence[Choice], default_algorithm: str | None) -> Choice:
    """The row that is run again on one length: the default, or the nearest to it."""
    return max(
        choices,
        key=lambda choice: (
            choice.mode == "guided",
            choice.strategy == "planner",
            choice.algorithm == default_algorithm,
        ),
    )


def costs_with_one_length(
    problem: Problem[Any],
    strategy: Strategy[Any],
    prices: Prices,
    advice: Advice[Any],
    requests: Sequence[Any],
    seed: int,
) -> dict[str, float]:
    """What `strategy` pays if only the shortest leases are for sale, and if only the longest."""
    table, costs = timetable_of(problem), {}
    for length in table.lengths[:: len(table.lengths) - 1] if table and table.lengths[1:] else ():
        assert table is not None
        barred = np.repeat([term.length != length for term in table.terms], len(table.item_ids))
        offered = np.array(prices)
        offered[: len(table)][barred & (offered[: len(table)] > 0)] = math.inf
        ledger: Ledger[Any] = Ledger(problem, offered)
        rng = np.random.default_rng(seed)
        policy = ledger.open(strategy, with_samples(advice, seed), rng).policy
        for request in requests:
            ledger.serve(policy, request)
        costs[length] = ledger.total
    return costs


def means(each: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """Of the keys that all have."""
    return {k: fmean(one[k] for one in each) for k in each[0] if all(k in one for one in each)}


def mean_mix(mixes: Sequence[ByLength]) -> ByLength:
    return {length: means([mix[length] for mix in mixes]) for length in mixes[0]}


def row_to_explain(group: Sequence[ComparisonRow]) -> ComparisonRow | None:
    leased = [row for row in group if row.by_length]
    return max(leased, key=lambda row: (bool(row.one_length), row.mode == "guided"), default=None)


def mix_in_words(mix: ByLength) -> str:
    hired = (
        f"{number(tally['count'])} × {length} for {number(tally['cost'])}"
        for length, tally in mix.items()
        if tally["count"]
    )
    return ", ".join(hired) or "none"


def answer_in_words(row: ComparisonRow, name: str) -> str:
    cost, clauses = row.mean_cost or 0.0, []
    for length, other in row.one_length.items():
        change = 1 - cost / other if other else 0.0
        outcome = f"saves {change:.0%}" if change > 0 else f"costs {-change:.0%} more"
        if abs(change) < 0.005:
            outcome = "costs about the same"
        clauses.append(f"With only {length} leases it pays {number(other)}, so the mix {outcome}.")
    hired = f"In the mean period, {name} hires {mix_in_words(row.by_length)}."
    return " ".join([hired, f"It pays {number(cost)} in all.", *clauses])
