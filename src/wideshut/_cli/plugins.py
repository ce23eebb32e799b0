"""`wideshut plugins`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import wideshut as ws
from wideshut._cli import options
from wideshut._cli.output import print_json, show

if TYPE_CHECKING:
    Survey = Mapping[str, Mapping[str, Sequence[ws.Guarantee | None]]]


@click.command(short_help="List the installed problems, algorithms and other plugins.")
@options.plugin
@options.as_json
def plugins(plugin_files: tuple[Path, ...], as_json: bool) -> None:
    """List every problem, algorithm, reduction, baseline, setting, solver, forecaster and wrapper.

    It also shows which algorithms run on each problem, and why any plugin failed to load.

    \b
    Examples:
      wideshut plugins
      wideshut plugins --plugin permits.py --json
    """
    registry = ws.Registry.installed(plugin_files)
    applies = ws.survey(registry)
    if as_json:
        print_json(_record(registry, applies))
    else:
        _show(registry, applies)


def _listed(registry: ws.Registry) -> dict[str, Sequence[ws.Entry]]:
    from wideshut._registry.hooks import HOOKS

    return {hook.removeprefix("wideshut_"): registry.entries(kind) for kind, hook in HOOKS.items()}


def _record(registry: ws.Registry, applies: Survey) -> dict[str, Any]:
    from attrs import asdict

    record: dict[str, Any] = {"format": 1}
    for plural, entries in _listed(registry).items():
        record[plural] = [
            {
                "name": entry.name,
                "owner": entry.owner,
                "summary": entry.summary,
                "options": {
                    key: default if isinstance(default, str | float | int | None) else repr(default)
                    for key, default in entry.options.items()
                },
            }
            for entry in entries
        ]
    record["applies"] = [
        {
            "problem": problem,
            "algorithm": algorithm,
            "guarantees": [guarantee and guarantee.to_dict() for guarantee in guarantees],
        }
        for problem, algorithms in applies.items()
        for algorithm, guarantees in algorithms.items()
    ]
    record["faults"] = [asdict(fault) for fault in registry.faults]
    return record


def _show(registry: ws.Registry, applies: Survey) -> None:
    from wideshut._tables.printing import text_table

    for plural, entries in _listed(registry).items():
        if lines := [[e.name, e.owner, _about(e)] for e in entries]:
            show(text_table([plural, "plugin", ""], lines), "")
    lines = []
    for problem, algorithms in applies.items():
        rows = [
            ["", entry.name, " or ".join(sorted(map(_earned, algorithms[entry.name])))]
            for entry in registry.entries("algorithm")
            if entry.name in algorithms
        ] or [["", "unknown", "its loader supplies no examples"]]
        rows[0][0] = problem
        lines += rows
    show(text_table(["problem", "algorithms that apply", "guarantee in random order, Δ"], lines))
    show(
        "\nWhere a row lists several guarantees, the one that holds depends on the instance. The "
        "prophet and two-stage reductions give 2Δ. With-sample gives Δ/α for a sample of share α."
    )
    if registry.faults:
        broken = [[fault.owner, fault.message] for fault in registry.faults]
        show("", text_table(["broken plugin", "error"], broken))


def _about(entry: ws.Entry) -> str:
    summary = entry.summary.replace("`", "")
    return f"{summary} Options: {', '.join(entry.options)}." if entry.options else summary


def _earned(guarantee: ws.Guarantee | None) -> str:
    if guarantee is None:
        return "none"
    return guarantee.bound + (", in any order" if guarantee.setting == "any-order" else "")
