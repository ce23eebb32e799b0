"""Cost as the requests arrive, beside the optimum."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from wideshut._experiments import verdict
from wideshut._experiments.results import Comparison, RunRecord
from wideshut._experiments.rows import ComparisonRow
from wideshut._ledger.result import RunResult
from wideshut._model.instance import Instance
from wideshut._optimum.solution import Solution
from wideshut._report import canvas
from wideshut._report.drawn_rows import Group, short_groups
from wideshut._report.run_record import run_record
from wideshut._tables.printing import number

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A title, and runs on the same requests by name.
_Panel = tuple[str, Mapping[str, RunRecord]]
# A line leaves the top at this many times the first line's cost, so that the rest stay apart.
_CEILING = 3.5


def plot_costs(
    result: Comparison | RunResult[Any],
    *,
    rows: Iterable[ComparisonRow] | None = None,
    instance: Instance[Any, Any] | None = None,
    owned: Iterable[int] = (),
    optimum: Solution | None = None,
    ax: canvas.Panels = None,
) -> Figure:
    """Plot the cost so far against the requests served, with the optimum as a level line.

    For a comparison it shows the last trial, with a panel for each instance and setting. The other
    parameters are as in `write_report`.

    Args:
        result: A run or a comparison.
        rows: The comparison's rows to draw. The default is the recommended row and a few others.
    """
    if isinstance(result, RunResult):
        record = run_record(result, instance, owned, optimum)
        panels: list[_Panel] = [(record.label, {"this run": record})]
    else:
        panels = [_last_trial(result, group) for group in short_groups(result, rows)]
    return canvas.figure_of(panels, _draw, 3.0, ax)


def _last_trial(comparison: Comparison, group: Group) -> _Panel:
    records = {verdict.full_name(row): comparison._last_runs[row] for row in group}
    return (f"{verdict.heading(group[0])}, {comparison._last_runs[group[0]].label}", records)


def _draw(axes: Axes, panel: _Panel) -> None:
    from matplotlib.ticker import MaxNLocator

    title, runs = panel
    first, *_ = records = list(runs.values())
    optimum, proven = first.optimum, first.optimum.status == "optimal"
    totals = [record.running_cost[-1][1] for record in records]
    # A solver that was stopped early may be far behind the runs, and must not set the scale.
    known = optimum.cost if proven or optimum.cost <= min(totals) else None
    level = optimum.bound if known is None else known
    ceiling = _CEILING * max(totals[0], level) or float("inf")
    key: list[tuple[Artist, str]] = []
    for position, (name, record) in enumerate(runs.items()):
        served, costs = zip(*record.running_cost, strict=True)
        style = canvas.line_style(position)
        (line,) = axes.plot(served, costs, drawstyle="steps-post", markevery=[-1], **style)
        remark = " (off the top)" if costs[-1] > ceiling else ""
        key.append((line, f"{name}: {number(costs[-1])}{remark}"))
    line = axes.axhline(level, color=canvas.INK, linewidth=0.9, zorder=1)
    if proven:
        key.append((line, f"optimum in hindsight: {number(level)}"))
    elif known is None:
        key.append((line, f"optimum: at least {number(level)}"))
    else:
        band = axes.axhspan(optimum.bound, optimum.cost, color="#D0D5DD", alpha=0.6, lw=0, zorder=0)
        key.append((band, f"optimum: between {number(optimum.bound)} and {number(optimum.cost)}"))
    axes.set(xlabel="requests served", ylabel="cost so far")
    axes.set_ylim(0, 1.06 * min(max(level, *totals), ceiling) or 1)
    axes.set_xlim(0, 1.03 * max(len(first.requests), 1))
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 2.5, 5, 10]))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(canvas.plain_numbers)
    canvas.add_title(axes, title)
    canvas.add_legend(axes, key)
