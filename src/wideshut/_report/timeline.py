"""The leases of one period, as bars along its time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

from wideshut._experiments import verdict
from wideshut._experiments.lengths import row_to_explain
from wideshut._experiments.results import Comparison
from wideshut._experiments.rows import ComparisonRow
from wideshut._ledger.result import RunResult
from wideshut._model.calendar import DAY, HOUR
from wideshut._model.errors import InputError
from wideshut._model.leases import term_of
from wideshut._model.timetable import Timetable, timetable_of
from wideshut._model.types import Items
from wideshut._report import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

TIMELINE_KEY = "Each line is an item, and each bar a lease. The items hired longest are at the top."
_COLOURS = (canvas.ORANGE, canvas.GREEN, canvas.BLUE, canvas.PURPLE, canvas.SKY, canvas.VERMILION)
_MOST_NAMED, _MOST_TICKS = 40, 8
_TICK_STEPS = (HOUR / 60, HOUR / 4, HOUR, 3 * HOUR, 6 * HOUR, DAY, 2 * DAY, 7 * DAY, 56 * DAY)


class _Period(NamedTuple):
    title: Sequence[str]
    table: Timetable
    leases: Items


def plot_timeline(
    result: Comparison | RunResult[Any],
    *,
    rows: Iterable[ComparisonRow] | None = None,
    ax: canvas.Panels = None,
) -> Figure:
    """Draw which items were hired when, and for how long. Raises `InputError` without leases.

    Args:
        result: A run, or a comparison, whose last period is shown.
        rows: The comparison's rows, each of which gets a panel. The default is the row of each
            instance and setting whose mix of lengths the comparison explains.
    """
    if isinstance(result, RunResult):
        found = [(["Leases"], result._named().problem, result.bought)]
    else:
        groups = verdict.groups(result.rows)
        found = [
            (
                [f"{verdict.heading(row)}, {last.label}", verdict.full_name(row)],
                problem,
                last.bought,
            )
            for row in (filter(None, map(row_to_explain, groups)) if rows is None else rows)
            if (last := result._last_runs.get(row)) and (problem := last.instance.problem)
        ]
    periods = [_Period(title, table, own) for title, p, own in found if (table := timetable_of(p))]
    if not periods:
        raise InputError("a timeline shows leases, and nothing here is leased")
    lines = max(
        len({lease % len(each.table.item_ids) for lease in each.leases}) for each in periods
    )
    return canvas.figure_of(periods, _draw, 1.0 + 0.15 * min(max(lines, 6), _MOST_NAMED), ax)


def _draw(axes: Axes, period: _Period) -> None:
    from matplotlib.patches import Patch

    table, count = period.table, len(period.table.item_ids)
    terms = {lease: term_of(table, lease) for lease in period.leases}
    hours: Counter[int] = Counter()
    for lease, term in terms.items():
        hours[lease % count] += (term.end - term.start) // timedelta(minutes=1)
    lines = {item: line for line, (item, _) in enumerate(hours.most_common())}
    key = []
    # The longest first, so that a short lease of the same item shows on top.
    for rank, length in reversed(list(enumerate(table.lengths))):
        own, colour = (
            [j for j in terms if terms[j].length == length],
            _COLOURS[rank % len(_COLOURS)],
        )
        axes.barh(
            [lines[lease % count] for lease in own],
            [(terms[lease].end - terms[lease].start) / HOUR for lease in own],
            left=[terms[lease].start / HOUR for lease in own],
            height=0.75,
            color=colour,
            edgecolor="white",
            linewidth=0.4,
        )
        key.append((Patch(color=colour), f"{len(own):,} × {length}"))
    whole = table.terms[-1].end
    step = next(step for step in _TICK_STEPS if whole <= _MOST_TICKS * step)
    ticks = [number * step for number in range(whole // step + bool(whole % step))]
    labels = ["\n".join(table._in_words(tick).rsplit(" ", 1)) for tick in ticks]
    axes.set_xticks([tick / HOUR for tick in ticks], labels, fontsize=8)
    named = list(lines) if len(lines) <= _MOST_NAMED else []
    axes.set_yticks(range(len(named)), [table.item_ids[item] for item in named], fontsize=8)
    axes.set(xlim=(0, whole / HOUR), ylim=(max(len(lines), 1) - 0.4, -0.6))
    axes.set_ylabel("" if named else f"{len(lines):,} items")
    canvas.add_title(axes, *period.title)
    canvas.add_legend(axes, key[::-1], columns=min(len(key), 3))
