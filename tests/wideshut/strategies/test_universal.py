import numpy as np
import pytest

import wideshut as ws
from support.tiny import tiny

REGISTRY = ws.Registry.installed()


@pytest.mark.parametrize("kind", ["set-cover", "multicover", "nmfl", "metric-points"])
@pytest.mark.parametrize("markup", [None, 2])
def test_it_serves_as_the_map_of_a_plan_says(kind, markup):
    case, rng = tiny(kind, 3, items=8, requests=12), np.random.default_rng(0)
    problem, (*past, requests) = case.problem, [case.draw(rng, 6) for _ in range(3)]
    given = {"markup": markup, "registry": REGISTRY}
    frozen = ws.make_plan(problem, past, mode="paper", seed=5, **given).universal_map()
    setup = ws.choose(problem, past, mode="universal", **given)
    result = ws.run(problem, setup.strategy, requests, advice=setup.advice, seed=5)
    assert [set(step.use) for step in result.decisions] == [set(frozen(r)) for r in requests]
    assert set(result.upfront) == (set(frozen.items) if markup else set())
    assert set(result.bought) == {*result.upfront, *(j for r in requests for j in frozen(r))}
    assert result.guarantee == frozen.guarantee is not None


@pytest.mark.parametrize(
    "given", [{"setting": "random-order"}, {"reduction": "with-sample-rounded", "fraction": 0.5}]
)
def test_a_strategy_that_buys_along_the_way_has_no_map(given):
    with pytest.raises(ws.InputError, match="no items to freeze"):
        ws.choose(tiny("set-cover", 0).problem, [[0]], mode="universal", **given)
