"""Steps to and from the JSON answers that are given out and kept in the journal."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from typing import Any, Generic, overload

from wideshut._ledger.ledger import Step
from wideshut._ledger.result import step_to_dict
from wideshut._model.errors import InputError, WideshutError, explain
from wideshut._model.instance import Instance
from wideshut._model.leases import lease_of
from wideshut._model.timetable import lease_at, timetable_of
from wideshut._model.types import Items, R, Row
from wideshut._serving.lines import Call
from wideshut._tables.journal_file import Entry, JournalError, JournalFile
from wideshut._tables.journal_rows import decisions_in
from wideshut._wrappers.layers import refusal_item

# Most steps repeat, so their text is remembered; these bound the memory where they do not.
_MOST_REMEMBERED = 20_000
_LONGEST_REMEMBERED = 400


def with_key(answer: str, key: str | None) -> str:
    """`answer`, a JSON object, with `key`, which is JSON already, as its first field."""
    return answer if key is None else f'{{"key": {key}, {answer[1:]}'


def with_fields(answer: str, fields: Mapping[str, object]) -> str:
    return f"{answer[:-1]}, {json.dumps(fields)[1:]}"


class Answers(Generic[R]):
    def __init__(self, instance: Instance[Any, R], journal_name: str) -> None:
        self._instance = instance
        self._journal_name = journal_name
        self._table = timetable_of(instance.problem)
        ids = () if self._table else instance.item_ids
        self._positions = {name: item for item, name in enumerate(ids)}
        self._texts: dict[tuple[Step[R], str | None], str] = {}

    def write(self, step: Step[R], name: str | None) -> str:
        text = self._texts.get((step, name))
        if text is None:
            record = step_to_dict(step, self._instance)
            if name is not None:
                record["request"] = self._row(step.request, name)
            text = json.dumps(record)
            if len(self._texts) >= _MOST_REMEMBERED:
                self._texts.clear()
            # Requests at different times may be equal.
            if len(text) <= _LONGEST_REMEMBERED and not self._table:
                self._texts[step, name] = text
        return text

    def is_same(self, stored: Row, call: Call[R], *, by_old_plan: bool) -> bool:
        """Whether a stored row is this request, however an earlier release or plan spelt it."""
        row = call.row or {}
        # A late request is stored with the time at which it counted.
        other = {"time": ""} if self._table else {}
        shared = (stored.keys() & row.keys()) - other.keys()
        agrees = all(_are_equal(name, stored[name], row[name]) for name in shared)
        # Only a point's zone is stored, and a new plan may put the point in another.
        is_point = "request" not in row and ("lat" in row or "x" in row)
        is_zoned = is_point and call.named and "request" in self._row(*call.named)
        if by_old_plan and is_zoned and "request" in stored:
            return agrees
        with suppress(JournalError):
            if call.named is not None:
                first = self._row(self.request(stored), stored.get("request"))
                return {**first, **other} == {**self._row(*call.named), **other}
        return bool(shared) and agrees

    def read(self, entry: Entry) -> Step[R]:
        _, _, paid, text = entry
        answer = json.loads(text)
        request = self.request(answer["request"])
        buy, use = (
            self._leases(answer) if self._table else map(self.items, (answer["buy"], answer["use"]))
        )
        if answer.get("refused") and (refusal := refusal_item(self._instance.problem)) is not None:
            use = (refusal,)
        return Step(request, buy, use, answer["service_cost"], paid)

    def upfront(self, opening: Mapping[str, Any]) -> Items:
        if table := self._table:
            return tuple(lease_of(table, lease) for lease in opening["booked"])
        return self.items(opening["upfront"])

    def _leases(self, answer: Mapping[str, Any]) -> tuple[Items, Items]:
        table, time = (
            self._instance.problem.timetable,
            datetime.fromisoformat(answer["request"]["time"]),
        )
        used = zip(answer["use"], answer["use_lengths"], strict=True)
        buy = tuple(lease_of(table, lease) for lease in answer["leases"])
        return buy, tuple(lease_at(table, item, length, time) for item, length in used)

    def items(self, ids: Sequence[str]) -> Items:
        try:
            return tuple([self._positions[name] for name in ids])
        except KeyError as error:
            raise InputError(
                f"{self._journal_name}: it names the item {error}, which this plan does not have"
            ) from None

    def request(self, stored: Row) -> R:
        try:
            return self._instance.parse(stored)
        except (ValueError, WideshutError) as error:
            raise JournalError(
                f"{self._journal_name}: its request {stored} no longer fits the plan's "
                f"instance: {explain(error)}"
            ) from error

    def _row(self, request: R, name: str | None) -> Row:
        """A request as answers show it: as in `run`, a point keeps the name it came with."""
        row = self._instance.row(request)
        return dict(row) if name is None else {"request": name, **row}


def _are_equal(name: str, stored: str, given: str) -> bool:
    with suppress(ValueError):
        return stored == given or (name != "request" and float(stored) == float(given))
    return False


class StoredRun(Sequence[R]):
    """A finished period's requests, read from the journal only if they are wanted.

    A guard outlives an adviser that raises, so an error is also kept in `faults`.
    """

    def __init__(
        self, journal: JournalFile, period: int, answers: Answers[R], faults: list[JournalError]
    ) -> None:
        self._journal, self._period, self._answers = journal, period, answers
        self._length = len(journal.numbers(period)) - 1
        self._faults = faults

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[R]:
        return iter(self._requests)

    @overload
    def __getitem__(self, position: int) -> R: ...
    @overload
    def __getitem__(self, position: slice) -> Sequence[R]: ...
    def __getitem__(self, position: int | slice) -> R | Sequence[R]:
        return self._requests[position]

    @cached_property
    def _requests(self) -> list[R]:
        try:
            decisions = decisions_in(self._journal, self._period)
            # As history, a late request has the time at which it came.
            rows = (
                d["request"] | {"time": d["came"]} if "came" in d else d["request"]
                for d in decisions
            )
            return list(map(self._answers.request, rows))
        except JournalError as error:
            self._faults.append(error)
            raise
