"""What an experiment found."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from attrs import asdict, field, frozen

from wideshut._ledger.ledger import Cost
from wideshut._model.instance import Instance
from wideshut._model.tabular import Tabular
from wideshut._model.types import Items
from wideshut._model.values import Guarantee

if TYPE_CHECKING:
    import polars as pl
    from rich.console import RenderableType

_IDENTITY = (
    "instance",
    "setting",
    "strategy",
    "reduction",
    "algorithm",
    "mode",
    "samples",
    "markup",
    "fraction",
    "arrivals",
)


@frozen(kw_only=True)
class ComparisonRow:
    """One strategy, in one setting, over all trials.

    `ratio` is mean cost over mean optimum in hindsight, at normal prices, with a 95% `interval`.
    Where an optimum is not proven it is taken against `mean_bound`, so it never flatters.
    `guarantee` is the weakest that any trial earned. A row that failed has `error`, and None
    for what could not be measured. Only backtests measure distances.
    """

    instance: str
    setting: str
    strategy: str | None
    reduction: str | None
    algorithm: str | None
    mode: str | None
    samples: int
    markup: float
    fraction: float
    arrivals: int | None
    trials: int
    mean_optimum: float
    mean_bound: float
    optimum_proven: bool
    guarantee: Guarantee | None = None
    mean_cost: float | None = None
    ratio: float | None = None
    interval: tuple[float, float] | None = None
    mean_items: float | None = None
    mean_distance: float | None = None
    worst_distance: float | None = None
    error: str | None = None

    @property
    def name(self) -> str:
        """The strategy without its mode. The setting's own reduction goes without saying."""
        if self.strategy is not None:
            return self.strategy
        own = self.reduction == self.setting
        return f"{self.algorithm}" if own else f"{self.reduction} × {self.algorithm}"


@frozen(kw_only=True)
class Trial:
    """One row of a comparison on one trial: a draw of demand, or one `period` of a log.

    `run` with this `seed`, on the same requests and advice, gives the same cost.
    """

    row: ComparisonRow = field(repr=False)
    trial: int
    period: str | None
    seed: int
    requests: int
    cost: Cost
    optimum: float
    bound: float
    optimum_proven: bool
    items: int
    mean_distance: float | None
    worst_distance: float | None


@frozen(kw_only=True, eq=False)
class Scene:
    """One row's run on the last trial, in enough detail to draw."""

    instance: Instance[Any, Any]
    caption: str
    requests: Sequence[Any]
    owned: Items
    bought: Items
    # (requests served, cost so far), from 0 requests to all of them.
    curve: Sequence[tuple[int, float]]
    optimum: float
    optimum_proven: bool
    optimum_items: Items


@frozen(kw_only=True)
class Comparison(Tabular):
    """The `rows` of an experiment, its `trials` one by one, and `notes` on how to read them.

    Get one from `compare` or `backtest`. It prints as tables, through `print` or rich.
    """

    rows: Sequence[ComparisonRow]
    trials: Sequence[Trial] = field(repr=False)
    notes: Sequence[str]
    seed: int
    _scenes: Mapping[ComparisonRow, Scene] = field(repr=False, eq=False)

    @property
    def failed(self) -> Sequence[ComparisonRow]:
        """The rows in which a plugin raised or broke the rules."""
        return [row for row in self.rows if row.error is not None]

    def to_dict(self) -> dict[str, Any]:
        """The result as `compare --json` and `backtest --json` give it."""
        rows = [
            asdict(row) | {"interval": row.interval and list(row.interval)} for row in self.rows
        ]
        return {"format": 1, "seed": self.seed, "rows": rows, "notes": list(self.notes)}

    def to_frame(self) -> pl.DataFrame:
        """One line a row, with the interval as `low` and `high` and the guarantee as text."""
        records = []
        for row in self.rows:
            record = asdict(row) | {"guarantee": row.guarantee and row.guarantee.bound}
            del record["interval"]
            record["low"], record["high"] = row.interval or (None, None)
            records.append(record)
        return _frame(records)

    def trials_frame(self) -> pl.DataFrame:
        """One line for each row and trial, as `--csv` writes them."""
        return _frame(trial_records(self))

    def __rich__(self) -> RenderableType:
        from wideshut._experiments.display import comparison_tables

        return comparison_tables(self)

    def __str__(self) -> str:
        from rich.console import Console

        text = io.StringIO()
        Console(file=text, width=80, force_jupyter=False, force_terminal=False).print(self)
        return text.getvalue().rstrip()


def trial_records(comparison: Comparison) -> list[dict[str, Any]]:
    records = []
    for trial in comparison.trials:
        record = {name: getattr(trial.row, name) for name in _IDENTITY}
        record |= asdict(trial, recurse=False) | {"cost": trial.cost.total} | asdict(trial.cost)
        del record["row"]
        records.append(record)
    return records


def scene_of(comparison: Comparison, row: ComparisonRow) -> Scene | None:
    return comparison._scenes.get(row)


def joined(parts: Sequence[Comparison]) -> Comparison:
    return Comparison(
        rows=tuple(row for part in parts for row in part.rows),
        trials=tuple(trial for part in parts for trial in part.trials),
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        seed=parts[0].seed,
        scenes={row: scene for part in parts for row, scene in part._scenes.items()},
    )


def _frame(records: Sequence[Mapping[str, Any]]) -> pl.DataFrame:
    import polars as pl

    return pl.DataFrame(records, infer_schema_length=None)
