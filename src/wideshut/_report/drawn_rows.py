"""Which of a comparison's many rows to draw, so that a figure stays readable."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from wideshut._experiments import verdict
from wideshut._experiments.results import Comparison
from wideshut._experiments.rows import ComparisonRow
from wideshut._model.errors import InputError

Group: TypeAlias = Sequence[ComparisonRow]
"""_Rows that ran under the same conditions, cheapest first."""
_Rows: TypeAlias = Iterable[ComparisonRow] | None

_MOST_LINES = 5
_MOST_TOLD_APART = 7
_VISIBLE = 0.02


def families(comparison: Comparison) -> list[list[Group]]:
    """The groups of each instance and setting. They differ only in swept parameters."""
    found: dict[tuple[str, str], list[Group]] = {}
    for group in verdict.groups(comparison.rows):
        found.setdefault((group[0].instance, group[0].setting), []).append(group)
    return list(found.values())


def featured(family: Sequence[Group]) -> Group:
    """The group that stands for a family: the first with the most history and arrivals."""
    return max(family, key=lambda g: (bool(_measured(g)), g[0].samples, g[0].arrivals or 0))


def shortlist(group: Group) -> list[ComparisonRow]:
    """The recommended row, the plain baseline, every named row, and rivals that stand apart."""
    rows, best = _measured(group), verdict.recommended(group)
    if best is None:
        return []
    plain = [row for row in rows if row._plain_name == best._plain_name and row.mode == "paper"]
    chosen = list(dict.fromkeys([best, *(row for row in rows if row.strategy == "cheapest")]))
    chosen += [row for row in rows if row._named and row not in chosen]
    most = max(len(chosen), _MOST_LINES)
    for row in [rows[0], *plain, *rows]:
        # Guided rows all follow one planner, and their lines would lie on top of each other.
        if row not in chosen and (
            len(rows) <= _MOST_LINES or all(_visibly_differ(row, c) for c in chosen)
        ):
            chosen.append(row)
    return chosen[:most]


def lines_of(listed: Group, few: Group) -> list[ComparisonRow]:
    """All the rows that a table has `listed`, or if they are too many, those among the `few`."""
    rows = [row for row in (*few[:1], *_measured(listed)) if row in listed]
    rows = list(dict.fromkeys(rows))
    return rows if len(rows) <= _MOST_TOLD_APART else [row for row in few if row in listed]


def _visibly_differ(row: ComparisonRow, other: ComparisonRow) -> bool:
    """Whether two rows differ in cost by enough to see."""
    return not math.isclose(row.mean_cost or 0.0, other.mean_cost or 0.0, rel_tol=_VISIBLE)


def extent(rows: Group) -> list[float]:
    """The ratios that an axis must hold to show `rows` with their intervals."""
    return [value for row in rows for value in row.interval or (row.ratio or 0.0,)]


def split_headings(rows: Group) -> tuple[str, list[str]]:
    """The conditions that all of `rows` share, and what is left of each one's heading."""
    headings = [verdict.heading(row).split(", ") for row in rows]
    shared = [part for first in headings[:1] for part in first if all(part in h for h in headings)]
    own = [", ".join(part for part in heading if part not in shared) for heading in headings]
    return ", ".join(shared), own


def whole_groups(comparison: Comparison, rows: _Rows) -> list[Group]:
    """One group for each panel: those of `rows`, or else the featured ones. None has failed."""
    if not isinstance(comparison, Comparison):
        raise InputError("this plot needs the result of a compare or a backtest")
    if rows is None:
        groups = [featured(family) for family in families(comparison)]
    else:
        wanted = set(rows)
        if not wanted or not wanted.issubset(comparison.rows):
            raise InputError("rows must be one or more of this comparison's own rows")
        kept = [row for row in comparison.rows if row in wanted]
        groups = list(verdict.groups(kept))
    if not (groups := list(filter(None, map(_measured, groups)))):
        raise InputError("there is nothing to plot: every row failed")
    return groups


def short_groups(comparison: Comparison, rows: _Rows) -> list[Group]:
    """The same, for plots with a line to a row: unless `rows` are given, a few of each group."""
    if rows is None:
        return [shortlist(group) for group in whole_groups(comparison, None)]
    given = list(rows)
    return [sorted(group, key=given.index) for group in whole_groups(comparison, given)]


def _measured(group: Group) -> Group:
    return [row for row in group if row.mean_cost is not None]
