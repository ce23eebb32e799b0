"""The protocols of algorithms, reductions, strategies and settings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic, Protocol, runtime_checkable

from attrs import field, frozen

from wideshut._model.problem import P, P_contra, Problem
from wideshut._model.types import Items, Prices, R, R_contra
from wideshut._model.values import Advice, Decision, Guarantee

if TYPE_CHECKING:
    from numpy.random import Generator


class Policy(Protocol[R_contra]):
    """One run's state. Its decisions, and no others, change the prices it sees."""

    def serve(self, request: R_contra, prices: Prices, /) -> Decision:
        """Decide how to serve `request`, which the ledger has already found servable."""


@frozen
class Opening(Generic[R_contra]):
    """How a strategy starts: its policy, and the items it buys before the first request.

    `core` is set if a universal map frozen on those items keeps the guarantee. `planned` lists
    items that the policy expects to buy when first needed; it binds nothing.
    """

    policy: Policy[R_contra]
    upfront: Items = field(default=(), kw_only=True)
    core: Items | None = field(default=None, kw_only=True)
    planned: Items = field(default=(), kw_only=True)


@runtime_checkable
class RandomOrderAlgorithm(Protocol[P_contra]):
    """An online algorithm that uses no advice. It holds only its options.

    The type parameter is the view it needs, such as `Covering[Any]`. A class attribute `rank`
    (default 100, lowest first) sets its place among the candidates for the default algorithm.
    """

    def objection(self, problem: Problem[Any], /) -> str | None:
        """Why it cannot run on `problem`, or None."""

    def start(self, problem: P_contra, prices: Prices, rng: Generator, /) -> Policy[Any]:
        """Begin a run at these prices. `rng` is its only source of chance."""

    def guarantee(self, problem: P_contra, prices: Prices, /) -> Guarantee | None:
        """What it has earned on this instance, if anything."""


class FreeOrderPolicy(Policy[R_contra], Protocol[R_contra]):
    """A policy that chooses which step's request it sees next."""

    def pick(self, prices: Prices, /) -> int:
        """A step in `range(steps)`, never the same twice."""


class FreeOrderAlgorithm(Protocol[P_contra]):
    """An algorithm that trains on past runs, and then draws its requests in any order it likes."""

    @property
    def samples(self) -> int:
        """How many past runs it trains on."""

    def objection(self, problem: Problem[Any], /) -> str | None:
        """Why it cannot run on `problem`, or None."""

    def train(
        self,
        problem: P_contra,
        prices: Prices,
        runs: Sequence[Sequence[Any]],
        steps: int,
        rng: Generator,
        /,
    ) -> FreeOrderPolicy[Any]:
        """Begin a run of `steps` requests; `runs[i][t]` is a sample of step `t`."""

    def guarantee(self, problem: P_contra, prices: Prices, /) -> Guarantee | None:
        """What it has earned on this instance when it picks the order, if anything."""


@runtime_checkable
class Strategy(Protocol[P_contra]):
    """What `run` takes: it uses advice, may buy early, and starts a policy.

    The `prices` it is handed are those before the markup.
    """

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        """Why it cannot run on `problem` with this advice, or None."""

    def start(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        """Begin a run. `rng` is its only source of chance."""

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        """What it has earned on this instance with this advice, if anything."""


@runtime_checkable
class Reduction(Protocol):
    """Turns any random-order algorithm into a strategy for another setting."""

    @property
    def setting(self) -> str:
        """The name of the registered setting that it is made for."""

    def compose(self, algorithm: RandomOrderAlgorithm[P], /) -> Strategy[P]:
        """The strategy that runs `algorithm` through this reduction."""


@runtime_checkable
class Setting(Protocol):
    """The rule of an experiment: what advice is given, and in what order requests come.

    Options named `markup` and `fraction` receive those parameters of an experiment. Optional
    attributes say how else it behaves, under whatever name it is registered:

    - `acts_as`: the setting whose reductions run in it, and whose guarantees hold in it.
    - `uses_past = False`: it ignores `past`, so it gets no history and no counts of samples.
    - `reveals_sample = True`: its advice is a part of the run itself, and a history is that part.
    - `followed_by`: the setting that a plan moves on to after its first period.
    - `shuffles = True`: it does not keep the order of `actual`, which results then note.
    - `adversarial = True`: the user chooses the order. Simulated runs are not shuffled for it,
      `all` leaves it out, and even `run` and plans show only the guarantees that hold in it.
    - `allows_lazy = False`: the lazy mode does not apply.
    """

    def stage(
        self, past: Sequence[Sequence[R]], actual: Sequence[R], rng: Generator, /
    ) -> tuple[Advice[R], Sequence[R]]:
        """The advice, and `actual` in its order of arrival."""
