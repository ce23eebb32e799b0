"""A comparison as tables for an 80-column terminal."""

from __future__ import annotations

from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from wideshut._experiments import verdict
from wideshut._experiments.results import Comparison, ComparisonRow
from wideshut._model.presentation import number, text_table


def comparison_tables(comparison: Comparison) -> RenderableType:
    parts: list[RenderableType] = []
    for group in verdict.groups(comparison):
        parts += [Text(verdict.heading(group[0]), "bold"), Text(verdict.yardstick(group[0]))]
        parts.append(_table(group))
        if (best := verdict.recommended(group)) is not None:
            parts.append(Text(verdict.advice_in_words(best)))
        parts += [
            Text(f"{verdict.full_name(r)} failed: {r.error}", "red") for r in group if r.error
        ]
        parts.append(Text())
    if any(row.guarantee for row in comparison.rows):
        parts.append(Text(_key(comparison.rows), "dim"))
    parts += [Text(note, "dim") for note in comparison.notes]
    return Group(*parts)


def _key(rows: Sequence[ComparisonRow]) -> str:
    key = "A guarantee is the most that mean cost can be, as a multiple of the mean optimum"
    guarantees = [row.guarantee for row in rows if row.guarantee]
    if any(guarantee.against == "best-online" for guarantee in guarantees):
        key += " (in two-stage, of the best online policy)"
    if any(guarantee.growth for guarantee in guarantees):
        key += ". O() hides a constant; m counts items, and n requests"
    return key + "."


def _table(group: Sequence[ComparisonRow]) -> Table:
    with_items = group[0].arrivals is None
    with_distances = any(row.worst_distance for row in group)
    headers = ["strategy", "mode", ">mean\ncost", ">ratio", ">95%\ninterval"]
    headers += [">items"] * with_items + [">mean\ndist.", ">worst\ndist."] * with_distances
    lines = []
    for row in group:
        cells = [row.name, row.mode or "", number(row.mean_cost), _ratio(row.ratio)]
        cells.append("-".join(map(_ratio, row.interval or (None,))))
        cells += [number(row.mean_items, 3)] * with_items
        cells += [number(row.mean_distance, 3), number(row.worst_distance, 3)] * with_distances
        promise = row.guarantee.bound if row.guarantee else "none"
        lines.append([*cells, "failed" if row.error else promise])
    return text_table([*headers, "guarantee"], lines)


def _ratio(ratio: float | None) -> str:
    return f"{ratio:.2f}" if ratio is not None and ratio < 10 else number(ratio, 3)
