"""Set multicover: a request needs several of the items that hold it."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

import wideshut as ws
from wideshut_multicover._instance import with_needs
from wideshut_multicover._need import WithNeed, checked_need

if TYPE_CHECKING:
    from pulp import LpVariable

E = TypeVar("E", bound=Hashable)


class Multicover(Generic[E]):
    """Set multicover: a request needs several distinct items that hold it.

        minimise Σ c_j·x_j  subject to  Σ_{j holds v} x_j ≥ b_v for each request v,  x_j in {0, 1}

    c_j is the price of item j, and b_v is the need of request v. A request may also bring its own
    need, as `WithNeed(request, need)`. A tie goes to the first item.

    Args:
        cover: The set cover problem that says which items hold which requests.
        need: One need for all requests, or a mapping. A request that the mapping lacks needs 1.
    """

    def __init__(self, cover: ws.Covering[E], need: int | Mapping[E, int] = 1) -> None:
        self.cover = cover
        self.item_ids: Sequence[str] | None = getattr(cover, "item_ids", None)
        self.sites: ws.Sites | None = getattr(cover, "sites", None)
        needs = need if isinstance(need, Mapping) else {}
        self._needs = {request: checked_need(each) for request, each in needs.items()}
        self._usual_need = 1 if isinstance(need, Mapping) else checked_need(need)
        self._max_need = max(len(cover.costs), 1)

    @property
    def costs(self) -> ws.Prices:
        """The price of each item."""
        return self.cover.costs

    @property
    def max_need(self) -> int:
        """The number of items, since a request may bring any need. `narrowed` lowers it."""
        return self._max_need

    def cheapest(self, request: E | WithNeed[E], prices: ws.Prices, /) -> ws.Items:
        """The cheapest items that hold `request`, as many as it needs."""
        holders, need = self.holders(request), self.need(request)
        if len(holders) < need:
            held = "1 item holds" if len(holders) == 1 else f"{len(holders)} items hold"
            raise ws.Unservable(f"it needs {need} and {held} it{self._why(request, prices)}")
        chosen = holders[prices[holders].argsort(kind="stable")[:need]].tolist()
        if prices.item(chosen[-1]) == math.inf:
            raise ws.Unservable(f"it needs {need}, and fewer items that hold it are for sale")
        if need > self._max_need:
            raise ws.InputError(f"need {need} is above this instance's most, {self._max_need}")
        return tuple(sorted(chosen))

    def service_cost(self, request: E | WithNeed[E], items: ws.Items, /) -> float:
        """0 if enough of `items` hold `request`, else inf."""
        holding = set(items).intersection(self.holders(request).tolist())
        return 0.0 if len(holding) >= self.need(request) else math.inf

    def holders(self, request: E | WithNeed[E], /) -> ws.Indices:
        """The items that hold `request`."""
        return self.cover.holders(request.request if isinstance(request, WithNeed) else request)

    def need(self, request: E | WithNeed[E], /) -> int:
        """How many items `request` needs."""
        if isinstance(request, WithNeed):
            return request.need
        return self._needs.get(request, self._usual_need)

    def formulate(
        self,
        request: E | WithNeed[E],
        bought: Callable[[int], LpVariable],
        fresh: Callable[[], LpVariable],
        /,
    ) -> tuple[Sequence[ws.Constraint], float]:
        """The covering constraint of `request`."""
        return ws.formulate_covering(self, request, bought)

    def narrowed(self, requests: Iterable[E | WithNeed[E]], /) -> Self:
        """The same instance, with `max_need` cut to the most that any of `requests` needs."""
        narrow = copy.copy(self)
        narrow._max_need = max(map(self.need, requests), default=self._usual_need)
        return narrow

    def universe(self) -> Sequence[E] | None:
        """Every request, or None where the covering cannot list them."""
        return self.cover.universe() if isinstance(self.cover, ws.Finite) else None

    def instance(self) -> ws.Instance[Any, Any]:
        """The problem with the names of its cover, and a `need` column."""
        return with_needs(self, ws.as_instance(self.cover))

    def _why(self, request: E | WithNeed[E], prices: ws.Prices) -> str:
        """Where nothing holds a request, the cover may know the nearest item."""
        try:
            self.cover.cheapest(
                request.request if isinstance(request, WithNeed) else request, prices
            )
        except ws.Unservable as error:
            return f" ({error})"
        return ""
