"""A comparison's tables, for a page."""

from __future__ import annotations

from collections.abc import Sequence

from wideshut._experiments import verdict
from wideshut._experiments.folding import fold
from wideshut._experiments.rows import ComparisonRow
from wideshut._report.content import PageTable
from wideshut._report.selection import Group, split_headings
from wideshut._tables.printing import number

_SCORES = (">ratio", ">95% interval", ">mean cost")


def group_table(group: Group, within: float | None, *, all_rows: bool) -> PageTable:
    folded = fold(group, all_rows=all_rows)
    best = verdict.recommended(group)
    with_distances = any(row.worst_distance for row in group)
    with_refusals = any(row.mean_refused is not None for row in group)
    lines = []
    for row in folded.rows:
        distances = [number(row.mean_distance, 3), number(row.worst_distance, 3)] * with_distances
        measures = [*_scores(row), number(row.mean_items, 3), *distances]
        measures += [verdict.share_text(row.share_within)] * (within is not None)
        measures += [number(row.mean_refused, 3)] * with_refusals
        lines.append([verdict.full_name(row), *measures, _guarantee(row)])
    headers = [*_SCORES, ">items", *[">mean distance", ">worst distance"] * with_distances]
    headers += [f">within {number(within, 6)}"] * (within is not None)
    headers += [">refused"] * with_refusals
    return PageTable(
        title=verdict.heading(group[0]),
        caption=verdict.yardstick(group[0]),
        headers=["strategy", *headers, "guarantee"],
        lines=lines,
        marked=None if best is None else folded.rows.index(best),
        notes=folded.notes,
        faults=[f"{verdict.full_name(row)} failed: {row.error}" for row in group if row.error],
    )


def picks_table(groups: Sequence[Group]) -> PageTable:
    """The recommended row of every group."""
    picks = list(filter(None, map(verdict.recommended, groups)))
    proven = all(row.optimum_proven for row in picks)
    shared, cases = split_headings(picks)
    caption = [f"In every case, {shared}."] * bool(shared)
    caption += ["Where an optimum is unproven, the ratio is to a lower bound."] * (not proven)
    return PageTable(
        title="What to use in each case",
        caption=" ".join(caption),
        headers=["case", "strategy", *_SCORES, "guarantee"],
        lines=[
            [case or verdict.heading(row), verdict.full_name(row), *_scores(row), _guarantee(row)]
            for case, row in zip(cases, picks, strict=True)
        ],
    )


def _scores(row: ComparisonRow) -> list[str]:
    interval = "–".join(map(verdict.ratio_text, row.interval or (None,)))
    return [verdict.ratio_text(row.ratio), interval, number(row.mean_cost)]


def _guarantee(row: ComparisonRow) -> str:
    if row.error is not None:
        return "failed"
    if row.guarantee is None:
        return "none"
    against = "" if row.guarantee.against == "optimum" else f" × {row.guarantee.yardstick}"
    return row.guarantee.bound + against
