from collections import Counter

import numpy as np
import pytest

import wideshut as ws


def test_random_order_is_uniform_and_gives_no_advice():
    rng = np.random.default_rng(0)
    staged = [ws.RandomOrderSetting().stage([["x"]], "abc", rng) for _ in range(1200)]
    counts = Counter("".join(order) for _, order in staged)
    assert len(counts) == 6 and min(counts.values()) > 150
    assert not any(advice.runs for advice, _ in staged)


@pytest.mark.parametrize(("fraction", "size"), [(0.25, 2), (0.01, 1), (1, 9)])
def test_with_sample_reveals_part_of_this_run_and_states_its_true_share(fraction, size):
    setting = ws.WithSampleSetting(fraction=fraction)
    advice, arrivals = setting.stage([[99]], range(9), np.random.default_rng(0))
    (sample,) = advice.runs
    assert len(set(sample)) == size and set(sample) <= set(arrivals) == set(range(9))
    assert advice.fraction == size / 9


def test_a_fraction_thins_each_past_run():
    setting = ws.TwoStageSetting(markup=2, fraction=0.3)
    advice, _ = setting.stage([range(2000)] * 2, [], np.random.default_rng(0))
    assert [len(part) for part in advice.runs] == pytest.approx([600, 600], abs=70)
    assert (advice.markup, advice.fraction) == (2, 0.3)
