"""The value of waiting: a planned item that is not bought now may never be needed."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from wideshut._engine.demand import Demand
from wideshut._engine.model import Model
from wideshut._engine.search import SwapSearch
from wideshut._model.types import Floats, Indices, Prices
from wideshut._planner.forecast import Forecast
from wideshut._planner.settings import SETTINGS

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Waiting:
    """What the rows of `demand` would pay if an item of the plan `chosen` were put off.

    `prices` are those of later purchases, and `rows` says which of the `forecast` each row is.
    """

    def __init__(
        self,
        demand: Demand,
        prices: Prices,
        chosen: NDArray[np.bool_],
        forecast: Forecast,
        rows: Indices,
    ) -> None:
        self._demand, self._prices, self._chosen = demand, prices, chosen
        self._forecast, self._rows = forecast, rows

    def best_now(self, item: int, outlay: float, rivals: Indices, outlays: Floats) -> int:
        """The planned `item`, or one of `rivals` that costs less now and later together.

        The present request would pay `outlay` with the first, and `outlays` with the others.
        """
        cheaper = outlays.argsort(kind="stable")[
            : min((outlays < outlay).sum(), SETTINGS.most_rivals)
        ]
        if not len(cheaper):
            return item
        totals = outlays[cheaper] + self._later_costs(item, rivals[cheaper])
        return int(rivals[cheaper[totals.argmin()]]) if totals.min() < outlay else item

    def split(self, items: Indices, markup: float) -> tuple[Indices, Indices]:
        """Those of `items` that are worth buying before the `markup`, and the rest."""
        if markup <= 1:
            return items[:0], items
        later = np.array([self._later_costs(item, np.array([-1]))[0] for item in items.tolist()])
        early = repays_buying_early(later / self._prices[items], markup)
        return items[early], items[~early]

    @cached_property
    def _reserve(self) -> Floats:
        """What each row would pay in place of an item that it uses."""
        return SwapSearch(Model(self._demand, self._prices), self._chosen).reserve

    def _later_costs(self, item: int, rivals: Indices) -> Floats:
        """What doing without `item` will cost, with each of `rivals` bought in its place."""
        demand, price = self._demand, self._prices[item]
        uses = demand.service_of(item) < self._reserve[demand.rows_of(item)]
        users, paid = demand.rows_of(item)[uses], demand.service_of(item)[uses]
        instead = np.tile(self._reserve, (len(rivals), 1))
        for service, rival in zip(instead, rivals.tolist(), strict=True):
            if rival >= 0:
                np.minimum.at(service, demand.rows_of(rival), demand.service_of(rival))
        losses = np.maximum(instead[:, users] - paid, 0.0)
        weights, rows = demand.weight[users], self._rows[users]
        return later_costs(price, losses, weights, self._forecast, rows)


def repays_buying_early(chances: Floats, markup: float) -> NDArray[np.bool_]:
    """Which chances of need repay an early purchase. A certain need does, at any markup over 1."""
    return chances * markup > 1 + min(SETTINGS.flexibility, abs(markup - 1) / 2)


def later_costs(
    price: float, losses: Floats, weights: Floats, forecast: Forecast, rows: Indices
) -> Floats:
    """What putting off a purchase at `price` will cost, for each line of `losses`.

    Until it is made, row `rows[i]` of the `forecast` loses `losses[:, i]`, `weights[i]` times.
    """
    triggers = losses > price * np.array(SETTINGS.triggers)[:, None, None]
    meanwhile = (~triggers * losses * weights).sum(axis=2)
    needed = forecast.chance_of_any(rows, triggers.reshape(meanwhile.size, len(rows)))
    costs: Floats = (price * needed.reshape(meanwhile.shape) + meanwhile).min(axis=0)
    return costs
