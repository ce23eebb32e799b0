"""`--report` and `--figure`."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import click

import wideshut as ws
from wideshut._cli import options
from wideshut._cli.command_line import command_line
from wideshut._cli.main import WARNINGS
from wideshut._cli.output import waiting

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    Drawable: TypeAlias = ws.Comparison | ws.RunResult[Any] | ws.Selection | ws.Plan[Any]

_SUFFIXES = {"report": (".html", ".htm"), "figure": (".svg", ".pdf", ".png")}
_MOST_WARNINGS = 10
_PLOTS = {
    "run": ("costs", "map", "timeline"),
    "compare": ("ratios", "costs", "sweep", "map", "timeline"),
    "backtest": ("ratios", "costs", "periods", "sweep", "map", "timeline"),
    "select": ("map", "frontier", "loads"),
}


def _check_suffix(_: click.Context, flag: click.Parameter, path: Path | None) -> Path | None:
    *others, last = suffixes = _SUFFIXES[flag.name or ""]
    if path is not None and path.suffix.lower() not in suffixes:
        raise click.BadParameter(f"{str(path)!r} must end in {', '.join(others)} or {last}")
    return path


def _check_plot(context: click.Context, _: click.Parameter, plot: str | None) -> str | None:
    if plot is None:
        return None
    if plot not in (plots := _PLOTS[context.command.name or ""]):
        raise click.BadParameter(f"{context.command.name} draws {', '.join(plots)}; not {plot!r}")
    # --figure is eager, so it has been read by now.
    if not isinstance(context.params.get("figure"), Path):
        raise click.BadParameter("it says what --figure draws, so give --figure FILE too")
    return plot


report_flag = click.option(
    "--report",
    type=options.OUTPUT,
    callback=_check_suffix,
    help="Write one self-contained HTML page: the answer, figures and tables.",
)
picture_flags = options.together(
    report_flag,
    click.option(
        "--figure",
        type=options.OUTPUT,
        callback=_check_suffix,
        is_eager=True,
        help="Write one plot as SVG, PDF or PNG.",
    ),
    click.option(
        "--plot",
        metavar="NAME",
        callback=_check_plot,
        help="What --figure draws. In run: costs or map. In select: map, frontier or loads. In "
        "experiments: sweep, ratios, costs, periods or map. With leases, also timeline. Default: "
        "timeline, or the first that applies.",
    ),
)


def check_plot_applies(given: Mapping[str, Any], *instances: ws.Instance[Any, Any]) -> None:
    """Refuse before the work a `--plot` that is sure to have nothing to draw."""
    if given["plot"] == "map" and not any(isinstance(each, ws.Placed) for each in instances):
        raise ws.InputError("--plot map needs an instance with coordinates")
    if given["plot"] == "timeline" and not given["lease"]:
        raise ws.InputError("--plot timeline shows leases, so it needs --lease")
    if given["plot"] == "sweep":
        from wideshut._report.sweep import AXIS_LABELS

        flags = {f"--{name}": given[name] for name in AXIS_LABELS if name in given}
        kinds = ("setting", "reduction", "algorithm", "strategy", "adviser", "forecaster")
        specs = [given["problem"] or "", *(spec for kind in kinds for spec in given[kind])]
        if ":" not in "".join(specs) and all(len(set(each or ())) < 2 for each in flags.values()):
            raise ws.InputError(
                f"--plot sweep needs a list of values in one of {', '.join(flags)}, "
                "or in an option, as in NAME:key=1,2"
            )


def write_pictures(
    result: Drawable,
    given: Mapping[str, Any],
    *,
    choice: ws.Choice | None = None,
    **about_run: Any,
) -> None:
    """`about_run` is the `instance` of a run, and what it `owned`."""
    if not (given["report"] or given.get("figure")):
        return
    from wideshut._report.run_record import optimum_of
    from wideshut._report.saving import save_figure

    if isinstance(result, ws.RunResult):
        with waiting("solving for the optimum"):
            about_run["optimum"] = optimum_of(result, about_run["owned"], None)
    with waiting("drawing"):
        if given["report"]:
            context = click.get_current_context()
            shown = context.meta.get(WARNINGS, {})
            ours = [f"Warning: {text}" for text in shown if shown[text] is ws.WideshutWarning]
            notes: Any = {"command": command_line(context), "cautions": ours[:_MOST_WARNINGS]}
            if isinstance(result, ws.Selection | ws.Plan):
                ws.write_network_report(result, given["report"], **notes)
            else:
                ws.write_report(result, given["report"], choice=choice, **notes, **about_run)
        if given.get("figure"):
            plot = given["plot"] or ("timeline" if given.get("lease") else None)
            save_figure(_figure(result, plot, about_run), given["figure"])


def _figure(result: Any, plot: str | None, about_run: Mapping[str, Any]) -> Figure:
    if isinstance(result, ws.Selection) and plot in (None, "map"):
        plot = "network" if plot or isinstance(result._instance, ws.Placed) else "frontier"
    if plot == "timeline":
        from wideshut.timeline import plot_timeline

        return plot_timeline(result)
    if plot is not None:
        named: Figure = getattr(ws, f"plot_{plot}")(result, **about_run)
        return named
    if isinstance(result, ws.Comparison):
        for first_choice in (ws.plot_sweep, ws.plot_ratios):
            with contextlib.suppress(ws.InputError):
                return first_choice(result)
    return ws.plot_costs(result, **about_run)
