"""The ratio in each period of a backtest."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from wideshut._experiments import verdict
from wideshut._experiments.results import Comparison
from wideshut._experiments.rows import ComparisonRow, Trial
from wideshut._model.errors import InputError
from wideshut._report import canvas
from wideshut._report.drawn_rows import Group, short_groups

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_MARKERS = 30


def plot_periods(
    comparison: Comparison, *, rows: Iterable[ComparisonRow] | None = None, ax: canvas.Panels = None
) -> Figure:
    """Plot each period's cost over its optimum, or over its lower bound if that is unproven.

    There is a panel for each setting. A period whose optimum is 0 leaves a gap.

    Args:
        comparison: A backtest with at least one ratio. Anything else raises `InputError`.
        rows: The rows to draw. The default is the recommended row and a few others.
    """
    groups = short_groups(comparison, rows)
    if groups[0][0].arrivals is not None:
        raise InputError("only a backtest has periods to plot")
    if not any(trial.bound for trial in comparison.trials):
        raise InputError("there is no ratio to plot: in every period the optimum or its bound is 0")
    return canvas.figure_of(groups, partial(_draw, comparison), 3.0, ax)


def _draw(comparison: Comparison, axes: Axes, group: Group) -> None:
    key = []
    shown: list[float] = []
    for position, row in enumerate(group):
        trials = [trial for trial in comparison.trials if trial.row == row]
        ratios = list(map(_ratio, trials))
        (line,) = axes.plot(ratios, **canvas.line_style(position))
        if len(ratios) > _MOST_MARKERS:
            line.set(markersize=2, linewidth=line.get_linewidth() * 0.6)
        key.append((line, verdict.full_name(row)))
        shown += filter(math.isfinite, ratios)
    canvas.set_ratio_axis(axes, "y", shown, proven=group[0].optimum_proven)
    canvas.name_ticks(axes, range(len(trials)), [trial.period or "" for trial in trials])
    gaps = "" if all(trial.bound for trial in trials) else " (a gap: the optimum or its bound is 0)"
    axes.set(xlabel=f"{verdict.trial_word(group[0])}{gaps}", xlim=(-0.5, len(trials) - 0.5))
    canvas.add_title(axes, verdict.heading(group[0]))
    canvas.add_legend(axes, key)


def _ratio(trial: Trial) -> float:
    return trial.cost.total / trial.bound if trial.bound else math.nan
