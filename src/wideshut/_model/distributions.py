"""Known demand: the paper's distributions D1…Dn, from which runs can be drawn."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeAlias

import numpy as np

from wideshut._model.checks import check_count, check_not_negative, check_read
from wideshut._model.errors import InputError
from wideshut._model.types import R, R_co

if TYPE_CHECKING:
    from numpy.random import Generator

KnownDemand: TypeAlias = (
    "Distributions[R] | Sequence[Mapping[R, float]] | Callable[[Generator], Iterable[R]]"
)
"""Known distributions as users give them: the weights of each step's requests, or a sampler."""

# Two weeks of days: enough to show the shape of the demand, and each weekday twice.
_USUAL_SAMPLES = 14
_MOST_REQUESTS, _MOST_FORECAST = 50_000_000, 10_000_000


class Distributions(Generic[R_co]):
    """Known demand: one distribution of requests for each step of a run.

    The steps are independent. Strategies use the demand through runs that are drawn from it.

    Args:
        source: One `{request: weight}` for each step, or a sampler. A sampler is a function that
            takes a numpy generator and returns one run.
        samples: How many runs to draw. The default is 14, or 2⌈λ⌉ if the markup λ makes that more.
    """

    def __init__(self, source: KnownDemand[R_co], samples: int | None = None) -> None:
        if samples is not None:
            check_count("samples", samples, 1)
        self.samples = samples
        self.source: Any = source.source if isinstance(source, Distributions) else source
        self._steps = None if callable(self.source) else _Steps(self.source)

    @property
    def steps(self) -> Sequence[Mapping[Any, float]] | None:
        """The weights above 0 of each step's requests, or None for a sampler."""
        return self._steps.weights if self._steps else None

    @property
    def support(self) -> Sequence[R_co] | None:
        """Every request that can come, or None for a sampler."""
        return list(dict.fromkeys(self._steps.requests)) if self._steps else None

    def draw(self, rng: Generator) -> list[R_co]:
        """Draw one run."""
        if self._steps is not None:
            return self._steps.draw(rng)
        run = self.source(rng)
        if isinstance(run, str | Mapping) or not isinstance(run, Iterable):
            raise InputError(f"a sampler must return one run, as a list of requests, not {run!r}")
        return list(run)

    def __repr__(self) -> str:
        return f"<Distributions of {f'{len(self.steps)} steps' if self.steps else 'a sampler'}>"


def usual_samples(markup: float) -> int:
    """How many past runs every verb uses, unless it is told."""
    # Two-stage makes its mock run on ⌈λ⌉ runs, and its head start plans on as many others.
    return max(_USUAL_SAMPLES, 2 * math.ceil(markup))


def draw_samples(demand: Distributions[R], markup: float, rng: Generator) -> list[list[R]]:
    first = demand.draw(rng)
    length = max(len(first), 1)
    count = demand.samples or max(min(usual_samples(markup), _MOST_REQUESTS // length), 1)
    if count > 1 and count * length > _MOST_REQUESTS:
        raise InputError(
            f"{count:,} samples of {length:,} requests is past the limit of "
            f"{_MOST_REQUESTS:,} requests in all"
        )
    # Oldest first, so that asking for more leaves the latest alone.
    return [first, *(demand.draw(rng) for _ in range(count - 1))][::-1]


def positive_weights(weights: Mapping[R, float], what: str = "the demand") -> dict[R, float]:
    for request, weight in weights.items():
        check_not_negative(f"in {what}, the weight of {request!r}", weight)
    if not (kept := {request: float(weight) for request, weight in weights.items() if weight}):
        raise InputError(f"{what} has no request with a weight above 0")
    return kept


def expected_counts(forecast: Mapping[R, float]) -> dict[R, float]:
    """A forecast, checked, without the requests that it does not expect."""
    check_read("forecast", forecast, "read_demand")
    if not hasattr(forecast, "items"):
        raise InputError(
            f"forecast must be {{request: number expected}}, not a {type(forecast).__name__}"
        )
    for request, count in forecast.items():
        check_not_negative(f"in the forecast, the count of {request!r}", count)
    counts = {request: float(count) for request, count in forecast.items() if count}
    if (total := sum(counts.values())) > _MOST_FORECAST:
        raise InputError(
            f"the forecast expects {total:,.0f} requests in one run, and the limit is "
            f"{_MOST_FORECAST:,}"
        )
    return counts


class _Steps:
    """Distribution k fills the stretch from k to k + 1 of one line, so one search draws a run."""

    def __init__(self, steps: Any) -> None:
        check_read("demand", steps, "read_distributions")
        if not (isinstance(steps, Sequence) and steps and all(hasattr(s, "items") for s in steps)):
            raise InputError(
                "known demand must be a sampler, or a list with one {request: weight} for each "
                "step. For n steps of one distribution, give [weights] * n. For a fixed order, "
                "give [{request: 1} for request in order]"
            )
        numbers: dict[int, int] = {}
        distinct: list[dict[Any, float]] = []
        for position, step in enumerate(steps, start=1):
            if id(step) not in numbers:
                numbers[id(step)] = len(distinct)
                distinct.append(positive_weights(step, f"step {position}"))
        self._numbers = np.array([numbers[id(step)] for step in steps])
        self.weights = [distinct[number] for number in self._numbers.tolist()]
        self.requests = [request for each in distinct for request in each]
        self._lasts = np.cumsum(list(map(len, distinct))) - 1
        self._edges = np.concatenate([k + _shares(each) for k, each in enumerate(distinct)])

    def draw(self, rng: Generator) -> list[Any]:
        places = self._numbers + rng.random(len(self._numbers))
        found = np.searchsorted(self._edges, places, side="right")
        # Rounding can carry a place to the very end of its stretch.
        return [self.requests[at] for at in np.minimum(found, self._lasts[self._numbers]).tolist()]


def _shares(weights: Mapping[Any, float]) -> Any:
    totals = np.cumsum(np.array(list(weights.values())) / max(weights.values()))
    return totals / totals[-1]
