"""The registry: every name that plugins offer, with the broken ones contained."""

from __future__ import annotations

import hashlib
import importlib.metadata
import inspect
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import pluggy
from attrs import frozen

from wideshut._model.errors import InputError, PluginError, did_you_mean, explain, warn
from wideshut._registry import builtin
from wideshut._registry.entry import Entry, split_spec
from wideshut._registry.hooks import HOOKS, PROTOCOLS, Kind, Specifications

FILE_MODULE_PREFIX = "_wideshut_plugin_file_"


@frozen
class Fault:
    """Why the plugin `owner` was left out: all of it, or only the entry `name`."""

    owner: str
    message: str
    name: str | None = None

    def __str__(self) -> str:
        return f"plugin {self.owner!r}: {self.message}"


class Registry:
    """Problems, algorithms, reductions, strategies and settings, by name.

    `Registry()` has only the framework's own; `Registry.installed()` adds every installed
    plugin. A faulty plugin is left out with a warning and listed in `faults`; the rest work.
    """

    def __init__(self) -> None:
        self._entries: dict[Kind, dict[str, Entry]] = {kind: {} for kind in HOOKS}
        self._faults: list[Fault] = []
        self.register(builtin, "wideshut")

    @classmethod
    def installed(cls, files: Iterable[str | PathLike[str]] = ()) -> Self:
        """Every plugin in the `wideshut` entry-point group, and then the hooks in `files`."""
        registry = cls()
        points = importlib.metadata.entry_points(group="wideshut")
        # This distribution's own go first, so that a stranger cannot take their names.
        for point in sorted(points, key=lambda p: (p.dist and p.dist.name != "wideshut", p.name)):
            with registry._contained(point.name):
                registry.register(point.load(), point.name)
        for file in files:
            registry.register_file(file)
        return registry

    @property
    def faults(self) -> Sequence[Fault]:
        """What was left out, and why."""
        return tuple(self._faults)

    def register(self, plugin: object, name: str | None = None) -> None:
        """Add the hooks of a module or object. `name` is how it is listed as an owner."""
        owner = name or str(getattr(plugin, "__name__", type(plugin).__name__))
        with self._contained(owner):
            # A manager of its own, so that a faulty plugin cannot spoil another's hook call.
            manager = pluggy.PluginManager("wideshut")
            manager.add_hookspecs(Specifications)
            manager.register(plugin, owner)
            _check_hook_names(manager, plugin)
            for kind, hook in HOOKS.items():
                with self._contained(owner, doing=f"{hook}: "):
                    for offer in getattr(manager.hook, hook)():
                        self._accept(kind, owner, offer)

    def register_file(self, file: str | PathLike[str]) -> None:
        """Run a Python file and add its hooks, with no packaging."""
        path = Path(file)
        if not path.is_file():
            raise InputError(f"{path}: there is no such plugin file")
        with self._contained(path.name):
            self.register(_import_file(path), path.name)

    def entries(self, kind: Kind) -> Sequence[Entry]:
        """Everything of one kind, by rank and then by name."""
        return sorted(self._entries[kind].values(), key=lambda entry: (entry.rank, entry.name))

    def entry(self, kind: Kind, name: str) -> Entry:
        """One entry. A wrong name raises `InputError`, with the nearest right one."""
        known = self._entries[kind]
        if name in known:
            return known[name]
        for fault in self._faults:
            if _stem(name) == _stem(fault.name or fault.owner):
                raise InputError(f"the {kind} {name!r} could not be loaded: {fault}")
        choices = ", ".join(entry.name for entry in self.entries(kind)) or "none"
        raise InputError(
            f"there is no {kind} {name!r}.{did_you_mean(name, known)} The choices are {choices}."
        )

    def create(self, kind: Kind, spec: str) -> Any:
        """Build what `spec` names: `NAME`, or `NAME:key=value,key=value`."""
        name, options = split_spec(spec)
        return self.entry(kind, name).create(options)

    def _accept(self, kind: Kind, owner: str, offer: object) -> None:
        if not isinstance(offer, Mapping):
            raise PluginError(f"it must return {{name: class}}, not a {type(offer).__name__}")
        for name, factory in offer.items():
            with self._contained(owner, doing=f"{kind} {name!r}: ", name=str(name)):
                entry = Entry(kind, name, owner, factory)
                _check_entry(entry)
                if taken := self._entries[kind].get(name):
                    raise PluginError(f"the name is already taken by plugin {taken.owner!r}")
                self._entries[kind][name] = entry

    @contextmanager
    def _contained(self, owner: str, doing: str = "", name: str | None = None) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            self._faults.append(Fault(owner, doing + explain(error), name))
            warn(f"left out of {self._faults[-1]}" if doing else f"left out {self._faults[-1]}")


def _stem(name: str) -> str:
    return name.removesuffix(".py").replace("_", "-").removeprefix("wideshut-")


def _check_hook_names(manager: pluggy.PluginManager, plugin: object) -> None:
    offered = [caller.name for caller in manager.get_hookcallers(plugin) or ()]
    for name in offered:
        if name not in HOOKS.values():
            raise PluginError(f"there is no hook {name!r}.{did_you_mean(name, HOOKS.values())}")
    for name in HOOKS.values():
        if name not in offered and hasattr(plugin, name):
            raise PluginError(f"{name} is not marked with @wideshut.hookimpl")
    if not offered:
        raise PluginError("it has no function marked with @wideshut.hookimpl")


def _check_entry(entry: Entry) -> None:
    name: object = entry.name
    if not isinstance(name, str) or not re.fullmatch(r"[^\s:,=]+", name) or name == "all":
        raise PluginError("a name is text without spaces, ':', ',' or '=', and is not 'all'")
    if not callable(entry.factory):
        raise PluginError(f"register the class, not {type(entry.factory).__name__!r} objects")
    made = entry.create()
    protocol = PROTOCOLS[entry.kind]
    missing = [name for name in vars(protocol) if name[0] != "_" and not hasattr(made, name)]
    if missing:
        raise PluginError(
            f"{type(made).__name__} is not a {protocol.__name__}: it lacks {', '.join(missing)}"
        )
    if entry.kind in ("algorithm", "strategy"):
        _check_start(made, entry.kind)


def _check_start(made: Any, kind: Kind) -> None:
    """Algorithms and strategies have methods of the same names; only the arguments differ."""
    arguments = ["problem", "prices", *(["advice"] if kind == "strategy" else []), "rng"]
    try:
        inspect.signature(made.start).bind(*arguments)
    except TypeError:
        raise PluginError(
            f"{type(made).__name__} is not a {PROTOCOLS[kind].__name__}: "
            f"its start must take ({', '.join(arguments)})"
        ) from None


def _import_file(path: Path) -> ModuleType:
    source = path.read_bytes()
    name = FILE_MODULE_PREFIX + hashlib.sha256(source).hexdigest()[:16]
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
