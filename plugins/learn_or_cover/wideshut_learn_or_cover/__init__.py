"""LearnOrCover: random-order algorithms for set cover, multicover and facility location."""

import wideshut as ws
from wideshut_learn_or_cover._facility_location import LearnOrCoverNmfl
from wideshut_learn_or_cover._multicover import LearnOrCoverSmc
from wideshut_learn_or_cover._policy import LearnOrCoverPolicy
from wideshut_learn_or_cover._set_cover import LearnOrCover
from wideshut_learn_or_cover._weighted import LearnOrCoverWeighted

__all__ = [
    "LearnOrCover",
    "LearnOrCoverNmfl",
    "LearnOrCoverPolicy",
    "LearnOrCoverSmc",
    "LearnOrCoverWeighted",
]


@ws.hookimpl
def wideshut_algorithms() -> ws.Algorithms:
    """The variants."""
    return {
        "learn-or-cover": LearnOrCover,
        "learn-or-cover-smc": LearnOrCoverSmc,
        "learn-or-cover-weighted": LearnOrCoverWeighted,
        "learn-or-cover-nmfl": LearnOrCoverNmfl,
    }
