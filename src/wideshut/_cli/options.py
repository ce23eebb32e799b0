"""Flags that several verbs share, and what they turn into."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

import wideshut as ws
from wideshut._cli.output import keep_stdout_for_json, show, waiting

if TYPE_CHECKING:
    from wideshut._model.types import Items

Command = TypeVar("Command", bound=Callable[..., Any])

# The readers give better errors for a missing file than click does.
FILE = click.Path(path_type=Path, readable=False)


class _OutputFile(click.Path):
    """Refuses at once a place that cannot be written, rather than after the work is done."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(value)
        if not path.parent.is_dir():
            self.fail(f"the folder {str(path.parent)!r} does not exist", param, ctx)
        return super().convert(value, param, ctx)


class _Length(click.Choice[str]):
    """One of the named lengths of time, or any other."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from wideshut._model.calendar import read_length

        try:
            read_length(value)
        except ws.InputError as error:
            self.fail(str(error), param, ctx)
        return value


_PERIOD = _Length(["hour", "day", "week", "month"])
OUTPUT = _OutputFile(path_type=Path, dir_okay=False, readable=False)
_NEVER_CSV = (".xlsx", ".xls", ".parquet", ".json", ".geojson", ".html", ".png", ".svg", ".pdf")


def check_csv_name(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    if path is not None and path.suffix.lower() in _NEVER_CSV:
        raise click.BadParameter(f"it writes CSV, so its file cannot end in {path.suffix}")
    return path


def check_outputs() -> None:
    """Refuse to write over a file that this command reads, or writes for another flag."""
    context = click.get_current_context()
    taken: dict[Path, str] = {}
    for parameter in sorted(context.command.params, key=lambda each: each.type is OUTPUT):
        value = context.params.get(parameter.name or "")
        flag = parameter.opts[0] if isinstance(parameter, click.Option) else parameter.metavar
        for each in value if isinstance(value, tuple) else [value]:
            if isinstance(each, Path) or (flag == "--demand" and each):
                other = taken.setdefault(Path(each).resolve(), str(flag))
                if parameter.type is OUTPUT and other != flag:
                    raise ws.InputError(f"{each}: {flag} would overwrite the file of {other}")


def report_outputs() -> None:
    """Name the files that this command wrote, unless standard output is kept for JSON."""
    from wideshut._tables.printing import printable

    context = click.get_current_context()
    outputs = [each.name or "" for each in context.command.params if each.type is OUTPUT]
    written = [str(context.params[name]) for name in outputs if context.params[name]]
    if written and not context.params.get("as_json"):
        show(f"Wrote {printable(', '.join(written))}.")


def together(*flags: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for flag in reversed(flags):
            command = flag(command)
        return command

    return decorate


plugin = click.option(
    "--plugin", "plugin_files", multiple=True, type=FILE, metavar="FILE.py",
    help="Load a plugin from a Python file. Repeatable.",
)  # fmt: skip
as_json = click.option(
    "--json",
    "as_json",
    is_flag=True,
    callback=keep_stdout_for_json,
    help="Print the result as JSON.",
)
seed = click.option(
    "--seed", type=click.IntRange(min=0), default=0, help="Seed for random choices. Default: 0."
)
period = click.option(
    "--period",
    metavar="LENGTH",
    type=_PERIOD,
    help="Cut the log into periods by its times: hour, day, week, month, or a length such as 12h "
    "or 2w. Weeks start on Monday.",
)
lease = click.option(
    "--lease",
    multiple=True,
    metavar="LENGTH=FACTOR",
    help="Items are hired, not bought: for this long, at their price times the factor, as in 6h=1. "
    "The length must divide --period, and requests need times. Repeatable.",
)
period_of_leases = click.option(
    "--period",
    metavar="LENGTH",
    type=_PERIOD,
    help="The period that the lengths of --lease divide. Default: the fewest whole days.",
)
unservable = click.option(
    "--unservable",
    type=click.Choice(["fail", "skip"]),
    default="fail",
    help="Whether a request that no item can serve is an error or is skipped. Default: fail.",
)

quiet = click.option(
    "--quiet",
    is_flag=True,
    help="Do not print progress, or which columns were read. Warnings are still printed.",
)

known_demand = click.option(
    "--demand",
    type=FILE,
    help="Known distributions, in place of --history: a table of step, request and weight.",
)

forecast = click.option(
    "--forecast",
    type=FILE,
    help="A table of requests with weight, the number expected in a run. The planner plans for it.",
)

table_flags = together(
    click.option(
        "--format",
        "file_format",
        metavar="NAME",
        help="The file's layout, if it is ambiguous, such as matrix, matrix-by-item, scp, rail, "
        "decimal-comma or decimal-point.",
    ),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="ROLE=NAME",
        help="Read column NAME as ROLE, such as time=created or weight=population. Roles: item, "
        "request, cost, distance, lat, lon, x, y, point, time, period, weight, need, owned, "
        "incident. ROLE=none says that there is none, and ignore=NAME drops a column. Repeatable.",
    ),
    click.option(
        "--where",
        multiple=True,
        metavar="COLUMN=A,B",
        help="Keep only these rows, or with != all others, in each table that has the column. "
        "Repeatable.",
    ),
    click.option(
        "--crs",
        metavar="CODE",
        help="The coordinate system of x and y, such as EPSG:27700, or plane.",
    ),
    click.option(
        "--unit",
        default="",
        metavar="NAME",
        help="The unit of distances, such as km, mi or min. Those in a known unit are converted.",
    ),
    click.option("--sheet", multiple=True, metavar="NAME", help="The sheet or GIS layer to read."),
    click.option(
        "--time-format",
        metavar="FORMAT",
        help="How times are written, in strftime codes, such as '%d/%m/%Y %H:%M'.",
    ),
    click.option(
        "--timezone",
        metavar="NAME",
        help="The time zone in which periods are cut, such as America/New_York. Times with no "
        "offset are taken to be in it.",
    ),
    click.option(
        "--day-start", metavar="HH:MM", help="When a day starts, and so any period. Default: 00:00."
    ),
    click.option(
        "--encoding",
        metavar="NAME",
        help="The files' text encoding, such as cp1250. Unicode and Windows-1252 need no flag.",
    ),
    quiet,
)

road_flags = together(
    click.option(
        "--roads",
        type=FILE,
        help="An OpenStreetMap extract, such as county.osm.pbf. Distances from sites become "
        "minutes by road.",
    ),
    click.option(
        "--profile",
        type=click.Choice(["car", "bike", "foot"]),
        default="car",
        help="Who travels on --roads. Default: car.",
    ),
    click.option(
        "--direction",
        type=click.Choice(["from-site", "to-site"]),
        default="from-site",
        help="Which way the trip goes on --roads. Default: from-site.",
    ),
    click.option(
        "--off-road",
        type=float,
        default=1.0,
        metavar="KM",
        help="Nothing reaches a point farther than this from --roads. Default: 1.",
    ),
    click.option(
        "--speed",
        type=float,
        metavar="KMH",
        help="Distances from sites become minutes in a straight line at this speed.",
    ),
)

travel_flags = together(
    road_flags,
    click.option(
        "--sites", type=FILE, help="A table of the items' prices and coordinates, joined by id."
    ),
    click.option(
        "--zones",
        type=FILE,
        help="A table of the requests' coordinates or polygons, joined by id. A log row with only "
        "coordinates goes to the polygon that holds it, or to its nearest zone.",
    ),
    click.option(
        "--no-route",
        multiple=True,
        metavar="VALUE",
        help="A cell of a travel table that means unreachable, such as 9999, NaN or ''. Inf always "
        "does. With none, every cell is a real distance. Repeatable.",
    ),
    click.option(
        "--snap",
        type=float,
        metavar="D",
        help="A point farther than this from every zone is outside. Default: from their spacing.",
    ),
)

instance_flags = together(
    click.option(
        "--problem",
        metavar="NAME[:key=value,...]",
        help="The problem and its options; see `wideshut plugins`. Default: inferred from the "
        "file. Any problem takes penalty=P, the cost of refusing a request.",
    ),
    click.option(
        "--owned", multiple=True, metavar="IDS", help="Ids of items owned already, comma-separated."
    ),
    travel_flags,
    table_flags,
    plugin,
)

one_strategy_flags = together(
    click.option(
        "--setting",
        metavar="NAME",
        help="random-order, prophet, two-stage, with-sample or any-order. Default: two-stage with "
        "--markup, with-sample with --fraction, prophet with history, and else random-order.",
    ),
    click.option("--reduction", metavar="NAME", help="Default: the setting's own."),
    click.option("--algorithm", metavar="NAME", help="Default: the first with a guarantee here."),
    click.option("--mode", metavar="NAME", help="guided (the default), lazy, paper or universal."),
    click.option("--strategy", metavar="NAME", help="Run a baseline, such as cheapest."),
    click.option(
        "--samples",
        type=int,
        help="How many of the latest past runs to use, or of --demand to draw. Default: 14.",
    ),
    click.option("--markup", type=float, help="λ: the price multiplier for buying late."),
    click.option("--fraction", type=float, help="α: the share of a run that the history shows."),
    click.option(
        "--adviser", metavar="NAME", help="A strategy for guided to follow. Default: planner."
    ),
    click.option("--gamma", type=float, help="γ: how far guided trusts its adviser. Default: 1."),
    forecast,
    click.option("--forecaster", metavar="NAME", help="A plugin's forecaster, for the planner."),
)

CHOICE_KEYS = (
    "setting",
    "reduction",
    "algorithm",
    "mode",
    "strategy",
    "samples",
    "markup",
    "fraction",
    "adviser",
    "gamma",
    "forecaster",
)


_SAME_IN_PYTHON = (
    "where",
    "crs",
    "unit",
    "sheet",
    "time_format",
    "timezone",
    "day_start",
    "encoding",
    "no_route",
    "snap",
    "roads",
    "profile",
    "direction",
    "off_road",
    "speed",
)


def read_options(flags: Mapping[str, Any]) -> ws.ReadOptions:
    """From the values of `table_flags` and `travel_flags`."""
    columns: dict[str, list[str]] = {}
    for pair in flags["columns"]:
        role, _, name = pair.partition("=")
        if not (role.strip() and name.strip()):
            raise ws.InputError(f"--column takes ROLE=NAME, such as time=created, not {pair!r}")
        columns.setdefault(role.strip().lower(), []).append(name.strip())
    return ws.ReadOptions(
        format=flags["file_format"],
        columns=columns,
        **{name: flags[name] for name in _SAME_IN_PYTHON if name in flags},
    )


def joined_files(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `load_instance` for `--sites` and `--zones`."""
    return {name: flags[name] for name in ("sites", "zones")}


def leases(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `load_instance` for `--lease`."""
    return {"lease": flags["lease"] or None, "period": flags["period"]}


def loaded_instance(
    file: Path,
    flags: Mapping[str, Any],
    registry: ws.Registry,
    *demand: Path | None,
    anywhere: bool = False,
) -> ws.LoadedInstance:
    """`demand` has the files of requests that the verb will read."""
    with waiting("reading") as progress:
        return ws.load_instance(
            file, flags["problem"], options=read_options(flags),
            registry=registry, demand=demand, anywhere=anywhere, progress=progress,
            **joined_files(flags), **leases(flags),
        )  # fmt: skip


def owned_ids(owned: Sequence[str]) -> list[str]:
    """From `--owned`. An id with a comma in it is quoted, as in CSV."""
    import csv

    ids = [name for line in csv.reader(owned, skipinitialspace=True) for name in line]
    return list(filter(None, map(str.strip, ids)))


def report_columns(reading: ws.ReadOptions, *read: object) -> None:
    """Call with all that was `read`: checks `--column`, and prints a line for each file."""
    from wideshut._roles.columns_used import summaries

    reading.check_columns_used(*read)
    for line in () if click.get_current_context().params.get("quiet") else summaries(read):
        click.echo(line, err=True)


def owned_items(instance: ws.Instance[Any, Any], owned: Sequence[str]) -> Items:
    try:
        return ws.item_positions(instance, owned_ids(owned))
    except ws.UnknownId as error:
        raise ws.UnknownId(f"--owned: {error}") from None
