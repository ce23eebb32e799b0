"""Loading an instance through a registered problem."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from wideshut._geometry.instances import Placed, item_positions
from wideshut._geometry.zoned import ZonedInstance
from wideshut._inputs.catalogue import Catalogue, catalogue_of
from wideshut._inputs.columns_used import ColumnsUsed
from wideshut._inputs.inference import declared, infer, load_with
from wideshut._inputs.joins import as_table
from wideshut._inputs.matrix import TravelMatrix, with_ids
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.source import Input, Source, open_input
from wideshut._inputs.table import Table, read_table, table_of
from wideshut._inputs.unused import WEIGHTY_ROLES, suggest_columns, warn_of_column
from wideshut._inputs.warnings import warn_of_unread_owned
from wideshut._model.errors import InputError, UnknownId, Unservable
from wideshut._model.instance import Instance, ProblemLoader
from wideshut._registry.entry import split_penalty, split_spec
from wideshut._registry.registry import Registry
from wideshut._wrappers.penalty import with_penalty
from wideshut._wrappers.weights import with_weights

if TYPE_CHECKING:
    from wideshut._geometry.sites import Sites
    from wideshut._model.types import Items, Point, Row


@frozen(eq=False)
class LoadedInstance:
    """An `Instance` that records its source. Get one from `load_instance`.

    If it has coordinates, it is also `Placed`.

    Attributes:
        name: The name of its file.
        spec: The problem with its options, such as "set-cover:radius=6".
        options: The options that it was read with.
        columns_used: The columns that were read, or None if the file is not a table.
    """

    _instance: Any = field(repr=False)
    name: str
    spec: str
    options: ReadOptions = field(repr=False)
    columns_used: ColumnsUsed | None = field(repr=False)
    _file: tuple[str, bytes] | TravelMatrix = field(repr=False)
    _roles: Sequence[str] | None = field(repr=False)
    _marked_as_owned: Items = field(repr=False, default=())
    _joined: Mapping[str, Table] = field(repr=False, factory=dict)
    # The sites or zones among which a request may be a point.
    _landmarks: Sites | None = field(repr=False, default=None)
    # What the column of requests is called in its tables, and so may be called in a log.
    _request_names: Sequence[str] = field(repr=False, default=())

    @property
    def owned(self) -> Items:
        """The items that the `owned` column marks. Every run, plan and optimum owns them."""
        return self._marked_as_owned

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
        if isinstance(self._file, tuple):
            return self._file
        self._file.to_frame().write_parquet(parquet := io.BytesIO())
        return f"{self.name}.parquet", parquet.getvalue()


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
    sites: Source | None = None,
    zones: Source | None = None,
    options: ReadOptions | None = None,
    registry: Registry | None = None,
) -> LoadedInstance:
    """Read an instance: the items that can be bought, and what they serve.

    Bad input raises `InputError`, which names the file, the place and the cause.

    Args:
        source: A path, a pandas or polars frame, or an array. An array's ids are its positions.
        problem: `NAME` or `NAME:key=value,...`. It may be left out if the file fits only one
            problem. Every problem takes the option `penalty`, as in `with_penalty`.
        sites: A table of the items' prices and coordinates, joined by id. It may also be `Sites`,
            or an array of x and y.
        zones: A table of the requests' coordinates, in the same forms.
        options: How to read all three. If they name a column for the role `weight`, requests have
            weights, as in `with_weights`.
    """
    registry = registry or Registry.installed()
    return load_opened(open_instance(source, options, sites, zones), problem, registry, weighs=True)


def load_opened(
    source: Input, spec: str | None, registry: Registry, *, weighs: bool
) -> LoadedInstance:
    """If it `weighs`, a weight column that the options name makes the instance a weighted one."""
    if not spec:
        spec, instance = infer(source, registry)
        return _loaded(instance, registry.create("problem", spec), spec, source, weighs)
    name, given = split_spec(spec)
    entry = registry.entry("problem", name)
    own, penalty = split_penalty(entry, given)
    loader = entry.create(own)
    return _loaded(load_with(loader, name, source), loader, spec, source, weighs, penalty)


def open_instance(
    source: Source, options: ReadOptions | None, sites: Source | None, zones: Source | None
) -> Input:
    opened = open_input(with_ids(source), options)
    # A file that is missing or too large is refused here, whichever loader would have opened it.
    if opened.frame is None:
        _ = opened.stored
    for flag, given in ("sites", sites), ("zones", zones):
        if given is not None:
            opened.joined[flag] = read_table(as_table(given), opened.options)
    return opened


def load_by(loader: ProblemLoader, spec: str, source: Input) -> LoadedInstance:
    return _loaded(load_with(loader, split_spec(spec)[0], source), loader, spec, source)


def landmarks_of(instance: Instance[Any, Any]) -> Sites | None:
    """The sites or zones among which a request may be a point."""
    if isinstance(instance, LoadedInstance):
        return instance._landmarks
    return instance.sites if isinstance(instance, Placed) else None


def catalogue_behind(source: Input, instance: Instance[Any, Any]) -> Catalogue | None:
    """The catalogue with the items of `instance`. Another loader may have asked for any other."""
    catalogue = source.made(catalogue_of)
    if catalogue is None or catalogue._matrix is None:
        return catalogue
    ids = tuple(instance.item_ids)[: len(catalogue.item_ids)]
    return catalogue if ids == catalogue.item_ids else None


def _loaded(
    instance: Any,
    loader: ProblemLoader,
    spec: str,
    source: Input,
    weighs: bool = False,
    penalty: float | None = None,
) -> LoadedInstance:
    catalogue = catalogue_behind(source, instance)
    table = catalogue.table if catalogue else source.made(table_of)
    if source.joined and catalogue is None:
        flag = next(iter(source.joined))
        raise InputError(f"{source.name}: --{flag} needs a table of sites or pairs, or a matrix")
    is_placed, landmarks = isinstance(instance, Placed), landmarks_of(instance)
    joined = catalogue._joined if catalogue else {}
    if joined and not is_placed:
        sites, landmarks = (joined[f].places() if f in joined else None for f in ("sites", "zones"))
        if sites and len(sites) < len(instance.item_ids):
            raise InputError(f"{source.name}: --sites needs each site to be among the items")
        if sites and landmarks and sites.axes != landmarks.axes:
            raise InputError("--sites and --zones cannot mix lat,lon with x,y")
        instance, is_placed = ZonedInstance(instance, sites, landmarks), sites is not None
    owned = item_positions(instance, catalogue._owned()) if catalogue else ()
    roles = declared(loader, "roles")
    if penalty is not None:
        instance = with_penalty(instance, penalty)
    # A loader may have a meaning of its own for that role, such as the weight of an edge.
    is_taken = "weight" in (roles or ()) or (table and "weight" in table.columns_used.roles)
    if weighs and "weight" in source.options._chosen and not is_taken:
        instance = with_weights(instance, _listed_weights(instance, catalogue))
        roles = roles and (*roles, "weight")
    tables = [each for each in (table, *source.joined.values()) if each is not None]
    for each in tables:
        _warn_of_unused_columns(each, spec, is_of_items=each is source.joined.get("sites"))
    if catalogue:
        for facts in catalogue._facts["item" if catalogue.sites else "request"]:
            suggest_columns(facts.table, "weight")
        for facts in catalogue._facts["item"] if "cost" not in split_spec(spec)[1] else ():
            suggest_columns(facts.table, "cost")
    if catalogue and "owned" not in source.options.columns:
        for facts in catalogue._facts["item"]:
            warn_of_unread_owned(facts)
    suffix = "" if source.frame is None else ".parquet"
    return (_PlacedInstance if is_placed else LoadedInstance)(
        instance,
        name=source.path.name,
        spec=spec.strip(),
        options=source.options,
        columns_used=None if table is None else table.columns_used,
        file=(catalogue and catalogue._matrix) or (source.path.name + suffix, source.stored),
        roles=roles,
        marked_as_owned=owned,
        joined=source.joined,
        landmarks=landmarks,
        request_names=[
            n for each in tables for n in each.columns_used.roles.get("request", ()) if n
        ],
    )


def _listed_weights(instance: Instance[Any, Any], catalogue: Catalogue | None) -> dict[Any, float]:
    """The weights that the instance's own tables give its requests, or its sites as requests."""
    weights = {}
    for name, weight in ((catalogue and catalogue.weights()) or {}).items():
        with suppress(UnknownId, Unservable):
            weights[instance.parse({"request": name})] = weight
    return weights


def _warn_of_unused_columns(table: Table, spec: str, *, is_of_items: bool) -> None:
    reasons = dict.fromkeys(WEIGHTY_ROLES, "")
    if "cost" in split_spec(spec)[1]:
        reasons["cost"] = "the option cost= sets every price"
    if is_of_items:
        reasons["weight"] = "only requests have weights, and these rows are items"
    for role in filter(table.has, reasons):
        if table._sheet.names[table._candidates(role)[0]] in table.columns_used.unused:
            warn_of_column(table, role, reasons[role])
