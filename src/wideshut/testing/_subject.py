"""What is to be checked: from a name, or from a bare object."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from attrs import frozen

from wideshut._model.errors import InputError, did_you_mean
from wideshut._model.instance import ProblemWrapper
from wideshut._registry.entry import Entry, split_spec
from wideshut._registry.hooks import HOOKS
from wideshut._registry.registry import Fault, Registry, stem
from wideshut._registry.wrappers import split_wrappers
from wideshut.testing._rules import copy_of

# The member that gives away the kind of a bare object.
_KIND_BY_MEMBER = {
    "load": "problem",
    "wrap": "wrapper",
    "compose": "reduction",
    "stage": "setting",
    "train": "free-order algorithm",
    "problem": "instance",
    "cheapest": "instance",
    "service_cost": "instance",
    "costs": "instance",
    "solve": "solver",
    "expected": "forecaster",
}


@frozen
class Subject:
    """`make` gives a new object each time. `spec` is set if it is registered."""

    kind: str
    name: str
    make: Callable[[], Any]
    spec: str | None = None
    wrappers: Sequence[ProblemWrapper] = ()

    def __str__(self) -> str:
        return f"{'problem' if self.kind == 'instance' else self.kind} {self.name}"


def named(spec: str, registry: Registry) -> tuple[list[Subject], list[Fault]]:
    """Every entry of this name, or else of this owner, and what went wrong in loading them."""
    name, options = split_spec(spec)
    everything = [entry for kind in HOOKS for entry in registry.entries(kind)]
    entries = [entry for entry in everything if entry.name == name]
    if not entries and not options:
        entries = [entry for entry in everything if stem(entry.owner) == stem(name)]
    owners = {entry.owner for entry in entries}
    faults = [
        fault
        for fault in registry.faults
        if fault.owner in owners or stem(name) in (stem(fault.owner), stem(fault.name or ""))
    ]
    if not entries and not faults:
        # A file that failed to load may well have been the one to bring this name.
        faults = [fault for fault in registry.faults if fault.owner.endswith(".py")]
    if not name or (not entries and not faults):
        known = [*(e.name for e in everything), *(e.owner for e in everything)]
        raise InputError(
            f"nothing is registered as {name!r}.{did_you_mean(name, known)} "
            "`wideshut plugins` lists what is, and --plugin FILE.py loads a file."
        )
    # A reduction and a setting may share a name, and the options belong to one of them.
    takers = [
        e
        for e in entries
        if {key.replace("-", "_") for key in _split(registry, e, options)[0]} <= set(e.options)
    ]
    return [
        _registered(registry, entry, spec if options else entry.name) for entry in takers or entries
    ], faults


def _split(
    registry: Registry, entry: Entry, options: Mapping[str, str]
) -> tuple[Mapping[str, str], Sequence[ProblemWrapper]]:
    if entry.kind != "problem":
        return options, ()
    return split_wrappers(registry, entry.options, options)


def _registered(registry: Registry, entry: Entry, spec: str) -> Subject:
    options, wrappers = _split(registry, entry, split_spec(spec)[1])
    make = partial(entry.create, options)
    make()  # A wrong option is the user's mistake, not a finding.
    return Subject(entry.kind, spec, make, spec, wrappers)


def bare(plugin: object) -> Subject:
    """An object, or a class whose options all have defaults."""
    if isinstance(plugin, type):
        try:
            return Subject(_kind(plugin()), plugin.__name__, plugin)
        except TypeError as error:
            raise InputError(f"pass an object, since {plugin.__name__}() fails: {error}") from error
    name = str(getattr(plugin, "_display_name", type(plugin).__name__))
    return Subject(_kind(plugin), name, partial(copy_of, plugin))


def _kind(plugin: Any) -> str:
    if callable(getattr(plugin, "start", None)):
        return "strategy" if len(inspect.signature(plugin.start).parameters) > 3 else "algorithm"
    for member, kind in _KIND_BY_MEMBER.items():
        if hasattr(plugin, member):
            return kind
    raise InputError(
        f"{type(plugin).__name__} is no problem, instance, loader, algorithm, reduction, "
        f"strategy, solver, forecaster, wrapper or setting: it has none of start, "
        f"{', '.join(_KIND_BY_MEMBER)}"
    )
