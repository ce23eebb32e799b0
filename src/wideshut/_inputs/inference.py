"""Which problem a file holds, and loading it with a loader that may be a stranger's."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from wideshut._inputs.listing import listing_of
from wideshut._inputs.numbers import holds_numbers
from wideshut._inputs.source import Input, options_for_loader
from wideshut._model.errors import InputError, PluginError, WideshutError, explain
from wideshut._model.instance import Instance, ProblemLoader
from wideshut._registry.registry import Registry
from wideshut._roles.names import columns_called
from wideshut._roles.options import flagged_columns
from wideshut._tables.options import chosen_layout

_MEMBERS = ("problem", "item_ids", "parse", "row", "universe")


def load_with(loader: ProblemLoader, name: str, source: Input) -> Instance[Any, Any]:
    source.job.roles, source.was_listed = getattr(loader, "roles", ()), False
    try:
        if known := _other_formats(loader, source):
            layout = chosen_layout(source.options)
            raise InputError(f"--format must be {' or '.join(known)} here, not {layout!r}")
        instance: object = loader.load(source.path, options=options_for_loader(source))
    except ValueError as error:
        names = [source.name, *(each.name for each in source.joined.values())]
        names += [str(source.options.roads), *(each.name for each in source.wanted.demand)]
        if isinstance(error, InputError) and str(error).startswith(tuple(names)):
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
    if not source.was_opened and (flagged := flagged_columns(source.options)):
        with suppress(InputError):
            if any(columns_called(each, source.read_sheet().names) for each in flagged):
                raise PluginError(
                    f"{name} read {source.name} without the flags for its columns. Its loader "
                    "must pass `options` on, as in read_table(source, options)"
                )
    return instance


def infer(source: Input, registry: Registry) -> tuple[str, ProblemLoader, Instance[Any, Any]]:
    """The one problem that raises no objection to `source`, and can load it."""
    reasons: dict[str, object] = {}
    loaded, was_listed = [], False
    for entry in registry.entries("problem"):
        reasons[entry.name] = _objection(loader := entry.create(), source)
        try:
            if reasons[entry.name] is None:
                loaded.append((entry.name, loader, load_with(loader, entry.name, source)))
                was_listed = source.was_listed
        except WideshutError as error:
            reasons[entry.name] = error
    if len(loaded) == 1:
        source.was_listed = was_listed
        return loaded[0]
    if loaded:
        choices = " or ".join(f"--problem {name}" for name, *_ in loaded)
        raise InputError(f"{source.name}: it could be more than one problem. Give {choices}")
    failures = [why for why in reasons.values() if isinstance(why, WideshutError)]
    if len(failures) == 1:
        raise failures[0]
    if not failures and not holds_numbers(source):
        # A table that no problem could read has a more exact complaint than theirs.
        source.once(listing_of)
    listed = "".join(f"\n  {name}: {why}" for name, why in reasons.items())
    raise InputError(f"{source.name}: say which problem this is, with --problem.{listed}")


def _objection(loader: ProblemLoader, source: Input) -> str | None:
    if known := _other_formats(loader, source):
        return f"its layouts are --format {' and '.join(known)}"
    try:
        objection = loader.objection(source.path, options=options_for_loader(source))
    except (Exception, SystemExit) as error:
        return explain(error)
    return None if objection is None else str(objection)


def _other_formats(loader: ProblemLoader, source: Input) -> Sequence[str]:
    """The layouts of `loader`, if the user chose one that is not among them."""
    known = getattr(loader, "formats", ())
    return () if chosen_layout(source.options) in (None, *known) else known
