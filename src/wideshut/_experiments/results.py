"""What an experiment found."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from attrs import asdict, evolve, field, frozen

from wideshut._experiments.rows import IDENTITY, ComparisonRow, Trial, records
from wideshut._model.errors import InputError
from wideshut._model.instance import Instance
from wideshut._model.tabular import Tabular
from wideshut._model.types import Items
from wideshut._model.values import Guarantee
from wideshut._optimum.solution import Solution

if TYPE_CHECKING:
    import polars as pl
    from rich.console import RenderableType


@frozen(kw_only=True, eq=False)
class RunRecord:
    """One run in detail, beside its optimum. A comparison keeps each row's last."""

    instance: Instance[Any, Any]
    label: str
    requests: Sequence[Any]
    owned: Items
    bought: Items
    # (requests served, cost so far), from 0 requests to all of them.
    running_cost: Sequence[tuple[int, float]]
    optimum: Solution


@frozen(kw_only=True)
class Comparison(Tabular):
    """The result of an experiment. Get one from `compare` or `backtest`.

    It prints as tables, through `print` or rich. The tables show the leading rows, with equal ones
    folded. Frames and JSON have every row.

    Attributes:
        rows: One for each strategy and setting.
        trials: The result of each row on each trial.
        notes: Remarks on how to read the rows.
        seed: The seed of the experiment.
        within: The distance that each row's `share_within` refers to, or None.
        warnings: What was warned of on the way to it, reading included.
    """

    rows: Sequence[ComparisonRow]
    trials: Sequence[Trial] = field(repr=False)
    notes: Sequence[str]
    seed: int
    within: float | None = None
    warnings: Sequence[str] = field(default=(), kw_only=True, repr=False, eq=False)
    _last_runs: Mapping[ComparisonRow, RunRecord] = field(repr=False, eq=False)
    _all_rows: bool = field(default=False, repr=False, eq=False)

    @property
    def failed(self) -> Sequence[ComparisonRow]:
        """The rows in which a plugin raised or broke the rules."""
        return [row for row in self.rows if row.error is not None]

    def with_all_rows(self) -> Comparison:
        """The same result, which prints and reports every row, as `--all-rows` does."""
        return evolve(self, all_rows=True)

    def to_dict(self) -> dict[str, Any]:
        """The result as `compare --json` and `backtest --json` give it."""
        rows = [
            record
            | {key: each.to_dict() for key, each in record.items() if isinstance(each, Guarantee)}
            | {"interval": row.interval and list(row.interval)}
            for row, record in zip(self.rows, records(self.rows), strict=True)
        ]
        within = {} if self.within is None else {"within": self.within}
        said = {"notes": list(self.notes), "warnings": list(self.warnings)}
        return {"format": 1, "seed": self.seed, **within, "rows": rows, **said}

    def to_frame(self) -> pl.DataFrame:
        """One line a row, with the interval as `low` and `high` and the bounds as text."""
        lines = _with_option_columns(self.rows)
        for row, line in zip(self.rows, lines, strict=True):
            del line["interval"]
            line |= {key: each.bound for key, each in line.items() if isinstance(each, Guarantee)}
            for length, tally in line.pop("by_length", {}).items():
                line |= {f"{part}.{length}": amount for part, amount in tally.items()}
            line |= {f"only.{length}": cost for length, cost in line.pop("one_length", {}).items()}
            line["low"], line["high"] = row.interval or (None, None)
        return _frame(lines)

    def trials_frame(self) -> pl.DataFrame:
        """One line for each row and trial, as `--csv` writes them."""
        return _frame(trial_records(self))

    def __add__(self, other: Comparison) -> Comparison:
        """Both comparisons as one, so that they can be shown, saved and plotted together."""
        return joined([self, other]) if isinstance(other, Comparison) else NotImplemented

    def __rich__(self) -> RenderableType:
        from wideshut._experiments.display import comparison_tables

        return comparison_tables(self.rows, self.notes, self.within, all_rows=self._all_rows)

    def __str__(self) -> str:
        from rich.console import Console

        text = io.StringIO()
        Console(file=text, width=80, force_jupyter=False, force_terminal=False).print(self)
        return text.getvalue().rstrip()


def trial_records(comparison: Comparison) -> list[dict[str, Any]]:
    labels = {
        row: {key: line[key] for key in line if key in (*IDENTITY, "runs_as") or "." in key}
        for row, line in zip(comparison.rows, _with_option_columns(comparison.rows), strict=True)
    }
    return [
        labels[line.pop("row")] | line | {"cost": trial.cost.total} | asdict(trial.cost)
        for trial, line in zip(comparison.trials, records(comparison.trials), strict=True)
    ]


def _with_option_columns(rows: Sequence[ComparisonRow]) -> list[dict[str, Any]]:
    """A column for each option. One that is a number only in some rows is text in all."""
    lines = records(rows)
    for key in dict.fromkeys(key for row in rows for key in row.options):
        values = [row.options.get(key) for row in rows]
        is_text = any(isinstance(value, str) for value in values)
        for line, value in zip(lines, values, strict=True):
            line.pop("options", None)
            line[key] = str(value) if is_text and value is not None else value
    return lines


def joined(parts: Sequence[Comparison]) -> Comparison:
    if len(limits := {part.within for part in parts} - {None}) > 1:
        raise InputError("comparisons with different values of within cannot be joined")
    return Comparison(
        rows=tuple(row for part in parts for row in part.rows),
        trials=tuple(trial for part in parts for trial in part.trials),
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        seed=parts[0].seed,
        within=next(iter(limits), None),
        last_runs={row: run for part in parts for row, run in part._last_runs.items()},
    )


def _frame(records: Sequence[Mapping[str, Any]]) -> pl.DataFrame:
    import polars as pl

    return pl.DataFrame(records, infer_schema_length=None)
