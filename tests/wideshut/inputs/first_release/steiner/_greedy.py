"""The greedy algorithm for Steiner tree."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import wideshut as ws

from ._problem import Steiner


class Greedy:
    """Join each terminal to the tree so far by a shortest path.

    Of n terminals, the k-th dearest pays at most 2·OPT/k, so the whole is O(log n) times the
    optimum, in any order (after Imase and Waxman). Owned edges count as contracted.
    """

    rank = 50

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        """The proof is about graphs."""
        return None if isinstance(problem, Steiner) else "it needs a Steiner tree problem"

    def start(
        self, problem: Steiner, prices: ws.Prices, rng: np.random.Generator, /
    ) -> ws.Policy[str]:
        """Begin a run."""
        return _GreedyPolicy(problem)

    def guarantee(self, problem: Steiner, prices: ws.Prices, /) -> ws.Guarantee | None:
        """O(log n), at any prices."""
        return ws.Guarantee(growth="log n", setting="any-order")


@dataclass
class _GreedyPolicy:
    problem: Steiner

    def serve(self, terminal: str, prices: ws.Prices, /) -> ws.Decision:
        return ws.Decision(use=self.problem.cheapest(terminal, prices))
