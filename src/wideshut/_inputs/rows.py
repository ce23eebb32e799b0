"""From the rows of a table to the requests of an instance."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic

import numpy as np
from attrs import frozen

from wideshut._geometry.instances import as_instance
from wideshut._inputs.columns_used import column_flag
from wideshut._inputs.instances import landmarks_of
from wideshut._inputs.joins import zeros_hint
from wideshut._inputs.places import axes_of, degrees_hint, read_places, review_places
from wideshut._inputs.roles import AXES, NUMERIC_ROLES, ROLES
from wideshut._inputs.row_parser import RowParser, is_named_by_item
from wideshut._inputs.table import Table, shown
from wideshut._inputs.unused import suggest_columns, warn_of_column, warn_of_rows
from wideshut._model.errors import InputError, PluginError, UnknownId, Unservable, explain
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.servable import Servability
from wideshut._model.types import R, Row
from wideshut._wrappers.weights import WeightedProblem, ZeroWeight

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from wideshut._geometry.sites import Sites
    from wideshut._model.types import Floats, Indices


@frozen
class Parsed(Generic[R]):
    """The `requests` that can be served, with their `rows`; and the rest, each with its error."""

    requests: list[R]
    rows: list[int]
    refused: dict[int, UnknownId | Unservable]


class RowReader(Generic[R]):
    """Checks whole columns at once, and parses only the rows that are asked for."""

    def __init__(
        self, instance: Instance[Any, R] | Problem[R], table: Table, *, check_servable: bool = True
    ) -> None:
        self.table, self._checks_servable = table, check_servable
        self._instance: Instance[Any, R] = as_instance(instance)
        self._parser = RowParser(self._instance)
        self._servability = Servability(self._instance.problem)
        if not table.has("request") and (found := self._parser.request_column(table._sheet.names)):
            table._roles["request"] = found
        is_bare = not (table.has("request") or any(table.has(*axes) for axes in AXES))
        if is_bare and not table._sheet.names[0] and self._holds_ids(0):
            table._roles["request"] = [0]  # A frame's index, which has no name.
        self._keys = table._keys()
        self._numbers: dict[str, Floats] = {}
        self._axes: tuple[str, ...] = ()
        self._landmarks = landmarks_of(self._instance)
        if self._landmarks is not None:
            self._read_places(self._landmarks)
        if table.has("request") and not self._axes:
            self._keys["request"] = table._find("request")
        elif is_named_by_item(self._keys, table._roles):
            self._keys["request"] = table._find("item")
        for role in NUMERIC_ROLES:
            if role in self._keys and role not in self._numbers and table.has(role):
                self._tidy_numbers(role)

    @property
    def has_usual_columns(self) -> bool:
        return bool(self._axes) or "request" in self._keys

    def placeless(self) -> NDArray[np.bool_]:
        """For each row, whether it fails to say where or what its request is."""
        if not self.has_usual_columns:
            return np.zeros(len(self.table), dtype=bool)
        if not self._axes:
            return self.table._texts(self._keys["request"]).is_null().to_numpy()
        first, second = (np.isnan(self._numbers[axis]) for axis in self._axes)
        gaps: NDArray[np.bool_] = first | second
        if "request" in self._keys and self._landmarks and gaps.any():
            names = self.table._texts(self._keys["request"])
            at_a_site = names.is_in(list(self._landmarks.ids)).fill_null(False).to_numpy()
            gaps &= ~(at_a_site & first & second)
        return gaps

    def placed_rows(self, unservable: str) -> Indices:
        """The rows that hold a request. Any other is an error, or is skipped with a warning."""
        placeless = self.placeless()
        rows = np.flatnonzero(placeless).tolist()
        if rows and unservable == "fail":
            for axis in self._axes:
                if math.isnan(self._numbers[axis][rows[0]]):
                    raise self.table._wrong_cell(rows[0], self._keys[axis], "must be a number")
            raise self.table.error(rows[0], "no value for 'request'")
        warn_of_rows(self.table, rows, "with no place")
        return np.flatnonzero(~placeless)

    def names(self, rows: list[int]) -> list[str | None]:
        if "request" not in self._keys:
            return [None] * len(rows)
        return self.table._texts(self._keys["request"], rows).to_list()

    def parse(self, rows: Indices) -> Parsed[R]:
        parsed: Parsed[R] = Parsed([], [], {})
        weighs = isinstance(self._instance.problem, WeightedProblem) and "weight" in self._keys
        weightless = []
        for row, cells in zip(rows.tolist(), self._cells(rows), strict=True):
            if weighs and "weight" not in cells:
                raise self.table._wrong_cell(row, self._keys["weight"], "must be a number")
            try:
                request = self._parser.parse(cells)
                obstacle = self._servability.obstacle(request) if self._checks_servable else None
                if obstacle is not None:
                    raise Unservable(obstacle)
            except Unservable as error:
                parsed.refused[row] = Unservable(f"nothing can serve {self._name(cells)}: {error}")
            except ZeroWeight:
                weightless.append(row)
            except UnknownId as error:
                parsed.refused[row] = UnknownId(str(error))
            except ValueError as error:
                raise self._malformed(row, error) from error
            except Exception as error:
                where = self.table.where(row)
                raise PluginError(f"the problem raised {explain(error)} on {where}") from error
            else:
                parsed.requests.append(request)
                parsed.rows.append(row)
        warn_of_rows(self.table, weightless, "of weight 0")
        return parsed

    def settle(self, refused: dict[int, UnknownId | Unservable], unservable: str) -> None:
        """Raise the first error among `refused`, or warn that they were all skipped."""
        if refused:
            row = min(refused)
            if unservable == "fail":
                name = self.names([row])[0] or ""
                hint = zeros_hint(name, self._listed_ids) if name.isdecimal() else ""
                cause = f"{refused[row]}{hint and '.'}{hint}"
                raise type(refused[row])(f"{self.table.where(row)}: {cause}")
            warn_of_rows(self.table, list(refused), "that cannot be served", str(refused[row]))

    def review_columns(self, roles: Sequence[str] = ("capacity", "weight", "need")) -> None:
        """Warn of each of `roles` that the problem ignores, and note the user's that it reads."""
        table = self.table
        own_roles = table._options.columns.keys() - set(ROLES)
        for role in filter(table._roles.__contains__, [*roles, *own_roles]):
            filled = table._texts(table._roles[role][0]).is_not_null().arg_true()[:1].to_numpy()
            if self._parser.uses(role, next(self._cells(filled), {})):
                table._use(role, *table._roles[role])
            elif role in roles:
                warn_of_column(table, role)
        first = next(self._cells(np.flatnonzero(~self.placeless())[:1]), {})
        # Beside coordinates, `request` names a row, or places it at a site.
        read = {"request", *self._parser.keys_read(first)}
        table._use_keys({key: at for key, at in self._keys.items() if key in read})
        suggest_columns(table, "weight")

    def _read_places(self, sites: Sites) -> None:
        table, axes = self.table, sites.axes
        if table.has(*axes):
            places = read_places(table, axes, gaps=True, near=sites)
            review_places(table, places, sites)
            self._axes = axes
            self._numbers = dict(zip(axes, places.T, strict=True))
            for axis in AXES[axes == AXES[0]]:
                self._keys.pop(axis, None)
        elif other := axes_of(table):
            raise InputError(
                f"{table.name}: it has {','.join(other)}, which cannot be mixed with the "
                f"{','.join(axes)} of the sites{degrees_hint(table, other)}"
            )

    def _tidy_numbers(self, role: str) -> None:
        """Rewrite numbers such as `1,5`. Whether a cell must be one is for the problem to say."""
        import polars as pl

        texts, was_used = self.table._texts(self._keys[role]), role in self.table._used
        if texts.cast(pl.Float64, strict=False).count() < texts.count():
            with suppress(InputError):
                numbers = self.table.numbers(role, default=math.nan)
                if np.count_nonzero(~np.isnan(numbers)) == texts.count():
                    self._numbers[role] = numbers
        if not was_used:
            self.table._used.pop(role, None)

    def _cells(self, rows: Indices) -> Iterator[Row]:
        listed = rows.tolist()
        columns = [
            list(map(_number_text, self._numbers[key][rows].tolist()))
            if key in self._numbers
            else self.table._texts(position, listed).to_list()
            for key, position in self._keys.items()
        ]
        for cells in zip(*columns, strict=True) if columns else [()] * len(rows):
            yield {key: cell for key, cell in zip(self._keys, cells, strict=True) if cell}

    def _name(self, cells: Row) -> str:
        if "request" in cells:
            return shown(cells["request"])
        keys = self._axes or [key for key in cells if key not in ("period", "time")]
        return shown(" ".join(f"{key}={cells.get(key, '')}" for key in keys))

    def _holds_ids(self, position: int) -> bool:
        """Whether a column starts with ids of requests. Small numbers could be anything."""
        cells = self.table._texts(position, list(range(min(len(self.table), 20)))).drop_nulls()
        is_plain = cells.str.contains(r"^(0|[1-9]\d{0,3})$").all()
        return not is_plain and self._listed_ids.issuperset(cells)

    @cached_property
    def _listed_ids(self) -> set[str]:
        rows = map(self._instance.row, self._instance.universe() or ())
        return {row["request"] for row in rows if "request" in row}

    def _malformed(self, row: int, error: Exception) -> InputError:
        by_id = "'request'" in str(error) and not isinstance(error.__cause__, KeyError)
        if by_id and not self.has_usual_columns:
            names = [n for at, n in enumerate(self.table._sheet.names) if self._holds_ids(at)]
            if len(names) == 1:
                return InputError(
                    f"{self.table.name}: there is no 'request' column, but {shown(names[0])} holds "
                    f"ids of requests. To use it, add {column_flag('request', names[0])}"
                )
            if self._landmarks is None:
                lacks = self.table._lacks("request")
                has_places = any(self.table.has(*axes) for axes in AXES)
                return (
                    InputError(f"{lacks}, or place requests with --zones") if has_places else lacks
                )
            axes = self._landmarks.axes
            what = "'request' column, nor {!r} and {!r}".format(*axes)
            return self.table._lacks("request", what, instead=axes)
        return self.table.error(row, str(error))


def _number_text(number: float) -> str | None:
    return None if math.isnan(number) else repr(number).removesuffix(".0")
