"""Steiner tree from a table of edges."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import wideshut as ws

from ._formulation import FormulatedSteiner
from ._problem import Steiner


@dataclass(frozen=True)
class SteinerLoader:
    """Rooted Steiner tree, from a table with the columns from, to and cost.

    The root is the first node, unless `root` names another.
    """

    root: str | None = None
    formulated: bool = True

    def objection(self, source: Path, /) -> str | None:
        """Why `source` should not be taken for this problem when the user names none."""
        if ws.read_table(source).has("from", "to", "cost"):
            return None
        return "it needs the columns from, to and cost"

    def load(self, source: Path, /) -> ws.Instance[Steiner, str]:
        """The instance in `source`."""
        table = ws.read_table(source)
        edges = list(zip(table.texts("from"), table.texts("to"), strict=True))
        if not edges:
            raise ws.InputError("there are no edges")
        return self._instance(edges, table.numbers("cost", least=0), self.root or edges[0][0])

    def examples(self) -> Iterator[ws.Instance[Steiner, str]]:
        """Awkward on purpose: parallel edges, a loop, a free edge, and an island."""
        edges = [(uv[0], uv[1]) for uv in ["ra", "rb", "ab", "ac", "bc", "cd", "cd", "dd", "xy"]]
        yield self._instance(edges, [4, 3, 0, 2, 5, 2, 1, 1, 1], "r")

    def _instance(
        self, edges: list[tuple[str, str]], costs: ws.Costs, root: str
    ) -> ws.Instance[Steiner, str]:
        problem = (FormulatedSteiner if self.formulated else Steiner)(edges, costs, root)
        ids, seen = [], Counter[str]()
        for name in map("-".join, edges):
            seen[name] += 1
            ids.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
        return ws.ListedInstance(problem, ids, {node: node for node in problem.graph})
