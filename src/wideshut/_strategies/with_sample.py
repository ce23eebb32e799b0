"""The online-with-a-sample reduction."""

from __future__ import annotations

from attrs import frozen

from wideshut._model.problem import P, P_contra
from wideshut._model.strategy import RandomOrderAlgorithm, Strategy
from wideshut._strategies.composed import OneSampleStrategy


@frozen
class WithSample:
    """Buy what the algorithm buys on the revealed sample, then serve the cheapest way.

    The sample is the last of `Advice.runs`. It is a uniformly random α of the requests, which then
    all arrive, in any order. Each sampled request stands for 1/α real ones, so the guarantee is
    Δ/α, where Δ is the algorithm's (the paper's with-a-sample theorem). The sample must hold at
    least α of the requests, or else each request must be revealed independently with chance α. With
    an empty sample there is no guarantee.
    """

    @property
    def setting(self) -> str:
        """The setting it is made for."""
        return WithSampleStrategy.setting

    def compose(self, algorithm: RandomOrderAlgorithm[P], /) -> Strategy[P]:
        """The with-a-sample strategy built on `algorithm`."""
        return WithSampleStrategy(algorithm)


@frozen
class WithSampleStrategy(OneSampleStrategy[P_contra]):
    setting = "with-sample"

    def factor(self, fraction: float) -> float:
        return 1 / fraction
