"""Loading an instance through a registered problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import evolve, field, frozen

from wideshut._geometry.instances import Placed, item_positions
from wideshut._geometry.sites import Sites
from wideshut._geometry.zoned import ZonedInstance
from wideshut._inputs.inference import infer, load_with
from wideshut._inputs.listing import listing_of
from wideshut._inputs.origin import Origin, check_all_read
from wideshut._inputs.source import JOINED, Input, Source, Wanted, open_input, table_of
from wideshut._inputs.travel import Travel
from wideshut._model.errors import InputError, UnknownId, Unservable, keeps_warnings
from wideshut._model.instance import Instance, ProblemLoader, ProblemWrapper
from wideshut._model.timetable import timetable_of
from wideshut._registry.entry import split_spec
from wideshut._registry.registry import Registry
from wideshut._registry.wrappers import Lease, leases_on, split_wrappers, wrapped
from wideshut._roles.columns_used import ColumnsUsed
from wideshut._roles.names import usual_role
from wideshut._roles.options import ReadOptions, chosen_columns, names_keywords, timing_flag
from wideshut._roles.zone_ids import names_persons
from wideshut._tables.frames import with_ids
from wideshut._wrappers.layers import takes_weights
from wideshut._wrappers.weights import with_weights

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Items, Point, Row, Stages
    from wideshut._roles.columns import Columns


@frozen(eq=False)
class LoadedInstance:
    """An `Instance` that records its source. Get one from `load_instance`.

    If it has coordinates, it is also `Placed`.

    Attributes:
        name: The name of its file.
        spec: The problem with its options, such as "set-cover:radius=6".
        capacities: The most that each item serves, with inf for no limit; or None.
        sizes: What each request takes of a capacity, or None if that is its weight.
        warnings: What reading it warned of.
    """

    _instance: Any = field(repr=False)
    name: str
    spec: str
    _origin: Origin = field(repr=False)
    _marked_as_owned: Items = field(repr=False)
    capacities: Floats | None = field(repr=False, default=None)
    sizes: Mapping[Any, float] | None = field(repr=False, default=None)
    warnings: Sequence[str] = field(repr=False, default=())

    @property
    def options(self) -> ReadOptions:
        """The options that it was read with."""
        return self._origin.options

    @property
    def columns_used(self) -> ColumnsUsed | None:
        """The columns that were read, or None if the file is not a table."""
        return self._origin.columns_used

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
        return self._origin.source_file()

    def _with_weights(self, *, listed: bool) -> LoadedInstance:
        """Taking weighted requests; or if `listed`, with the weights of its own tables, if any."""
        if takes_weights(self.problem) or self._origin.has_own_weights:
            return self
        weights = {}
        for name, weight in ((listed and self._origin.listed_weights()) or {}).items():
            with suppress(UnknownId, Unservable):
                weights[name if timetable_of(self.problem) else self.parse({"request": name})] = (
                    weight
                )
        if listed and not weights:
            return self
        return evolve(self, instance=with_weights(self._instance, weights))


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


@names_keywords
@keeps_warnings
def load_instance(
    source: Source,
    problem: str | None = None,
    *,
    sites: Source | None = None,
    zones: Source | None = None,
    options: ReadOptions | None = None,
    registry: Registry | None = None,
    lease: Lease | None = None,
    period: str | None = None,
    demand: Source | Sequence[Source] = (),
    anywhere: bool = False,
    progress: Stages | None = None,
) -> LoadedInstance:
    """Read an instance: the items that can be bought, and what they serve.

    Bad input raises `InputError`, which names the file, the place and the cause.

    Args:
        source: A path, a pandas or polars frame, or an array. An array's ids are its positions.
        problem: `NAME` or `NAME:key=value,...`. It may be left out if the file fits only one
            problem. Any wrapper's name is an option too, such as `penalty`, as in `with_penalty`.
        sites: A table of the items' prices and coordinates, joined by id. It may also be `Sites`,
            or an array of x and y.
        zones: A table of the requests' coordinates, in the same forms.
        options: How to read all three. If they name a column for the role `weight`, the problem is
            that of `with_weights` from the start. Otherwise each verb makes it so, if need be.
        lease: Items are hired, and not bought: the factor on the price for each length, such as
            `{"6h": 1, "1d": 2.5}`. Each request then needs a time.
        period: The period that the leases' lengths divide. The default is the fewest whole days.
        demand: With `roads` in the options and no `zones`: the table or tables of requests that
            will be read, since times are measured to their places. The default is the sites.
        anywhere: Whether to measure them to a grid over the area too, for requests still to come.
        progress: A function that is told how the routing goes, as in `select`.
    """
    opened = open_instance(source, options, sites, zones, demand, progress)
    opened.wanted = evolve(opened.wanted, anywhere=anywhere)
    loaded = load_opened(opened, problem, registry)
    loaded = leased(loaded, lease, period, options, registry)
    return weighted(loaded) if chosen_columns(loaded.options).get("weight") else loaded


def leased(
    instance: Any,
    lease: Lease | None,
    period: str | None,
    options: ReadOptions | None,
    registry: Registry | None,
) -> Any:
    """A loaded instance names its leases in its `spec`, which is all that a plan needs of them."""
    if lease is None:
        return instance
    registry, is_loaded = registry or Registry.installed(), isinstance(instance, LoadedInstance)
    options = options or (instance.options if is_loaded else ReadOptions())
    if not is_loaded:
        return leases_on(instance, "", lease, period, options.day_start, registry)[0]
    inner, spec = leases_on(
        instance._instance, instance.spec, lease, period, options.day_start, registry
    )
    owned = item_positions(inner, [instance.item_ids[item] for item in instance.owned])
    again = evolve(instance, instance=inner, spec=spec, marked_as_owned=owned)
    return weighted(again) if takes_weights(instance.problem) else again


def check_not_loading(**given: object) -> None:
    for keyword in (keyword for keyword, value in given.items() if value is not None):
        raise InputError(f"{keyword} says how to load a file or frame, and this is loaded already")


def weighted(loaded: LoadedInstance) -> LoadedInstance:
    """Taking weighted requests, with any weights that the user named in its own tables."""
    is_named = any(table.chosen("weight") for table in loaded._origin.tables.values())
    return loaded._with_weights(listed=is_named)._with_weights(listed=False)


def open_instance(
    source: Source,
    options: ReadOptions | None,
    sites: Source | None,
    zones: Source | None,
    demand: Any = (),
    progress: Stages | None = None,
) -> Input:
    opened = open_input(with_ids(source, usual_role), options)
    # A file that is missing or too large is refused here, whichever loader would have opened it.
    if opened.frame is None:
        _ = opened.stored
    for flag, given in zip(JOINED, (sites, zones), strict=True):
        if given is not None:
            opened.joined[flag] = open_input(_as_table(given), opened.options).once(table_of)
    is_needed = opened.options.roads and zones is None
    tables = demand_tables(demand, opened.options) if is_needed else []
    opened.wanted = Wanted(tables, progress=progress or Wanted().progress)
    return opened


def is_table(given: object) -> bool:
    return isinstance(given, str | PathLike) or hasattr(type(given), "columns")


def demand_tables(demand: Any, options: ReadOptions) -> list[Columns]:
    given = demand if isinstance(demand, list | tuple) else [demand]
    opened = [open_input(each, options) for each in given if is_table(each)]
    for each in (each for each in opened if each.frame is None and each.path.is_fifo()):
        raise InputError(f"{each.name}: its places are read first, so it cannot be a pipe")
    return [each.once(table_of) for each in opened]


def _as_table(given: Any) -> Any:
    """`Sites` or an array of x and y as a frame, and any other source as it is."""
    if not isinstance(given, Sites | np.ndarray):
        return given
    import polars as pl

    sites = given if isinstance(given, Sites) else Sites(given)
    return pl.DataFrame(
        {"id": sites.ids, **dict(zip(sites.axes, sites.coordinates.T, strict=True))}
    )


def load_opened(source: Input, spec: str | None, registry: Registry | None) -> LoadedInstance:
    registry = registry or Registry.installed()
    if not spec:
        spec, loader, instance = infer(source, registry)
        return loaded_from(source, instance, loader, spec)
    name, given = split_spec(spec)
    entry = registry.entry("problem", name)
    own, wrappers = split_wrappers(registry, entry.options, given)
    loader = entry.create(own)
    return loaded_from(source, load_with(loader, name, source), loader, spec, wrappers)


def loaded_from(
    source: Input,
    instance: Any,
    loader: ProblemLoader,
    spec: str,
    wrappers: Sequence[ProblemWrapper] = (),
) -> LoadedInstance:
    listing = source.made(listing_of) if source.was_listed else None
    if source.joined and listing is None:
        flag = next(iter(source.joined))
        raise InputError(f"{source.name}: --{flag} needs a table of sites or pairs, or a matrix")
    is_placed, landmarks = isinstance(instance, Placed), landmarks_of(instance)
    if (flag := timing_flag(source.options)) and not (
        listing and (listing.is_measured or listing.items.sites)
    ):
        raise InputError(f"{source.name}: {flag} needs a table of sites with coordinates")
    if listing and (source.joined or listing.is_measured) and not is_placed:
        of_sites, of_zones = map(listing.placing, JOINED.values())
        sites, landmarks = (each.places() if each else None for each in (of_sites, of_zones))
        if sites and len(sites) < len(instance.item_ids):
            raise InputError(f"{source.name}: --sites needs each site to be among the items")
        if sites and landmarks and sites.axes != landmarks.axes:
            raise InputError("--sites and --zones cannot mix lat,lon with x,y")
        snap = source.options.snap if source.is_strict else float("inf")
        outlines = of_zones.outlines(landmarks) if of_zones and landmarks else None
        instance = ZonedInstance(instance, sites, landmarks, snap, outlines, listing.reach)
        is_placed = sites is not None
    roles = getattr(loader, "roles", ())
    capacities, sizes = (getattr(instance, name, None) for name in ("capacities", "sizes"))
    if chosen_columns(source.options).get("capacity") == []:
        capacities = None
    elif listing and source.is_strict:
        capacities = listing.capacities()
    if listing and source.is_strict:
        check_all_read(listing, roles, "cost" in split_spec(spec)[1])
    origin = Origin.of(source, listing, roles, landmarks)
    instance = wrapped(instance, wrappers)
    owned = item_positions(instance, listing.items.owned) if listing else ()
    kind = _PlacedInstance if is_placed else LoadedInstance
    return kind(instance, source.path.name, spec.strip(), origin, owned, capacities, sizes)


def origin_of(instance: object) -> Origin | None:
    return instance._origin if isinstance(instance, LoadedInstance) else None


def travel_of(instance: object) -> Travel | None:
    listing = (origin := origin_of(instance)) and origin.listing
    is_there = listing and listing.has_distances and not listing.table.is_absent("distance")
    return listing.travel if listing and is_there else None


def measured_travel(instance: object) -> Travel | None:
    """The travel table, if it was measured from the sites and not read."""
    listing = (origin := origin_of(instance)) and origin.listing
    return listing.travel if listing and listing.is_measured else None


def may_list_homes(instance: object) -> bool:
    """Whether its requests were made of the demand's points, or are persons who travel."""
    if not ((origin := origin_of(instance)) and origin.listing):
        return False
    is_located = "zones" in origin.joined or origin.listing.has_distances
    is_of_persons = is_located and any(map(names_persons, origin.request_names))
    return bool(origin.listing.reach) or is_of_persons


def landmarks_of(instance: Instance[Any, Any]) -> Sites | None:
    """The sites or zones among which a request may be a point."""
    if origin := origin_of(instance):
        return origin.landmarks
    return instance.sites if isinstance(instance, Placed) else None
