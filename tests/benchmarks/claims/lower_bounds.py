"""The appendix's two relaxed models, as settings on the tree family."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

import wideshut as ws
from benchmarks.claims import common
from wideshut_examples import tree
from wideshut_learn_or_cover import LearnOrCover
from wideshut_set_cover import SetCover

TITLE = "Noisy samples and nearly random order do not help"
DEPTHS = (2, 4, 6, 8)
TRIALS = 300
FRACTION = 0.5
PADDING_PER_LEAF = 4


@dataclass(frozen=True)
class NoisySample:
    """A true sample, to which an adversary adds every one of `decoys` that it lacks."""

    decoys: range
    fraction: float

    def stage(self, past, actual, rng):
        advice, _ = ws.WithSampleSetting(fraction=self.fraction).stage(past, actual, rng)
        noisy = sorted({*advice.runs[0], *self.decoys})
        return ws.Advice(runs=[noisy], fraction=advice.fraction), actual


@dataclass(frozen=True)
class NearlyRandomOrder:
    """Requests come shuffled, but for those in `hard`, which come last and keep their order."""

    hard: range

    def stage(self, past, actual, rng):
        easy = [request for request in actual if request not in self.hard]
        advice, shuffled = ws.RandomOrderSetting().stage(past, easy, rng)
        return advice, [*shuffled, *(request for request in actual if request in self.hard)]


def padded_tree(depth, rng):
    """The tree, and one free set of padding. Gives the problem, the nodes and the padding."""
    leaves = 2**depth
    nodes = range(1, 2 * leaves)
    padding = range(nodes.stop, nodes.stop + PADDING_PER_LEAF * leaves)
    bare, holds = tree(depth, rng).problem, np.zeros((padding.stop, leaves + 1), dtype=bool)
    for node in nodes:
        holds[node, bare.holders(node)] = True
    holds[padding, leaves] = True
    return SetCover.from_matrix(holds, [1] * leaves + [0]), nodes, padding


def measure(rng):
    # A sample that is not part of the run is the very point here.
    warnings.filterwarnings("ignore", "the with-sample guarantee does not hold")
    sampled = ws.lazy(ws.WithSample().compose(LearnOrCover()))
    alone = ws.RandomOrder().compose(LearnOrCover())
    results = {}
    for depth in DEPTHS:
        problem, nodes, padding = padded_tree(depth, rng)
        runs = [[*padding, *tree(depth, rng).requests] for _ in range(TRIALS)]
        for name, strategy, setting in [
            ("true sample", sampled, ws.WithSampleSetting(fraction=FRACTION)),
            ("noisy sample", sampled, NoisySample(nodes, FRACTION)),
            ("random order", alone, ws.RandomOrderSetting()),
            ("nearly random order", alone, NearlyRandomOrder(nodes)),
        ]:
            costs = [common.staged_cost(problem, strategy, setting, run, rng) for run in runs]
            results.setdefault(name, []).append(common.estimate(costs))
    return results


def holds(results):
    floors = [1 + depth / 2 for depth in DEPTHS]
    relaxed = [*results["noisy sample"], *results["nearly random order"]]
    reached = all(ratio.high >= floor for ratio, floor in zip(relaxed, 2 * floors, strict=True))
    beaten = all(results[name][-1].high < floors[-1] for name in ("true sample", "random order"))
    return reached and beaten


def draw(figure, results):
    names = list(results)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (exact, relaxed) in zip(panels, (names[:2], names[2:]), strict=True):
        common.line(axes, DEPTHS, results[relaxed], common.VERMILION, relaxed)
        common.line(axes, DEPTHS, results[exact], common.BLUE, exact)
        floor = [1 + depth / 2 for depth in DEPTHS]
        axes.plot(DEPTHS, floor, label="1 + depth/2", zorder=3, **common.REFERENCE)
        axes.set(xlabel="depth of the tree", xticks=DEPTHS)
        axes.legend(loc="upper left")
    panels[0].set(title="lazy with-sample", ylabel="cost / optimum", ylim=(0, None))
    panels[1].set(title="learn-or-cover")


def describe(results):
    padding = PADDING_PER_LEAF * 2 ** DEPTHS[-1]
    entropy = math.lgamma(padding + 1) / math.lgamma(padding + DEPTHS[-1] + 2)
    method = f"""
The paper's appendix hides Korman's hard sequence among harmless requests. **A binary tree stands in
for it here.** The leaves are the items, and requests follow a random path down from the root. The
optimum is 1, and every algorithm pays at least 1 + depth/2 on average. The padding is
{PADDING_PER_LEAF} requests a leaf, all in one free set. Each point is {TRIALS} runs.

- **Noisy sample.** A random {FRACTION:.0%} of the run is revealed, and an adversary adds every node
  of the tree. Both sample rows run in `lazy` mode, since the bare rule would buy every leaf.
- **Nearly random order.** The padding comes shuffled, and then the path. At depth {DEPTHS[-1]} that
  order has {entropy:.1%} of the entropy of a uniform one.
"""
    costs = ", ".join(f"{name} {ratios[-1]}" for name, ratios in results.items())
    return (
        method,
        f"""
The costs at depth {DEPTHS[-1]} are: {costs}.
The relaxed models do not beat 1 + depth/2. The tree forces only Ω(log m), and the paper's
Ω(log m·log n) is for polynomial time.
""",
    )
