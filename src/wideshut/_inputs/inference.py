"""Which problem a file holds, and loading it with a loader that may be a stranger's."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from typing import Any

from wideshut._inputs.catalogue import read_catalogue
from wideshut._inputs.numbers import Numbers
from wideshut._inputs.source import Input
from wideshut._model.errors import InputError, PluginError, WideshutError, explain
from wideshut._model.instance import Instance, ProblemLoader
from wideshut._registry.registry import Registry
from wideshut._tables.options import chosen_layout

_MEMBERS = ("problem", "item_ids", "parse", "row", "universe")


def load_with(loader: ProblemLoader, name: str, source: Input) -> Instance[Any, Any]:
    try:
        if known := _other_formats(loader, source):
            layout = chosen_layout(source.options)
            raise InputError(f"--format must be {' or '.join(known)} here, not {layout!r}")
        instance = _call(loader.load, source)
    except ValueError as error:
        placed = (f"{source.name}:", f"{source.name},")
        if isinstance(error, InputError) and str(error).startswith(placed):
            raise
        raise InputError(f"{source.name}: {error}") from error
    except WideshutError:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"{name} raised {explain(error)} on reading {source.name}") from error
    if not isinstance(instance, Instance):
        lacks = ", ".join(member for member in _MEMBERS if not hasattr(instance, member))
        raise PluginError(
            f"{name} loaded a {type(instance).__name__}, which is not an Instance: it lacks {lacks}"
        )
    return instance


def infer(source: Input, registry: Registry) -> tuple[str, Instance[Any, Any]]:
    """The one problem that raises no objection to `source`, and can load it."""
    loaders = {entry.name: entry.create() for entry in registry.entries("problem")}
    objections = {name: _objection(loader, source) for name, loader in loaders.items()}
    willing = {name: loaders[name] for name, why in objections.items() if why is None}
    claimants = {name: one for name, one in willing.items() if not _never_objects(one)}
    loaded, errors = {}, {}
    for name, loader in (claimants or willing).items():
        try:
            loaded[name] = load_with(loader, name, source)
        except WideshutError as error:
            errors[name] = error
    if len(loaded) == 1:
        return loaded.popitem()
    if loaded:
        choices = " or ".join(f"--problem {name}" for name in loaded)
        raise InputError(f"{source.name}: it could be more than one problem. Give {choices}")
    if len(claimants) == 1:
        raise errors.popitem()[1]
    if not claimants and not Numbers.found_in(source.lend()):
        # A table that no problem could read has a more exact complaint than theirs.
        read_catalogue(source.lend())
    reasons = errors if claimants else objections | errors
    listed = "".join(f"\n  {name}: {why}" for name, why in reasons.items())
    raise InputError(f"{source.name}: say which problem this is, with --problem.{listed}")


def _objection(loader: ProblemLoader, source: Input) -> str | None:
    if known := _other_formats(loader, source):
        return f"its layouts are --format {' and '.join(known)}"
    try:
        objection = _call(loader.objection, source)
    except (Exception, SystemExit) as error:
        return explain(error)
    return None if objection is None else str(objection)


def declared(loader: ProblemLoader, what: str) -> Sequence[str] | None:
    """Its `roles` or `formats`. A `load` that takes no options may only have inherited them."""
    return getattr(loader, what, None) if _takes_options(loader.load) else None


def _other_formats(loader: ProblemLoader, source: Input) -> Sequence[str]:
    """The layouts of `loader`, if the user chose one that is not among them."""
    known = declared(loader, "formats") or ()
    return () if chosen_layout(source.options) in (None, *known) else known


def _takes_options(method: Callable[..., object]) -> bool:
    options = inspect.signature(method).parameters.get("options")
    return options is not None and options.kind is options.KEYWORD_ONLY


def _call(method: Callable[..., object], source: Input) -> object:
    handed = {"options": source.options} if _takes_options(method) else {}
    return method(source.lend(), **handed)


def _never_objects(loader: ProblemLoader) -> bool:
    """An `objection` that calls nothing, as `return None` does, has not looked at the file."""
    code = getattr(loader.objection, "__code__", None)
    return code is not None and not (code.co_names or code.co_freevars)
