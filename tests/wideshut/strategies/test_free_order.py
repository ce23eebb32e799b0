from dataclasses import dataclass, field

import pytest

import wideshut as ws
from support.stubs import Spy
from wideshut_set_cover import SetCover

COVER = SetCover.from_sets({name: [name] for name in "abcde"})
ADVICE = ws.Advice(runs=[["e", "e", "e"], ["a", "a", "d"], ["a", "b", "c"]])


@dataclass
class Picker(Spy):
    picks: list = field(default_factory=list)
    samples: int = 1

    def train(self, problem, prices, runs, steps, rng):
        self.trained_on = runs, steps
        return self

    def pick(self, prices):
        return self.picks.pop(0)


def test_it_trains_on_k_runs_and_sees_the_next_in_the_order_it_picks():
    picker = Picker(picks=[2, 0, 1])
    result = ws.run(COVER, ws.free_order(picker), ["d"], advice=ADVICE)
    assert picker.trained_on == ([["a", "a", "d"]], 3)
    assert picker.requests == ["c", "a", "b"]
    assert result.upfront == (2, 0, 1)
    assert result.guarantee == ws.Guarantee(factor=10, setting="prophet")


@pytest.mark.parametrize("picks", [[0, 0], [3], ["first"]])
def test_a_wrong_pick_is_stopped(picks):
    with pytest.raises(ws.PluginError, match="Picker picked step"):
        ws.run(COVER, ws.free_order(Picker(picks=picks)), ["d"], advice=ADVICE)


@pytest.mark.parametrize(
    ("runs", "complaint"), [([["a"]], "needs 2 past runs"), ([["a"], ["a", "b"]], "one length")]
)
def test_it_objects_to_runs_that_are_not_one_sample_a_step(runs, complaint):
    with pytest.raises(ws.InputError, match=complaint):
        ws.run(COVER, ws.free_order(Picker()), ["d"], advice=ws.Advice(runs=runs))
