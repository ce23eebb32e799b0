"""Retry keys. One is stored as JSON, in the spelling in which it first came."""

from __future__ import annotations

import json
import math
import re
from numbers import Integral

from wideshut._model.errors import InputError

_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?", re.A)
# A structured string of RFC 8941, as the IETF's draft has the Idempotency-Key.
_QUOTED = re.compile(r'"((?:[^"\\]|\\["\\])*)"')


class Number(str):
    """A number as it was typed, since it may be an id."""

    __slots__ = ()


def key_as_json(key: object) -> str | None:
    if key is None:
        return None
    if type(key) is Number:
        return str(key)
    if isinstance(key, str) and key:
        return json.dumps(key)
    if isinstance(key, Integral) and not isinstance(key, bool):
        return str(int(key))
    if isinstance(key, float) and math.isfinite(key):
        return repr(float(key))
    raise InputError("a key must be a number, or text that is not empty")


def unquoted(header: str) -> str:
    quoted = _QUOTED.fullmatch(header)
    return re.sub(r"\\(.)", r"\1", quoted[1]) if quoted else header


def spellings(key: str) -> tuple[str, ...]:
    """All that a journal may hold for `key`, which is first.

    A number is the same key as its text. An earlier release kept the quotes of a header.
    """
    if key[0] != '"':
        return key, f'"{key}"', f'"\\"{key}\\""'
    inner = key[1:-1]
    if "\\" in inner:
        escaped = re.sub(r'["\\]', r"\\\g<0>", json.loads(key))
        return key, json.dumps(f'"{escaped}"')
    quoted = f'"\\"{inner}\\""'
    return (key, inner, quoted) if _NUMBER.fullmatch(inner) else (key, quoted)
