"""Keeps a period and its journal in step: decide, store, and only then answer."""

from __future__ import annotations

import json
from collections.abc import Sequence
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any, Generic

from wideshut._engine.compiled import KERNELS
from wideshut._inputs.times import lack_time_of_day
from wideshut._model.errors import InputError, PluginError, Unservable, WideshutError, explain, warn
from wideshut._model.timetable import timetable_of
from wideshut._model.types import R
from wideshut._plans.plan import Plan
from wideshut._plans.storable import Remembering
from wideshut._serving.answers import Answers, StoredRun, with_fields, with_key
from wideshut._serving.checking import check_period
from wideshut._serving.hiring import at_time
from wideshut._serving.journal import Journal
from wideshut._serving.lines import Call, Command
from wideshut._serving.period import Period
from wideshut._serving.reach import Reach
from wideshut._serving.rolling import Date, Dating, Rolling, local
from wideshut._serving.summary import cost_of
from wideshut._tables.journal_file import Entry, JournalError
from wideshut._tables.sheet import shown


class KeyReused(InputError):
    """A key that the journal has for something else."""


class Session(Generic[R]):
    """After any failure the period in memory is dropped, and built again from the journal."""

    def __init__(
        self, plan: Plan[R], path: Path | None, *, roll: bool, max_gap: int | None, adopt: bool
    ) -> None:
        self._plan, self._adopt = plan, adopt
        self._rolling = Rolling(plan._recipe, max_gap) if roll else None
        self._is_leased = timetable_of(plan.instance.problem) is not None
        self._reach = Reach(plan._recipe, plan._reach)
        self.journal = Journal(path, "" if path is None else plan._id)
        instance = Remembering(plan.instance) if path is None else plan.instance
        self.answers = Answers(instance, self.journal.name)
        self._unstored: list[Entry] = []
        self._unstored_dates: dict[int, Dating] = {}
        self._period: Period[R] | None = None
        self._first_own_period = 1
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
        try:
            keys = [call.spellings() for call in calls]
            known = self.journal.find([*chain(*keys)])
            outcomes = [self._handle_one(*each, known) for each in zip(calls, keys, strict=True)]
            self._store()
        except BaseException:
            self._period, self._unstored, self._unstored_dates = None, [], {}
            raise
        return outcomes

    def status(self) -> dict[str, Any]:
        return self.period.status(self._rolling.began if self._rolling else None)

    def warm_up(self) -> None:
        """For a server with many clients: do now what would hold them all up later."""
        if self._rolling:
            self._rolling.warm_up()
        # The planner plans again, and would at some point stop to load the compiled search.
        plans_later = self._rolling and self._plan._recipe.later_choice.mode == "guided"
        if KERNELS.plain_seconds or plans_later:
            KERNELS.load()

    def close(self) -> None:
        self.journal.close()

    def _handle_one(
        self, call: Call[R], spellings: Sequence[str], known: dict[str | None, Entry]
    ) -> Entry | WideshutError:
        key, command = call.key, call.command
        is_stored = command is None or command is Command.NEW_PERIOD
        for spelling in spellings if is_stored else ():
            if spelling in known:
                return self._retried(known[spelling], call)
        if call.error is not None:
            return call.error
        period = self._period or self.period
        try:
            if call.named is None:
                entry = (
                    self._new_period(call)
                    if is_stored
                    else self._status(period, key, self.status())
                )
            else:
                self._reach.check(call.named[0], call.row or {})
                entry = (self._serve if is_stored else self._quote)(period, call, *call.named)
        except JournalError:
            raise
        except (InputError, Unservable) as error:
            return error
        except Exception as error:
            # The strategy stopped half way through a request, so its state cannot be trusted.
            self._store()
            self._period = None
            return PluginError(f"{self._plan.choice} failed: {explain(error)}")
        if is_stored:
            self._unstored.append(entry)
            if key is not None:
                known[key] = entry
        return entry

    def _retried(self, entry: Entry, call: Call[R]) -> Entry | WideshutError:
        stored = json.loads(entry[-1])
        first, time = stored.get("request"), stored.get("time")
        if call.command is Command.NEW_PERIOD:
            same = first is None and call.error is None
        elif first is None or call.row is None:
            same = False
        else:
            is_old = entry[0] < self._first_own_period
            same = self.answers.is_same(first, call, by_old_plan=is_old)
        what = "new-period" if first is None else json.dumps(first)
        if same and self._rolling and time and call.time:
            try:
                same, what = not self._rolling.are_apart(time, call.time), f"{what} at {time}"
            except InputError as error:
                return error
        if same:
            return entry
        return call.error or KeyReused(f"this key was already used for a different request: {what}")

    def _status(self, period: Period[R], key: str | None, status: dict[str, Any]) -> Entry:
        return period.number, key, period.cost.upfront, with_key(json.dumps(status), key)

    def _timed(self, call: Call[R], request: R) -> tuple[R, Date, dict[str, object]]:
        """With leases: the request at the time at which it counts, and the fields if it is late."""
        rolling, instance = self._rolling, self._plan.instance
        if rolling is None or call.time is None or not (table := timetable_of(instance.problem)):
            raise InputError(
                "the request has no 'time', and only leases that hold its time can serve it"
            )
        came = rolling.accepted_date(call.time)
        if came.moment.time() == datetime.min.time() and lack_time_of_day([call.time], table):
            raise InputError(f"{shown(call.time)} has no time of day, which these leases need")
        date = rolling.not_before(came, self.period.now)
        request = at_time(instance, request, local(date))
        # Within one slot, the problem sees no difference.
        is_moved = date is not came and (
            rolling.is_late(came) or request != at_time(instance, request, local(came))
        )
        if is_moved:
            rolling.review_late(came)
        return request, date, {"late": True, "came": local(came).isoformat()} if is_moved else {}

    def _quote(self, period: Period[R], call: Call[R], request: R, name: str | None) -> Entry:
        is_over = False
        if self._is_leased and self._rolling:
            request, date, _ = self._timed(call, request)
            is_over = bool(period.served) and self._rolling.has_passed(date)
        step = period.quote(request, is_over=is_over)
        costs = {"price": step.paid, "total": step.paid + step.service_cost}
        answer = with_fields(self.answers.write(step, name), costs)
        return period.number, call.key, step.paid, with_key(answer, call.key)

    def _serve(self, period: Period[R], call: Call[R], request: R, name: str | None) -> Entry:
        rolling, more = self._rolling, dict[str, object]()
        date: Date | None
        if self._is_leased:
            request, date, more = self._timed(call, request)
        else:
            date = rolling.date_of_request(call.time) if rolling else None
        if rolling and date and period.served and rolling.has_passed(date):
            period.quote(request)  # A request that nothing can serve must change nothing.
            period, opening = self._next_period(None, date)
            self._unstored.append(opening)
            more["new_period"] = json.loads(opening[-1])
        step = period.serve(request)
        if "came" in more:
            period.see_late()
        answer = self.answers.write(step, name)
        if rolling:
            if date and rolling.is_late(date):
                more["late"] = True
                rolling.review_late(date)
            elif date and rolling.is_dated_by(date):
                self._unstored_dates[period.number] = rolling.move_to(date)
            answer = with_fields(answer, {"time": call.time, "period": period.number} | more)
        return period.number, call.key, float(step.paid), with_key(answer, call.key)

    def _new_period(self, call: Call[R]) -> Entry:
        rolling = self._rolling
        date = rolling.accepted_date(call.time) if rolling and call.time else None
        period, opening = self._next_period(call.key, date, **({"time": call.time} if date else {}))
        if rolling and date:
            self._unstored_dates[period.number] = rolling.move_to(date)
        return opening

    def _next_period(
        self, key: str | None, date: Date | None, **more: object
    ) -> tuple[Period[R], Entry]:
        self._store()
        finished = self.period
        period = self._period = self._open(finished.number + 1)
        if self._rolling:
            self._rolling.is_dated = False
        if not finished.served and finished.guarantee and not period.guarantee:
            warn(
                f"{self.journal.name}: period {finished.number} had no requests, so period "
                f"{period.number} has no sample to learn from, and no guarantee"
            )
        status = period.status(date and local(date)) | {"closed": finished.cost.to_dict()}
        return period, self._status(period, key, status | more)

    def _store(self) -> None:
        self.journal.append(self._unstored, self._unstored_dates)
        self._unstored, self._unstored_dates = [], {}

    def _open(self, number: int) -> Period[R]:
        """Its history is the plan's own, and the periods since the journal took this plan."""
        faults: list[JournalError] = []
        own = range(self._first_own_period, number)
        past = [StoredRun(self.journal, each, self.answers, faults) for each in own]
        period = Period(self._plan._recipe.after(past), number)
        if faults:
            raise faults[0]
        return period

    def _restore(self) -> Period[R]:
        journal = self.journal
        journal.load()
        is_own = journal.plan == journal.own_plan
        if not (is_own or self._adopt):
            raise JournalError(
                f"{journal.name}: the journal belongs to another plan "
                f"({ascii(journal.plan)[1:13]}, and this is {journal.own_plan[:12]}); "
                "give its own plan, or --adopt to move it to this one"
            )
        others = (at for at, each in enumerate(journal.periods, 1) if each.plan != journal.own_plan)
        self._first_own_period = max(others, default=0) + 1
        goes_on = is_own and bool(journal.periods)
        period = self._replay() if goes_on else self._begin()
        if self._rolling:
            self._rolling.restore([each.time for each in journal.periods])
        if period.difference:
            record = "the journal" if goes_on else "the plan"
            warn(
                f"{journal.name}: the strategy's replay differs from {record} {period.difference}, "
                f"as it may after an upgrade. What {record} holds stands, and the strategy is "
                f"followed from here. {period.what_is_left_of_the_guarantee()}."
            )
        return period

    def _replay(self) -> Period[R]:
        journal, number = self.journal, len(self.journal.periods)
        check_period(journal, number)
        period = self._open(number)
        entries = journal.entries(number)
        _, _, paid, opening = next(entries)
        period.restore_upfront(self.answers.upfront(json.loads(opening)), paid)
        for entry in entries:
            period.restore(self.answers.read(entry))
            if self._is_leased and "came" in json.loads(entry[-1]):
                period.see_late()
        journal.start_writing()
        return period

    def _begin(self) -> Period[R]:
        """The plan's first period, in a new journal or one that it adopts."""
        journal, last = self.journal, len(self.journal.periods)
        period = self._open(last + 1)
        # The user may have bought these already, on the word of the plan.
        early, prices = self._plan.upfront, self._plan._recipe.prices
        period.restore_upfront(early, sum(map(prices.item, early), 0.0))
        closed = {"closed": cost_of(journal, last)} if last else {}
        opening = self._status(period, None, period.status() | closed)
        journal.start_writing()
        journal.append([opening], {})
        return period
