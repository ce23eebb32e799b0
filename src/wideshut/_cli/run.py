"""`wideshut run`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import wideshut as ws
from wideshut._cli import options
from wideshut._cli.output import print_json, show, waiting
from wideshut._cli.pictures import check_plot_applies, picture_flags, write_pictures

# Past this many requests, a terminal shows only those that bought something.
_MOST_LINES = 200


@click.command(short_help="Serve requests with one strategy, and show every decision.")
@click.argument("instance_file", metavar="INSTANCE", type=options.FILE)
@click.option(
    "--requests",
    "requests_file",
    type=options.FILE,
    required=True,
    help="A table of the requests to serve, in order.",
)
@click.option(
    "--history", type=options.FILE, help="A log of past runs. In with-sample, the revealed sample."
)
@options.period
@options.known_demand
@options.one_strategy_flags
@options.lease
@options.instance_flags
@options.unservable
@options.seed
@options.as_json
@picture_flags
def run(instance_file: Path, requests_file: Path, history: Path | None, **given: Any) -> None:
    """Serve the requests one at a time, and show what is bought and what is guaranteed.

    \b
    Examples:
      wideshut run scp41.txt --requests today.csv --history past.csv
      wideshut run sites.csv --problem metric-fl:cost=20 --requests today.csv \\
        --history calls.csv --period day --json
      wideshut run scp41.txt --requests today.csv --strategy cheapest
    """
    from wideshut._experiments.cases import read_forecast
    from wideshut._model.values import with_samples

    options.check_outputs()
    registry = ws.Registry.installed(given["plugin_files"])
    reading = options.read_options(given)
    instance = options.loaded_instance(
        instance_file, given, registry, requests_file, history, given["demand"], given["forecast"]
    )
    check_plot_applies(given, instance)
    owned = options.owned_items(instance, given["owned"])
    requests = ws.read_requests(
        instance, requests_file, options=reading, unservable=given["unservable"]
    )
    past: Sequence[Sequence[Any]] = ()
    log = None
    if history is not None:
        log = ws.read_log(instance, history, period=given["period"], options=reading)
        samples = len(log.labels) if given["samples"] is None else max(given["samples"], 0)
        past = log.runs(max(len(log.labels) - samples, 0))
    demand = given["demand"] and ws.read_distributions(
        instance, given["demand"], options=reading, unservable=given["unservable"]
    )
    forecast = given["forecast"] and read_forecast(instance, given["forecast"], reading)
    options.report_columns(reading, instance, requests, log, demand, forecast)
    names = {key: given[key] for key in options.CHOICE_KEYS}
    setup = ws.choose(
        instance,
        past,
        requests=requests,
        demand=demand,
        forecast=forecast,
        owned=owned,
        registry=registry,
        **names,
    )
    with waiting("serving"):
        advice = with_samples(setup.advice, given["seed"])
        result = ws.run(
            instance, setup.strategy, requests, advice=advice, owned=owned, seed=given["seed"]
        )
    record = result.to_dict()
    if given["as_json"]:
        print_json(record)
    else:
        _show(result, setup, advice, instance, record)
    write_pictures(result, given, instance=instance, choice=setup.choice, owned=owned)
    options.report_outputs()


def _show(
    result: ws.RunResult[Any],
    setup: ws.Setup[Any],
    advice: ws.Advice[Any],
    instance: ws.Instance[Any, Any],
    record: dict[str, Any],
) -> None:
    from wideshut._model.claims import Claims
    from wideshut._model.copies import labelled_items
    from wideshut._model.errors import counted
    from wideshut._model.instance import label
    from wideshut._registry.choice_words import unguided_note
    from wideshut._tables.printing import number, printable, text_table

    def listed(items: ws.Items) -> str:
        return ", ".join(labelled_items(instance, items))

    if result.upfront:
        show(f"Bought early: {printable(listed(result.upfront))}\n")
    every = len(result.decisions) <= _MOST_LINES
    lines = [
        [
            str(position),
            label(decision["request"]),
            listed(step.buy),
            listed(step.use),
            number(step.paid),
            number(step.service_cost),
        ]
        for position, (step, decision) in enumerate(
            zip(result.decisions, record["decisions"], strict=True), start=1
        )
        if every or step.buy
    ]
    show(text_table([">#", "request", "buy", "use", ">paid", ">service"], lines))
    if not every:
        show("Only the requests that bought something are shown; --json has every decision.")
    cost = {part: number(amount, 7) for part, amount in record["cost"].items()}
    choice = setup.choice
    show(
        f"\nStrategy: {choice}, in the {choice.setting} setting.",
        f"Cost: {cost['total']} = {cost['upfront']} early + {cost['online']} online + "
        f"{cost['service']} service, for {counted(len(result.decisions), 'request')} and "
        f"{counted(len(result.bought), 'item')}.",
        *Claims.of(result).lines(),
    )
    if result.by_length:
        from wideshut._experiments.lengths import mix_in_words

        show(f"Leases: {mix_in_words(result.by_length)}.")
    if result.refused is not None:
        show(f"Refused: {counted(result.refused, 'request')}, whose penalties count as service.")
    if note := unguided_note(choice, advice.markup, len(advice.runs)):
        show(note)
    if result.followed:
        show(
            f"Followed {choice.adviser or 'the planner'} on "
            f"{counted(result.followed['adviser'], 'request')}, and the guaranteed side "
            f"on {result.followed['guaranteed']:,}."
        )
