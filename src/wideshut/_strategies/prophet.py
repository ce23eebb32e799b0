"""The single-sample prophet reduction."""

from __future__ import annotations

from attrs import frozen

from wideshut._model.problem import P, P_contra
from wideshut._model.strategy import RandomOrderAlgorithm, Strategy
from wideshut._strategies.composed import OneSampleStrategy


@frozen
class Prophet:
    """Buy what the algorithm buys on the latest past run, then serve the cheapest way.

    Each real request has a counterpart in the mock run, drawn from the same distribution. In
    expectation it costs no more than that counterpart did. The guarantee is therefore 2Δ, where Δ
    is the algorithm's (the paper's prophet theorem). From a random α of a run it is (1 + 1/α)·Δ.
    With no past run there is no guarantee.
    """

    @property
    def setting(self) -> str:
        """The setting it is made for."""
        return ProphetStrategy.setting

    def compose(self, algorithm: RandomOrderAlgorithm[P], /) -> Strategy[P]:
        """The prophet strategy built on `algorithm`."""
        return ProphetStrategy(algorithm)


@frozen
class ProphetStrategy(OneSampleStrategy[P_contra]):
    setting = "prophet"

    def factor(self, fraction: float) -> float:
        return 1 + 1 / fraction
