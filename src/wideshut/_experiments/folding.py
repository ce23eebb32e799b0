"""Which rows of a group a table shows, and in what order."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import frozen

from wideshut._experiments import verdict
from wideshut._experiments.rows import ComparisonRow
from wideshut._model.errors import counted


@frozen
class Folded:
    """The `rows` to show, and `notes` on those that are not shown."""

    rows: Sequence[ComparisonRow]
    notes: Sequence[str]


def fold(group: Sequence[ComparisonRow], *, all_rows: bool) -> Folded:
    """The leading rows first. Rows with the same cost in every trial become one."""
    pick = verdict.recommended(group)
    leads = _leads(group)
    ordered = list(dict.fromkeys([*leads, *filter(None, [pick]), *group]))
    if all_rows:
        return Folded(ordered, [])
    alike: dict[object, list[ComparisonRow]] = {}
    for row in ordered:
        alike.setdefault(row._costs or row, []).append(row)
    rows, notes, hidden = [], [], 0
    for same in alike.values():
        # The verdict names the pick and the cheapest row, so the table has them too.
        first = pick if pick in same else same[0]
        if not (first._named or first.error or {*same} & {*leads, pick, group[0]}):
            hidden += len(same)
            continue
        rows.append(first)
        others = [verdict.full_name(row) for row in same if not (row is first or row.runs_as)]
        if unadvised := sum(bool(row.runs_as) for row in same if row is not first):
            others.append(f"{counted(unadvised, 'row')} with no sample")
        if others:
            notes.append(f"The same costs as {verdict.full_name(first)}: {'; '.join(others)}.")
    if hidden:
        notes.append(f"--all-rows shows {counted(hidden, 'more row')}.")
    return Folded(rows, notes)


def _leads(group: Sequence[ComparisonRow]) -> list[ComparisonRow]:
    """The default, the planner alone, the default in paper mode, and the cheapest way."""
    usual = {row.mode: row for row in group if not any(verdict.distance_from_default(row)[:2])}
    baselines = {row.strategy: row for row in group}
    leads = (
        usual.get("guided"),
        baselines.get("planner"),
        usual.get("paper"),
        baselines.get("cheapest"),
    )
    return [row for row in leads if row is not None]
