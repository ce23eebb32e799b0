"""Parking permits: a problem that offers `Covering`, and so needs no algorithm of its own."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import wideshut as ws


class Parking:
    """An item is a permit for a span of days. A request is a day on which you park."""

    max_need = 1

    def __init__(self, spans: list[tuple[int, int]], costs: ws.Costs) -> None:
        self.first, self.last = np.array(spans, dtype=np.intp).reshape(-1, 2).T
        self.costs = ws.as_prices(costs, spans)

    def holders(self, day: int, /) -> ws.Indices:
        """The permits that are valid on `day`."""
        return np.flatnonzero((self.first <= day) & (day <= self.last))

    def need(self, day: int, /) -> int:
        """One permit is enough."""
        return 1

    def cheapest(self, day: int, prices: ws.Prices, /) -> ws.Items:
        """The cheapest permit that is valid on `day`."""
        valid = self.holders(day)
        if np.isinf(prices[valid]).all():
            raise ws.Unservable(f"no permit for day {day} is for sale")
        return (int(valid[prices[valid].argmin()]),)

    def service_cost(self, day: int, items: ws.Items, /) -> float:
        """0 with a valid permit, else inf."""
        return 0.0 if any(self.first[j] <= day <= self.last[j] for j in items) else math.inf


@dataclass(frozen=True)
class ParkingLoader:
    """Parking permits over `horizon` days, from a table with the columns permit, days and cost."""

    roles = ("permit", "days", "cost", "request")

    horizon: int = 56

    def __post_init__(self) -> None:
        if not 1 <= self.horizon <= 100_000:
            raise ValueError(f"horizon must be from 1 to 100000, not {self.horizon}")

    def objection(self, source: Path, /, *, options: ws.ReadOptions | None = None) -> str | None:
        """Why `source` should not be taken for this problem when the user names none."""
        fits = ws.read_table(source, options).has("permit", "days")
        return None if fits else "it needs permit and days"

    def load(
        self, source: Path, /, *, options: ws.ReadOptions | None = None
    ) -> ws.Instance[Parking, int]:
        """The instance in `source`."""
        table = ws.read_table(source, options)
        names, days = table.texts("permit"), table.numbers("days", least=1)
        for row, name in enumerate(names):
            if days[row] % 1 or names.index(name) < row:
                raise table.error(row, "a permit needs its own name, and a whole number of days")
        kinds = zip(names, map(int, days), table.numbers("cost", least=0), strict=True)
        return _instance(kinds, self.horizon)

    def examples(self) -> Iterator[ws.Instance[Parking, int]]:
        """Six days, with nine permits."""
        yield _instance([("day", 1, 2), ("half", 3, 4), ("all", 6, 7)], 6)


def _instance(kinds: Iterable[tuple[str, int, float]], horizon: int) -> ws.Instance[Parking, int]:
    """Permits of one kind follow each other from day 1, as calendar weeks do."""
    ids, spans, costs = [], [], []
    for name, length, cost in kinds:
        for first in range(1, horizon + 1, length):
            ids.append(f"{name}@{first}")
            spans.append((first, min(first + length - 1, horizon)))
            costs.append(cost)
    days = {str(day): day for day in range(1, horizon + 1)}
    return ws.ListedInstance(Parking(spans, costs), ids, days)


@ws.hookimpl
def wideshut_problems() -> ws.Problems:
    """Register the loader."""
    return {"parking": ParkingLoader}
