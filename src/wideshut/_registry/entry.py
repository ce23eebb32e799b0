"""One registered name, and how `NAME:key=value,key=value` becomes an object."""

from __future__ import annotations

import inspect
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from attrs import frozen

from wideshut._model.errors import InputError, PluginError, did_you_mean, explain
from wideshut._registry.hooks import Kind

_DEFAULT_RANK = 100
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@frozen
class Entry:
    """A class registered under `name` by the plugin `owner`."""

    kind: Kind
    name: str
    owner: str
    factory: Callable[..., Any]

    @property
    def rank(self) -> float:
        """Its place in listings and among default algorithms, lowest first."""
        rank = getattr(self.factory, "rank", None)
        return rank if isinstance(rank, int | float) else _DEFAULT_RANK

    @property
    def summary(self) -> str:
        """The first line of its docstring."""
        return (self.factory.__doc__ or "").strip().partition("\n")[0]

    @property
    def options(self) -> Mapping[str, Any]:
        """Its options, with their defaults."""
        return {name: option.default for name, option in self._parameters().items()}

    def create(self, options: Mapping[str, str] | None = None) -> Any:
        """Build it, converting each option from text to the type of its parameter."""
        parameters = self._parameters()
        values = {}
        for key, text in (options or {}).items():
            name = key.replace("-", "_")
            if name not in parameters:
                known = f"Its options are {', '.join(parameters)}" if parameters else "It has none"
                raise InputError(
                    f"{self.name} has no option {key!r}.{did_you_mean(key, parameters)} {known}."
                )
            values[name] = _convert(f"{self.name}: {key}", text, parameters[name])
        try:
            return self.factory(**values)
        except ValueError as error:
            raise InputError(f"{self.name}: {error}") from error
        except Exception as error:
            raise PluginError(f"{self.name} ({self.owner}) raised {explain(error)}") from error

    def _parameters(self) -> dict[str, inspect.Parameter]:
        parameters = inspect.signature(self.factory).parameters.values()
        return {
            p.name: p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
        }


def split_spec(spec: str) -> tuple[str, dict[str, str]]:
    """`NAME:key=value,key=value` as the name and its options."""
    name, _, rest = spec.partition(":")
    options: dict[str, str] = {}
    for part in filter(str.strip, rest.split(",")):
        key, equals, value = (piece.strip() for piece in part.partition("="))
        if not (key and equals and value):
            raise InputError(f"in {spec!r}, {part!r} is not of the form key=value")
        if key in options:
            raise InputError(f"in {spec!r}, {key} is given twice")
        options[key] = value
    return name.strip(), options


def _convert(what: str, text: str, parameter: inspect.Parameter) -> object:
    # Read as words, since an annotation may be a string that names types not imported here.
    annotated = parameter.annotation is not parameter.empty
    types = set(
        re.findall(r"\w+", str(parameter.annotation if annotated else type(parameter.default)))
    )
    if "bool" in types:
        if text.lower() not in _TRUTHS:
            raise InputError(f"{what} must be true or false, not {text!r}")
        return _TRUTHS[text.lower()]
    open_ended = "str" in types or types.isdisjoint(("int", "float"))
    if "int" in types or ("NoneType" in types and not annotated):
        try:
            return int(text)
        except ValueError:
            pass
    if "float" in types or ("NoneType" in types and not annotated):
        try:
            if not math.isnan(number := float(text)):
                return number
        except ValueError:
            pass
    if open_ended:
        return text
    wanted = "a number" if "float" in types else "a whole number"
    raise InputError(f"{what} must be {wanted}, not {text!r}")
