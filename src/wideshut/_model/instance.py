"""Instances, which give a problem ids and a text form, and the loaders that read them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeAlias, runtime_checkable

from attrs import field, frozen

from wideshut._model.errors import InputError, UnknownId, Unservable
from wideshut._model.problem import P_co, Problem
from wideshut._model.types import Floats, R, Row

if TYPE_CHECKING:
    from pathlib import Path

    # The class lives above this layer.
    ReadOptions: TypeAlias = Any


@runtime_checkable
class Instance(Protocol[P_co, R]):
    """A problem, with ids for its items and a text form for its requests."""

    @property
    def problem(self) -> P_co:
        """The problem itself."""

    @property
    def item_ids(self) -> Sequence[str]:
        """The id of each item, as typed."""

    def parse(self, row: Row, /) -> R:
        """The request that `row` describes. Raises `ValueError` if the row is wrong.

        Args:
            row: The text of each cell, by the column's name in lower case.
        """

    def row(self, request: R, /) -> Row:
        """`request` as text, such that `parse(row(request)) == request`."""

    def universe(self) -> Sequence[R] | None:
        """Every request once, or None if they cannot be listed."""


@runtime_checkable
class SelfDescribed(Protocol):
    """A problem that supplies its own `Instance`, even when it is built in Python."""

    def instance(self) -> Instance[Any, Any]:
        """This problem as an `Instance`."""


@runtime_checkable
class ProblemLoader(Protocol):
    """Reads instances of one problem. Its keyword parameters are the problem's options.

    It passes `source` and `options` on to a reader, such as `read_table`. It may list the columns
    that it and its instances read in `roles`, and its `--format` layouts in `formats`.
    """

    def objection(self, source: Path, /, *, options: ReadOptions) -> str | None:
        """Why the file should not be read as this problem when the user names none, or None.

        Args:
            source: The path of the file.
            options: The user's flags. They also stand in for the file, if that is a frame.
        """

    def load(self, source: Path, /, *, options: ReadOptions) -> Instance[Any, Any]:
        """Read an instance. A malformed file raises `ValueError`, preferably an `InputError`.

        Args:
            source: The path of the file.
            options: The user's flags. They also stand in for the file, if that is a frame.
        """


@runtime_checkable
class ProblemWrapper(Protocol):
    """Turns any problem into another. Its keyword parameters are its options.

    Users give it as an option of any problem: `NAME=VALUE` sets its first parameter, and
    `NAME.key=value` another. A class attribute `rank` orders several wrappers. The lowest is
    innermost, and the default is 100. If its requests need more columns, `example_cells` lists
    some rows of them, for the conformance kit.
    """

    def keeps(self, problem: Problem[Any], /) -> Collection[type]:
        """Those of `Covering`, `Locating` and `Metric` that `problem` has once it is wrapped."""

    def wrap(self, instance: Instance[Any, Any], /) -> Instance[Any, Any]:
        """A `WrappedInstance` of a `WrappedProblem`. Raises `ValueError` if it does not apply."""


@runtime_checkable
class Exemplified(Protocol):
    """A loader that supplies small instances for the conformance kit."""

    def examples(self) -> Iterable[Instance[Any, Any]]:
        """Instances of about a dozen items at most, each with a universe."""


@frozen(eq=False)
class ListedInstance(Generic[P_co, R]):
    """A ready-made `Instance` whose requests are named by id, in a `request` column.

    Attributes:
        problem: The problem.
        item_ids: The id of each item.
        requests: The request that each id stands for.
        complete: Whether every request is listed, so that another id raises `UnknownId`. If false,
            as for a table of pairs, another id raises `Unservable`.
        capacities: The most that each item serves in `select` and `solve`, with inf for no limit.
        sizes: What each request takes of a capacity. The default is 1.
    """

    problem: P_co
    item_ids: Sequence[str]
    requests: Mapping[str, R]
    complete: bool = field(default=True, kw_only=True)
    capacities: Floats | None = field(default=None, kw_only=True)
    sizes: Mapping[R, float] | None = field(default=None, kw_only=True)
    _ids: Mapping[R, str] = field(init=False, repr=False)

    @_ids.default
    def _invert(self) -> Mapping[R, str]:
        return {request: text for text, request in self.requests.items()}

    def parse(self, row: Row, /) -> R:
        """The request with this row's id."""
        text = row.get("request")
        if not text:
            raise InputError("no value for 'request': this instance takes requests by id")
        if text in self.requests:
            return self.requests[text]
        if self.complete:
            raise UnknownId(f"the instance has no request {text!r}")
        raise Unservable(f"the instance lists no item for {text!r}")

    def row(self, request: R, /) -> Row:
        """The id of `request`."""
        return {"request": self._ids.get(request) or str(request)}

    def universe(self) -> Sequence[R]:
        """Every listed request."""
        return list(self.requests.values())


def label(row: Row) -> str:
    """A request as messages and tables name it: its id, or else its cells."""
    return row.get("request") or cells_in_words(row)


def cells_in_words(row: Row) -> str:
    return " ".join(f"{name}={cell}" for name, cell in row.items())
