"""Cost as the requests arrive, beside the optimum."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from attrs import frozen

from wideshut._experiments import verdict
from wideshut._experiments.results import Comparison, ComparisonRow, Scene, scene_of
from wideshut._ledger.result import RunResult
from wideshut._model.instance import Instance
from wideshut._optimum.solution import Solution
from wideshut._report import canvas
from wideshut._report.scenes import optimum_of, run_scene
from wideshut._report.selection import Group, short_groups
from wideshut._tables.printing import number

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A line leaves the top at this many times the first line's cost, so that the rest stay apart.
_CEILING = 3.5


def plot_costs(
    result: Comparison | RunResult[Any],
    *,
    rows: Iterable[ComparisonRow] | None = None,
    instance: Instance[Any, Any] | None = None,
    owned: Iterable[int] = (),
    optimum: Solution | None = None,
) -> Figure:
    """Cost so far against requests served, with the optimum in hindsight as a level line.

    A comparison shows its last trial: a panel for each instance and setting, with the recommended
    row and a few others, or else just `rows`. For a run, `instance`, `owned` and `optimum` are as
    in `write_report`.
    """
    if isinstance(result, RunResult):
        optimum = optimum_of(result, owned, optimum)
        scene = run_scene(result, instance, (), optimum)
        races = [_Race(scene.caption, {"this run": scene}, optimum.bound)]
    else:
        races = [_last_trial(result, group) for group in short_groups(result, rows)]
    return canvas.figure_of(races, _draw, 3.0)


@frozen
class _Race:
    """Runs on the same requests, by name, and the lower bound on their optimum."""

    title: str
    scenes: Mapping[str, Scene]
    bound: float


def _last_trial(comparison: Comparison, group: Group) -> _Race:
    scenes = {verdict.full_name(r): scene for r in group if (scene := scene_of(comparison, r))}
    last = next(trial for trial in reversed(comparison.trials) if trial.row == group[0])
    caption = next(iter(scenes.values())).caption
    return _Race(f"{verdict.heading(group[0])}, {caption}", scenes, last.bound)


def _draw(axes: Axes, race: _Race) -> None:
    from matplotlib.ticker import MaxNLocator

    first, *_ = scenes = list(race.scenes.values())
    totals = [scene.curve[-1][1] for scene in scenes]
    # A solver that was stopped early may be far behind the runs, and must not set the scale.
    known = first.optimum if first.optimum_proven or first.optimum <= min(totals) else None
    level = race.bound if known is None else known
    ceiling = _CEILING * max(totals[0], level) or float("inf")
    key: list[tuple[Artist, str]] = []
    for position, (name, scene) in enumerate(race.scenes.items()):
        served, costs = zip(*scene.curve, strict=True)
        style = canvas.line_style(position)
        (line,) = axes.plot(served, costs, drawstyle="steps-post", markevery=[-1], **style)
        remark = " (off the top)" if costs[-1] > ceiling else ""
        key.append((line, f"{name}: {number(costs[-1])}{remark}"))
    line = axes.axhline(level, color=canvas.INK, linewidth=0.9, zorder=1)
    if first.optimum_proven:
        key.append((line, f"optimum in hindsight: {number(level)}"))
    elif known is None:
        key.append((line, f"optimum: at least {number(level)}"))
    else:
        band = axes.axhspan(race.bound, first.optimum, color="#D0D5DD", alpha=0.6, lw=0, zorder=0)
        key.append((band, f"optimum: between {number(race.bound)} and {number(first.optimum)}"))
    axes.set(xlabel="requests served", ylabel="cost so far")
    axes.set_ylim(0, 1.06 * min(max(level, *totals), ceiling) or 1)
    axes.set_xlim(0, 1.03 * max(len(first.requests), 1))
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 2.5, 5, 10]))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(canvas.plain_numbers)
    canvas.add_title(axes, race.title)
    canvas.add_legend(axes, key)
