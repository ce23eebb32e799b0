"""The line protocol of `serve`: cutting a stream into lines, and reading each."""

from __future__ import annotations

import codecs
import json
import math
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from functools import lru_cache
from itertools import chain
from numbers import Integral
from typing import Any, TypeAlias

from wideshut._inputs.row_parser import Named, RowParser
from wideshut._model.errors import InputError, PluginError, WideshutError, did_you_mean, explain
from wideshut._model.types import R

LONGEST_LINE = 65_536
_CHUNK = 1 << 18


class Command(Enum):
    STATUS = "status"
    NEW_PERIOD = "new-period"


Call: TypeAlias = tuple[str | None, Named[R] | Command | WideshutError]
"""A line's key as JSON, and what it asks for or what is wrong with it."""


class _Number(str):
    """A number as it was typed, since it may be an id."""

    __slots__ = ()


# Objects come as tuples of pairs, which shows a name given twice. Only NaN and Infinity are floats.
_decode = json.JSONDecoder(object_pairs_hook=tuple, parse_int=_Number, parse_float=_Number).decode


def waiting_lines(read: Callable[[int], bytes]) -> Iterator[list[bytes]]:
    """Each time, the lines that have come in whole, without waiting for more.

    Blank lines are dropped. Of an over-long line only enough is kept to know it for one.
    """
    rest = b""
    for chunk in _as_utf8(iter(lambda: read(_CHUNK), b"")):
        *lines, rest = (rest + chunk).replace(b"\r", b"\n").split(b"\n")
        rest = rest[: LONGEST_LINE + 1]
        if lines := [line for line in lines if line.strip() or len(line) > LONGEST_LINE]:
            yield lines
    if rest.strip():
        yield [rest]


def _as_utf8(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Windows tools save UTF-16, and mark it so."""
    first = next(chunks, b"")
    if not first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return chain([first], chunks) if first else iter(())
    texts = codecs.iterdecode(chain([first], chunks), "utf-16", "replace")
    return (text.encode() for text in texts)


def key_as_json(key: object) -> str | None:
    if key is None:
        return None
    if type(key) is _Number:
        return str(key)
    if isinstance(key, str) and key:
        return json.dumps(key)
    if isinstance(key, Integral) and not isinstance(key, bool):
        return str(int(key))
    if isinstance(key, float) and math.isfinite(key):
        return repr(float(key))
    raise InputError("a key must be a number, or text that is not empty")


def key_in(row: Mapping[Any, Any]) -> Any:
    """The key of a row, found as that of a line is."""
    key_at, _, _ = _special_names(tuple(map(str, row)))
    return None if key_at is None else tuple(row.values())[key_at]


def read_line(line: bytes | str, reader: RowParser[R]) -> Call[R]:
    key = None
    try:
        names, values = zip(*_pairs(line), strict=True)
        key_at, command_at, twice = _special_names(names)
        if key_at is not None:
            key = key_as_json(values[key_at])
        if twice is not None:
            raise InputError(f"the line gives {twice!r} twice")
        if float in map(type, values):
            raise InputError("NaN and Infinity are not JSON numbers")
        if command_at is not None and values[command_at] is not None:
            return key, _command(values[command_at])
        return key, reader.read(names, values)
    except WideshutError as error:
        return key, error
    except Exception as error:
        return key, PluginError(f"the instance could not read the request: {explain(error)}")


def error_line(error: WideshutError) -> str:
    return json.dumps({"error": str(error), "code": error.exit_status})


def _pairs(line: bytes | str) -> tuple[tuple[str, Any], ...]:
    if len(line) > LONGEST_LINE:
        raise InputError(f"the line is too long: the most is {LONGEST_LINE} bytes")
    try:
        text = line if isinstance(line, str) else line.decode()
        pairs = _decode(text.removeprefix("\ufeff"))
    except UnicodeDecodeError as error:
        raise InputError(f"the line is not UTF-8 text, at byte {error.start + 1}") from None
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at")
        raise InputError(
            f"the line is not JSON: {cause} at column {error.colno}. Send one whole object a line"
        ) from None
    except RecursionError:
        raise InputError("the line is nested too deeply") from None
    if type(pairs) is not tuple:
        raise InputError('a line must be one JSON object, such as {"request": "4"}')
    return pairs or (("request", None),)


@lru_cache(maxsize=64)
def _special_names(names: tuple[str, ...]) -> tuple[int | None, int | None, str | None]:
    """Where the key and the command are, and a name that is given twice."""
    positions: dict[str, int] = {}
    twice = None
    for position, name in enumerate(names):
        if positions.setdefault(name.strip().lower(), position) != position:
            twice = name
    return positions.get("key"), positions.get("command"), twice


def _command(name: object) -> Command:
    try:
        return Command(name)
    except ValueError:
        names = [command.value for command in Command]
        shown = str(name)[:40]
        raise InputError(
            f"there is no command {shown!r}.{did_you_mean(shown, names)} "
            f"The commands are {' and '.join(names)}."
        ) from None
