"""What a journal says was served and paid. It needs no plan."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from wideshut._ledger.ledger import Cost
from wideshut._model.errors import InputError
from wideshut._model.leases import ByLength, by_length
from wideshut._model.tabular import Tabular
from wideshut._serving import checking
from wideshut._serving.backup import back_up, restore_from
from wideshut._tables.journal_file import JournalFile, damaged, reading
from wideshut._tables.journal_rows import decisions_in, encodable

if TYPE_CHECKING:
    import polars as pl

_COSTS = ("upfront", "online", "service", "total")


@frozen(eq=False)
class JournalSummary(Tabular):
    """What was served and paid in each period of a journal. Get one from `read_journal`.

    Attributes:
        periods: The objects that `wideshut journal --json` lists, oldest first.
        replaced: After a restore, the file that keeps the journal that was replaced, if any.
    """

    periods: Sequence[Mapping[str, Any]] = field(repr=False)
    _path: Path
    replaced: Path | None = None

    def to_dict(self) -> dict[str, Any]:
        """The periods and their totals, as `wideshut journal --json` gives them."""
        cost = {part: sum(period["cost"][part] for period in self.periods) for part in _COSTS}
        served = sum(period["served"] for period in self.periods)
        summary = {"format": 1, "periods": list(self.periods), "served": served, "cost": cost}
        summary |= {"by_length": mix} if (mix := _by_length(self.periods)) else {}
        summary |= {"replaced": str(self.replaced)} if self.replaced else {}
        return summary | {"warnings": []}

    def to_frame(self) -> pl.DataFrame:
        """One row a period, with the ids that it `bought`, early ones first, as one text."""
        import polars as pl

        rows = [
            {**period, **period["cost"], "key": _text(period["key"])}
            | {"bought": _listed([*period["upfront"], *period["bought"]])}
            | {f"cost.{name}": each["cost"] for name, each in period.get("by_length", {}).items()}
            for period in self.periods
        ]
        schema = {"period": pl.Int64, "label": pl.String, "key": pl.String, "open": pl.Boolean}
        schema |= {"served": pl.Int64, **dict.fromkeys(_COSTS, pl.Float64)}
        schema |= {f"cost.{length}": pl.Float64 for length in _by_length(self.periods)}
        return pl.DataFrame(rows, schema=schema | {"bought": pl.String, "plan": pl.String})

    def decisions_frame(self) -> pl.DataFrame:
        """One row a decision: its period, key and time, the request's cells, and the answer."""
        import polars as pl

        texts = dict.fromkeys(("key", "time"), pl.String)
        answer = dict.fromkeys(("buy", "use"), pl.String)
        costs = dict.fromkeys(("paid", "service_cost"), pl.Float64)
        frames = [pl.DataFrame(schema={"period": pl.Int64} | texts)]
        with reading(self._path) as journal:
            for period in range(1, len(self.periods) + 1):
                rows = [_decision_row(period, each) for each in decisions_in(journal, period)]
                cells = dict.fromkeys((name for row in rows for name in row), pl.String)
                schema = cells | {"period": pl.Int64} | texts | answer | costs
                frames.append(pl.DataFrame(rows, schema=schema))
        last = [*answer, *costs] if self.periods else []
        return pl.concat(frames, how="diagonal").select(pl.exclude(last), *last)


def read_journal(
    path: str | PathLike[str],
    *,
    verify: bool = False,
    backup: str | PathLike[str] | None = None,
    restore: str | PathLike[str] | None = None,
) -> JournalSummary:
    """Read the journal at `path`, also while a server writes to it.

    Raises `InputError` for a file that is damaged, foreign or of a newer format.

    Args:
        path: The journal's file.
        verify: Check every entry against its checksum, and have SQLite check the file.
        backup: First write a checked copy of the journal to this file, and then read that. It
            replaces nothing but an earlier backup of the same journal.
        restore: First put this backup in the journal's place. No server may be running. The
            journal that was there is kept, under the name in `replaced`.
    """
    if backup is not None and restore is not None:
        raise InputError("give backup or restore, not both")
    replaced = None if restore is None else restore_from(Path(restore), Path(path))
    if backup is not None:
        back_up(Path(path), Path(backup))
        path = backup
    with reading(Path(path)) as journal:
        if verify:
            checking.verify(journal)
        try:
            periods = [_period(journal, number + 1) for number in range(len(journal.periods))]
        except (json.JSONDecodeError, LookupError, TypeError):
            raise damaged(path, "an entry cannot be read") from None
    return JournalSummary(periods, Path(path), replaced)


def cost_of(journal: JournalFile, period: int) -> dict[str, float]:
    """The next period's opening has it, unless there is none yet or format 1 wrote that."""
    if period < len(journal.periods) and (closed := _opening(journal, period + 1).get("closed")):
        return dict(closed)
    online = service = 0.0
    for decision in decisions_in(journal, period):
        online, service = online + decision["paid"], service + decision["service_cost"]
    return Cost(_opening(journal, period)["cost"]["upfront"], online, service).to_dict()


def _opening(journal: JournalFile, period: int) -> dict[str, Any]:
    entry = journal.select("number = ?", journal.numbers(period).start)[0]
    opening: dict[str, Any] = json.loads(entry[-1])
    return opening


def _purchases(journal: JournalFile, period: int) -> list[dict[str, Any]]:
    numbers = journal.numbers(period)
    paid = journal.select("number > ? AND number < ? AND paid > 0", numbers.start, numbers.stop)
    return [json.loads(entry[-1]) for entry in paid]


def _period(journal: JournalFile, number: int) -> dict[str, Any]:
    stored, opening = journal.periods[number - 1], _opening(journal, number)
    key, purchases = opening.get("key"), _purchases(journal, number)
    period = {
        "period": number,
        "label": stored.label,
        "key": encodable(key) if isinstance(key, str) else key,
        "open": number == len(journal.periods),
        "plan": stored.plan,
        "served": len(journal.numbers(number)) - 1,
        "cost": cost_of(journal, number),
        "upfront": opening["upfront"],
        "bought": [item for answer in purchases for item in answer["buy"]],
    }
    if "by_length" in opening:
        hired = [*opening["booked"], *(lease for answer in purchases for lease in answer["leases"])]
        period["by_length"] = by_length(hired, opening["by_length"])
    return period


def _by_length(periods: Sequence[Mapping[str, Any]]) -> ByLength:
    total: dict[str, Counter[str]] = {}
    for period in periods:
        for length, tally in period.get("by_length", {}).items():
            total.setdefault(length, Counter()).update(tally)
    return {length: dict(tally) for length, tally in total.items()}


def _decision_row(period: int, answer: Mapping[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {name: _text(answer.get(name)) for name in ("key", "time")}
    row |= {name: encodable(cell) for name, cell in answer["request"].items()}
    row |= {name: _listed(answer[name]) for name in ("buy", "use")}
    if "leases" in answer:
        row["until"] = _listed([lease["until"] for lease in answer["leases"]])
        row["lengths"] = _listed([lease["length"] for lease in answer["leases"]])
    return row | {"period": period, "paid": answer["paid"], "service_cost": answer["service_cost"]}


def _text(value: object) -> str | None:
    return None if value is None else encodable(str(value))


def _listed(ids: Sequence[str]) -> str:
    """As `--owned` takes them: with commas between, and quotes round an id that has either."""
    quoted = ('"' + name.replace('"', '""') + '"' if {*',"'} & {*name} else name for name in ids)
    return ",".join(quoted)
