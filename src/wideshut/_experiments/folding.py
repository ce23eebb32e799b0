"""Which rows and columns of a group a table shows, in the terminal and on a page."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import frozen

from wideshut._experiments import verdict
from wideshut._experiments.rows import ComparisonRow
from wideshut._model.errors import counted
from wideshut._tables.printing import number

_MOST_NAMES = 4


@frozen
class Folded:
    """The `rows` to show, and `notes` on those that are not shown."""

    rows: Sequence[ComparisonRow]
    notes: Sequence[str]


def fold(group: Sequence[ComparisonRow], *, all_rows: bool) -> Folded:
    """The leading rows first. Rows with the same cost in every trial become one, unless named."""
    pick = verdict.recommended(group)
    leads = verdict.leads(group)
    has_default = any(not any(verdict.distance_from_default(row)) for row in leads)
    leading = [*leads, pick] if has_default else [pick, *leads]
    ordered = list(dict.fromkeys([*filter(None, leading), *group]))
    if all_rows:
        return Folded(ordered, verdict.missing_guarantees(ordered))
    alike: dict[object, list[ComparisonRow]] = {}
    for row in ordered:
        stands_alone = row._named or row.refuted or not row._costs
        alike.setdefault(row if stands_alone else row._costs, []).append(row)
    rows, notes, is_cut = [], [], False
    for same in alike.values():
        # The verdict names the pick and the cheapest row, so the table has them too.
        first = pick if pick in same else same[0]
        if not (first._named or first.error or first.refuted or {*same} & {*leads, pick, group[0]}):
            is_cut = True
            continue
        rows.append(first)
        if others := [row for row in same if row is not first]:
            notes.append(_same_costs(first, others))
    if is_cut:
        notes.append(f"--all-rows shows {counted(len(ordered) - len(rows), 'more row')}.")
    return Folded(rows, notes + verdict.missing_guarantees(rows))


def service_columns(rows: Sequence[ComparisonRow], within: float | None) -> dict[str, list[str]]:
    """The cells of each optional column that `rows` have values for, by its header."""
    columns, unit = {}, rows[0]._unit and f" ({rows[0]._unit})"
    if any(row.worst_distance for row in rows):
        columns[f"mean distance{unit}"] = [number(row.mean_distance, 3) for row in rows]
        columns[f"worst distance{unit}"] = [number(row.worst_distance, 3) for row in rows]
    if within is not None:
        shares = [verdict.share_text(row.share_within) for row in rows]
        columns[f"within {number(within, 6)}{unit}"] = shares
    if any(row.mean_refused is not None for row in rows):
        columns["refused"] = [number(row.mean_refused, 3) for row in rows]
    return columns


def _same_costs(shown: ComparisonRow, others: Sequence[ComparisonRow]) -> str:
    names = verdict.names_with_modes([row for row in others if not row.runs_as])
    if len(names) > _MOST_NAMES + 1:
        names[_MOST_NAMES:] = [f"and {len(names) - _MOST_NAMES} more"]
    if unadvised := sum(bool(row.runs_as) for row in others):
        names.insert(0, f"{counted(unadvised, 'row')} with no sample")
    (name,) = verdict.names_with_modes([shown])
    return f"Same cost as {name} in every {verdict.trial_word(shown)}: {', '.join(names)}."
