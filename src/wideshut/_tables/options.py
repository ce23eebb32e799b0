"""What the user says about files that cannot be read without asking, and the limits on them."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from attrs import Attribute, field, frozen

from wideshut._model.checks import check_count
from wideshut._model.errors import InputError

# Leaves room for sums, which overflow at 1.8e308.
LARGEST_NUMBER = 1e300
DECIMAL_MARKS = {"decimal-point": ".", "decimal-comma": ","}
MATRIX_FORMATS = ("matrix", "matrix-by-item")


def _variable(limit: str) -> str:
    return f"WIDESHUT_{limit.upper()}"


def _from_environment(limit: str, default: int) -> int:
    text = os.environ.get(_variable(limit), "").strip()
    try:
        return int(float(text)) if text else default
    except (ValueError, OverflowError):
        raise InputError(f"{_variable(limit)} must be a number such as 4e9, not {text!r}") from None


def _at_least_one(_: object, attribute: Attribute[Any], value: object) -> None:
    check_count(attribute.name, value, 1)


def _text_encoding(_: object, __: object, name: str | None) -> None:
    try:
        "".encode(name or "utf-8")
    except (LookupError, ValueError):
        raise InputError(f"--encoding {name!r} is not an encoding, such as cp1250") from None


def as_texts(values: object) -> tuple[str, ...]:
    given = values if isinstance(values, list | tuple | set) else [values]
    return tuple(str(value).strip() for value in given)


@frozen(kw_only=True)
class FileOptions:
    """The part of `ReadOptions` that is about bytes and sizes."""

    format: str | None = None
    encoding: str | None = field(default=None, validator=_text_encoding)
    sheet: Sequence[str] = field(default=(), converter=as_texts)
    plan_format: int | None = None
    max_file_bytes: int = field(
        factory=lambda: _from_environment("max_file_bytes", 10**9), validator=_at_least_one
    )
    max_unpacked_bytes: int = field(
        factory=lambda: _from_environment("max_unpacked_bytes", 10**9), validator=_at_least_one
    )
    max_dimension: int = field(
        factory=lambda: _from_environment("max_dimension", 5 * 10**7), validator=_at_least_one
    )
    max_cells: int = field(
        factory=lambda: _from_environment("max_cells", 2 * 10**8), validator=_at_least_one
    )


def check_limit(options: FileOptions, limit: str, size: float, what: str) -> None:
    """`what` says where and what is too large, such as "a.csv: its size in bytes"."""
    most = getattr(options, limit)
    if size > most:
        raise InputError(
            f"{what} is above the limit of {most:,}. To raise the limit, set {_variable(limit)}"
        )


def chosen_formats(options: FileOptions) -> list[str]:
    return (options.format or "").lower().replace(",", " ").split()


def chosen_layout(options: FileOptions) -> str | None:
    layouts = [f for f in chosen_formats(options) if f not in (*DECIMAL_MARKS, *MATRIX_FORMATS)]
    return ",".join(layouts) or None


def chosen_matrix(options: FileOptions) -> str | None:
    return next((name for name in chosen_formats(options) if name in MATRIX_FORMATS), None)


def chosen_decimal_mark(options: FileOptions) -> str | None:
    return next(
        (DECIMAL_MARKS[name] for name in chosen_formats(options) if name in DECIMAL_MARKS), None
    )
