"""A strategy that was chosen for known requests."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from attrs import field, frozen

from wideshut._ledger.ledger import name_of
from wideshut._model.strategy import Strategy


@frozen
class Narrowed:
    """`strategy`, which `run` gives the problem as it stands for `requests`."""

    strategy: Strategy[Any]
    requests: Sequence[Any] = field(repr=False, eq=False)

    @property
    def _display_name(self) -> str:
        return name_of(self.strategy)

    def objection(self, *arguments: Any) -> Any:
        return self.strategy.objection(*arguments)

    def start(self, *arguments: Any) -> Any:
        return self.strategy.start(*arguments)

    def guarantee(self, *arguments: Any) -> Any:
        return self.strategy.guarantee(*arguments)
