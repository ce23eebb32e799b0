"""Steiner tree as an integer program."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import wideshut as ws

from ._problem import Steiner

if TYPE_CHECKING:
    from pulp import LpVariable


class FormulatedSteiner(Steiner):
    """Steiner tree with the `Formulated` view, which earns it the exact optimum."""

    def formulate(
        self, terminal: str, bought: Callable[[int], LpVariable], fresh: Callable[[], LpVariable], /
    ) -> tuple[Sequence[ws.Constraint], float]:
        """One unit flows from `terminal` to the root, along bought edges only."""
        from pulp import lpSum

        constraints = []
        outflow = {node: lpSum([]) for node in self.graph}
        for item, (u, v) in enumerate(self.edges):
            forward, backward = fresh(), fresh()
            constraints.append(forward + backward <= bought(item))
            outflow[u] += forward - backward
            outflow[v] += backward - forward
        del outflow[self.root]
        constraints += [flow == int(node == terminal) for node, flow in outflow.items()]
        return constraints, 0.0
