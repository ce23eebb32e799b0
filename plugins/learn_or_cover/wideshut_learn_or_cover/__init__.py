"""LearnOrCover: random-order algorithms for set cover, multicover and facility location."""

import wideshut as ws
from wideshut_learn_or_cover._facility_location import LearnOrCoverNmfl
from wideshut_learn_or_cover._multicover import LearnOrCoverSmc
from wideshut_learn_or_cover._policy import LearnOrCoverPolicy
from wideshut_learn_or_cover._set_cover import LearnOrCover

__all__ = ["LearnOrCover", "LearnOrCoverNmfl", "LearnOrCoverPolicy", "LearnOrCoverSmc"]


@ws.hookimpl
def wideshut_algorithms() -> ws.Algorithms:
    """The three variants."""
    return {
        "learn-or-cover": LearnOrCover,
        "learn-or-cover-smc": LearnOrCoverSmc,
        "learn-or-cover-nmfl": LearnOrCoverNmfl,
    }
