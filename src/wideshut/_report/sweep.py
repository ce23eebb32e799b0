"""The ratio against a parameter that was given several values."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from wideshut._experiments import verdict
from wideshut._experiments.results import Comparison
from wideshut._experiments.rows import IDENTITY, ComparisonRow
from wideshut._model.errors import InputError
from wideshut._report import canvas
from wideshut._report.selection import Group, extent, short_groups, split_headings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PARAMETERS = {
    "samples": "past runs",
    "markup": "markup λ",
    "fraction": "fraction α",
    "arrivals": "arrivals",
}


def plot_sweep(
    comparison: Comparison,
    parameter: str | None = None,
    *,
    rows: Iterable[ComparisonRow] | None = None,
) -> Figure:
    """The ratio, with 95% intervals, against "samples", "markup", "fraction" or "arrivals".

    The values tried are evenly spaced, in order. There is a panel for each instance, setting and
    swept parameter, or for `parameter` alone. It follows the recommended row and a few others, or
    else each of `rows`, with the other parameters held. Raises `InputError` if nothing was swept.
    """
    if parameter is not None and parameter not in PARAMETERS:
        raise InputError(f"parameter must be one of {', '.join(PARAMETERS)}, not {parameter!r}")
    panels: dict[tuple[object, ...], dict[str, Group]] = {}
    for group in short_groups(comparison, rows):
        for swept in [parameter] if parameter else PARAMETERS:
            for row in group:
                if len(line := _line_through(comparison, row, swept)) > 1:
                    held = [getattr(row, name) for name in PARAMETERS if name != swept]
                    panel = panels.setdefault((swept, row.instance, row.setting, *held), {})
                    panel[verdict.full_name(row)] = line
    if not panels:
        names = parameter or "samples, markup, fraction or arrivals"
        raise InputError(f"there is no sweep to plot: it needs ratios at several values of {names}")
    sweeps = [(str(key[0]), lines) for key, lines in panels.items()]
    return canvas.figure_of(sweeps, _draw, 3.0)


def _line_through(comparison: Comparison, row: ComparisonRow, parameter: str) -> Group:
    """The rows with a ratio that differ from `row` in nothing but `parameter`."""
    held = [name for name in IDENTITY if name != parameter]
    line = [
        other
        for other in comparison.rows
        if other.ratio is not None and all(getattr(other, n) == getattr(row, n) for n in held)
    ]
    return sorted(line, key=lambda other: getattr(other, parameter))


def _draw(axes: Axes, sweep: tuple[str, dict[str, Group]]) -> None:
    parameter, lines = sweep
    rows = [row for line in lines.values() for row in line]
    values = sorted({getattr(row, parameter) for row in rows})
    key = []
    for position, (name, line) in enumerate(lines.items()):
        # Side by side, so that intervals do not hide each other.
        shift = 0.03 * (position - (len(lines) - 1) / 2)
        places = [values.index(getattr(row, parameter)) + shift for row in line]
        style = canvas.line_style(position)
        for place, row in zip(places, line, strict=True):
            if row.interval:
                axes.plot((place, place), row.interval, color=style["color"], linewidth=1)
        key.append((axes.plot(places, [row.ratio or 0.0 for row in line], **style)[0], name))
    canvas.set_ratio_axis(axes, "y", extent(rows), proven=all(row.optimum_proven for row in rows))
    canvas.name_ticks(axes, range(len(values)), list(map(canvas.plain_numbers, values)))
    axes.set_xlabel(PARAMETERS[parameter])
    canvas.add_title(axes, split_headings(rows)[0])
    canvas.add_legend(axes, key)
