"""Which problem a file holds, and loading it with a loader that may be a stranger's."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wideshut._inputs.catalogue import read_catalogue
from wideshut._inputs.numbers import Numbers
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.source import Input
from wideshut._model.errors import InputError, PluginError, WideshutError, explain
from wideshut._model.instance import Instance, ProblemLoader
from wideshut._registry.registry import Registry

_COMMON_SUFFIXES = (".csv", ".tsv", ".txt")
_MEMBERS = ("problem", "item_ids", "parse", "row", "universe")


def load_with(loader: ProblemLoader, name: str, source: Input) -> Instance[Any, Any]:
    try:
        instance: object = loader.load(source.carrier())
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
    claimants = {name: one for name, one in willing.items() if not _takes_anything(one, source)}
    loaded, errors = _attempts(claimants or willing, source)
    if len(loaded) == 1:
        return loaded.popitem()
    if loaded:
        choices = " or ".join(f"--problem {name}" for name in loaded)
        raise InputError(f"{source.name}: it could be more than one problem. Give {choices}")
    if len(claimants) == 1:
        raise errors.popitem()[1]
    if not claimants and not Numbers.found_in(source.carrier()):
        # A table that no problem could read has a more exact complaint than theirs.
        read_catalogue(source.carrier())
    reasons = errors if claimants else objections | errors
    listed = "".join(f"\n  {name}: {why}" for name, why in reasons.items())
    raise InputError(f"{source.name}: say which problem this is, with --problem.{listed}")


def _objection(loader: ProblemLoader, source: Input) -> str | None:
    try:
        objection = loader.objection(source.carrier())
    except (Exception, SystemExit) as error:
        return explain(error)
    return None if objection is None else str(objection)


def _takes_anything(loader: ProblemLoader, source: Input) -> bool:
    """A loader that also claims a file of nonsense has told us nothing about this one."""
    suffix = source.path.suffix if source.path.suffix.lower() in _COMMON_SUFFIXES else ""
    decoy = Input(Path(f"nonsense{suffix}"), ReadOptions())
    decoy.stored = b"nonsense\n"
    return _objection(loader, decoy) is None


def _attempts(
    loaders: Mapping[str, ProblemLoader], source: Input
) -> tuple[dict[str, Instance[Any, Any]], dict[str, WideshutError]]:
    loaded, errors = {}, {}
    for name, loader in loaders.items():
        try:
            loaded[name] = load_with(loader, name, source)
        except WideshutError as error:
            errors[name] = error
    return loaded, errors
