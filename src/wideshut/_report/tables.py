"""A comparison's tables, for a page."""

from __future__ import annotations

from collections.abc import Sequence

from wideshut._experiments import verdict
from wideshut._experiments.folding import fold, service_columns
from wideshut._experiments.rows import ComparisonRow
from wideshut._report.content import PageTable
from wideshut._report.drawn_rows import Group, split_headings
from wideshut._report.redaction import redacted_message
from wideshut._tables.printing import number

_SCORES = (">ratio", ">95% interval", ">mean cost")


def group_table(group: Group, within: float | None, *, all_rows: bool) -> PageTable:
    folded = fold(group, all_rows=all_rows)
    best = verdict.recommended(group)
    service = service_columns(folded.rows, within)
    lines = [
        [verdict.full_name(row), *_scores(row), number(row.mean_items, 3), *cells, _guarantee(row)]
        for row, *cells in zip(folded.rows, *service.values(), strict=True)
    ]
    return PageTable(
        title=verdict.heading(group[0]),
        caption=verdict.optimum_in_words(group[0]),
        headers=["strategy", *_SCORES, ">items", *(f">{name}" for name in service), "guarantee"],
        lines=lines,
        marked=None if best is None else folded.rows.index(best),
        notes=folded.notes,
        faults=[
            f"{verdict.full_name(row)} failed: {redacted_message(row.error)}"
            for row in group
            if row.error
        ],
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
    return [*verdict.ratio_cells(row, "–"), number(row.mean_cost)]


def _guarantee(row: ComparisonRow) -> str:
    if row.guarantee is None:
        return verdict.guarantee_cell(row)
    against = "" if row.guarantee.against == "optimum" else f" × {row.guarantee.yardstick}"
    return row.guarantee.bound + against
