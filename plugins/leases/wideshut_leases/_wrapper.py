"""The wrapper, as the registry and as Python programs use it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, ClassVar

from attrs import field, frozen

import wideshut as ws
from wideshut.wrapping import WrappedProblem
from wideshut_leases._problem import LeasedProblem, Timed, kept_views, leased_problem
from wideshut_leases._terms import Terms, as_text, read_lengths


@frozen
class Leases:
    """Hire any item for terms of the calendar, at its price times a factor.

    It keeps `Locating`, and `Covering` where one item is enough. It does not keep `Metric`.

    Attributes:
        lease: Each length with its factor, such as "6h=1 1d=2.5".
        period: The length of a period, which each length must divide. The default is the fewest
            whole days that they all do.
        day_start: The time at which a day starts, such as "07:00".
    """

    # Outside any wrapper that changes what serving costs, and inside a penalty.
    rank: ClassVar[int] = 200
    example_cells: ClassVar[Sequence[ws.Row]] = (
        {"time": "2024-03-04T00:00"},
        {"time": "2024-03-04T12:00"},
    )

    lease: str = "12h=1 1d=1.5"
    period: str | None = None
    day_start: str | None = None
    _terms: Terms = field(init=False, repr=False, eq=False)

    @_terms.default
    def _cut_the_period(self) -> Terms:
        return Terms(read_lengths(self.lease), self.period, self.day_start)

    def keeps(self, problem: ws.Problem[Any], /) -> Collection[type]:
        """The views that `problem` has once it is leased."""
        return kept_views(problem)

    def wrap(self, instance: ws.Instance[Any, Any], /) -> ws.Instance[LeasedProblem, Timed]:
        """`instance` with leases for items."""
        inner = instance.problem
        if isinstance(inner, WrappedProblem) and (
            inner.timetable or inner.takes_weights or inner.penalty is not None
        ):
            raise ws.InputError("give leases once, and before any penalty or weights")
        if getattr(instance, "owned", ()):
            raise ws.InputError("this instance marks items as owned: give load_instance the leases")
        return leased_problem(inner, instance, self._terms).instance()


def with_leases(
    instance: ws.Instance[Any, Any] | ws.Problem[Any],
    lease: Mapping[str, float] | Iterable[str] | str,
    *,
    period: str | None = None,
    day_start: str | None = None,
) -> ws.Instance[LeasedProblem, Timed]:
    """An instance whose items are hired. To save a plan, give `load_instance` the leases instead.

    Args:
        lease: The factor on an item's price for each length, such as `{"6h": 1, "1d": 2.5}`.
        period: As in `Leases`.
        day_start: As in `Leases`.
    """
    return Leases(as_text(lease), period, day_start).wrap(ws.as_instance(instance))
