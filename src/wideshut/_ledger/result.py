"""What a run did."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic

from attrs import field, frozen

from wideshut._geometry.instances import as_instance
from wideshut._ledger.ledger import Cost, Step
from wideshut._model import leases
from wideshut._model.claims import Claims
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.tabular import Tabular
from wideshut._model.timetable import timetable_of
from wideshut._model.types import Items, R_co
from wideshut._model.values import Guarantee
from wideshut._wrappers.layers import is_refused, refusal_item

if TYPE_CHECKING:
    import polars as pl

_NAMES = ("setting", "strategy", "reduction", "algorithm", "mode", "adviser", "gamma", "forecaster")


@frozen(kw_only=True)
class RunResult(Tabular, Generic[R_co]):
    """Every decision of a run, its cost and its guarantee. Get one from `run`.

    Items are positions. `to_dict` and `to_frame` give ids.

    Attributes:
        cost: What the run cost.
        upfront: The items bought before the first request.
        decisions: One `Step` for each request.
        guarantee: The guarantee that holds for this run, or None.
        always: The bound that holds whatever requests come, in whatever order, or None.
        why_no_guarantee: Why `guarantee` is None, if it is.
        why_no_always: Why `always` is None, if it is.
        followed: For a guarded strategy, how many requests followed the "adviser" and how many the
            "guaranteed" side. Otherwise None.
        seed: The seed of the run.
        skipped: How many requests were left out, since nothing can serve them.
        warnings: What was warned of on the way to it, reading included.
    """

    _subject: Instance[Any, Any] | Problem[Any] = field(repr=False, eq=False)
    cost: Cost
    upfront: Items
    decisions: Sequence[Step[R_co]] = field(repr=False)
    guarantee: Guarantee | None
    always: Guarantee | None
    why_no_guarantee: str | None
    why_no_always: str | None
    followed: Mapping[str, int] | None
    seed: int
    skipped: int = 0
    warnings: Sequence[str] = field(default=(), kw_only=True, repr=False, eq=False)
    _names: Mapping[str, Any] = field(factory=dict, repr=False, eq=False)
    _request_ids: Sequence[str | None] = field(default=(), repr=False, eq=False)

    @property
    def bought(self) -> Items:
        """Every item paid for, in the order of purchase."""
        return self.upfront + tuple(item for step in self.decisions for item in step.buy)

    @property
    def refused(self) -> int | None:
        """How many requests paid the penalty; None if the problem has none."""
        problem: Any = getattr(self._subject, "problem", self._subject)
        if refusal_item(problem) is None:
            return None
        return sum(is_refused(problem, step.request, step.use) for step in self.decisions)

    @property
    def by_length(self) -> leases.ByLength:
        """The `count` and `cost` of the leases of each length. Empty without leases."""
        problem: Any = getattr(self._subject, "problem", self._subject)
        if not (table := timetable_of(problem)):
            return {}
        later = leases.records(problem, self.bought[len(self.upfront) :], None, self.cost.online)
        return leases.by_length(leases.records(problem, self.upfront, None) + later, table.lengths)

    def to_dict(self, instance: Instance[Any, Any] | None = None) -> dict[str, Any]:
        """The result as `run --json` gives it.

        The strategy's names are null unless it came from `choose`.

        Args:
            instance: The source of the ids. The default is what the run was given.
        """
        named = self._named(instance)
        return {
            "format": 1,
            "problem": getattr(named, "problem_name", None),
            **dict.fromkeys(_NAMES),
            **self._names,
            "seed": self.seed,
            **Claims.of(self).to_dict(),
            "followed": self.followed and dict(self.followed),
            "cost": self.cost.to_dict(),
            **({} if self.refused is None else {"refused": self.refused}),
            "upfront": leases.own_ids(named, self.upfront),
            **self._leases(named),
            "decisions": self._decisions(named),
            "skipped": self.skipped,
            "warnings": list(self.warnings),
        }

    def to_frame(self, instance: Instance[Any, Any] | None = None) -> pl.DataFrame:
        """One row for each request: its columns, then `buy`, `use`, `service_cost` and `paid`.

        Args:
            instance: The source of the ids. The default is what the run was given.
        """
        import polars as pl

        rows = []
        for step, record in zip(
            self.decisions, self._decisions(self._named(instance)), strict=True
        ):
            rows.append(record.pop("request") | record | {"paid": step.paid})
        if self.refused is not None:
            rows = [row | {"refused": "refused" in row} for row in rows]
        lists: dict[str, Any] = {"buy": pl.List(pl.String), "use": pl.List(pl.String)}
        if not rows:
            return pl.DataFrame(schema=lists | {"service_cost": pl.Float64, "paid": pl.Float64})
        return pl.DataFrame(rows, schema_overrides=lists, infer_schema_length=None)

    def _leases(self, named: Instance[Any, Any]) -> dict[str, Any]:
        if not timetable_of(named.problem):
            return {}
        time = leases.time_of(named, self.decisions[0].request) if self.decisions else None
        booked = leases.records(named.problem, self.upfront, time)
        return {"booked": booked, "by_length": self.by_length}

    def _decisions(self, named: Instance[Any, Any]) -> list[dict[str, Any]]:
        records = [step_to_dict(step, named) for step in self.decisions]
        for record, name in zip(records, self._request_ids, strict=False):
            if name is not None:
                record["request"] = {"request": name} | record["request"]
        return records

    def _named(self, instance: Instance[Any, Any] | None = None) -> Instance[Any, Any]:
        """What gives the ids: `instance`, or else what the run was on."""
        return instance or as_instance(self._subject)


def step_to_dict(step: Step[Any], instance: Instance[Any, Any]) -> dict[str, Any]:
    """One decision, as `run --json` and `serve` give it."""
    problem, refusal = instance.problem, refusal_item(instance.problem)
    is_missed = refusal is not None and is_refused(problem, step.request, step.use)
    use = [] if is_missed else [item for item in step.use if item != refusal]
    record: dict[str, Any] = {
        "request": dict(instance.row(step.request)),
        "buy": leases.own_ids(instance, step.buy),
        "use": leases.own_ids(instance, use),
        "service_cost": float(step.service_cost),
    }
    if table := timetable_of(problem):
        time = leases.time_of(instance, step.request) if step.buy else None
        record["leases"] = leases.records(problem, step.buy, time, step.paid)
        record["use_lengths"] = [leases.term_of(table, item).length for item in use]
    return record | {"refused": True} if is_missed else record
