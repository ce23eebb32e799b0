"""The best purchase found in hindsight, and how much is proven about it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from attrs import field, frozen

from wideshut._model.instance import Instance
from wideshut._model.leases import Record, own_ids
from wideshut._model.tabular import Tabular
from wideshut._model.types import Items

if TYPE_CHECKING:
    import polars as pl

Status: TypeAlias = Literal["optimal", "time-limit", "unproven"]


@frozen
class Solution(Tabular):
    """The best solution found for known requests. Get one from `solve`.

    The optimum lies between `bound` and `cost`.

    Attributes:
        status: "optimal" if that is proven, and then `bound` equals `cost`. "time-limit" if time
            ran out first. "unproven" if more time would not help, as for a large problem with no
            formulation.
        cost: The price of `items`, plus all service costs.
        bound: A proven lower bound on the optimum.
        items: The positions of the items to buy. Owned and unused items are left out.
        refused: How many requests pay the penalty, or None if the problem has no penalty.
        loads: Where capacities could bind, the id, the load and the capacity of each item in use.
        warnings: What was warned of on the way to it, reading included.
        leases: With leases, the `item`, `length`, `from`, `until` and `price` of each of `items`.
    """

    status: Status
    cost: float
    bound: float
    items: Items
    refused: int | None = field(default=None, kw_only=True)
    warnings: Sequence[str] = field(default=(), kw_only=True, repr=False, eq=False)
    leases: Sequence[Record] | None = field(default=None, kw_only=True, repr=False, eq=False)
    loads: Sequence[tuple[str, float, float]] = field(default=(), kw_only=True, repr=False)
    _ids: Sequence[str] = field(default=(), kw_only=True, repr=False, eq=False)

    @property
    def gap(self) -> float:
        """The largest share of `cost` that a better solution could save. It is 0 when optimal."""
        return 1 - self.bound / self.cost if self.cost else 0.0

    def to_dict(self, instance: Instance[Any, Any] | None = None) -> dict[str, Any]:
        """The solution as `solve --json` gives it.

        Args:
            instance: The source of the ids. The default is what `solve` was given.
        """
        loads = [
            {"item": item, "weight": weight, "capacity": None if most == math.inf else most}
            for item, weight, most in self.loads
        ]
        return {
            "format": 1,
            "status": self.status,
            "cost": self.cost,
            "bound": self.bound,
            "items": self._names(instance),
            **({} if self.refused is None else {"refused": self.refused}),
            **({"loads": loads} if loads else {}),
            "warnings": list(self.warnings),
            **({} if self.leases is None else {"leases": list(self.leases)}),
        }

    def to_frame(self, instance: Instance[Any, Any] | None = None) -> pl.DataFrame:
        """One row for each item to buy: its id as `item`, and its `position`.

        Args:
            instance: The source of the ids. The default is what `solve` was given.
        """
        import polars as pl

        columns = {"item": self._names(instance), "position": list(self.items)}
        frame = pl.DataFrame(columns, schema={"item": pl.String, "position": pl.Int64})
        return frame.hstack(pl.DataFrame(self.leases).drop("item")) if self.leases else frame

    def _names(self, instance: Instance[Any, Any] | None) -> list[str]:
        if instance is not None:
            return own_ids(instance, self.items)
        return list(self._ids or map(str, self.items))


def added_up(periods: Sequence[Solution]) -> Solution:
    """The solution of several periods, from that of each."""
    refused = [each.refused for each in periods if each.refused is not None]
    return Solution(
        next((each.status for each in periods if each.status != "optimal"), "optimal"),
        sum((each.cost for each in periods), 0.0),
        sum((each.bound for each in periods), 0.0),
        tuple(item for each in periods for item in each.items),
        refused=sum(refused) if refused else None,
        leases=[lease for each in periods for lease in each.leases or ()],
        ids=[name for each in periods for name in each._ids],
    )
