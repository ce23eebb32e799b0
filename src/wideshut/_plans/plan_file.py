"""The envelope of a saved plan: JSON with a format number and a checksum."""

from __future__ import annotations

import hashlib
import json
import string
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from wideshut._model.errors import InputError
from wideshut._tables.output import write_whole

FORMAT = 3
_KIND = "wideshut-plan"
_LARGEST_FILE = 1 << 30
_BASE64 = f"{string.ascii_letters}{string.digits}+/=".encode()


def digest(value: object) -> str:
    """SHA-256 of the content alone: spacing, the order of names, and 1 for 1.0 do not count."""
    hashed = hashlib.sha256()
    for piece in _canonical(value):
        hashed.update(piece)
    return hashed.hexdigest()


def _canonical(value: object) -> Iterator[bytes]:
    """Compact JSON with sorted names. A stored table's base64 is too long to encode in vain."""
    if isinstance(value, dict) and value and all(isinstance(name, str) for name in value):
        for at, name in enumerate(sorted(value)):
            yield f"{',' if at else '{'}{json.dumps(name)}:".encode()
            yield from _canonical(value[name])
        yield b"}"
    elif isinstance(value, str) and value.isascii() and _is_base64(text := value.encode()):
        yield from (b'"', text, b'"')
    else:
        plain = json.loads(json.dumps(value), parse_float=_plain_number)
        yield json.dumps(plain, sort_keys=True, separators=(",", ":")).encode()


def _is_base64(text: bytes) -> bool:
    return not text.translate(None, _BASE64)


def write_document(path: Path, body: Mapping[str, Any]) -> None:
    document = {"format": FORMAT, "kind": _KIND, **body}
    document["checksum"] = digest(document)
    fields = [f' "{name}": {json.dumps(part, allow_nan=False)}' for name, part in document.items()]
    write_whole(path, "{\n" + ",\n".join(fields) + "\n}\n")


def read_document(path: Path) -> dict[str, Any]:
    document = _parse(path)
    version = document.get("format")
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(
            f"{path}: the plan has format {version}, which is newer than this release reads "
            f"({FORMAT}); upgrade wideshut"
        )
    if document.pop("checksum", None) != digest(document):
        raise damaged(path, "it does not match its checksum; a plan cannot be edited by hand")
    return document


def damaged(path: Path, detail: str) -> InputError:
    return InputError(f"{path}: the plan is damaged ({detail})")


def _parse(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(f"{path}: a plan may have at most {_LARGEST_FILE >> 20} MiB")
        with path.open("rb") as file:
            content = file.read(_LARGEST_FILE if path.is_file() else _LARGEST_FILE >> 4)
    except OSError as error:
        raise InputError(f"{path}: the plan cannot be read: {error.strerror}") from None
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        if _KIND.encode() in content:
            raise damaged(path, f"it is not whole JSON: {error}") from None
        document = None
    if not isinstance(document, dict) or document.get("kind") != _KIND:
        raise InputError(
            f"{path}: this is not a wideshut plan, or it is damaged; `wideshut plan` writes one"
        )
    return document


def _plain_number(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() else number
