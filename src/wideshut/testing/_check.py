"""`check`: from the user's arguments to a report."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import wideshut as ws
from wideshut._geometry.instances import as_instance
from wideshut._model.checks import check_count
from wideshut._registry.entry import split_spec
from wideshut.testing._brute_force import BruteForce
from wideshut.testing._checker import Checker
from wideshut.testing._report import Finding, Report
from wideshut.testing._rules import copy_of, failure
from wideshut.testing._subject import Subject, bare, named

if TYPE_CHECKING:
    from wideshut._roles.options import ReadOptions

_LOAD_MEND = (
    "a plugin imports without error, and each of its hooks is marked with @wideshut.hookimpl and "
    "returns {name: class}, under names that no other plugin has."
)


def check(
    subject: object,
    *instances: str | PathLike[str] | ws.Instance[Any, Any] | ws.Problem[Any],
    requests: str | PathLike[str] | Iterable[Any] | None = None,
    problem: str | None = None,
    sites: str | PathLike[str] | None = None,
    zones: str | PathLike[str] | None = None,
    options: ReadOptions | None = None,
    registry: ws.Registry | None = None,
    seed: int = 0,
) -> Report:
    """Test a plugin against the rules that the framework relies on, and report the findings.

    A faulty plugin gives a failed finding. So does one on which nothing could be checked. Large
    instances are sampled, and the report says so. Only a mistake in the call, such as an unknown
    name or a malformed file, raises `InputError`.

    Args:
        subject: A registered name, with any options, or a plugin's name for all that it registers.
            It may also be an object: a problem, instance, loader, algorithm, free-order algorithm,
            reduction, strategy, setting, solver, forecaster or wrapper.
        instances: Objects or files to try it on. By default a problem is tried on its loader's
            examples, and other kinds on the examples of every registered problem.
        requests: Requests, or a file of them, to use in place of each instance's universe.
        problem: The problem to read the files as.
        sites: A table of the items, joined to each file as in `load_instance`.
        zones: A table of the requests, joined likewise.
    """
    check_count("seed", seed, 0)
    registry = registry or ws.Registry.installed()
    subjects, faults = (
        named(subject, registry) if isinstance(subject, str) else ([bare(subject)], [])
    )
    if not (requests is None or isinstance(requests, str | PathLike)):
        requests = list(requests)
    on_examples = not instances and all(each.kind != "instance" for each in subjects)
    if on_examples and any(each is not None for each in (requests, problem, sites, zones)):
        raise ws.InputError(
            "requests, a problem, sites and zones belong to an instance: name its file too"
        )
    own_problems = [each for each in subjects if each.kind == "problem"]

    def load(source: Any, reader: Subject | None) -> tuple[str, Any]:
        if not isinstance(source, str | PathLike):
            return type(getattr(source, "problem", source)).__name__, source
        path = Path(source)
        if reader and not reader.spec:
            return path.name, reader.make().load(path, options=options)
        spec = problem or (reader.spec if reader else None)
        return path.name, ws.load_instance(
            path, spec, sites=sites, zones=zones, options=options, registry=registry
        )

    def example(name: str, instance: Any) -> BruteForce:
        wanted: Any = requests
        if isinstance(requests, str | PathLike):
            # Reading asks the problem about each request, and the rules need it unasked.
            reader = as_instance(copy_of(instance))
            wanted = ws.read_requests(reader, Path(requests), options=options)
        if options and isinstance(instance, ws.LoadedInstance):
            options.check_columns_used(instance, wanted)
        return BruteForce(name, instance, wanted, seed)

    def given(each: Subject) -> list[BruteForce]:
        reader = each if each.kind == "problem" else next(iter(own_problems), None)
        sources = (subject, *instances) if each.kind == "instance" else instances
        return [example(*load(source, reader)) for source in sources]

    if problem and any(split_spec(p.name)[0] != split_spec(problem)[0] for p in own_problems):
        raise ws.InputError(f"{own_problems[0]} cannot be checked on an instance of {problem}")
    findings = [
        failure(f"plugin {fault.owner}", "loads", fault.message, _LOAD_MEND) for fault in faults
    ]
    checker = Checker(registry, seed, given)
    findings += [finding for each in subjects for finding in checker.examine(each)]
    never_ran = [f for f in findings if f.check == "examples" and f.status == "failed"]
    if instances and len(never_ran) < sum(each.kind != "setting" for each in subjects):
        # One file cannot be expected to suit everything that a plugin registers.
        findings = [_as_note(f) if f in never_ran else f for f in findings]
    return Report(tuple(findings))


def _as_note(failed: Finding) -> Finding:
    notes = (failed.counterexample or "",)
    return Finding(subject=failed.subject, check=failed.check, status="skipped", notes=notes)
