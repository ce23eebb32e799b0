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
    _, cheapest, bare = results
    method = f"""
The paper proves O(log mn)/α, and conjectures O(log mn·log 1/α), which
[`with-sample-rounded`](algorithms.md#with-sample-rounded) aims at. Each point is {TRIALS} runs of
`learn-or-cover` on {REQUESTS} requests.
"""
    return (
        method,
        f"""
With a small sample, `with-sample` seldom buys the hub, and then pays for every request. Rounding
misses the hub in about α of those runs. A point that drew no such run is too low.

On the random instance (300 sets), rounding only adds cost, like log 1/α. With no sample, `cheapest`
has the ratio {cheapest} there, and `learn-or-cover` {bare}. Both panels fit the conjecture, but
neither shows that log 1/α is needed.
""",
    )
