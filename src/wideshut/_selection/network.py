"""Sites or a travel table as a problem, where the user names none and may give no prices."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from wideshut._geometry.sites import Sites
from wideshut._inputs.catalogue import read_catalogue
from wideshut._model.errors import Unservable
from wideshut._model.instance import Instance
from wideshut._model.pairs import Pairs
from wideshut._model.prices import as_prices
from wideshut._model.types import Floats, Indices, Items, Prices
from wideshut._roles.options import ReadOptions


class Network:
    """A `Locating` problem whose service costs are the distances of `routes`."""

    def __init__(self, routes: Sites | Pairs[Any], costs: Prices) -> None:
        self.routes, self.costs = routes, costs
        self.sites = routes if isinstance(routes, Sites) else None

    def candidates(self, request: Any, /) -> tuple[Indices, Floats]:
        if isinstance(self.routes, Sites):
            return np.arange(len(self.routes)), self.routes.distances(request)
        return self.routes.candidates(request)

    def cheapest(self, request: Any, prices: Prices, /) -> Items:
        items, distances = self.candidates(request)
        totals = prices[items] + distances
        if totals.min(initial=math.inf) == math.inf:
            raise Unservable("no item that reaches it is for sale")
        return (items.item(totals.argmin()),)

    def service_cost(self, request: Any, items: Items, /) -> float:
        reached, distances = self.candidates(request)
        return float(distances[np.isin(reached, items)].min(initial=math.inf))


class NetworkLoader:
    """An item with no price costs 1."""

    roles = ()

    def objection(self, source: Path, /, *, options: ReadOptions | None = None) -> str | None:
        catalogue = read_catalogue(source, options)
        return None if catalogue.sites is not None or catalogue.has_distances else "no distances"

    def load(self, source: Path, /, *, options: ReadOptions | None = None) -> Instance[Any, Any]:
        catalogue = read_catalogue(source, options)
        costs = catalogue.costs()
        prices = as_prices(1.0 if costs is None else costs, catalogue.item_ids)
        routes = catalogue.pairs(distances=True) if catalogue.sites is None else catalogue.sites
        return catalogue.instance(Network(routes, prices))
