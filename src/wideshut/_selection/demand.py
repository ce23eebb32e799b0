"""The demand that a selection is made for: weighted rows of requests, by period."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from attrs import evolve, frozen

from wideshut._model.checks import check_count
from wideshut._model.errors import InputError, counted, warn
from wideshut._model.instance import Instance, label
from wideshut._model.types import Floats, Indices
from wideshut._roles.columns import Columns
from wideshut._roles.columns_used import ColumnsUsed

LEAST_HELD_OUT = 2


@frozen
class Unlisted:
    """A request for which the instance lists no item. It is always missed."""

    name: str


@frozen(eq=False, kw_only=True)
class History:
    """Row i is request `requests[codes[i]]`, weighs `weights[i]`, and is in period `periods[i]`.

    `labels` names the periods, oldest first. `names` has the file's own name for each request
    that has one, and `weight_column` the title of the column that gave the weights. A table of
    what are plainly areas `lists_zones`, whose names and places a report may show. `period` is the
    length of a period, such as "week", if a log was cut by time. Each of `requests` is in one of
    the `groups`, so one that comes in several is listed for each.
    """

    requests: Sequence[Any]
    codes: Indices
    weights: Floats
    periods: Indices
    labels: Sequence[str]
    names: dict[Any, str]
    groups: Indices
    group_names: Sequence[str] = ()
    weight_column: str | None = None
    lists_zones: bool = False
    period: str | None = None
    columns_used: ColumnsUsed | None = None
    table: Columns | None = None

    @classmethod
    def of(
        cls,
        rows: Iterable[Hashable],
        weights: Floats | None = None,
        periods: Indices | None = None,
        labels: Sequence[str] = ("all",),
    ) -> History:
        numbers: dict[Hashable, int] = {}
        codes = np.array([numbers.setdefault(row, len(numbers)) for row in rows], dtype=np.intp)
        return cls(
            requests=list(numbers),
            codes=codes,
            weights=np.ones(len(codes)) if weights is None else weights,
            periods=np.zeros_like(codes) if periods is None else periods,
            labels=labels,
            names={},
            groups=np.zeros(len(numbers), dtype=np.intp),
        )

    def grouped(self, names: Sequence[str], groups: Indices) -> History:
        """With each row in one of these `groups`."""
        keys, codes = np.unique(self.codes * len(names) + groups, return_inverse=True)
        requests = [self.requests[code] for code in (keys // len(names)).tolist()]
        return evolve(
            self, requests=requests, codes=codes, groups=keys % len(names), group_names=names
        )

    def id_of(self, request: Any, instance: Instance[Any, Any]) -> str:
        """What the user's tables call a request."""
        if isinstance(request, Unlisted):
            return request.name
        return self.names.get(request) or label(instance.row(request))

    @property
    def totals(self) -> Floats:
        """The weight of each distinct request."""
        return np.bincount(self.codes, self.weights, len(self.requests)).astype(np.float64)

    def part(self, start: int, stop: int) -> History:
        """The rows that weigh something, in the periods from `start` up to `stop`.

        Requests are numbered by their first row there, so no other period has any influence.
        """
        rows = (start <= self.periods) & (self.periods < stop) & (self.weights > 0)
        present, firsts, codes = np.unique(self.codes[rows], return_index=True, return_inverse=True)
        order = firsts.argsort()
        return evolve(
            self,
            requests=[self.requests[code] for code in present[order].tolist()],
            codes=order.argsort()[codes],
            groups=self.groups[present[order]],
            weights=self.weights[rows],
            periods=self.periods[rows] - start,
            labels=self.labels[start:stop],
        )

    def split(self, holdout: int | None) -> tuple[History, History | None]:
        """The periods to choose on, and the latest `holdout` to score on: by default a quarter."""
        count = len(self.labels)
        cut = count - _held_out_count(count, holdout)
        fit, held = self.part(0, cut), self.part(cut, count)
        if not fit.requests:
            where = f" before {self.labels[cut]}, where the hold-out starts" if cut < count else ""
            raise InputError(f"there is no request with a weight above 0{where}")
        if cut < count and len(np.unique(held.periods)) < LEAST_HELD_OUT:
            warn(
                f"fewer than {LEAST_HELD_OUT} of the held-out periods have requests, so there is "
                "no interval. Give a longer --period, or a larger --holdout"
            )
        return fit, held if held.requests else None


def _held_out_count(periods: int, holdout: int | None) -> int:
    if holdout is None:
        if 1 < periods <= LEAST_HELD_OUT:
            warn(
                f"{periods} periods are too few to hold any out, so the score is on the very "
                "demand that the items were chosen for, and is too good. Give a shorter --period"
            )
        return max(periods // 4, LEAST_HELD_OUT) if periods > LEAST_HELD_OUT else 0
    check_count("holdout", holdout, 0)
    if 0 < holdout < LEAST_HELD_OUT:
        raise InputError(
            f"an interval needs at least {LEAST_HELD_OUT} periods held out, not {holdout}. "
            "--holdout 0 holds out none"
        )
    if holdout and holdout >= periods:
        raise InputError(
            f"the demand has {counted(periods, 'whole period')}: too few to hold out {holdout} and "
            "choose on the rest. Cut a log with --period, or give a shorter one"
        )
    return holdout
