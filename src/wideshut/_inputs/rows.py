"""From the rows of a table to the requests of an instance."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, Generic

import numpy as np
from attrs import frozen

from wideshut._geometry.instances import PointInstance, as_instance
from wideshut._inputs.instances import LoadedInstance, landmarks_of, origin_of
from wideshut._inputs.joins import OTHER_ENCODING, loosely, near_miss
from wideshut._inputs.origin import warn_of_capacity
from wideshut._inputs.places import axes_of, degrees_hint, no_place, read_places
from wideshut._inputs.request_ids import listed_ids, with_request_ids
from wideshut._inputs.row_parser import RowParser, is_named_by_item
from wideshut._inputs.source import Source, open_input, table_of
from wideshut._inputs.times import local_times
from wideshut._model.errors import InputError, PluginError, UnknownId, Unservable, explain
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.servable import Servability
from wideshut._model.timetable import timetable_of
from wideshut._model.types import R, Row
from wideshut._model.weights import ZeroWeight
from wideshut._roles.names import AXES, NUMERIC_ROLES, row_keys
from wideshut._roles.options import ReadOptions
from wideshut._roles.stand_ins import first_of_each_incident, row_weights
from wideshut._tables.sheet import shown
from wideshut._wrappers.layers import takes_weights
from wideshut._wrappers.weights import weighted_for, weights_matter

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from wideshut._model.types import Floats, Indices


@frozen
class Parsed(Generic[R]):
    """The `requests` that can be served, with their `rows`; and the rest, each with its error."""

    requests: list[R]
    rows: list[int]
    refused: dict[int, UnknownId | Unservable]


class Demand(Generic[R]):
    """A table of requests, one to a row. Whole columns are checked at once, and rows parsed later.

    If it `weighs`, each request carries its row's weight. Otherwise the caller applies `weights`.
    """

    def __init__(
        self,
        instance: Instance[Any, R] | Problem[R],
        source: Source,
        options: ReadOptions | None,
        *,
        weighs: bool = True,
    ) -> None:
        self.instance: Instance[Any, R] = as_instance(instance)
        self._parser, origin = RowParser(self.instance), origin_of(self.instance)
        self._landmarks = sites = landmarks_of(self.instance)
        table = open_input(source, options).once(table_of)
        table = with_request_ids(table, self.instance, self._parser.request_column(table.names))
        self.axes = sites.axes if sites and table.has(*sites.axes) else ()
        if sites and not self.axes and (other := axes_of(table)):
            hint = degrees_hint(table, other) or ". Name the system of the x,y with --crs"
            raise InputError(
                f"{table.name}: it has {','.join(other)}, which cannot be mixed with the "
                f"{','.join(sites.axes)} of the sites{hint}"
            )
        self._keys = row_keys(table.names, table.roles, table.used.get("ignore", ()))
        if table.has("request") and not self.axes:
            self._keys["request"] = table.find("request")
        elif is_named_by_item(self._keys, table.roles):
            self._keys["request"] = table.find("item")
        place = [self._keys[key] for key in self.axes or ["request"] if key in self._keys]
        kept = first_of_each_incident(table, place)
        self.table = table = table if kept is None else table.taken(kept)
        self.has_usual_columns = bool(place)
        self._numbers: dict[str, Floats] = {}
        if sites and self.axes:
            places = read_places(table, self.axes, gaps=True, near=sites)
            self._numbers = dict(zip(self.axes, places.T, strict=True))
            for axis in AXES[self.axes == AXES[0]]:
                self._keys.pop(axis, None)
        for role in self._keys.keys() & NUMERIC_ROLES - self._numbers.keys():
            self._tidy_numbers(role)
        self._times = local_times(table, timetable_of(self.instance.problem))
        if self._times is not None:
            self._keys["time"] = table.used["time"][0]
        self._note_keys_read()
        if getattr(self.instance, "capacities", None) is None:
            warn_of_capacity(table)
        problem, self.weights = self.instance.problem, None
        is_weighted = takes_weights(problem)
        if not (origin and origin.has_own_weights) and "weight" not in table.used:
            self._keys.pop("weight", None)
            if not weighs or is_weighted or weights_matter(self.instance):
                self.weights = row_weights(table)
                if self.weights is None and origin and "request" in self._keys and not self.axes:
                    origin.check_unweighted(table, self._keys["request"], is_weighted)
        self.has_weights = weighs and self.weights is not None
        if self.weights is not None and (weighs or is_weighted):
            self._keys["weight"] = table.find("weight")
            self._numbers["weight"] = self.weights if weighs else np.ones(len(table))
            self.instance = weighted_for(self.instance, self)
            self._parser = RowParser(self.instance)

    @cached_property
    def placeless(self) -> NDArray[np.bool_]:
        """For each row, whether it fails to say where or what its request is."""
        if not self.has_usual_columns:
            return np.zeros(len(self.table), dtype=bool)
        if not self.axes:
            return self.table.texts(self._keys["request"]).is_null().to_numpy()
        first, second = (np.isnan(self._numbers[axis]) for axis in self.axes)
        gaps: NDArray[np.bool_] = first | second
        if "request" in self._keys and self._landmarks and gaps.any():
            at_a_site = self.table.texts(self._keys["request"]).is_in(list(self._landmarks.ids))
            gaps &= ~(at_a_site.fill_null(False).to_numpy() & first & second)
        return gaps

    def placed_rows(self, unservable: str) -> Indices:
        """The rows that hold a request. Any other is an error, or is skipped with a warning."""
        rows = np.flatnonzero(self.placeless).tolist()
        if rows and unservable == "fail":
            if self.axes:
                raise no_place(self.table, rows[0], self.axes)
            raise self.table.error(rows[0], "no value for 'request'")
        self.table.warn_of_rows(rows, "with no place")
        return np.flatnonzero(~self.placeless)

    def names(self, rows: list[int]) -> list[str | None]:
        if "request" not in self._keys:
            return [None] * len(rows)
        return self.table.texts(self._keys["request"], rows).to_list()

    def parse(self, rows: Indices, *, servable: bool = True) -> Parsed[R]:
        """Unless they must be `servable`, only ids that the instance lacks are refused."""
        parsed: Parsed[R] = Parsed([], [], {})
        obstacle, weightless = Servability(self.instance.problem).obstacle, []
        points = self._points(rows)
        given: Iterable[Any] = points or self._cells(rows)
        for row, cells in zip(rows.tolist(), given, strict=True):
            try:
                request = cells if points else self._parser.parse(cells)
                if servable and (cause := obstacle(request)) is not None:
                    raise Unservable(cause)
            except Unservable as error:
                if points:
                    cells = dict(zip(self.axes, map(_number_text, cells), strict=True))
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
        self.table.warn_of_rows(weightless, "of weight 0")
        self._check_spelling(list(parsed.refused))
        return parsed

    def settle(
        self, refused: dict[int, UnknownId | Unservable], unservable: str, part: str = ""
    ) -> None:
        """Raise the first error among `refused`, or warn that they were all skipped."""
        for row in sorted(refused)[:1]:
            if unservable == "fail":
                raise type(refused[row])(f"{self.table.where(row)}: {refused[row]}")
            which = f"{part and f'of {part} '}that cannot be served"
            self.table.warn_of_rows(list(refused), which, str(refused[row]))

    def _check_spelling(self, refused: list[int]) -> None:
        """An id that a spreadsheet or a code page has changed must not pass for a stale one."""
        if not refused or self.axes:
            return
        listed, origin = listed_ids(self.instance), origin_of(self.instance)
        spelt = {loosely(each): each for each in listed}
        is_guessed = self.table.is_guessed or bool(origin and origin.is_guessed)
        for row, name in zip(refused, self.names(refused), strict=True):
            if name and name not in listed:
                hint = near_miss(name, [spelt.get(loosely(name), name)])
                if hint := hint or OTHER_ENCODING * (is_guessed and not name.isascii()):
                    where = self.table.where(row)
                    raise UnknownId(f"{where}: the instance has no request {shown(name)}.{hint}")

    def _note_keys_read(self) -> None:
        """A column that the problem reads is explained. Each is tried on a row that has it."""
        table, is_weighted = self.table, takes_weights(self.instance.problem)
        cells_of = cache(lambda *rows: next(self._cells(np.array(rows, dtype=np.intp)), {}))
        for key in sorted(self._keys, key=lambda key: key not in table.roles):
            at = self._keys[key]
            if table.is_used(at) or (key == "weight" and is_weighted):
                continue
            filled = np.flatnonzero(table.raw(at).is_not_null().to_numpy() & ~self.placeless)
            row = cells_of(*filled[:1].tolist())
            # Beside coordinates, `request` names a row, or places it at a site.
            if key == "request" or (key in row and self._parser.keys_read(row, [key])):
                table.use(key, at)

    def _tidy_numbers(self, role: str) -> None:
        """Rewrite numbers such as `1,5`. Whether a cell must be one is for the problem to say."""
        texts, was_used = self.table.texts(self._keys[role]), role in self.table.used
        if texts.cast(float, strict=False).count() < texts.count():
            with suppress(InputError):
                numbers = self.table.numbers(role, math.nan)
                if np.count_nonzero(~np.isnan(numbers)) == texts.count():
                    self._numbers[role] = numbers
        if not was_used:
            self.table.used.pop(role, None)

    def _points(self, rows: Indices) -> list[Any]:
        """The requests, if they are plain points. Their columns are checked, so none is parsed."""
        given: object = self.instance
        inner = given._instance if isinstance(given, LoadedInstance) else given
        if type(inner) is not PointInstance or not self.axes or {"need", "request"} & {*self._keys}:
            return []
        places = np.array([self._numbers[axis][rows] for axis in self.axes])
        return list(zip(*places.tolist(), strict=True)) if np.isfinite(places).all() else []

    def _cells(self, rows: Indices) -> Iterator[Row]:
        listed = rows.tolist()
        columns = [
            list(map(_number_text, self._numbers[key][rows].tolist()))
            if key in self._numbers
            else self._times[rows].tolist()
            if key == "time" and self._times is not None
            else self.table.texts(position, listed).to_list()
            for key, position in self._keys.items()
        ]
        for cells in zip(*columns, strict=True) if columns else [()] * len(rows):
            yield {key: cell for key, cell in zip(self._keys, cells, strict=True) if cell}

    def _name(self, cells: Row) -> str:
        if "request" in cells:
            return shown(cells["request"])
        keys = self.axes or [key for key in cells if key not in ("period", "time")]
        return shown(" ".join(f"{key}={cells.get(key, '')}" for key in keys))

    def _malformed(self, row: int, error: Exception) -> InputError:
        by_id = "'request'" in str(error) and not isinstance(error.__cause__, KeyError)
        if self.has_usual_columns or not by_id:
            return self.table.error(row, str(error))
        if self._landmarks:
            what = "'request' column, nor {!r} and {!r}".format(*self._landmarks.axes)
            return self.table.lacks("request", what, instead=self._landmarks.axes)
        has_places = any(self.table.has(*axes) for axes in AXES)
        hint = ", or place requests with --zones" * has_places
        return InputError(f"{self.table.lacks('request')}{hint}")


def _number_text(number: float) -> str | None:
    return None if math.isnan(number) else repr(number).removesuffix(".0")
