"""Steiner tree as an integer program."""

from collections.abc import Mapping, Sequence

import wideshut as ws

from ._problem import Steiner


class FormulatedSteiner(Steiner):
    """Steiner tree with the `JointlyFormulated` view, which earns it the exact optimum."""

    def formulate_all(
        self, demand: Mapping[str, float], variables: ws.Variables, /
    ) -> tuple[Sequence[ws.Constraint], float]:
        """Each bought edge points one way, and one unit flows from each terminal to the root."""
        from pulp import lpSum

        constraints, arcs = [], []
        for item, (u, v) in enumerate(self.edges):
            forward, backward = variables.fresh(), variables.fresh()
            constraints.append(forward + backward <= variables.bought(item))
            arcs += [(u, v, forward), (v, u, backward)]
        for terminal in demand:
            outflow = {node: lpSum([]) for node in self.graph}
            for tail, head, arc in arcs:
                flow = variables.fresh()
                constraints.append(flow <= arc)
                outflow[tail] += flow
                outflow[head] -= flow
            del outflow[self.root]
            constraints += [net == int(node == terminal) for node, net in outflow.items()]
        return constraints, 0.0
