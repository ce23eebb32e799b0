"""The `covering-ip` problem, and its LearnOrCover variant."""

import wideshut as ws
from wideshut_covering_ip._algorithm import LearnOrCoverCip
from wideshut_covering_ip._loader import CoveringIpLoader
from wideshut_covering_ip._need import WithRealNeed
from wideshut_covering_ip._problem import CoveringIp

__all__ = ["CoveringIp", "CoveringIpLoader", "LearnOrCoverCip", "WithRealNeed"]


@ws.hookimpl
def wideshut_problems() -> ws.Problems:
    return {"covering-ip": CoveringIpLoader}


@ws.hookimpl
def wideshut_algorithms() -> ws.Algorithms:
    return {"learn-or-cover-cip": LearnOrCoverCip}
