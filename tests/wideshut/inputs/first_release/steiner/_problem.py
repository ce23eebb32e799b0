"""Rooted Steiner tree."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import networkx as nx  # type: ignore[import-untyped, unused-ignore]

import wideshut as ws


class Steiner:
    """Items are edges. A request is a terminal, which a path must join to the root."""

    def __init__(self, edges: Sequence[tuple[str, str]], costs: ws.Costs, root: str) -> None:
        self.edges = tuple(edges)
        self.root = root
        self.costs = ws.as_prices(costs, self.edges)
        # The key of an edge is its position, so two nodes may have several edges between them.
        self.graph = nx.MultiGraph([(u, v, item) for item, (u, v) in enumerate(self.edges)])
        if root not in self.graph:
            raise ws.InputError(f"the root {root!r} is on no edge")

    def cheapest(self, terminal: str, prices: ws.Prices, /) -> ws.Items:
        """A shortest path to the root, on which owned edges have length 0."""

        def best(parallel: Iterable[int]) -> int:
            return min(parallel, key=prices.item)

        def length(u: str, v: str, parallel: Iterable[int]) -> float | None:
            price: float = prices.item(best(parallel))
            return price if price < math.inf else None  # None hides what is not for sale.

        try:
            path = nx.dijkstra_path(self.graph, terminal, self.root, length)
        except (nx.NetworkXNoPath, nx.NodeNotFound):
            raise ws.Unservable(f"no path joins {terminal} to {self.root}") from None
        return tuple(best(self.graph[u][v]) for u, v in pairwise(path))

    def service_cost(self, terminal: str, items: ws.Items, /) -> float:
        """0 if these edges join `terminal` to the root, else inf."""
        parts = nx.utils.UnionFind()
        for item in items:
            parts.union(*self.edges[item])
        return 0.0 if parts[terminal] == parts[self.root] else math.inf
