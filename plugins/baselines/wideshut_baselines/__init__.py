"""Earlier work to measure against, and the reduction `with-sample-rounded`."""

import wideshut as ws
from wideshut_baselines._boosted_sampling import BoostedSampling
from wideshut_baselines._buchbinder_naor import BuchbinderNaor
from wideshut_baselines._universal import Grandoni, Jia
from wideshut_baselines._with_sample_rounded import WithSampleRounded

__all__ = ["BoostedSampling", "BuchbinderNaor", "Grandoni", "Jia", "WithSampleRounded"]


@ws.hookimpl
def wideshut_algorithms() -> ws.Algorithms:
    """The algorithm for any order."""
    return {"buchbinder-naor": BuchbinderNaor}


@ws.hookimpl
def wideshut_reductions() -> ws.Reductions:
    """The reduction for small samples."""
    return {"with-sample-rounded": WithSampleRounded}


@ws.hookimpl
def wideshut_strategies() -> ws.Strategies:
    """The baselines that stand alone."""
    return {"boosted-sampling": BoostedSampling, "grandoni": Grandoni, "jia": Jia}
