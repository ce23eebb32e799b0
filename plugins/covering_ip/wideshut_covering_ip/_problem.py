"""Covering integer programs, in which each copy of an item is bought on its own."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

import wideshut as ws
from wideshut_covering_ip._instance import CoveringIpInstance
from wideshut_covering_ip._knapsack import cheapest_counts
from wideshut_covering_ip._need import ENOUGH, WithRealNeed, checked_need
from wideshut_covering_ip._solver import CountSolver

if TYPE_CHECKING:
    from pulp import LpVariable

E = TypeVar("E", bound=Hashable)
F = TypeVar("F", bound=Hashable)

MOST_COPIES_OF_ONE = 100_000
MOST_COPIES = 1_000_000


class CoveringIp(Generic[E]):
    """A request needs an amount, and each copy of an item gives it some of that.

    minimise Σ c_j·z_j  subject to  Σ a_vj·z_j ≥ need_v for each request v,  z_j = 0, 1, …, limit_j

    The ledger buys copies, so `costs`, `item_ids` and prices have an entry for each copy. Those of
    item j are at the positions from `first_copies[j]` up to `first_copies[j + 1]`, and copy k of A
    has the id `A#k`.

    Args:
        amounts: Each a_vj, in the place of a service cost.
        names: The name of each item.
        need: What each request needs: one number, a sequence, or a mapping by request.
        costs: The price of one copy: one number, a sequence, or a mapping by name.
        limits: The most copies of each item, given like `costs`. None or inf is no limit.
        max_need: The most that a `WithRealNeed` may need, where that is above its listed need.
    """

    def __init__(
        self,
        amounts: ws.Pairs[E],
        names: Sequence[str],
        need: ws.Costs = 1.0,
        costs: ws.Costs = 1.0,
        limits: ws.Costs | None = None,
        *,
        max_need: float | None = None,
    ) -> None:
        self.names: Sequence[str] = tuple(names)
        if amounts.item_count > len(names):
            raise ws.InputError(f"a pair names item {amounts.item_count - 1}, which does not exist")
        for name, count in Counter(self.names).most_common(1):
            if count > 1:
                raise ws.InputError(f"two items have the id {name!r}")
        self._amounts = amounts
        self._needs = {
            request: checked_need(each, f"the need of request {request!r}")
            for request, each in _by_name("need", need, amounts.requests, 1.0)
        }
        self._max_need = 0.0 if max_need is None else checked_need(max_need, "max_need")
        allowed = _checked_limits(limits, self.names)
        useful, self._is_zero_one = self._survey(allowed)
        self._limits_bind = bool((allowed < useful).any())
        self._counts = np.minimum(allowed, np.maximum(useful, 1)).astype(np.intp)
        if not 0 < (total := int(self._counts.sum())) <= MOST_COPIES:
            raise ws.InputError(
                f"the needs and limits leave {total:,} copies to choose from, and there must be "
                f"from 1 to {MOST_COPIES:,}. An item's limit bounds its copies"
            )
        self.first_copies: ws.Indices = np.concatenate([[0], self._counts.cumsum()])
        self._items = np.repeat(np.arange(len(names)), self._counts)
        self._costs = ws.as_prices(costs, self.names)[self._items]
        self._costs.flags.writeable = self.first_copies.flags.writeable = False
        self.item_ids: Sequence[str] = tuple(
            f"{name}#{copy + 1}"
            for name, count in zip(self.names, self._counts.tolist(), strict=True)
            for copy in range(count)
        )

    @staticmethod
    def from_rows(
        rows: Mapping[F, Mapping[str, float]],
        need: ws.Costs = 1.0,
        costs: ws.Costs = 1.0,
        limits: ws.Costs | None = None,
        *,
        max_need: float | None = None,
    ) -> CoveringIp[F]:
        """Build the problem from a mapping. The other parameters are as in `CoveringIp`.

        Args:
            rows: `{request: {item: amount}}`. Items keep their order of appearance.
        """
        if not (isinstance(rows, Mapping) and all(isinstance(r, Mapping) for r in rows.values())):
            raise ws.InputError("rows must be a mapping of the form {request: {item: amount}}")
        numbers: dict[str, int] = {}
        requests, items, amounts = [], [], []
        for at, (request, row) in enumerate(rows.items()):
            for name, amount in row.items():
                if amount != 0:
                    checked_need(amount, f"the amount of item {name!r} for request {request!r}")
                requests.append(at)
                items.append(numbers.setdefault(name, len(numbers)))
                amounts.append(amount)
        pairs = ws.Pairs(list(rows), requests, items, amounts)
        return CoveringIp(pairs, list(numbers), need, costs, limits, max_need=max_need)

    @property
    def costs(self) -> ws.Prices:
        """The price of each copy."""
        return self._costs

    @property
    def solver(self) -> ws.Solver:
        """The method that `solve` uses: an integer program in the counts of copies."""
        return CountSolver()

    @property
    def limits_bind(self) -> bool:
        """Whether some item has too few copies to meet, alone, a need that it counts towards."""
        return self._limits_bind

    @property
    def is_zero_one(self) -> bool:
        """Whether every amount is 0 or 1, which makes this a multicover of the copies."""
        return self._is_zero_one

    def need(self, request: E | WithRealNeed[E], /) -> float:
        """How much `request` needs."""
        listed = request.request if isinstance(request, WithRealNeed) else request
        if listed not in self._needs:
            raise ws.Unservable(f"the instance has no request {listed!r}")
        if not isinstance(request, WithRealNeed):
            return self._needs[listed]
        if request.need > (most := max(self._needs[listed], self._max_need)):
            raise ws.InputError(
                f"request {listed!r} may need at most {most:.10g}, not {request.need:.10g}. "
                f"To allow that, give the problem the option max_need={request.need:.10g}"
            )
        return request.need

    def amounts(self, request: E | WithRealNeed[E], /) -> tuple[ws.Indices, ws.Floats]:
        """The items that count towards `request`, by position in `names`, and a copy's amount."""
        listed = request.request if isinstance(request, WithRealNeed) else request
        items, amounts = self._amounts.candidates(listed)
        counts = amounts > 0
        return items[counts], amounts[counts]

    def copies(self, request: E | WithRealNeed[E], /) -> tuple[ws.Indices, ws.Floats]:
        """The copies that count towards `request`, in ascending order, and the amount of each."""
        items, amounts = self.amounts(request)
        counts = self._counts[items]
        copies = (self.first_copies[items + 1] - counts.cumsum()).repeat(counts)
        return copies + np.arange(len(copies)), amounts.repeat(counts)

    def inequality(
        self, request: E | WithRealNeed[E], /
    ) -> tuple[ws.Indices, ws.Floats, float, float]:
        """The copies that count towards `request`, their amounts, its need, and no penalty."""
        return *self.copies(request), ENOUGH * self.need(request), math.inf

    def copy_of(self, item: int, /) -> str:
        """The name of the item that this copy is of."""
        name: str = self.names[self._items.item(item)]
        return name

    def cheapest(self, request: E | WithRealNeed[E], prices: ws.Prices, /) -> ws.Items:
        """The copies that meet the need of `request` at the least of these `prices`, exactly."""
        need, (copies, amounts) = self.need(request), self.copies(request)
        if not len(copies):
            raise ws.Unservable(f"it needs {need:.10g}, and no item gives it anything")
        # Neighbouring copies of one amount and one price make one offer.
        asked = prices[copies]
        differs = (asked[1:] != asked[:-1]) | (amounts[1:] != amounts[:-1])
        edges = np.concatenate([[0], np.flatnonzero(differs) + 1, [len(copies)]])
        firsts, stock = edges[:-1], edges[1:] - edges[:-1]
        counts = _counts_to_use(amounts[firsts], asked[firsts], stock, need)
        return tuple(copies[np.arange(len(copies)) < (firsts + counts).repeat(stock)].tolist())

    def service_cost(self, request: E | WithRealNeed[E], items: ws.Items, /) -> float:
        """0 if the copies in `items` meet the need of `request`, else inf."""
        listed, amounts = self.amounts(request)
        held = np.sort(self._items[list(set(items))])
        counts = held.searchsorted(listed, "right") - held.searchsorted(listed)
        return 0.0 if amounts @ counts >= ENOUGH * self.need(request) else math.inf

    def formulate(
        self,
        request: E | WithRealNeed[E],
        bought: Callable[[int], LpVariable],
        fresh: Callable[[], LpVariable],
        /,
    ) -> tuple[Sequence[ws.Constraint], float]:
        """The covering constraint of `request`."""
        from pulp import lpSum

        copies, amounts = self.copies(request)
        shares = np.minimum(amounts / self.need(request), 1.0)
        terms = zip(shares.tolist(), copies.tolist(), strict=True)
        return [lpSum(share * bought(copy) for share, copy in terms) >= 1], 0.0

    def universe(self) -> Sequence[E]:
        """Every request, at its listed need."""
        return self._amounts.requests

    def instance(self) -> ws.Instance[Any, Any]:
        """The problem with its requests by id, and a `need` column."""
        return CoveringIpInstance(self)

    def _survey(self, limits: ws.Floats) -> tuple[ws.Floats, bool]:
        """How many copies of each item a request could use, and whether all amounts are 0 or 1."""
        useful, is_zero_one = np.zeros(len(limits)), True
        for request, listed in self._needs.items():
            need, (items, amounts) = max(listed, self._max_need), self.amounts(request)
            with np.errstate(over="ignore"):
                counts = np.ceil(ENOUGH * need / amounts)
            for at in np.flatnonzero(np.minimum(counts, limits[items]) > MOST_COPIES_OF_ONE)[:1]:
                raise ws.InputError(
                    f"request {request!r} needs {need:.10g}, which is {counts[at]:,.10g} copies of "
                    f"item {self.names[items[at]]!r}. The limit is {MOST_COPIES_OF_ONE:,} copies "
                    "of one item: give the item a smaller limit, or sell it in larger units"
                )
            useful[items] = np.maximum(useful[items], counts)
            is_zero_one = is_zero_one and bool((amounts == 1).all())
        return useful, is_zero_one


def _counts_to_use(
    amounts: ws.Floats, prices: ws.Floats, stock: ws.Indices, need: float
) -> ws.Indices:
    """How many of each offer meet `need` at the least price. Owned ones make up the rest only."""
    counts, lacking = np.zeros(len(stock), dtype=np.intp), ENOUGH * need
    owned = np.flatnonzero(prices == 0)
    if (short := lacking - float(amounts[owned] @ stock[owned])) > 0:
        sold = np.flatnonzero((prices > 0) & (prices < math.inf))
        bought = cheapest_counts(amounts[sold], prices[sold], stock[sold], short)
        if bought is None:
            most = amounts @ (stock * (prices < math.inf))
            raise ws.Unservable(f"it needs {need:.10g}, and all the copies give {most:.10g}")
        counts[sold] = bought
        lacking -= float(amounts @ counts)
    for offer in owned[(-amounts[owned]).argsort(kind="stable")].tolist():
        if lacking <= 0:
            break
        counts[offer] = math.ceil(min(lacking / amounts.item(offer), stock.item(offer)))
        lacking -= counts.item(offer) * amounts.item(offer)
    return counts


def _by_name(what: str, given: Any, names: Sequence[F], usual: object) -> list[tuple[F, Any]]:
    """Each name with its value, from one value for all, a sequence, or a mapping."""
    if isinstance(given, Mapping):
        for stranger in sorted(given.keys() - set(names), key=repr)[:1]:
            raise ws.InputError(f"{what} names {stranger!r}, which the instance does not have")
        return [(name, given.get(name, usual)) for name in names]
    values = np.asarray(given, dtype=object)
    if values.shape not in ((), (len(names),)):
        raise ws.InputError(f"{what} has {values.size} values where {len(names)} belong")
    return list(zip(names, np.broadcast_to(values, len(names)), strict=True))


def _checked_limits(limits: ws.Costs | None, names: Sequence[str]) -> ws.Floats:
    checked = []
    for name, limit in _by_name("limits", limits, names, None):
        if limit in (None, math.inf):
            checked.append(math.inf)
        elif isinstance(limit, Real) and float(limit) >= 0 and float(limit).is_integer():
            checked.append(float(limit))
        else:
            raise ws.InputError(
                f"the limit of item {name!r} must be a whole number, 0 or more, not {limit!r}"
            )
    return np.array(checked)
