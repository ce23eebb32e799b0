"""Four families that tell the two rules with gains from plausible wrong ones."""

import itertools
from typing import NamedTuple

import numpy as np

import wideshut as ws
from benchmarks.claims import common
from wideshut_covering_ip import CoveringIp, LearnOrCoverCip
from wideshut_covering_ip._algorithm import _CipPolicy
from wideshut_learn_or_cover import LearnOrCoverWeighted
from wideshut_learn_or_cover._weighted import _WeightedPolicy
from wideshut_multicover import Multicover
from wideshut_set_cover import SetCover

TITLE = "The rules for any prices and amounts grow like log n"
SIZES = (100, 1000, 10_000)
TRIALS, WRONG_TRIALS = 30, 3


class NoLearning(_WeightedPolicy):
    def play_round(self, items, gains, prices, *, goal, rate):
        return super().play_round(items, gains, prices, goal=0.0, rate=rate)


class OneCopyForADraw(_CipPolicy):
    def play_round(self, *arguments, **named):
        return dict.fromkeys(super().play_round(*arguments, **named), 1)


class KappaFromWhatIsLacking(_CipPolicy):
    def serve(self, request, prices):
        copies, amounts = self._problem.copies(request)
        self.share = 1 - amounts[prices[copies] == 0].sum() / self._problem.need(request)
        return super().serve(request, prices)

    def play_round(self, items, gains, prices, *, goal, rate):
        kappa = self.share * goal
        return super().play_round(items, gains, prices, goal=kappa, rate=kappa)


class Family(NamedTuple):
    """Items are (price, amount). With `alone`, n more requests have only the last shared item."""

    need: int
    shared: list
    private: list
    optimum: float
    mistake: str
    wrong: type
    alone: bool = False

    @property
    def is_multicover(self):
        return self.need > 1

    @property
    def right(self):
        return (LearnOrCoverWeighted() if self.is_multicover else LearnOrCoverCip()).start

    def problem(self, n, start, max_need=None):
        """The instance of size n, as the kind of problem that `start` takes."""
        items = self.shared + self.private * n
        prices, amounts = np.array(items, dtype=float).T
        private = np.arange(len(self.shared), len(items)).reshape(n, -1).tolist()
        rows = [[*range(len(self.shared)), *own] for own in private]
        given = amounts[np.concatenate(rows)].tolist() + [1.0] * n * self.alone
        rows += [[len(self.shared) - 1]] * n * self.alone
        requests = np.repeat(range(len(rows)), list(map(len, rows)))
        columns, names = list(itertools.chain(*rows)), list(map(str, range(len(items))))
        if self.is_multicover and start is not _CipPolicy:
            pairs = ws.Pairs(range(len(rows)), requests, columns)
            return Multicover(SetCover(pairs, names, prices), self.need)
        pairs = ws.Pairs(range(len(rows)), requests, columns, given)
        limit = 1 if self.is_multicover else None
        return CoveringIp(pairs, names, self.need, prices, limit, max_need=max_need)

    def ratios(self, n, start, trials, rng, max_need=None):
        """Cost over optimum in each of `trials` runs, in random order."""
        problem, ratios = self.problem(n, start, max_need), []
        shared = [int(name.partition("#")[0]) < len(self.shared) for name in problem.item_ids]
        requests, offered = problem.universe(), np.where(shared, problem.costs, np.inf)
        optimal = np.union1d(*(problem.cheapest(requests[at], offered) for at in (0, -1)))
        for _ in range(trials):
            ledger = ws.Ledger(problem, problem.costs)
            policy = start(problem, ledger.prices, rng)
            for request in rng.permutation(requests).tolist():
                ledger.serve(policy, request)
                if not ledger.prices[optimal].any():
                    break  # Every later request is served already, and plays no round.
            ratios.append(ledger.total / self.optimum)
        return ratios


FAMILIES = {
    "spread": Family(2, [(0.001, 1), (10, 1)], [(1, 1)], 10.001, "the CIP rule", _CipPolicy),
    "pair": Family(2, [(10, 1), (10, 1)], [(1, 1), (1, 1)], 20, "no learning", NoLearning),
    "crumbs": Family(1, [(0.01, 0.001)], [(1, 1)], 10, "one copy for a draw", OneCopyForADraw),
    "nearly": Family(
        1,
        [(10, 1), (20, 0.999)],
        [(1, 1)],
        30,
        "κ from what is lacking",
        KappaFromWhatIsLacking,
        True,
    ),
}


def measure(rng):
    return {
        name: [
            [common.estimate(family.ratios(n, start, trials, rng)) for n in SIZES]
            for start, trials in [(family.right, TRIALS), (family.wrong, WRONG_TRIALS)]
        ]
        for name, family in FAMILIES.items()
    }


def holds(results):
    """The right rule adds little for each tenfold n, and the wrong one ends far above it."""
    return all(
        max(np.diff([each.mean for each in right])) < 9 and wrong[-1].mean > 5 * right[-1].mean
        for right, wrong in results.values()
    )


def draw(figure, results):
    panels = figure.subplots(1, len(results), sharey=True)
    for axes, (name, (right, wrong)) in zip(panels, results.items(), strict=True):
        common.line(axes, SIZES, right, common.BLUE, "the rule")
        common.line(axes, SIZES, wrong, common.VERMILION, "the wrong rule")
        axes.set(title=name, xscale="log", yscale="log", xlabel="n")
        common.log_ticks(axes.xaxis, SIZES)
    panels[0].set_ylabel("cost / optimum (log scale)")
    common.log_ticks(panels[0].yaxis, (3, 10, 30, 100, 300, 1000))
    common.legend_below(figure, panels[0])


def _items(items, family):
    shown = [f"{price:g}" if family.is_multicover else f"({price:g}, {a:g})" for price, a in items]
    return ", ".join(shown)


def describe(results):
    method = f"""
Each of n requests has shared and private items. The first two families run
`learn-or-cover-weighted` with need 2, and list prices. The others run `learn-or-cover-cip` with
need 1, and list (price, amount). In the last, n more requests have only the dearest item, at
amount 1. Each point is {TRIALS} runs ({WRONG_TRIALS} for a wrong rule).
"""
    rows = [
        (
            name,
            _items(family.shared, family),
            _items(family.private, family),
            *right,
            f"{family.mistake}: {wrong[-1].mean:,.0f}",
        )
        for (name, family), (right, wrong) in zip(FAMILIES.items(), results.values(), strict=True)
    ]
    sizes = [f"n = {n:,}" for n in SIZES]
    header = ["family", "shared", "private", *sizes, f"wrong rule, {sizes[-1]}"]
    return method, f"\n{common.table(header, rows)}\n"
