"""What a run did."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic

from attrs import field, frozen

from wideshut._geometry.instances import as_instance
from wideshut._ledger.ledger import Cost, Step
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.tabular import Tabular
from wideshut._model.types import Items, R_co
from wideshut._model.values import Guarantee

if TYPE_CHECKING:
    import polars as pl


@frozen(kw_only=True)
class RunResult(Tabular, Generic[R_co]):
    """Every decision of a run, its cost, and the guarantee it earned. Get one from `run`.

    For a guarded strategy, `followed` counts the requests on which the "adviser" and the
    "guaranteed" side were followed. Items are positions; `to_dict` and `to_frame` give ids.
    """

    _subject: Instance[Any, Any] | Problem[Any] = field(repr=False, eq=False)
    cost: Cost
    upfront: Items
    decisions: Sequence[Step[R_co]] = field(repr=False)
    guarantee: Guarantee | None
    followed: Mapping[str, int] | None
    seed: int

    @property
    def bought(self) -> Items:
        """Every item paid for, in the order of purchase."""
        return self.upfront + tuple(item for step in self.decisions for item in step.buy)

    def to_dict(self, instance: Instance[Any, Any] | None = None) -> dict[str, Any]:
        """The result as `run --json` gives it, with the ids of `instance` if there is one."""
        named = self._named(instance)
        return {
            "format": 1,
            "seed": self.seed,
            "guarantee": self.guarantee and self.guarantee.to_dict(),
            "followed": self.followed and dict(self.followed),
            "cost": self.cost.to_dict(),
            "upfront": [named.item_ids[item] for item in self.upfront],
            "decisions": [step_to_dict(step, named) for step in self.decisions],
        }

    def to_frame(self, instance: Instance[Any, Any] | None = None) -> pl.DataFrame:
        """One row a request: its columns, then `buy`, `use`, `service_cost` and `paid`."""
        import polars as pl

        named = self._named(instance)
        rows = []
        for step in self.decisions:
            record = step_to_dict(step, named)
            rows.append(record.pop("request") | record | {"paid": step.paid})
        lists: dict[str, Any] = {"buy": pl.List(pl.String), "use": pl.List(pl.String)}
        if not rows:
            return pl.DataFrame(schema=lists | {"service_cost": pl.Float64, "paid": pl.Float64})
        return pl.DataFrame(rows, schema_overrides=lists, infer_schema_length=None)

    def _named(self, instance: Instance[Any, Any] | None = None) -> Instance[Any, Any]:
        """What gives the ids: `instance`, or else what the run was on."""
        return instance or as_instance(self._subject)


def step_to_dict(step: Step[Any], instance: Instance[Any, Any]) -> dict[str, Any]:
    """One decision, as `run --json` and `serve` give it."""
    ids = instance.item_ids
    return {
        "request": dict(instance.row(step.request)),
        "buy": [ids[item] for item in step.buy],
        "use": [ids[item] for item in step.use],
        "service_cost": float(step.service_cost),
    }
