import collections

import numpy as np
import pytest

import wideshut as ws
from wideshut_examples import hub, hub_location, hub_multicover, star, town, tree
from wideshut_metric_fl import MatrixLocation


def seeded_tree(depth):
    return tree(depth, np.random.default_rng(depth))


@pytest.mark.parametrize("size", [1, 2, 3, 7])
@pytest.mark.parametrize("family", [hub, hub_multicover, hub_location, star, seeded_tree])
def test_the_stated_optimum_is_the_solvers(family, size):
    example = family(size)
    assert ws.solve(example.problem, example.requests).cost == pytest.approx(example.optimum)


@pytest.mark.parametrize(("family", "cost"), [(hub, 50), (hub_multicover, 150), (hub_location, 50)])
def test_cheapest_never_takes_the_hub(family, cost):
    example = family(50)
    assert ws.run(example.problem, ws.Cheapest(), example.requests).cost.total == cost


def test_the_star_is_a_metric_with_its_leaves_two_spokes_apart():
    problem = star(16).problem
    matrix = [problem.distances(site).tolist() for site in range(17)]
    assert matrix[0] == [0, *[1 / 8] * 15, 1 / 16]
    assert matrix == [[problem.service_cost(a, (b,)) for b in range(17)] for a in range(17)]
    listed = MatrixLocation(matrix, 1)
    assert listed.is_metric
    for prices in np.random.default_rng(0).integers(1, 6, (20, 17)) / 16:
        assert all(problem.cheapest(at, prices) == listed.cheapest(at, prices) for at in range(17))


def test_the_trees_path_is_uniform_and_halves_the_leaves():
    rng = np.random.default_rng(0)
    examples = [tree(2, rng) for _ in range(400)]
    paths = collections.Counter(example.requests for example in examples)
    assert paths.keys() == {(1, 2, 4), (1, 2, 5), (1, 3, 6), (1, 3, 7)}
    assert min(paths.values()) > 70
    holders = [examples[0].problem.holders(node).tolist() for node in (1, 3, 6)]
    assert holders == [[0, 1, 2, 3], [2, 3], [2]]


@pytest.mark.parametrize("size", [0, -1, 2.5])
@pytest.mark.parametrize("family", [hub, hub_multicover, hub_location, star])
def test_a_bad_size_is_refused(family, size):
    with pytest.raises(ws.InputError, match="must be a whole number, 1 or more"):
        family(size)


@pytest.mark.parametrize("seed", range(3))
def test_the_town_has_five_weeks_of_calls_near_its_sites(seed):
    made = town(np.random.default_rng(seed))
    times, places = zip(*made.calls, strict=True)
    assert list(times) == sorted(times)
    assert (times[0].weekday(), len({time.date() for time in times})) == (0, 35)
    assert [place for day in made.days() for place in day] == list(places)
    assert len(places) / 35 == pytest.approx(60, rel=0.1)
    assert max(made.sites.distances(place).min() for place in places) <= 2
    busiest = collections.Counter(map(made.sites.nearest, places)).most_common(16)
    assert sum(calls for _, calls in busiest) > 0.7 * len(places)
