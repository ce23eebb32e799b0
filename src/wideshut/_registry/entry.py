"""One registered name, and how `NAME:key=value,key=value` becomes an object."""

from __future__ import annotations

import inspect
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from attrs import frozen

from wideshut._model.errors import InputError, PluginError, did_you_mean, explain
from wideshut._registry.hooks import Kind

_DEFAULT_RANK = 100
_WANTED = {"float": "a number", "int": "a whole number", "bool": "true or false"}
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
        rank = getattr(self._described, "rank", None)
        return rank if isinstance(rank, int | float) else _DEFAULT_RANK

    @property
    def summary(self) -> str:
        """The first line of its docstring."""
        return (self._described.__doc__ or "").strip().partition("\n")[0]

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
            if name in values:
                raise InputError(f"{self.name}: {key} is given twice")
            values[name] = _convert(f"{self.name}: {key}", text, parameters[name])
        try:
            return self.factory(**values)
        except ValueError as error:
            raise InputError(f"{self.name}: {error}") from error
        except (Exception, SystemExit) as error:
            raise PluginError(f"{self.name} ({self.owner}) raised {explain(error)}") from error

    @property
    def _described(self) -> object:
        return self.factory.func if isinstance(self.factory, partial) else self.factory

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
    hint = str(parameter.annotation if annotated else type(parameter.default))
    if literal := re.fullmatch(r"(?:\w+\.)?Literal\[(['\"].*)\](?: \| None)?", hint):
        choices = re.findall(r"['\"]([^'\"]*)['\"]", literal[1])
        if text not in choices:
            raise InputError(f"{what} must be one of {', '.join(choices)}, not {text!r}")
        return text
    types = set(re.findall(r"\w+", hint))
    if not annotated and parameter.default is None:
        types = {"int", "float", "str"}
    if "int" in types:
        with suppress(ValueError):
            return int(text)
    # A default of 1 with no annotation does not say that 0.5 is wrong.
    if "float" in types or ("int" in types and not annotated):
        with suppress(ValueError):
            if not math.isnan(number := float(text)):
                return number
    if "bool" in types and text.lower() in _TRUTHS:
        return _TRUTHS[text.lower()]
    wanted = [words for name, words in _WANTED.items() if name in types]
    if wanted and "str" not in types:
        raise InputError(f"{what} must be {' or '.join(wanted)}, not {text!r}")
    return Path(text) if "Path" in types else text
