"""A comparison as tables for an 80-column terminal."""

from __future__ import annotations

from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from wideshut._experiments import verdict
from wideshut._experiments.folding import fold, service_columns
from wideshut._experiments.lengths import answer_in_words, row_to_explain
from wideshut._experiments.rows import ComparisonRow
from wideshut._tables.printing import number, text_table


def comparison_tables(
    rows: Sequence[ComparisonRow], notes: Sequence[str], within: float | None, *, all_rows: bool
) -> RenderableType:
    parts: list[RenderableType] = []
    for group in verdict.groups(rows):
        parts += [Text(verdict.heading(group[0]), "bold"), Text(verdict.optimum_in_words(group[0]))]
        folded = fold(group, all_rows=all_rows)
        parts += [_table(folded.rows, within), *(Text(note, "dim") for note in folded.notes)]
        if (best := verdict.recommended(group)) is not None:
            parts.append(Text(verdict.advice_in_words(group, best)))
        if leased := row_to_explain(group):
            parts.append(Text(answer_in_words(leased, verdict.name_in_words(leased))))
        parts += [
            Text(f"{verdict.full_name(r)} failed: {r.error}", "red") for r in group if r.error
        ]
        parts.append(Text())
    if any(row.guarantee for row in rows):
        parts.append(Text(verdict.guarantee_key(rows), "dim"))
    parts += [Text(note, "dim") for note in notes]
    return Group(*parts)


def _table(group: Sequence[ComparisonRow], within: float | None) -> Table:
    with_items, service = group[0].arrivals is None, service_columns(group, within)
    headers = ["strategy", "mode", ">mean\ncost", ">ratio", ">95%\ninterval"]
    headers += [">items"] * with_items
    headers += [">" + name.replace("distance", "dist.").replace(" ", "\n") for name in service]
    # With over two such columns, 80 characters leave no room for the word.
    no_mode = "-" if len(service) > 2 else "baseline"
    lines = []
    for row, *measures in zip(group, *service.values(), strict=True):
        scores = [number(row.mean_cost), *verdict.ratio_cells(row, "-")]
        scores += [number(row.mean_items, 3)] * with_items
        promise = verdict.guarantee_cell(row)
        lines.append([row.name, row.mode or no_mode, *scores, *measures, promise])
    return text_table([*headers, "guarantee"], lines)
