"""`wideshut solve`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import click

import wideshut as ws
from wideshut._cli import options
from wideshut._cli.output import print_json, show, waiting
from wideshut._cli.select_rules import capacity


@click.command(short_help="The offline optimum of a set of requests.")
@click.argument("instance_file", metavar="INSTANCE", type=options.FILE)
@click.option("--requests", type=options.FILE, help="A table. Default: every request once.")
@click.option("--time-limit", type=float, default=300.0, metavar="SECONDS", help="Default: 300.")
@click.option("--solver", metavar="NAME", help="A plugin's solver, in place of the usual method.")
@options.lease
@options.period_of_leases
@capacity
@options.instance_flags
@options.unservable
@options.as_json
def solve(instance_file: Path, requests: Path | None, time_limit: float, **given: Any) -> None:
    """Find the cheapest way to serve all the requests, knowing them in advance.

    A solution is called optimal only with proof. Otherwise it comes with a lower bound.

    \b
    Examples:
      wideshut solve scp41.txt
      wideshut solve sites.csv --requests calls.csv --problem set-cover:radius=5
      wideshut solve rail507.txt --time-limit 30 --json
    """
    from wideshut._model.capacities import with_capacity
    from wideshut._wrappers.weights import weighted_for

    if given["period"] and not given["lease"]:
        raise ws.InputError("--period is what the lengths of leases divide, so it needs --lease")
    registry = ws.Registry.installed(given["plugin_files"])
    reading = options.read_options(given)
    instance = options.loaded_instance(instance_file, given, registry, requests)
    instance = with_capacity(instance, given["capacity"])
    owned = options.owned_items(instance, given["owned"])
    wanted: Any = None
    if requests is not None:
        wanted = ws.read_requests(
            instance, requests, options=reading, unservable=given["unservable"]
        )
    instance = weighted_for(instance, wanted)
    options.report_columns(reading, instance, wanted)
    solver = given["solver"] and registry.create("solver", given["solver"])
    with waiting(f"solving, for at most {time_limit:g} s"):
        solution = ws.solve(
            instance,
            wanted,
            owned=owned,
            time_limit=time_limit,
            unservable=given["unservable"],
            solver=solver or None,
        )
    if given["as_json"]:
        print_json(solution.to_dict(instance))
    else:
        _show(solution, instance, solver or None)


def _show(solution: ws.Solution, instance: ws.Instance[Any, Any], solver: ws.Solver | None) -> None:
    from wideshut._model.copies import labelled_items
    from wideshut._model.errors import counted
    from wideshut._optimum.solve import why_unproven
    from wideshut._tables.printing import number, printable, text_table

    cost = number(solution.cost, 10)
    if solution.status == "optimal":
        show(f"Optimal: cost {cost}.")
    else:
        is_late = solution.status == "time-limit"
        why = "Time ran out" if is_late else why_unproven(instance.problem, solver)
        show(
            f"{why} ({solution.status}). The best solution found costs {cost}, and the optimum "
            f"is at least {number(solution.bound, 10)}: a gap of {solution.gap:.1%}."
        )
    if solution.leases:
        lines = [[*list(each.values())[:4], number(each["price"])] for each in solution.leases]
        show(
            text_table(
                ["item", "length", "from", "until", ">price"],
                sorted(lines, key=lambda line: line[2]),
            )
        )
    else:
        ids = printable(", ".join(labelled_items(instance, solution.items)))
        show(f"{counted(len(solution.items), 'item')} to buy{': ' + ids if ids else '.'}")
    if solution.loads:
        loads = [
            [name, number(load, 8), "-" if most == math.inf else number(most, 8)]
            for name, load, most in solution.loads
        ]
        show(text_table(["item", ">load", ">capacity"], loads))
    if solution.refused is not None:
        show(f"Refused: {counted(solution.refused, 'request')}.")
