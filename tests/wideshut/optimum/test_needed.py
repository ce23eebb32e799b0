import math

import numpy as np
import pytest

import wideshut as ws
from support.files import load


@pytest.mark.parametrize("spec", ["nmfl", "set-cover:radius=3", "multicover:radius=3,need=2"])
def test_every_free_item_of_a_solution_is_needed(spec):
    rng = np.random.default_rng(0)
    for _ in range(8):
        apart = rng.integers(2, 6, (6, 7))
        apart[:, rng.choice(7, 2, replace=False)] = 3
        instance = load(apart, f"{spec}{',' if ':' in spec else ':'}cost=0")
        solution = ws.solve(instance, owned=[0])

        def service(items, instance=instance):
            cost = instance.problem.service_cost
            return math.fsum(cost(request, (0, *items)) for request in instance.universe())

        assert service(solution.items) == solution.cost == service(range(1, 7))
        for item in solution.items:
            assert service(set(solution.items) - {item}) > solution.cost
