"""`with-sample` against `with-sample-rounded` as the sample shrinks."""

import wideshut as ws
from benchmarks.claims import common
from wideshut_baselines import WithSampleRounded
from wideshut_examples import Example, hub
from wideshut_learn_or_cover import LearnOrCover

TITLE = "Small samples: 1/α against log 1/α"
REQUESTS = 512
PARTS = (1, 2, 4, 8, 16, 32, 64, 128, 256, 512)  # 1/α
TRIALS = 120
REDUCTIONS = {
    "with-sample": (ws.WithSample(), common.VERMILION),
    "with-sample-rounded": (WithSampleRounded(), common.BLUE),
}


def measure(rng):
    cover = common.random_cover(REQUESTS, 300, rng)
    optimum = ws.solve(cover, time_limit=None).cost
    ordinary = Example(cover, tuple(cover.universe()), optimum)
    ratios = {
        family: {name: _ratios(example, each, rng) for name, (each, _) in REDUCTIONS.items()}
        for family, example in [("hub", hub(REQUESTS)), ("random set cover", ordinary)]
    }
    unaided = [
        common.ratio(ordinary, strategy, ws.RandomOrderSetting(), TRIALS, rng)
        for strategy in (ws.Cheapest(), ws.RandomOrder().compose(LearnOrCover()))
    ]
    return ratios, *unaided


def _ratios(example, reduction, rng):
    strategy = reduction.compose(LearnOrCover())
    settings = [ws.WithSampleSetting(fraction=1 / parts) for parts in PARTS]
    return [common.ratio(example, strategy, setting, TRIALS, rng) for setting in settings]


def holds(results):
    families, cheapest, bare = results
    (plain, rounded), (ordinary, insured) = (each.values() for each in families.values())
    return (
        plain[-1].mean == REQUESTS / 2
        and max(ratio.mean for ratio in rounded) < plain[-1].mean / 8
        and all(a.mean < b.mean for a, b in zip(ordinary[1:], insured[1:], strict=True))
        and cheapest.high < bare.mean
    )


def draw(figure, results):
    panels = figure.subplots(1, 2)
    for axes, (family, measured) in zip(panels, results[0].items(), strict=True):
        for name, ratios in measured.items():
            common.line(axes, PARTS, ratios, REDUCTIONS[name][1], name)
        axes.set(title=family, xscale="log", xlabel="1/α", ylabel="cost / optimum")
        common.log_ticks(axes.xaxis, PARTS)
    panels[0].set(yscale="log", ylabel="cost / optimum (log scale)", ylim=(1, 400))
    common.log_ticks(panels[0].yaxis, (1, 3, 10, 30, 100, 300))
    panels[1].set_ylim(bottom=1)
    common.legend_below(figure, panels[0])


def describe(results):
    families, cheapest, bare = results
    method = f"""
The paper proves O(log mn)/α with a sample, and conjectures O(log mn·log 1/α).
`with-sample-rounded` aims at that; [algorithms.md](algorithms.md#with-sample-rounded) has its
argument. Both run `learn-or-cover` on the sample. There are {REQUESTS} requests, so the smallest
sample is one request. The random instance has 300 sets. Each point is {TRIALS} runs.
"""
    rows = [
        (family, f"`{name}`", *ratios[::3])
        for family, measured in families.items()
        for name, ratios in measured.items()
    ]
    header = ["instance", "reduction", *(f"α = 1/{n}" if n > 1 else "α = 1" for n in PARTS[::3])]
    return (
        method,
        f"""
{common.table(header, rows)}

On the hub, the run on a small sample seldom gets as far as buying the hub, and `with-sample` then
pays for every request. Rounding misses the hub too in about α of such runs. Those rare runs are
dear: they make the wide error bars, and where none was drawn the mean is low and its bar too
narrow.

On the random instance the cheapest way is already good: with no sample, `cheapest` has a ratio of
{cheapest}, and `learn-or-cover` {bare}. There rounding is an insurance that only costs,
and its price grows about like log 1/α. Both panels fit the conjecture. Neither shows that log 1/α
is needed, since on each instance one of the two rules does without it.
""",
    )
