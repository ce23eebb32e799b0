"""The flags and output that `compare` and `backtest` share."""

from __future__ import annotations

import gc
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

import wideshut as ws
from wideshut._cli import options
from wideshut._cli.output import print_json, show
from wideshut._cli.pictures import check_plot_applies, picture_flags, write_pictures
from wideshut._experiments.termination import exit_on_sigterm

if TYPE_CHECKING:
    from wideshut._experiments.cases import Case, Loading


class _NumberList(click.ParamType[Any]):
    name = "list"

    def __init__(self, each: click.ParamType[Any]) -> None:
        self._each = each

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return tuple(self._each.convert(part.strip(), param, ctx) for part in value.split(","))


def number_list(each: click.ParamType[Any]) -> dict[str, Any]:
    """What makes a flag take `1,4`, and add up if it is repeated."""
    return {
        "type": _NumberList(each),
        "multiple": True,
        "callback": lambda context, flag, lists: sum(lists, ()) or None,
    }


def _filter(flag: str, what: str) -> Any:
    return click.option(flag, multiple=True, metavar="NAME", help=f"{what} Repeatable.")


flags = options.together(
    _filter(
        "--setting",
        "What strategies know in advance: random-order, prophet, two-stage, with-sample, all "
        "(those four), any-order, or predicted:error=E, a forecast with a share E wrong. Default: "
        "two-stage with --markup, with-sample with --fraction, otherwise prophet.",
    ),
    _filter("--reduction", "Run only this reduction."),
    _filter("--algorithm", "Run only this algorithm. NAME:key=1,2,4 tries each value."),
    _filter("--mode", "Run only this mode: guided, lazy, paper or universal (off by default)."),
    _filter("--strategy", "Run only this baseline, plus what the three flags above name."),
    _filter("--adviser", "A strategy for the guided mode to follow, in place of the planner."),
    click.option(
        "--gamma",
        **number_list(click.FLOAT),
        help="γ: how far the guided mode trusts its adviser, such as 0.1,1,4. Default: 1.",
    ),
    options.forecast,
    _filter("--forecaster", "A plugin's forecaster, for the planner to ask."),
    click.option(
        "--samples",
        **number_list(click.IntRange(min=0)),
        help="How many past runs to use, such as 0,1,4,14. Default: 14.",
    ),
    click.option(
        "--markup",
        **number_list(click.FLOAT),
        help="In two-stage, the factor λ on prices once requests arrive, such as 2,3. Default: 3.",
    ),
    click.option(
        "--fraction",
        **number_list(click.FLOAT),
        help="The share α of a run that is revealed in advance, such as 0.1,0.5. Default: 0.25.",
    ),
    options.lease,
    options.instance_flags,
    options.unservable,
    options.seed,
    click.option(
        "--time-limit", type=float, metavar="SECONDS", help="Limit for each optimum. Default: 30."
    ),
    click.option("--solver", metavar="NAME", help="A plugin's solver, for each optimum."),
    click.option("--jobs", type=click.IntRange(min=1), default=1, help="Processes. Default: 1."),
    click.option("--scheduler", metavar="ADDRESS", help="Run the trials on this Dask cluster."),
    click.option("--all-rows", is_flag=True, help="Show every row, in the tables and the report."),
    options.as_json,
    click.option(
        "--csv",
        "csv_file",
        type=options.OUTPUT,
        callback=options.check_csv_name,
        help="Write a CSV row for each strategy and trial.",
    ),
    picture_flags,
    # Also between experiments, while the workers are idle.
    exit_on_sigterm(),
)

_PASSED_ON = ("unservable", "seed", "time_limit", "solver", "jobs", "scheduler", "all_rows")


def arguments(given: Mapping[str, Any], *own: str) -> dict[str, Any]:
    """The flags that the Python functions take as they are, with the verb's `own`."""
    keys = (*options.CHOICE_KEYS, *_PASSED_ON, *own)
    return {key: given[key] for key in keys if given[key] is not None}


def loading(given: Mapping[str, Any]) -> Loading:
    from wideshut._experiments.cases import Loading

    options.check_outputs()
    # A trial keeps every step of every row, and Python would search them all for cycles too often.
    gc.set_threshold(50_000)
    return Loading(
        registry=ws.Registry.installed(given["plugin_files"]),
        problem=given["problem"],
        forecast=given["forecast"],
        options=options.read_options(given),
        owned=tuple(options.owned_ids(given["owned"])),
        **options.joined_files(given),
        **options.leases(given),
    )


def review(cases: Sequence[Case], loading: Loading, given: Mapping[str, Any]) -> None:
    """What is said or refused once the files are read, and before the work begins."""
    read = [each for case in cases for each in (case.instance, case.requests, case.forecast)]
    options.report_columns(loading.options or ws.ReadOptions(), *read)
    check_plot_applies(given, *(case.instance for case in cases))


def deliver(comparison: ws.Comparison, given: Mapping[str, Any]) -> None:
    from wideshut._experiments.results import trial_records

    # Printed first, so that a file that cannot be written does not lose the result.
    if given["as_json"]:
        print_json(comparison.to_dict())
    else:
        show(comparison)
    if given["csv_file"] and (records := trial_records(comparison)):
        ws.write_csv(given["csv_file"], list(records[0]), [list(each.values()) for each in records])
    write_pictures(comparison, given)
    if failed := comparison.failed:
        raise ws.PluginError(
            f"{len(failed)} of {len(comparison.rows)} rows failed: {failed[0].error}"
        )
    options.report_outputs()
