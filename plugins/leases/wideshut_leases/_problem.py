"""A problem whose items are the leases of another's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, ClassVar

import numpy as np
from attrs import field, frozen

import wideshut as ws
from wideshut.wrapping import Timetable, WrappedInstance, WrappedProblem, formulate_demand
from wideshut_leases._terms import Terms

# A run keeps about 25 numbers for each, so these take a gigabyte.
_MOST_LEASES = 5_000_000
# Any period around these has a start and an end that Python can hold.
_YEARS = range(3, 9998)


@frozen(cache_hash=True)
class Timed:
    """A request of a leased problem. Get one from `LeasedProblem.timed`, or by reading a table.

    Attributes:
        request: The request of the inner problem.
        slot: The stretch of its period, between two boundaries of leases, in which it comes.
        time: Its local time. Two requests in the same slot of their periods are equal.
    """

    request: Hashable
    slot: int
    time: datetime = field(eq=False)


class LeasedProblem(WrappedProblem):
    """Items are (item, length, start), and serve the requests of their term.

    Get one from `with_leases`. The inner problem sees each item at the price of its cheapest lease
    that holds the request's slot, so two leases of one item count once. It is `Clocked`.
    """

    renumbers: ClassVar[bool] = True

    def __init__(self, inner: Any, named: ws.Instance[Any, Any], terms: Terms) -> None:
        super().__init__(inner)
        self._named, self._terms, self._count = named, terms, len(inner.costs)
        if (leases := self._count * len(terms.terms)) > _MOST_LEASES:
            raise ws.InputError(
                f"{self._count:,} items with {len(terms.terms):,} terms each make {leases:,} "
                f"leases, and the limit is {_MOST_LEASES:,}. Choose a shorter period, or longer "
                "leases"
            )
        self.costs = ws.as_prices(np.outer(terms.factors, inner.costs).ravel(), range(leases))
        self.timetable = Timetable(terms.calendar, terms.terms, named.item_ids)
        self._offsets = terms.at * self._count

    def timed(self, request: Hashable, time: datetime | str) -> Timed:
        """A request of the inner problem, at a time.

        Args:
            time: A local time, or its ISO text. Any offset is dropped.
        """
        try:
            local = time if isinstance(time, datetime) else datetime.fromisoformat(str(time))
        except ValueError:
            raise ws.InputError(f"a time is written as 2025-04-07T08:10, not {time!r}") from None
        if local.year not in _YEARS:
            raise ws.InputError(f"the time {time!r} is too far from today")
        local = local.replace(tzinfo=None)
        return Timed(request, self._terms.slot(local), local)

    def cheapest(self, request: Timed, prices: ws.Prices, /) -> ws.Items:
        """Of an item's leases at one price, it takes the one that ends last."""
        slot = self.slot(request)
        offers = prices.reshape(-1, self._count).take(self._terms.at[slot], axis=0)
        least = np.minimum.reduce(offers)
        least.flags.writeable = False
        way, offsets = self.inner.cheapest(request.request, least), self._offsets[slot]
        return tuple([offsets.item(offers[:, item].argmin()) + int(item) for item in way])

    def service_cost(self, request: Timed, items: ws.Items, /) -> float:
        """That of the inner problem, with the items whose leases hold the request's slot."""
        slot, first, end, count = (
            self.slot(request),
            self._terms.first,
            self._terms.end,
            self._count,
        )
        held = {j % count: None for j in items if first[j // count] <= slot < end[j // count]}
        return float(self.inner.service_cost(request.request, tuple(held)))

    def universe(self) -> None:
        """None: a request needs a time."""
        return

    def inner_request(self, request: Any, /) -> Any:
        """`request` without its time."""
        return request.request if isinstance(request, Timed) else request

    @property
    def slots(self) -> int:
        """How many slots a period has."""
        return len(self._offsets)

    def slot(self, request: Timed, /) -> int:
        """The slot of `request`."""
        if not isinstance(request, Timed):
            raise ws.InputError(
                f"the request {request!r} has no time, and only leases that hold its time can "
                "serve it. Read it with the leased instance, or use problem.timed(request, time)"
            )
        return request.slot

    def moved(self, request: Timed, slot: int, /) -> Timed:
        """The same request at the start of another slot.

        Args:
            slot: That slot.
        """
        return Timed(request.request, slot, self._terms.time(slot, request.time))

    def spans(self, items: ws.Indices, /) -> tuple[ws.Indices, ws.Indices]:
        """The slot in which each lease starts, and the one after its last."""
        terms = items // self._count
        return np.take(self._terms.first, terms), np.take(self._terms.end, terms)

    def narrowed(self, requests: Iterable[Timed], /) -> LeasedProblem:
        """The leases of the inner problem, as that stands for these requests.

        Args:
            requests: Every request that will arrive.
        """
        if not isinstance(self.inner, ws.Narrowable):
            return self
        inner = self.inner.narrowed(map(self.inner_request, requests))
        return leased_problem(inner, self._named, self._terms)

    def instance(self) -> ws.Instance[LeasedProblem, Timed]:
        """This problem with ids, and with a column `time` in its requests."""
        return _LeasedInstance(self, self._named)

    def _leases(self, items: ws.Indices, request: Timed) -> ws.Indices:
        leases: ws.Indices = (self._offsets[self.slot(request), :, None] + items).ravel()
        return leases


class _Locating(LeasedProblem):
    def candidates(self, request: Timed, /) -> tuple[ws.Indices, ws.Floats]:
        items, service = self.inner.candidates(self.inner_request(request))
        return self._leases(items, request), np.concatenate([service] * self._offsets.shape[1])


class _Covering(LeasedProblem):
    """Only for a need of 1, since a larger one cannot be met by two leases of one item."""

    max_need = 1

    def holders(self, request: Timed, /) -> ws.Indices:
        return self._leases(self.inner.holders(self.inner_request(request)), request)

    def need(self, request: Timed, /) -> int:
        return int(self.inner.need(self.inner_request(request)))


class _SetCover(_Covering, _Locating):
    pass


class _Formulated(LeasedProblem):
    def formulate_all(
        self, demand: Mapping[Timed, float], variables: ws.Variables, /
    ) -> tuple[Sequence[ws.Constraint], Any]:
        """The inner program of each slot, over variables that say which items are held then."""
        from pulp import lpSum

        by_slot: dict[int, dict[Hashable, float]] = defaultdict(dict)
        for request, count in demand.items():
            by_slot[request.slot][request.request] = count
        constraints: list[ws.Constraint] = []
        costs = []
        for slot, requests in by_slot.items():
            held = _Held(variables, self._offsets[slot].tolist())
            own, service = formulate_demand(self.inner, requests, held)
            constraints += [*own, *held.constraints]
            costs.append(service)
        return constraints, lpSum(costs)


class _Held:
    """Variables in which an item counts as bought if any of its leases in one slot is."""

    def __init__(self, variables: ws.Variables, offsets: list[int]) -> None:
        self._variables, self._offsets = variables, offsets
        self._held: dict[int, Any] = {}
        self.constraints: list[ws.Constraint] = []

    def bought(self, item: int, /) -> Any:
        if item not in self._held:
            leases = [self._variables.bought(offset + item) for offset in self._offsets]
            held = self._held[item] = self._variables.fresh()
            self.constraints += [held <= sum(leases), *(held >= lease for lease in leases)]
        return self._held[item]

    def fresh(self, *, binary: bool = False) -> Any:
        return self._variables.fresh(binary=binary)


def kept_views(inner: object) -> list[type]:
    is_set_cover = isinstance(inner, ws.Covering) and inner.max_need <= 1
    kept: dict[type, bool] = {
        ws.Covering: is_set_cover,
        ws.Locating: isinstance(inner, ws.Locating),
    }
    return [view for view in kept if kept[view]]


def leased_problem(inner: object, named: ws.Instance[Any, Any], terms: Terms) -> LeasedProblem:
    kind, kept = LeasedProblem, kept_views(inner)
    if ws.Covering in kept:
        kind = _SetCover if ws.Locating in kept else _Covering
    elif kept:
        kind = _Locating
    elif isinstance(inner, ws.Covering | ws.Formulated | ws.JointlyFormulated):
        kind = _Formulated
    return kind(inner, named, terms)


class _LeasedInstance(WrappedInstance):
    def __init__(self, problem: LeasedProblem, inner: ws.Instance[Any, Any]) -> None:
        super().__init__(problem, inner)
        self.item_ids = self.problem.timetable

    def parse(self, row: ws.Row, /) -> Timed:
        if not (time := row.get("time")):
            raise ws.InputError("it has no 'time', and only leases that hold its time can serve it")
        timed: Timed = self.problem.timed(self.inner.parse(row), time)
        return timed

    def row(self, request: Any, /) -> ws.Row:
        row = super().row(request)
        if not isinstance(request, Timed):
            return row
        is_exact = request.time.second or request.time.microsecond
        return {**row, "time": request.time.isoformat(timespec="auto" if is_exact else "minutes")}

    def universe(self) -> None:
        return
