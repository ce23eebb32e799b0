"""`wideshut journal`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

import wideshut as ws
from wideshut._cli import options
from wideshut._cli.output import print_json, show, waiting


@click.command(short_help="Show what a journal served and paid, by period.")
@click.argument("file", metavar="JOURNAL", type=options.FILE)
@click.option(
    "--csv", "periods_file", type=options.OUTPUT, callback=options.check_csv_name,
    help="Write one row for each period, as CSV.",
)  # fmt: skip
@click.option(
    "--decisions", "decisions_file", type=options.OUTPUT, callback=options.check_csv_name,
    help="Write one row for each decision, as CSV.",
)  # fmt: skip
@click.option("--verify", is_flag=True, help="Check all of the file for damage first.")
@click.option(
    "--backup", type=options.OUTPUT, metavar="COPY",
    help="Write a checked copy, also while a server runs.",
)  # fmt: skip
@click.option(
    "--restore", type=options.FILE, metavar="COPY",
    help="Put a backup in the journal's place. The journal that was there is kept beside it.",
)  # fmt: skip
@options.as_json
@options.quiet
def journal(
    file: Path,
    periods_file: Path | None,
    decisions_file: Path | None,
    verify: bool,
    backup: Path | None,
    restore: Path | None,
    as_json: bool,
    **_: bool,
) -> None:
    """Show what was served and paid in each period. It works while a server runs.

    A journal also serves as --history, and as the log of `backtest` and `select`.

    \b
    Examples:
      wideshut journal journal.db
      wideshut journal journal.db --verify --csv periods.csv
      wideshut journal journal.db --backup backup.db
    """
    if backup and restore:
        raise ws.InputError("give --backup or --restore, not both")
    options.check_outputs()
    with waiting("reading the journal"):
        summary = ws.read_journal(file, verify=verify, backup=backup, restore=restore)
    wanted = ((periods_file, summary.to_frame), (decisions_file, summary.decisions_frame))
    for path, frame in [(path, make()) for path, make in wanted if path]:
        ws.write_csv(path, frame.columns, frame.iter_rows())
    if as_json:
        print_json(summary.to_dict())
        return
    show(_table(summary.to_dict()))
    if verify:
        show("\nThe whole file was checked, and no damage was found.")
    if backup:
        show(f"\nWrote the backup {backup}, and checked it.")
    if restore:
        show(f"\nRestored {file} from {restore}. It lacks whatever was decided after that backup.")
    if summary.replaced:
        show(f"The journal that it replaced is kept as {summary.replaced}.")


def _table(summary: Mapping[str, Any]) -> object:
    from wideshut._tables.printing import number, text_table

    lengths = list(summary.get("by_length", ()))

    def line(name: str, note: str, part: Mapping[str, Any], items: int) -> list[str]:
        return [
            name,
            note,
            f"{part['served']:,}",
            f"{items:,}",
            *map(number, part["cost"].values()),
            *(number(part.get("by_length", {}).get(each, {}).get("cost", 0)) for each in lengths),
        ]

    lines, plan, items = [], None, 0
    for period in summary["periods"]:
        notes = [period["label"] or period["key"]]
        notes += ["new plan"] * (plan not in (None, period["plan"])) + ["open"] * period["open"]
        note = ", ".join(str(each) for each in notes if each is not None)
        bought = len(period["upfront"]) + len(period["bought"])
        lines.append(line(str(period["period"]), note, period, bought))
        plan, items = period["plan"], items + bought
    headers = ["period", "", ">served", ">items", ">upfront", ">online", ">service", ">total"]
    headers += [f">{length}\nleases" for length in lengths]
    return text_table(headers, [*lines, line("all", "", summary, items)])
