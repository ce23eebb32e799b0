"""Steiner tree from a table of edges or a SteinLib file."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import wideshut as ws

from ._formulation import FormulatedSteiner
from ._problem import Steiner


@dataclass(frozen=True)
class SteinerLoader:
    """Rooted Steiner tree, from a table with the columns from, to and cost, or a .stp file.

    The root is the first node, or a .stp file's first terminal, unless `root` names another.
    """

    roles = ("from", "to", "cost", "request")

    root: str | None = None
    formulated: bool = True

    def objection(self, source: Path, /, *, options: ws.ReadOptions | None = None) -> str | None:
        """Why `source` should not be taken for this problem when the user names none."""
        if ".stp" in source.suffixes or ws.read_table(source, options).has("from", "to", "cost"):
            return None
        return "it needs the columns from, to and cost"

    def load(
        self, source: Path, /, *, options: ws.ReadOptions | None = None
    ) -> ws.Instance[Steiner, str]:
        """The instance in `source`."""
        if ".stp" in source.suffixes:
            return self._steinlib(source.read_text("latin-1"))
        table = ws.read_table(source, options)
        edges = list(zip(table.texts("from"), table.texts("to"), strict=True))
        if not edges:
            raise ws.InputError("there are no edges")
        return self._instance(edges, table.numbers("cost", least=0), self.root or edges[0][0])

    def examples(self) -> Iterator[ws.Instance[Steiner, str]]:
        """Awkward on purpose: parallel edges, a loop, a free edge, and an island."""
        edges = [(uv[0], uv[1]) for uv in ["ra", "rb", "ab", "ac", "bc", "cd", "cd", "dd", "xy"]]
        yield self._instance(edges, [4, 3, 0, 2, 5, 2, 1, 1, 1], "r")

    def _steinlib(self, text: str) -> ws.Instance[Steiner, str]:
        """The lines `E from to cost` are the edges, and the lines `T node` are the requests."""
        lines = [line.upper().split() for line in text.splitlines()]
        edges = [words[1:] for words in lines if words[:1] == ["E"]]
        terminals = [words[-1] for words in lines if words[:1] == ["T"]]
        if not terminals or "EOF" not in text.upper() or any(len(edge) != 3 for edge in edges):
            raise ws.InputError("a .stp file has lines 'E from to cost' and 'T node', and then EOF")
        ends, costs = [(u, v) for u, v, _ in edges], [float(cost) for _, _, cost in edges]
        return self._instance(ends, costs, self.root or terminals[0], terminals)

    def _instance(
        self, edges: list[tuple[str, str]], costs: ws.Costs, root: str, nodes: Sequence[str] = ()
    ) -> ws.Instance[Steiner, str]:
        problem = (FormulatedSteiner if self.formulated else Steiner)(edges, costs, root)
        ids, seen = [], Counter[str]()
        for name in map("-".join, edges):
            seen[name] += 1
            ids.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
        return ws.ListedInstance(problem, ids, {node: node for node in nodes or problem.graph})
