"""The wrappers that a problem's options ask for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from wideshut._model.blame import blame
from wideshut._model.calendar import Calendar
from wideshut._model.errors import InputError, WideshutError
from wideshut._model.instance import Instance, ProblemWrapper
from wideshut._model.timetable import timetable_of
from wideshut._registry.entry import Entry, split_spec
from wideshut._registry.registry import Registry
from wideshut._wrappers.base import WrappedInstance

Lease: TypeAlias = Mapping[str, float] | Sequence[str] | str


def split_wrappers(
    registry: Registry, taken: Iterable[str], options: Mapping[str, str]
) -> tuple[dict[str, str], list[ProblemWrapper]]:
    """A problem's own options, among them those that it has `taken`, and its wrappers in order."""
    own, wrappers = dict(options), []
    for entry in registry.entries("wrapper"):
        if entry.name in own and entry.name not in taken:
            wrappers.append(entry.create(_options_of(entry, own)))
    return own, wrappers


def _options_of(entry: Entry, options: dict[str, str]) -> dict[str, str]:
    """Takes them out of `options`."""
    prefix, value = f"{entry.name}.", options.pop(entry.name)
    keys = [key for key in options if key.startswith(prefix)]
    given = {key.removeprefix(prefix): options.pop(key) for key in keys}
    return dict.fromkeys(list(entry.options)[:1], value) | given


def wrapped(instance: Instance[Any, Any], wrappers: Iterable[ProblemWrapper]) -> Instance[Any, Any]:
    for wrapper in wrappers:
        try:
            instance = wrapper.wrap(instance)
        except WideshutError:
            raise
        except ValueError as error:
            raise InputError(str(error)) from error
        except Exception as error:
            raise blame(wrapper, error) from error
    return instance


def leases_on(
    instance: Instance[Any, Any],
    spec: str,
    lease: Lease,
    period: str | None,
    day_start: str | None,
    registry: Registry,
) -> tuple[Instance[Any, Any], str]:
    """`--lease`, which is the wrapper of that name. Gives the new instance and `spec`.

    The wrappers of a spec are taken off, since leases may belong inside them.
    """
    if timetable_of(instance.problem):
        raise InputError("lease is given twice: this instance has leases already")
    pairs = [f"{k}={v}" for k, v in lease.items()] if isinstance(lease, Mapping) else lease
    text = pairs if isinstance(pairs, str) else " ".join("".join(str(p).split()) for p in pairs)
    more = {"lease": " ".join(text.split()), "lease.period": period and Calendar(period).period}
    more["lease.day_start"] = day_start
    added = {key: value for key, value in more.items() if value is not None}
    name, given = split_spec(spec)
    while spec and isinstance(instance, WrappedInstance):
        instance = instance.inner
    own = (
        split_wrappers(registry, registry.entry("problem", name).options, given)[0] if spec else {}
    )
    registry.entry("wrapper", "lease")
    options = {key: value for key, value in given.items() if key not in own} | added
    spec = f"{name}:{','.join(f'{key}={value}' for key, value in (given | added).items())}"
    return wrapped(instance, split_wrappers(registry, (), options)[1]), spec
