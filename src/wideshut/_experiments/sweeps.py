"""`NAME:key=a,b,c`: one plugin, tried with several values of an option."""

from __future__ import annotations

import itertools
import math
from contextlib import suppress
from typing import TypeAlias

from wideshut._model.errors import InputError
from wideshut._registry.entry import split_spec

Option: TypeAlias = int | float | str

_MOST_COMBINATIONS = 1_000


def swept(spec: str) -> list[str]:
    """A plain spec for each combination of values. One with no list of values stays as typed."""
    name, _, rest = spec.partition(":")
    options: list[list[str]] = []
    for part in filter(None, map(str.strip, rest.split(","))):
        if "=" in part or not options:
            options.append([part])
        else:
            options[-1].append(f"{options[-1][0].partition('=')[0]}={part}")
    if (count := math.prod(map(len, options))) == 1:
        return [spec]
    if count > _MOST_COMBINATIONS:
        raise InputError(
            f"the sweep of {name} has {count:,} combinations, past the limit of "
            f"{_MOST_COMBINATIONS:,}"
        )
    return list(dict.fromkeys(f"{name}:{','.join(each)}" for each in itertools.product(*options)))


def options_in(spec: str | None) -> dict[str, Option]:
    """The options that a plain spec gives, with numbers as numbers."""
    return {key.replace("-", "_"): _value(text) for key, text in split_spec(spec or "")[1].items()}


def _value(text: str) -> Option:
    for kind in (int, float):
        with suppress(ValueError):
            if math.isfinite(number := kind(text)):
                return number
    return text
