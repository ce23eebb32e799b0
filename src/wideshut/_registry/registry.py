"""The registry: every name that plugins offer, with the broken ones contained."""

from __future__ import annotations

import hashlib
import importlib.metadata
import importlib.util
import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import pluggy
from attrs import frozen

from wideshut._model.blame import located
from wideshut._model.conformity import mismatch
from wideshut._model.errors import InputError, PluginError, WideshutWarning, did_you_mean, warn
from wideshut._registry import builtin
from wideshut._registry.entry import Entry, split_spec
from wideshut._registry.hooks import HOOKS, PROTOCOLS, Kind, Specifications

FILE_MODULE_PREFIX = "_wideshut_plugin_file_"
_ADDED = "in-process"


@frozen
class Fault:
    """Why a plugin, or one of its entries, was left out of a `Registry`.

    Attributes:
        owner: The plugin's name.
        message: The cause.
        name: The entry that was left out, or None if the fault is not in one entry.
    """

    owner: str
    message: str
    name: str | None = None

    def __str__(self) -> str:
        return f"plugin {self.owner!r}: {self.message}"


class Registry:
    """Problems, algorithms, reductions, strategies and the other kinds of plugin, by name.

    `Registry()` holds only the framework's own entries. `Registry.installed()` adds every installed
    plugin. A faulty plugin is left out with a warning and is listed in `faults`. The other plugins
    still work.
    """

    def __init__(self) -> None:
        self._entries: dict[Kind, dict[str, Entry]] = {kind: {} for kind in HOOKS}
        self._faults: list[Fault] = []
        self.register(builtin, "wideshut")

    @classmethod
    def installed(cls, files: Iterable[str | PathLike[str]] = ()) -> Self:
        """A registry with every plugin in the `wideshut` entry-point group.

        Args:
            files: Python files whose hooks are added afterwards.
        """
        registry = cls()
        points = importlib.metadata.entry_points(group="wideshut")
        # This distribution's own go first, so that a stranger cannot take their names.
        for point in sorted(
            points, key=lambda p: (not p.dist or p.dist.name != "wideshut", p.name)
        ):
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
        """Add the hooks of a plugin.

        Args:
            plugin: A module, class or object that has hooks.
            name: The owner's name in listings. The default is the plugin's own name.
        """
        owner = name or str(getattr(plugin, "__name__", type(plugin).__name__))
        with self._contained(owner):
            plugin = plugin() if isinstance(plugin, type) else plugin
            # A manager of its own, so that a faulty plugin cannot spoil another's hook call.
            manager = pluggy.PluginManager("wideshut")
            manager.add_hookspecs(Specifications)
            manager.register(plugin, owner)
            marked = {caller.name: caller for caller in manager.get_hookcallers(plugin) or ()}
            meant = sorted({*marked, *_named_like_hooks(plugin)})
            if not meant:
                raise PluginError("it has no function marked with @wideshut.hookimpl")
            for hook in meant:
                with self._contained(owner, doing=f"{hook}: "):
                    self._accept(_kind_of(hook), owner, _call(marked.get(hook)))

    def register_file(self, file: str | PathLike[str]) -> None:
        """Run a Python file and add its hooks. The file need not be packaged.

        Args:
            file: The path. It may be the `__init__.py` of a package that uses relative imports.
        """
        path = Path(file)
        if not path.is_file():
            raise InputError(f"{path}: there is no such plugin file")
        owner = f"{path.resolve().parent.name}/{path.name}" if _is_package(path) else path.name
        with self._contained(owner):
            self.register(_import_file(path), owner)

    def add(self, kind: Kind, name: str, factory: Callable[..., Any]) -> None:
        """Register one class without a hook, as in a notebook. A faulty one raises `PluginError`.

        Adding a name again replaces what `add` put there, so a cell can be run twice.

        Args:
            name: The name to register it under.
            factory: The class, or a function that builds the object.
        """
        if kind not in HOOKS:
            raise InputError(f"there is no kind {kind!r}. The kinds are {', '.join(HOOKS)}.")
        try:
            self._insert(Entry(kind, name, _ADDED, factory))
        except PluginError as error:
            raise PluginError(f"{kind} {name!r}: {error}") from error

    def entries(self, kind: Kind) -> Sequence[Entry]:
        """Every entry of one kind, by rank and then by name."""
        return sorted(self._entries[kind].values(), key=lambda entry: (entry.rank, entry.name))

    def entry(self, kind: Kind, name: str) -> Entry:
        """Look up one entry. An unknown name raises `InputError`, which suggests the nearest.

        Args:
            name: The registered name.
        """
        known = self._entries[kind]
        if name in known:
            return known[name]
        for fault in self._faults:
            if stem(name) == stem(fault.name or fault.owner):
                raise InputError(f"the {kind} {name!r} could not be loaded: {fault}")
        for other, entries in self._entries.items():
            if name in entries and {kind, other} == {"algorithm", "strategy"}:
                raise InputError(f"there is no {kind} {name!r}: give that name as --{other}")
        choices = ", ".join(entry.name for entry in self.entries(kind)) or "none"
        raise InputError(
            f"there is no {kind} {name!r}.{did_you_mean(name, known)} The choices are {choices}."
        )

    def create(self, kind: Kind, spec: str) -> Any:
        """Build an object from its name and options.

        Args:
            spec: `NAME`, or `NAME:key=value,key=value`.
        """
        name, options = split_spec(spec)
        return self.entry(kind, name).create(options)

    def _accept(self, kind: Kind, owner: str, offer: object) -> None:
        if not isinstance(offer, Mapping):
            given = "None" if offer is None else f"a {type(offer).__name__}"
            raise PluginError(f"it must return {{name: class}}, not {given}")
        for name, factory in offer.items():
            with self._contained(owner, doing=f"{kind} {name!r}: ", name=str(name)):
                self._insert(Entry(kind, name, owner, factory))

    def _insert(self, entry: Entry) -> None:
        _check_entry(entry)
        taken = self._entries[entry.kind].get(entry.name)
        if taken and taken != entry and not taken.owner == entry.owner == _ADDED:
            raise PluginError(f"the name is already taken by plugin {taken.owner!r}")
        self._entries[entry.kind][entry.name] = entry

    @contextmanager
    def _contained(self, owner: str, doing: str = "", name: str | None = None) -> Iterator[None]:
        try:
            # What a plugin prints as it loads must not end up in a result.
            with redirect_stdout(sys.stderr):
                yield
        except (Exception, SystemExit) as error:
            if isinstance(error, WideshutWarning):
                raise  # The caller has asked for warnings as errors.
            self._faults.append(Fault(owner, doing + located(error), name))
            warn(f"left out of {self._faults[-1]}" if doing else f"left out {self._faults[-1]}")


def stem(name: str) -> str:
    """What the usual spellings of one plugin's name have in common."""
    name = name.removesuffix("/__init__.py").rpartition("/")[2].removesuffix(".py")
    return name.replace("_", "-").removeprefix("wideshut-")


def _named_like_hooks(plugin: object) -> list[str]:
    names = [name for name in dir(plugin) if name.startswith("wideshut_")]
    return [name for name in names if inspect.isroutine(getattr(plugin, name))]


def _kind_of(hook: str) -> Kind:
    for kind, name in HOOKS.items():
        if name == hook:
            return kind
    raise PluginError(f"there is no such hook.{did_you_mean(hook, HOOKS.values())}")


def _call(hook: pluggy.HookCaller | None) -> object:
    if hook is None:
        raise PluginError("it is not marked with @wideshut.hookimpl")
    offers = hook()
    if len(offers) > 1:
        raise PluginError("the plugin implements it more than once")
    return offers[0] if offers else None


def _check_entry(entry: Entry) -> None:
    name: object = entry.name
    if not isinstance(name, str) or not re.fullmatch(r"[^\s:,=]+", name) or name == "all":
        raise PluginError("a name is text without spaces, ':', ',' or '=', and is not 'all'")
    if not callable(entry.factory):
        raise PluginError(f"register the class, not {type(entry.factory).__name__!r} objects")
    protocol = PROTOCOLS[entry.kind]
    required = [key for key, value in entry.options.items() if value is inspect.Parameter.empty]
    if required:
        wrong_kind = isinstance(entry.factory, type) and mismatch(entry.factory, protocol)
        raise PluginError(wrong_kind or f"every option needs a default, and {required[0]} has none")
    made = entry.create()
    if wrong := mismatch(made, protocol):
        raise PluginError(wrong)
    if entry.kind == "reduction" and not isinstance(made.setting, str):
        raise PluginError(f"its setting must be the name of a setting, not {made.setting!r}")


def _is_package(path: Path) -> bool:
    return path.name == "__init__.py"


def _import_file(path: Path) -> ModuleType:
    source = path.read_bytes()
    # Named by content, so that an edited file is run afresh and no real module is shadowed.
    digest = hashlib.sha256(source)
    for part in sorted(path.parent.rglob("*.py")) if _is_package(path) else ():
        digest.update(part.read_bytes())
    name = FILE_MODULE_PREFIX + digest.hexdigest()[:16]
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        if _is_package(path):
            module.__package__, module.__path__ = name, [str(path.resolve().parent)]
        try:
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    _offer_by_name(path, sys.modules[name])
    return sys.modules[name]


def _offer_by_name(path: Path, module: ModuleType) -> None:
    """Let later files import this one, unless its name is that of another module."""
    name = path.resolve().parent.name if _is_package(path) else path.stem
    if name in sys.modules:
        free = getattr(sys.modules[name], "__name__", "").startswith(FILE_MODULE_PREFIX)
    elif free := name.isidentifier():
        spec = importlib.util.find_spec(name)
        free = spec is None or Path(spec.origin or "").resolve() == path.resolve()
    if free:
        sys.modules[name] = module
