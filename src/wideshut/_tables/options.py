"""What the user says about files that cannot be read without asking, and the limits on them."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from attrs import Attribute, field, frozen

from wideshut._model.checks import check_count
from wideshut._model.errors import InputError, did_you_mean
from wideshut._tables.roles import ROLES, columns_called, plain, role_named

# Leaves room for sums, which overflow at 1.8e308.
LARGEST_NUMBER = 1e300
DECIMAL_MARKS = {"decimal-point": ".", "decimal-comma": ","}
# Accepted, though the content of a table always says which of these it is.
_TABLE_FORMATS = ("csv", "tsv", "xlsx", "parquet", "jsonl")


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


def _by_role(columns: Mapping[str, str | Sequence[str]]) -> Mapping[str, str | Sequence[str]]:
    """`date` is a spelling of `time`, unless both are given: then they are its two halves."""
    apart = {"date"} if {"date", "time"} <= set(map(plain, columns)) else set()
    chosen: dict[str, tuple[str, ...]] = {}
    for spelling, given in columns.items():
        role = plain(spelling) if plain(spelling) in apart else role_named(spelling)
        names = given if isinstance(given, list | tuple) else [given]
        chosen[role] = (*chosen.get(role, ()), *map(str, names))
    return {role: names[0] if len(names) == 1 else names for role, names in chosen.items()}


@frozen(kw_only=True, slots=False)
class ReadOptions:
    """How to read files: `--format`, `--column ROLE=NAME` and `--time-format`, and the limits.

    `columns` maps a role to a column's name, or to several if the tables differ in it.
    `format` is a layout that a problem knows, such as "scp", or "decimal-comma" or
    "decimal-point" for tables, or one of each with a comma between. A limit that is not given
    comes from the environment variable of its name, such as `WIDESHUT_MAX_FILE_BYTES`.
    """

    format: str | None = None
    columns: Mapping[str, str | Sequence[str]] = field(factory=dict, converter=_by_role, hash=False)
    time_format: str | None = None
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

    def check_columns_used(self) -> None:
        """Raise `InputError` if one of `columns` applied to none of the tables read so far."""
        wanted = [(role, name) for role, names in self._chosen.items() for name in names]
        for role, name in wanted:
            is_seen = bool(columns_called(name, list(self._seen)))
            if role in self._applied and is_seen:
                continue
            if role not in ROLES and is_seen:
                cause = f"nothing reads a role {role!r}.{did_you_mean(role, ROLES)}"
                cause += f" The usual roles are {', '.join(ROLES)}."
            else:
                cause = f"no table has a column {name!r}.{did_you_mean(name, self._seen)}"
            raise InputError(f"--column {role}={name}: {cause}")

    # Not fields, so that the fields alone are plain JSON.
    @cached_property
    def _chosen(self) -> Mapping[str, Sequence[str]]:
        return {role: [one] if isinstance(one, str) else one for role, one in self.columns.items()}

    @property
    def _names(self) -> list[str]:
        return [name for names in self._chosen.values() for name in names]

    @cached_property
    def _applied(self) -> set[str]:
        return set()

    @cached_property
    def _seen(self) -> set[str]:
        return set()


def check_limit(options: ReadOptions, limit: str, size: float, what: str) -> None:
    """`what` says where and what is too large, such as "a.csv: its size in bytes"."""
    most = getattr(options, limit)
    if size > most:
        raise InputError(
            f"{what} is above the limit of {most:,}. To raise the limit, set {_variable(limit)}"
        )


def _formats(options: ReadOptions) -> list[str]:
    return (options.format or "").lower().replace(",", " ").split()


def chosen_layout(options: ReadOptions) -> str | None:
    layouts = [name for name in _formats(options) if name not in (*DECIMAL_MARKS, *_TABLE_FORMATS)]
    return ",".join(layouts) or None


def chosen_decimal_mark(options: ReadOptions) -> str | None:
    return next((DECIMAL_MARKS[name] for name in _formats(options) if name in DECIMAL_MARKS), None)
