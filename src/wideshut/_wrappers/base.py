"""What wrappers are made of, and all that the rest of the framework knows of one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from wideshut._geometry.instances import Placed
from wideshut._geometry.sites import Sites, sites_of
from wideshut._model.blame import name_of
from wideshut._model.copies import Copied
from wideshut._model.instance import Instance
from wideshut._model.types import Items, Point, Prices, Row
from wideshut._model.views import Finite

if TYPE_CHECKING:
    from wideshut._model.timetable import Timetable


class WrappedProblem:
    """A problem that acts as another does, until a subclass changes it. It has no view of its own.

    The inner items keep their positions, and any new ones follow them, unless the class attribute
    `renumbers` is true.

    Args:
        inner: The problem to wrap.

    Attributes:
        costs: The list price of each item.
        penalty: What refusing a request costs, if one may be refused. The last item then does that.
        takes_weights: Whether a request may be `Weighted`.
        timetable: The `Timetable`, if the items are leases.
    """

    renumbers: ClassVar[bool] = False

    def __init__(self, inner: Any) -> None:
        self.inner = inner
        self.costs: Prices = inner.costs
        below = inner if isinstance(inner, WrappedProblem) else None
        self.penalty: float | None = below.penalty if below else None
        self.takes_weights: bool = below.takes_weights if below else False
        self.timetable: Timetable | None = below.timetable if below else None
        self.sites = None if self.renumbers else sites_of(inner)
        if isinstance(inner, Copied) and not self.renumbers:
            self.copy_of = self._copy_of

    @property
    def _display_name(self) -> str:
        return name_of(self.inner)

    def cheapest(self, request: Any, prices: Prices, /) -> Items:
        """As in `Problem`."""
        way: Items = self.inner.cheapest(self.inner_request(request), prices)
        return way

    def service_cost(self, request: Any, items: Items, /) -> float:
        """As in `Problem`."""
        return float(self.inner.service_cost(self.inner_request(request), items))

    def universe(self) -> Sequence[Any] | None:
        """As in `Finite`."""
        return self.inner.universe() if isinstance(self.inner, Finite) else None

    def inner_request(self, request: Any, /) -> Any:
        """`request` as the inner problem takes it. Raises `Unservable` if that has no such one."""
        return request

    def outer_request(self, inner: Any, like: Any, /) -> Any:
        """The reverse of `inner_request`.

        Args:
            inner: A request of the inner problem.
            like: A request of this problem, which gives whatever the wrapper adds.
        """
        return inner

    def _copy_of(self, item: int, /) -> str | None:
        return self.inner.copy_of(item) if item < len(self.inner.costs) else None


class WrappedInstance:
    """An instance of a `WrappedProblem`, with the ids, text form and places of the inner instance.

    Args:
        problem: The wrapped problem.
        inner: The instance of the inner problem.
    """

    def __init__(self, problem: WrappedProblem, inner: Instance[Any, Any]) -> None:
        self.problem: Any = problem
        self.inner: Any = inner
        self.item_ids = inner.item_ids
        # Set one by one, so that it is `Placed` only if the inner instance is.
        if isinstance(inner, Placed):
            self.sites: Sites = inner.sites

    def parse(self, row: Row, /) -> Any:
        """As in `Instance`."""
        return self.inner.parse(row)

    def row(self, request: Any, /) -> Row:
        """As in `Instance`."""
        row: Row = self.inner.row(self.problem.inner_request(request))
        return row

    def universe(self) -> Sequence[Any] | None:
        """As in `Instance`."""
        universe: Sequence[Any] | None = self.inner.universe()
        return universe

    def place(self, request: Any, /) -> Point:
        """As in `Placed`."""
        point: Point = self.inner.place(self.problem.inner_request(request))
        return point
