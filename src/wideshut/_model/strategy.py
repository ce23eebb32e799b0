"""The protocols of algorithms, reductions, strategies and settings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, Protocol, runtime_checkable

from attrs import field, frozen

from wideshut._model.problem import P, P_contra, Problem
from wideshut._model.types import Items, Prices, R, R_contra
from wideshut._model.values import Advice, Decision, Guarantee

if TYPE_CHECKING:
    from numpy.random import Generator
    from typing_extensions import TypeVar

    # With the default, a bare `Reduction` is still a whole annotation.
    View = TypeVar("View", bound=Problem[Any], default=Any)
else:
    View = P


class Policy(Protocol[R_contra]):
    """The state of one run. Only its own decisions change the prices that it sees."""

    def serve(self, request: R_contra, prices: Prices, /) -> Decision:
        """Decide how to serve `request`. The ledger has checked that it can be served."""


@frozen
class Opening(Generic[R_contra]):
    """What a strategy returns when it starts: a policy, and the items to buy first.

    Attributes:
        policy: The policy that serves the requests.
        upfront: The items to buy before the first request.
        core: The items on which a frozen universal map keeps the guarantee, or None.
        planned: The items that the policy expects to buy when first needed. This is not binding.
    """

    policy: Policy[R_contra]
    upfront: Items = field(default=(), kw_only=True)
    core: Items | None = field(default=None, kw_only=True)
    planned: Items = field(default=(), kw_only=True)


@runtime_checkable
class RandomOrderAlgorithm(Protocol[P_contra]):
    """An online algorithm that uses no advice. It holds its options, and no state of a run.

    The type parameter is the view that it needs, such as `Covering[Any]`. A class attribute `rank`
    sets its place among the candidates for the default algorithm. The lowest comes first, and the
    default is 100. An optional method `why_no_guarantee(problem, prices)` gives the reason that
    results show where `guarantee` is None.
    """

    def objection(self, problem: Problem[Any], /) -> str | None:
        """Why it cannot run on `problem`, or None."""

    def start(self, problem: P_contra, prices: Prices, rng: Generator, /) -> Policy[Any]:
        """Begin a run at these prices, and return its policy."""

    def guarantee(self, problem: P_contra, prices: Prices, /) -> Guarantee | None:
        """Its guarantee on this problem at these prices, or None."""


class FreeOrderPolicy(Policy[R_contra], Protocol[R_contra]):
    """A policy that chooses which step's request it sees next."""

    def pick(self, prices: Prices, /) -> int:
        """The step to see next, from `range(steps)`. Each step is picked once."""


class FreeOrderAlgorithm(Protocol[P_contra]):
    """An algorithm that trains on past runs, and then chooses the order of its requests."""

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
        """Begin a run, and return its policy.

        Args:
            runs: The past runs. `runs[i][t]` is a sample of step `t`.
            steps: How many requests the run has.
        """

    def guarantee(self, problem: P_contra, prices: Prices, /) -> Guarantee | None:
        """Its guarantee on this problem when it picks the order, or None."""


@runtime_checkable
class Strategy(Protocol[P_contra]):
    """A complete rule for a run, as `run` takes it. It uses advice and starts a policy.

    It may buy items before the first request. The `prices` that it receives are before the markup.
    An optional method `why_no_guarantee(problem, prices, advice)` gives the reason that results
    show where `guarantee` is None. With the attribute `needs_demand = True`, it runs in `compare`
    only when named, and is told the distributions that requests are drawn from.
    """

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        """Why it cannot run on `problem` with this advice, or None."""

    def start(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        """Begin a run, and return its policy and the items to buy first."""

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        """Its guarantee on this problem with this advice, or None."""


@runtime_checkable
class Forecaster(Protocol):
    """Tells the planner what to expect. It holds its options, and no state of a run."""

    def expected(self, past: Sequence[Sequence[R]], arrived: Sequence[R], /) -> Mapping[R, float]:
        """How many more times each request is expected in this run.

        It is asked before the first request, and again each time the run has doubled in length.

        Args:
            past: The past runs, oldest first.
            arrived: This run's requests so far, in order.
        """


@runtime_checkable
class Reduction(Protocol[View]):
    """Turns any random-order algorithm into a strategy for another setting.

    The type parameter is the view that it needs, as in `Reduction[Covering[Any]]`. One whose
    `compose` is generic fits every view within the bound of its type variable.
    """

    @property
    def setting(self) -> str:
        """The name of the registered setting that it is made for."""

    def compose(self, algorithm: RandomOrderAlgorithm[View], /) -> Strategy[View]:
        """The strategy that runs `algorithm` through this reduction."""


@runtime_checkable
class Setting(Protocol):
    """The rules of an experiment: what advice is given, and in what order requests arrive.

    Options named `markup` and `fraction` receive those parameters of an experiment. These optional
    attributes describe the setting, whatever name it is registered under:

    - `acts_as`: the setting whose reductions run in it, and whose guarantees hold in it.
    - `uses_past = False`: it ignores `past`, so it gets no history and no counts of samples.
    - `reveals_sample = True`: its advice is a part of the run itself, and a history is that part.
    - `gives_forecast = True`: its advice has a forecast of the run. `all` leaves it out, and `run`
      and plans need the user's forecast in it.
    - `followed_by`: the setting that a plan moves on to after its first period.
    - `shuffles = True`: it changes the order of `actual`, and results say so.
    - `adversarial = True`: the user chooses the order. Simulated runs are not shuffled for it,
      `all` leaves it out, and even `run` and plans show only the guarantees that hold in it.
    - `allows_lazy = False`: the lazy mode does not apply.
    """

    def stage(
        self, past: Sequence[Sequence[R]], actual: Sequence[R], rng: Generator, /
    ) -> tuple[Advice[R], Sequence[R]]:
        """Return the advice for one run, and its requests in their order of arrival.

        Args:
            past: The past runs, oldest first.
            actual: The requests of this run.
        """
