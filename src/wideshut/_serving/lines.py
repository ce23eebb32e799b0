"""The line protocol of `serve`: cutting a stream into lines, and reading each."""

from __future__ import annotations

import codecs
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum
from functools import lru_cache
from itertools import chain
from typing import Any, Generic

from attrs import define

from wideshut._inputs.row_parser import Named, RowParser
from wideshut._model.errors import InputError, PluginError, WideshutError, did_you_mean, explain
from wideshut._model.types import R, Row
from wideshut._roles.names import assign_roles
from wideshut._serving.hiring import ANY_TIME
from wideshut._serving.keys import Number, key_as_json, spellings, unquoted

LONGEST_LINE = 65_536
_CHUNK = 1 << 18


class Command(Enum):
    STATUS = "status"
    NEW_PERIOD = "new-period"
    QUOTE = "quote"


@define
class Call(Generic[R]):
    """What a line asks for. With no `command`, it is a request to serve.

    `key` is JSON. A line with an `error` may still have its `row`, by which a retry is known
    after a new plan has dropped its id. `header` is the Idempotency-Key that gave the key, as JSON.
    """

    key: str | None = None
    command: Command | None = None
    named: Named[R] | None = None
    row: Row | None = None
    time: str | None = None
    ignored: Sequence[str] = ()
    error: WideshutError | None = None
    header: str | None = None

    def spellings(self) -> tuple[str, ...]:
        """What a journal may have its key as. It may have several, so the exact one is first."""
        others = () if self.key is None else spellings(self.key)
        return others if self.header is None else (self.header, *others)


# Objects come as tuples of pairs, which shows a name given twice. Only NaN and Infinity are floats.
_decode = json.JSONDecoder(object_pairs_hook=tuple, parse_int=Number, parse_float=Number).decode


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


class LineReader(Generic[R]):
    """With `timed`, a request's time is used. With `strict`, a field that is not is an error."""

    def __init__(self, parser: RowParser[R], *, timed: bool, leased: bool, strict: bool) -> None:
        self._parser, self._strict, self._leased = parser, strict, leased
        self._timed, self._taken = timed, ("time",) if timed else ()

    def read(self, line: bytes | str) -> Call[R]:
        return self._read(line, None, is_routed=False)

    def read_body(self, body: bytes, command: Command | None, key: str | None) -> Call[R]:
        """An HTTP route gives the `command`, a header may give the `key`, and it is strict."""
        call = self._read(body.strip() or b"{}", command, is_routed=True)
        if key is None:
            return call
        meant = json.dumps(unquoted(key))
        if call.key is None:
            call.key, call.header = meant, json.dumps(key)
        elif call.key not in spellings(meant):
            return Call(call.key, error=InputError("the key and the Idempotency-Key differ"))
        return call

    def read_mapping(self, fields: Mapping[Any, object], command: Command | None) -> Call[R]:
        names, values = tuple(map(str, fields)), tuple(fields.values())
        key_at = _special_names(names)[0]
        call: Call[R] = Call(None if key_at is None else key_as_json(values[key_at]), command)
        try:
            self._fill(call, names, values, (key_at,), self._strict)
        except WideshutError as error:
            call.error = error
        return call

    def _read(self, line: bytes | str, command: Command | None, *, is_routed: bool) -> Call[R]:
        call: Call[R] = Call(None, command)
        try:
            names, values = zip(*_pairs(line), strict=True)
            key_at, command_at, twice = _special_names(names)
            if key_at is not None:
                call.key = key_as_json(values[key_at])
            if twice is not None:
                raise InputError(f"the line gives {twice!r} twice")
            if float in map(type, values):
                raise InputError("NaN and Infinity are not JSON numbers")
            if command_at is not None and values[command_at] is not None:
                call.command = _command(values[command_at])
                if is_routed and call.command is not command:
                    raise InputError(f"the command {call.command.value!r} has a route of its own")
            self._fill(call, names, values, (key_at, command_at), self._strict or is_routed)
        except WideshutError as error:
            call.error = error
        except Exception as error:
            call.error = PluginError(f"the instance could not read the request: {explain(error)}")
        return call

    def _fill(
        self,
        call: Call[R],
        names: tuple[str, ...],
        values: Sequence[object],
        special: Sequence[int | None],
        strict: bool,
    ) -> None:
        unused: Sequence[int] = range(len(names))
        if call.command is None or call.command is Command.QUOTE:
            call.row = row = self._parser.cells(names, values)
            call.time = self._parser.time_of(names, row) if self._timed else None
            row = row | {"time": ANY_TIME} if self._leased else row
            call.named = self._parser.read_row(row)
            unused = self._parser.unused(names, row, self._taken)
        elif call.command is Command.NEW_PERIOD and self._timed and "time" in names:
            call.time = self._parser.cells(names, values).get("time")
            special = (*special, names.index("time"))
        call.ignored = [names[at] for at in unused if at not in special and _is_filled(values[at])]
        if call.ignored and strict:
            call.row = None
            needs_roll = not self._timed and "time" in assign_roles(call.ignored, {})
            advice = ". A time is used only with --roll" * needs_roll
            raise InputError(f"{not_used(call.ignored)}, so the request is refused{advice}")


def _is_filled(value: object) -> bool:
    return bool(value.strip()) if isinstance(value, str) else value is not None


def not_used(fields: Sequence[str]) -> str:
    listed = ", ".join(repr(name[:40]) for name in fields[:10])
    return (
        f"the field {listed} is not used"
        if len(fields) == 1
        else f"the fields {listed} are not used"
    )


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
            f"The commands are {', '.join(names)}."
        ) from None
