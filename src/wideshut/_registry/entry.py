"""One registered name, and how `NAME:key=value,key=value` becomes an object."""

from __future__ import annotations

import inspect
import math
import re
import typing
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from attrs import frozen

from wideshut._model.errors import InputError, PluginError, did_you_mean, explain
from wideshut._registry.hooks import Kind

_DEFAULT_RANK = 100
_WANTED = {float: "a number", int: "a whole number", bool: "true or false"}
_BY_NAME = {kind.__name__: kind for kind in (*_WANTED, str, Path)}
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@frozen
class Entry:
    """One class in a `Registry`.

    Attributes:
        kind: What it is, such as "algorithm".
        name: The name that it is registered under.
        owner: The plugin that registered it.
        factory: The class, or a function that builds the object.
    """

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
        """Build the object.

        Args:
            options: Its options as text. Each is converted to the type of its parameter.
        """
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
            values[name] = _convert(f"{self.name}: {key}", text, self._types(parameters[name]))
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

    def _types(self, option: inspect.Parameter) -> list[object]:
        """The types that `option` may have, and the values of a `Literal`."""
        if option.annotation is option.empty:
            # A default of 1 with no annotation does not say that 0.5 is wrong.
            wider: dict[type, list[object]] = {type(None): [int, float, str], int: [int, float]}
            return wider.get(type(option.default), [type(option.default)])
        alone = SimpleNamespace(__annotations__={option.name: option.annotation})
        names = vars(typing) | getattr(inspect.getmodule(self._described), "__dict__", {})
        try:
            return _members(typing.get_type_hints(alone, names)[option.name])
        except Exception:
            # It names a type that is imported only for type checkers.
            return [_BY_NAME.get(word) for word in re.findall(r"\w+", str(option.annotation))]


def split_spec(spec: str) -> tuple[str, dict[str, str]]:
    """`NAME:key=value,key=value` as the name and its options."""
    name, _, rest = spec.partition(":")
    options: dict[str, str] = {}
    for part in filter(str.strip, rest.split(",")):
        key, equals, value = (piece.strip() for piece in part.partition("="))
        if not (key and equals and value):
            hint = ". Only compare and backtest take a list" if options and not equals else ""
            raise InputError(f"in {spec!r}, {part!r} is not of the form key=value{hint}")
        if key in options:
            raise InputError(f"in {spec!r}, {key} is given twice")
        options[key] = value
    return name.strip(), options


def _members(hint: object) -> list[object]:
    return [member for part in typing.get_args(hint) for member in _members(part)] or [hint]


def _convert(what: str, text: str, types: list[object]) -> object:
    choices = [each for each in types if isinstance(each, str)]
    if text in choices:
        return text
    if int in types:
        with suppress(ValueError):
            return int(text)
    if float in types:
        with suppress(ValueError):
            if not math.isnan(number := float(text)):
                return number
    if bool in types and text.lower() in _TRUTHS:
        return _TRUTHS[text.lower()]
    wanted = [words for kind, words in _WANTED.items() if kind in types]
    wanted += [f"one of {', '.join(choices)}"] if choices else []
    if wanted and str not in types:
        raise InputError(f"{what} must be {' or '.join(wanted)}, not {text!r}")
    return Path(text) if Path in types else text
