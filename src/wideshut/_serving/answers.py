"""Steps to and from the JSON answers that are given out and kept in the journal."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any, Generic, overload

from wideshut._ledger.ledger import Step
from wideshut._ledger.result import step_to_dict
from wideshut._model.errors import WideshutError, explain
from wideshut._model.instance import Instance
from wideshut._model.types import Items, R, Row
from wideshut._serving.journal import Entry, Journal
from wideshut._serving.journal_file import JournalError

# Most steps repeat, so their text is remembered; these bound the memory where they do not.
_MOST_REMEMBERED = 20_000
_LONGEST_REMEMBERED = 400


def with_key(answer: str, key: str | None) -> str:
    """`answer`, a JSON object, with `key`, which is JSON already, as its first field."""
    return answer if key is None else f'{{"key": {key}, {answer[1:]}'


class Answers(Generic[R]):
    def __init__(self, instance: Instance[Any, R], journal_name: str) -> None:
        self._instance = instance
        self._journal_name = journal_name
        self._positions = {name: item for item, name in enumerate(instance.item_ids)}
        self._texts: dict[tuple[Step[R], str | None], str] = {}

    def write(self, step: Step[R], name: str | None) -> str:
        text = self._texts.get((step, name))
        if text is None:
            record = step_to_dict(step, self._instance)
            text = json.dumps(record | {"request": self._row(step.request, name)})
            if len(self._texts) >= _MOST_REMEMBERED:
                self._texts.clear()
            if len(text) <= _LONGEST_REMEMBERED:
                self._texts[step, name] = text
        return text

    def is_same(self, stored: Row, request: R, name: str | None) -> bool:
        """Whether a stored row is this request, however an earlier release spelt it."""
        return self._row(self._request(stored), stored.get("request")) == self._row(request, name)

    def read(self, entry: Entry) -> Step[R]:
        _, _, paid, text = entry
        answer = json.loads(text)
        request = self._request(answer["request"])
        buy, use = self.items(answer["buy"]), self.items(answer["use"])
        return Step(request, buy, use, answer["service_cost"], paid)

    def items(self, ids: Sequence[str]) -> Items:
        return tuple([self._positions[name] for name in ids])

    def _request(self, stored: Row) -> R:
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


class StoredRun(Sequence[R]):
    """A finished period's requests, read from the journal as they are wanted."""

    def __init__(self, journal: Journal, numbers: range, answers: Answers[R]) -> None:
        self._journal, self._numbers, self._answers = journal, numbers, answers

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[R]:
        return self._requests(self._numbers)

    @overload
    def __getitem__(self, position: int) -> R: ...
    @overload
    def __getitem__(self, position: slice) -> Sequence[R]: ...
    def __getitem__(self, position: int | slice) -> R | Sequence[R]:
        if isinstance(position, slice):
            return [self[each] for each in range(len(self))[position]]
        number = self._numbers[position]
        return next(self._requests(range(number, number + 1)))

    def _requests(self, numbers: range) -> Iterator[R]:
        return (self._answers.read(entry).request for entry in self._journal.entries(numbers))
