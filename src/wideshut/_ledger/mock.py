"""The mock run that every reduction is built on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from attrs import frozen

from wideshut._ledger.ledger import Ledger, Step
from wideshut._model.errors import Unservable, counted, warn
from wideshut._model.problem import P
from wideshut._model.strategy import RandomOrderAlgorithm
from wideshut._model.types import Items, Prices

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class MockRun:
    """The result of `mock_run`.

    Attributes:
        items: The items that it bought.
        cost: Its whole cost, service included.
    """

    items: Items
    cost: float


def mock_run(
    problem: P,
    algorithm: RandomOrderAlgorithm[P],
    prices: Prices,
    requests: Sequence[Any],
    rng: Generator,
) -> MockRun:
    """Run `algorithm` on shuffled `requests`, on a separate ledger. Nothing is really bought.

    A request that nothing can serve is skipped with a warning, since history may be stale.

    Args:
        requests: The past requests, repeats included.
    """
    ledger = Ledger(problem, prices)
    for _ in mock_steps(ledger, problem, algorithm, requests, rng):
        pass
    return MockRun(tuple(ledger.bought), ledger.total)


def mock_steps(
    ledger: Ledger[Any],
    problem: P,
    algorithm: RandomOrderAlgorithm[P],
    requests: Sequence[Any],
    rng: Generator,
) -> Iterator[Step[Any]]:
    """The steps of a mock run on `ledger`, one by one."""
    order = rng.permutation(len(requests)).tolist()
    policy = algorithm.start(problem, ledger.prices, rng)
    skipped = 0
    for position in order:
        try:
            yield ledger.serve(policy, requests[position])
        except Unservable:
            skipped += 1
    if skipped:
        warn(f"skipped {counted(skipped, 'past request')} that nothing can serve")
