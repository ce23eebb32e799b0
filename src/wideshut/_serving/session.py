"""Keeps a period and its journal in step: decide, store, and only then answer."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Generic

from wideshut._inputs.row_parser import Named
from wideshut._model.errors import InputError, PluginError, Unservable, WideshutError, explain, warn
from wideshut._model.types import R
from wideshut._plans.plan import Plan
from wideshut._plans.storable import Remembering
from wideshut._serving.answers import Answers, StoredRun, with_key
from wideshut._serving.journal import Entry, Journal
from wideshut._serving.journal_file import JournalError
from wideshut._serving.lines import Call, Command
from wideshut._serving.period import Period


class Session(Generic[R]):
    """After any failure the period in memory is dropped, and built again from the journal."""

    def __init__(self, plan: Plan[R], path: Path | None) -> None:
        self._plan = plan
        self._journal = Journal(path, "" if path is None else plan._id)
        instance = Remembering(plan.instance) if path is None else plan.instance
        self.answers = Answers(instance, self._journal.name)
        self._unstored: list[Entry] = []
        self._period: Period[R] | None = None
        try:
            self._period = self._restore()
        except BaseException:
            self.close()
            raise

    @property
    def period(self) -> Period[R]:
        if self._period is None:
            self._period = self._restore()
        return self._period

    def handle(self, calls: Sequence[Call[R]]) -> list[Entry | WideshutError]:
        """The outcome of each call. Whatever changed is stored by the time this returns."""
        outcomes: list[Entry | WideshutError] = []
        try:
            known = self._journal.find([key for key, _ in calls if key is not None])
            for key, asked in calls:
                outcomes.append(self._handle_one(key, asked, known))
            self._store()
        except BaseException:
            self._period, self._unstored = None, []
            raise
        return outcomes

    def close(self) -> None:
        self._journal.close()

    def _handle_one(
        self,
        key: str | None,
        asked: Named[R] | Command | WideshutError,
        known: dict[str | None, Entry],
    ) -> Entry | WideshutError:
        if isinstance(asked, WideshutError):
            return asked
        period = self._period or self.period
        if asked is Command.STATUS:
            return _status_entry(period, key)
        if key in known:
            return self._retried(known[key], asked)
        try:
            if isinstance(asked, Command):
                entry = self._next_period(key)
            else:
                step = period.serve(asked[0])
                answer = with_key(self.answers.write(step, asked[1]), key)
                entry = period.number, key, float(step.paid), answer
        except JournalError:
            raise
        except (InputError, Unservable) as error:
            return error
        except Exception as error:
            # The strategy stopped half way through a request, so its state cannot be trusted.
            self._store()
            self._period = None
            return PluginError(f"{self._plan.choice} failed: {explain(error)}")
        self._unstored.append(entry)
        if key is not None:
            known[key] = entry
        return entry

    def _retried(self, entry: Entry, asked: Named[R] | Command) -> Entry | InputError:
        first = json.loads(entry[-1]).get("request")
        if isinstance(asked, Command):
            same = first is None
        else:
            same = first is not None and self.answers.is_same(first, *asked)
        if same:
            return entry
        what = "new-period" if first is None else json.dumps(first)
        return InputError(f"this key was already used for a different request: {what}")

    def _next_period(self, key: str | None) -> Entry:
        self._store()
        finished = self.period
        self._period = self._open(finished.number + 1)
        if not finished.served and finished.guarantee and not self._period.guarantee:
            warn(
                f"{self._journal.name}: period {finished.number} had no requests, so period "
                f"{finished.number + 1} has no sample to learn from, and no guarantee"
            )
        return _status_entry(self._period, key)

    def _store(self) -> None:
        self._journal.append(self._unstored)
        self._unstored = []

    def _open(self, number: int) -> Period[R]:
        journal = self._journal
        past = [
            StoredRun(journal, each[1:], self.answers) for each in journal.periods[: number - 1]
        ]
        return Period(self._plan._recipe.after(past), number)

    def _restore(self) -> Period[R]:
        journal = self._journal
        journal.verify()
        period = self._open(max(len(journal.periods), 1))
        if journal.periods:
            record = "the journal"
            entries = journal.entries(journal.periods[-1])
            _, _, paid, opening = next(entries)
            period.restore_upfront(self.answers.items(json.loads(opening)["upfront"]), paid)
            for entry in entries:
                period.restore(self.answers.read(entry))
        else:
            # The user may have bought these already, on the word of the plan.
            record = "the plan"
            early, prices = self._plan.upfront, self._plan._recipe.prices
            period.restore_upfront(early, sum(map(prices.item, early), 0.0))
            journal.append([_status_entry(period, None)])
        if period.difference:
            warn(
                f"{journal.name}: the strategy's replay differs from {record} {period.difference}, "
                f"as it may after an upgrade. What {record} holds stands, and the strategy is "
                f"followed from here. {period.what_is_left_of_the_guarantee()}."
            )
        return period


def _status_entry(period: Period[R], key: str | None) -> Entry:
    return period.number, key, period.cost.upfront, with_key(json.dumps(period.status()), key)
