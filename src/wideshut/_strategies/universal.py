"""A reduction's universal map, as a strategy."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import frozen

from wideshut._ledger.wrapper import Wrapper
from wideshut._model.blame import checked_items
from wideshut._model.claims import in_any_order
from wideshut._model.conformity import check_strategies
from wideshut._model.errors import InputError
from wideshut._model.prices import with_owned
from wideshut._model.problem import P, Problem
from wideshut._model.strategy import Opening, Strategy
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Decision, Guarantee

if TYPE_CHECKING:
    from numpy.random import Generator

_NO_MAP = "the strategy buys as requests come, so it has no items to freeze a universal map on"


def universal(strategy: Strategy[P]) -> Strategy[P]:
    """Wrap a strategy so that a fixed map, frozen at the start, serves every request.

    A request gets its cheapest service given the frozen items alone, whatever else is owned by
    then. Items are bought when first used, or early under a markup above 1. The guarantee is kept.

    Args:
        strategy: The strategy to wrap. It must give the items to freeze, as `Opening.core`.
    """
    check_strategies(strategy)
    return _Universal(strategy)


@frozen
class _Universal(Wrapper):
    def objection(self, problem: Any, advice: Advice[Any], /) -> str | None:
        if (objection := self.strategy.objection(problem, advice)) is not None:
            return objection
        # Only an opening tells. This one is thrown away, so its draws do not matter.
        opening = self.strategy.start(problem, problem.costs, advice, np.random.default_rng(0))
        return _NO_MAP if opening.core is None else None

    def start(
        self, problem: Any, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        core = self.strategy.start(problem, prices, advice, rng).core
        if core is None:
            raise InputError(_NO_MAP)
        core = checked_items(core, prices, self.strategy)
        policy = _MapPolicy(problem, with_owned(prices * advice.markup, core))
        if advice.markup > 1:
            return Opening(policy, upfront=core, core=core)
        return Opening(policy, planned=core, core=core)

    def guarantee_in_any_order(
        self, problem: Any, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        # A frozen map runs no guard.
        return in_any_order(self.guarantee(problem, prices, advice))


@frozen(eq=False)
class _MapPolicy:
    problem: Problem[Any]
    frozen_prices: Prices

    def serve(self, request: Hashable, prices: Prices, /) -> Decision:
        return Decision(tuple(self.problem.cheapest(request, self.frozen_prices)))
