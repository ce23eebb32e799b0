"""What `select` gives back."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from attrs import evolve, field, frozen

from wideshut._geometry.geojson import feature_collection
from wideshut._geometry.instances import Placed
from wideshut._inputs.geography import Geography
from wideshut._model.instance import Instance
from wideshut._model.tabular import Tabular
from wideshut._model.types import Items
from wideshut._optimum.solution import Status
from wideshut._roles.columns_used import ColumnsUsed, tables_in
from wideshut._selection.assignment import Assignment, Load
from wideshut._selection.objective import Merit
from wideshut._selection.question import Question
from wideshut._selection.scoring import Group, Score, Scores

if TYPE_CHECKING:
    import polars as pl

# A stand-in is nearly as good if it loses at most this share of the objective's value,
_NEARLY = 0.01
# and at most this share of what is lost with nothing in the item's place.
_MOSTLY = 0.5


@frozen
class FrontierPoint:
    """The best `items` at another limit, with their `price`, `status` and scores.

    They come with the owned items that are `closed`, and the objective's `value` on the fit. One
    of the `options` also says whether it has the `target_met`.
    """

    items: Items
    price: float
    status: Status
    fit: Score
    held_out: Score | None
    closed: Items = ()
    value: float = math.nan
    target_met: bool | None = None


@frozen(kw_only=True, repr=False)
class Selection(Tabular):
    """A fixed set of items, and how well it serves. Get one from `select`.

    A score has the share `covered`, and the `mean`, `p90` and `worst` distance. A held-out score
    also has an `interval`.

    Attributes:
        items: The positions of the new items.
        owned: The positions of the items that were already owned.
        closed: Those of `owned` that are given up.
        price: The price of the new items. Under a budget or a target, a move costs nothing.
        status: "optimal", "time-limit" or "unproven", as in `Solution`.
        value: The objective on the periods that were used to choose. If `fair`, that of the worst
            group.
        bound: No choice has a better objective than this on those periods.
        target_met: Whether the target is met, or None with no target.
        price_bound: With a target and no hold-out, a lower bound on the price of meeting it.
        fit: The score on the periods that were used to choose.
        held_out: The score on the held-out periods, or None.
        today: The `fit` and `held_out` scores of the owned items alone, or None.
        order: Each new `item`, most useful first. It comes with the `value` so far, the `loss`
            without it, its best `stand_in` and the `stand_in_loss`.
        frontier: The best `items` and their scores at each smaller limit, if that was asked for.
        one_more: With `frontier`, the best choice of up to one item more. Under a limit on unequal
            prices, it is this choice with the best addition.
        one_fewer: Likewise the best of one item fewer, or this choice without its least useful.
        loads: For each open `item`: the `weight` that it serves in all and `per_period`, its
            `capacity`, and the share of the periods that are over that, `periods_over`.
        groups: With `by`, each `group` with its `fit`, `held_out`, `today`, `worse` and `worse_by`.
        options: With `top`, the best networks in order, this one first. Each has its `items`,
            `closed`, `price`, `value`, `status`, `fit` and `held_out`.
        warnings: What was warned of on the way to it, reading included.
    """

    items: Items
    owned: Items
    closed: Items
    price: float
    status: Status
    value: float
    bound: float
    target_met: bool | None
    price_bound: float | None
    fit: Score
    held_out: Score | None
    today: Scores | None
    order: tuple[Merit, ...]
    frontier: tuple[FrontierPoint, ...] | None
    one_more: FrontierPoint | None
    one_fewer: FrontierPoint | None
    loads: tuple[Load, ...]
    groups: tuple[Group, ...]
    options: tuple[FrontierPoint, ...]
    warnings: Sequence[str] = field(default=(), kw_only=True, repr=False, eq=False)
    _question: Question
    _unit: str
    _assignment: Assignment = field(eq=False)

    @property
    def objective(self) -> str:
        """One of "coverage", "mean" and "worst"."""
        return self._question.objective

    @property
    def within(self) -> float | None:
        """The greatest distance at which a request counts as covered, or None."""
        return self._question.within

    @property
    def worse(self) -> float | None:
        """The share of the demand that is farther than today or no longer served, or None."""
        return self._assignment.worse()[0]

    @property
    def worse_by(self) -> float | None:
        """How much farther those who are farther than today must go on average, or None."""
        return self._assignment.worse()[1]

    @property
    def columns_used(self) -> ColumnsUsed | None:
        """The columns that were read, with those of the demand among the `joined`."""
        tables = tables_in([self._instance, self._assignment.history])
        return evolve(tables[0], joined=tuple(tables[1:])) if tables else None

    @property
    def gap(self) -> float:
        """How far `value` may be from the best, as a share of the larger; 0 when optimal."""
        low, high = sorted((self.value, self.bound))
        return 1 - low / high if low < high else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The selection as `select --json` gives it, with ids for positions."""
        return {
            "format": 1,
            "objective": self.objective,
            "within": self.within,
            "unit": self._unit or None,
            "weight": self._assignment.history.weight_column,
            "items": self._ids(self.items),
            "owned": self._ids(self.owned),
            "closed": self._ids(self.closed),
            "price": self.price,
            "status": self.status,
            "value": self.value,
            "bound": self.bound,
            "target_met": self.target_met,
            "price_bound": self.price_bound,
            **Scores(self.fit, self.held_out).to_dict(),
            "today": self.today and self.today.to_dict(),
            "order": [self._new_item(merit) for merit in self.order],
            "frontier": None if self.frontier is None else list(map(self._point, self.frontier)),
            "one_more": self.one_more and self._point(self.one_more),
            "one_fewer": self.one_fewer and self._point(self.one_fewer),
            "worse": self.worse,
            "worse_by": self.worse_by,
            "loads": [load._asdict() | {"item": self._ids([load.item])[0]} for load in self.loads],
            "groups": [group.to_dict() for group in self.groups],
            "options": [
                self._point(each) | {"target_met": each.target_met} for each in self.options
            ],
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> pl.DataFrame:
        """One row for each item, the owned ones first, with the fields of `order`.

        `load` is the item's share of the demand. It is `firm` if no stand-in is nearly as good.
        """
        import polars as pl

        schema: dict[str, Any] = {"item": pl.String, "owned": pl.Boolean}
        numbers = ("price", *self._axes, "load", "value", "loss", "stand_in_loss")
        schema |= dict.fromkeys(numbers, pl.Float64) | {"stand_in": pl.String, "firm": pl.Boolean}
        schema |= {"closed": pl.Boolean} if self.closed else {}
        return pl.DataFrame(self._rows(), schema=schema)

    def to_geojson(self) -> dict[str, Any]:
        """The rows of `to_frame` as GeoJSON points. Raises `InputError` without coordinates."""
        return feature_collection(self._instance, self._rows())

    def assignment_frame(self) -> pl.DataFrame:
        """One row for each distinct `request` of all the periods, as `select --csv` writes it.

        It has the request's `weight`, the `item` that serves it, the `distance`, and whether it is
        `covered`; then the `second_item` with its `second_distance`, the `group`, and the
        `today_distance`. A request that capacities split has a row for each `share`.
        """
        return self._assignment.to_frame()

    def to_geodataframe(self) -> Any:
        """The rows of `to_frame` as a GeoDataFrame, in the coordinate system of the sites.

        It needs the extra `gis`, and raises `InputError` without coordinates.
        """
        return self._geography().sites_frame(self.to_frame())

    def zones_geodataframe(self) -> Any:
        """The rows of `assignment_frame` as a GeoDataFrame, in the coordinate system of the zones.

        A zone that came as a polygon is one here. Those of `zones` that had no demand come last,
        with a `weight` of 0 and no `item`.
        """
        return self._geography().zones_frame(self._assignment.to_frame())

    def _geography(self) -> Geography:
        return Geography(self._assignment.instance, self._assignment.history.table)

    def __repr__(self) -> str:
        return f"<Selection of {len(self.items)} items: {self.objective} {self.value:.6g}>"

    @property
    def _instance(self) -> Instance[Any, Any]:
        return self._assignment.instance

    @property
    def _axes(self) -> Sequence[str]:
        return self._instance.sites.axes if isinstance(self._instance, Placed) else ()

    def _ids(self, items: Iterable[int]) -> list[str]:
        return [self._instance.item_ids[item] for item in items]

    def _is_firm(self, merit: Merit) -> bool:
        if merit.stand_in is None or merit.stand_in_loss is None:
            return True
        nearly = min(_NEARLY * self.value, _MOSTLY * merit.loss)
        return merit.stand_in_loss > nearly

    def _new_item(self, merit: Merit) -> dict[str, Any]:
        ids = self._instance.item_ids
        return merit._asdict() | {
            "item": ids[merit.item],
            "stand_in": None if merit.stand_in is None else ids[merit.stand_in],
            "firm": self._is_firm(merit),
            "load": self._assignment.loads[merit.item],
        }

    def _point(self, point: FrontierPoint) -> dict[str, Any]:
        about = {"count": len(point.items), "items": self._ids(point.items), "price": point.price}
        about |= {"closed": self._ids(point.closed), "value": point.value}
        return about | {"status": point.status, **Scores(point.fit, point.held_out).to_dict()}

    def _rows(self) -> list[dict[str, Any]]:
        instance, rows = self._instance, []
        merits = {merit.item: self._new_item(merit) for merit in self.order}
        for item in (*self.owned, *merits):
            place = instance.sites.point(item) if isinstance(instance, Placed) else ()
            rows.append(
                {
                    "item": instance.item_ids[item],
                    "owned": item not in merits,
                    "price": float(instance.problem.costs[item]) if item in merits else 0.0,
                    **dict(zip(self._axes, place, strict=True)),
                    "load": self._assignment.loads[item],
                    **merits.get(item, {}),
                    **({"closed": item in self.closed} if self.closed else {}),
                }
            )
        return rows
