"""Simulated demand: the runs that `compare` draws."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import frozen

from wideshut._experiments.sweeps import swept
from wideshut._model.distributions import Distributions, positive_weights
from wideshut._model.errors import InputError, did_you_mean
from wideshut._model.types import Floats
from wideshut._registry.entry import split_spec

if TYPE_CHECKING:
    from numpy.random import Generator

MODELS = ("uniform", "zipf", "drift", "all")


@frozen(eq=False)
class SimulatedDemand:
    """A distribution for each step, the same in every trial."""

    requests: Sequence[Any]
    # Cumulative weights of `requests`; None where every request comes once.
    cumulative: Floats | None
    drifts: bool = False

    @property
    def is_one_distribution(self) -> bool:
        """Whether a run is independent draws of one distribution, and so in random order."""
        return self.cumulative is not None and not self.drifts

    def steps(self, arrivals: int) -> Distributions[Any]:
        """The distributions that `draw` follows, before any shuffle."""
        requests, count = self.requests, len(self.requests)
        if self.cumulative is None:
            return Distributions([{request: 1.0} for request in requests])
        weights = np.diff(self.cumulative, prepend=0.0)
        shifts = (np.arange(arrivals) * count // arrivals * self.drifts).tolist()
        shifted = {
            shift: dict(zip(requests, np.roll(weights, shift).tolist(), strict=True))
            for shift in set(shifts)
        }
        return Distributions([shifted[shift] for shift in shifts])

    def draw(self, arrivals: int, shuffled: bool, rng: Generator) -> list[Any]:
        count = len(self.requests)
        if self.cumulative is None:
            drawn = np.arange(count)
        else:
            draws = rng.random(arrivals) * self.cumulative[-1]
            drawn = np.searchsorted(self.cumulative, draws, side="right")
        if self.drifts:
            drawn = (drawn + np.arange(arrivals) * count // arrivals) % count
        if shuffled and not self.is_one_distribution:
            drawn = rng.permutation(drawn)
        return [self.requests[position] for position in drawn.tolist()]


@frozen(eq=False)
class StepDemand:
    """Known distributions. `sift` gives the requests of a sampler's run that can be served."""

    distributions: Distributions[Any]
    sift: Callable[[list[Any]], list[Any]]

    def draw(self, arrivals: int, shuffled: bool, rng: Generator) -> list[Any]:
        run = self.distributions.draw(rng)
        run = run if self.distributions.steps else self.sift(run)
        return [run[at] for at in rng.permutation(len(run)).tolist()] if shuffled else run


def model_demand(spec: str, universe: Sequence[Any], rng: Generator) -> SimulatedDemand:
    """`uniform`, `all`, or `zipf` or `drift` with an optional `exponent`."""
    if len(swept(spec)) > 1:
        raise InputError(f"a demand model takes one value for each option, not a list: {spec!r}")
    name, options = split_spec(spec)
    if name not in MODELS:
        raise InputError(
            f"there is no demand model {name!r}.{did_you_mean(name, MODELS)} "
            f"The choices are {', '.join(MODELS)}, or a table of weights."
        )
    skewed = name in ("zipf", "drift")
    exponent = _exponent(options.pop("exponent", "1")) if skewed else 0.0
    if options:
        raise InputError(f"the demand model {name} has no option {next(iter(options))!r}")
    if name == "all":
        return SimulatedDemand(universe, None)
    if skewed:
        universe = [universe[position] for position in rng.permutation(len(universe)).tolist()]
    weights = np.arange(1.0, len(universe) + 1) ** -exponent
    return SimulatedDemand(universe, weights.cumsum(), drifts=name == "drift")


def weighted_demand(weights: Mapping[Any, float]) -> SimulatedDemand:
    positive = positive_weights(weights)
    return SimulatedDemand(list(positive), np.cumsum(list(positive.values()), dtype=np.float64))


def _exponent(text: str) -> float:
    try:
        if 0 <= (exponent := float(text)) < math.inf:
            return exponent
    except ValueError:
        pass
    raise InputError(f"exponent must be a finite number, 0 or more, not {text!r}")
