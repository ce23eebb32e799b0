"""The mock run that every reduction is built on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from attrs import frozen

from wideshut._ledger.ledger import Ledger
from wideshut._model.errors import Unservable, warn
from wideshut._model.problem import P
from wideshut._model.strategy import RandomOrderAlgorithm
from wideshut._model.types import Items, Prices

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class MockRun:
    """The `items` that a mock run bought, and its whole `cost`, service included."""

    items: Items
    cost: float


def mock_run(
    problem: P,
    algorithm: RandomOrderAlgorithm[P],
    prices: Prices,
    requests: Sequence[Any],
    rng: Generator,
) -> MockRun:
    """Feed `algorithm` a shuffle of `requests`, repeats included, on a ledger of its own.

    Requests that nothing can serve are skipped with a warning, as stale history.
    """
    ledger = Ledger(problem, prices)
    order = rng.permutation(len(requests)).tolist()
    policy = algorithm.start(problem, ledger.prices, rng)
    skipped = 0
    for position in order:
        try:
            ledger.serve(policy, requests[position])
        except Unservable:
            skipped += 1
    if skipped:
        warn(f"skipped {skipped} past request(s) that nothing can serve")
    return MockRun(tuple(ledger.bought), ledger.total)
