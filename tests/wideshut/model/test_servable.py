import math

import numpy as np
import pytest

from wideshut._model.servable import Servability
from wideshut_nmfl import FacilityLocation


@pytest.mark.parametrize("seed", range(20))
def test_a_request_is_servable_if_its_row_has_a_finite_cost(seed):
    rng = np.random.default_rng(seed)
    connections = np.where(rng.random((8, 3)) < rng.random(), math.inf, rng.random((8, 3)))
    servability = Servability(FacilityLocation.from_matrix(connections, [1, 2, 3]))
    for request in rng.integers(8, size=20).tolist():
        is_served = servability.obstacle(request) is None
        assert is_served == np.isfinite(connections[request]).any()
