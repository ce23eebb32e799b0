"""Loading an instance through a registered problem."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from wideshut._geometry.instances import Placed
from wideshut._inputs.columns_used import ColumnsUsed
from wideshut._inputs.inference import declared, infer, load_with
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.source import Input, Source, open_input
from wideshut._inputs.table import table_of
from wideshut._inputs.unused import WEIGHTY_ROLES, warn_of_column
from wideshut._registry.entry import split_spec
from wideshut._registry.registry import Registry

if TYPE_CHECKING:
    from wideshut._geometry.sites import Sites
    from wideshut._model.types import Point, Row


@frozen(eq=False)
class LoadedInstance:
    """An `Instance` that knows where it came from. Get one from `load_instance`.

    With coordinates, it is `Placed` too.
    `name` is the file's, and `spec` is the problem with its options: "set-cover:radius=6".
    `columns_used` is None if the file is not a table.
    """

    _instance: Any = field(repr=False)
    name: str
    spec: str
    options: ReadOptions = field(repr=False)
    columns_used: ColumnsUsed | None = field(repr=False)
    _file: tuple[str, bytes] = field(repr=False)
    _roles: Sequence[str] | None = field(repr=False)

    @property
    def problem_name(self) -> str:
        """The registered name of the problem, such as "set-cover"."""
        return split_spec(self.spec)[0]

    @property
    def problem(self) -> Any:
        """The problem itself."""
        return self._instance.problem

    @property
    def item_ids(self) -> Sequence[str]:
        """The id of each item, as typed."""
        ids: Sequence[str] = self._instance.item_ids
        return ids

    def parse(self, row: Row, /) -> Any:
        """The request that `row` describes."""
        return self._instance.parse(row)

    def row(self, request: Any, /) -> Row:
        """`request` as text."""
        row: Row = self._instance.row(request)
        return row

    def universe(self) -> Sequence[Any] | None:
        """Every request once, or None if they cannot be listed."""
        universe: Sequence[Any] | None = self._instance.universe()
        return universe

    def source_file(self) -> tuple[str, bytes]:
        """A file name and bytes that load as this instance again, with `spec` and `options`."""
        return self._file


class _PlacedInstance(LoadedInstance):
    __slots__ = ()

    @property
    def sites(self) -> Sites:
        """Where the items are."""
        sites: Sites = self._instance.sites
        return sites

    def place(self, request: Any, /) -> Point:
        """Where `request` is."""
        point: Point = self._instance.place(request)
        return point


def load_instance(
    source: Source,
    problem: str | None = None,
    *,
    options: ReadOptions | None = None,
    registry: Registry | None = None,
) -> LoadedInstance:
    """Read what can be bought from a file, or from a pandas or polars frame.

    `problem` is `NAME` or `NAME:key=value,...`; without it, the file must leave no doubt. Raises
    `InputError`, which names the file, the place and the cause.
    """
    registry = registry or Registry.installed()
    opened = open_input(source, options)
    loader = registry.create("problem", problem) if problem else None
    file = (opened.path.name + ("" if opened.frame is None else ".parquet"), opened.stored)
    if problem and loader is not None:
        instance = load_with(loader, split_spec(problem)[0], opened)
    else:
        problem, instance = infer(opened, registry)
    _warn_of_unused_columns(opened, problem)
    roles = declared(loader or registry.create("problem", problem), "roles")
    used = None if (table := opened.made(table_of)) is None else table.columns_used
    kind = _PlacedInstance if isinstance(instance, Placed) else LoadedInstance
    return kind(instance, opened.path.name, problem.strip(), opened.options, used, file, roles)


def _warn_of_unused_columns(source: Input, spec: str) -> None:
    if (table := source.made(table_of)) is not None:
        overruled = {"cost": "the option cost= sets every price"}
        reasons = WEIGHTY_ROLES | (overruled if "cost" in split_spec(spec)[1] else {})
        for role in filter(table.has, reasons):
            if table._sheet.names[table._candidates(role)[0]] in table.columns_used.unused:
                warn_of_column(table, role, reasons[role])
