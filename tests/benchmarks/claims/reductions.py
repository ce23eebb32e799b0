"""Each reduction's measured ratio against its bound."""

import wideshut as ws
from benchmarks.claims import common
from wideshut._report import canvas
from wideshut_examples import hub_location, hub_multicover
from wideshut_metric_fl import PointLocation

TITLE = "The reductions stay within 2Δ, 2Δ and Δ/α"
TRIALS = 60
MARKUP, FRACTION = 3, 0.25
FACTORS = {"random-order": 1, "prophet": 2, "two-stage": 2, "with-sample": 1 / FRACTION}


def measure(rng):
    problems = {
        "learn-or-cover": common.random_cover(100, 200, rng),
        "learn-or-cover-smc": hub_multicover(100).problem,
        "learn-or-cover-nmfl": hub_location(100).problem,
        "kaplan-naori-raz": PointLocation(ws.Sites(rng.random((50, 2))), 1.0, sites_only=True),
    }
    return {name: _ratios(problem, name) for name, problem in problems.items()}


def _ratios(problem, algorithm):
    """For each reduction: its ratio, and its bound. A measured Δ is no bound on itself."""
    rows = ws.compare(
        problem,
        setting="all",
        reduction=list(FACTORS),
        algorithm=algorithm,
        mode="paper",
        demand=dict.fromkeys(range(min(len(problem.costs), 100)), 1.0),
        arrivals=100,
        samples=MARKUP,
        markup=MARKUP,
        fraction=FRACTION,
        trials=TRIALS,
    ).rows
    assert all(row.optimum_proven for row in rows)
    by_name = {row.reduction: row for row in rows}
    alone = by_name["random-order"]
    delta = alone.ratio if alone.guarantee.growth else alone.guarantee.factor
    bounds = {name: factor * delta for name, factor in FACTORS.items()}
    if alone.guarantee.growth:
        bounds["random-order"] = None
    return {name: (common.row_estimate(by_name[name]), bound) for name, bound in bounds.items()}


def holds(results):
    pairs = [pair for measured in results.values() for pair in measured.values()]
    return all(ratio.high < bound for ratio, bound in pairs if bound)


def draw(figure, results):
    panels = figure.subplots(1, len(results), sharey=True)
    for axes, (name, measured) in zip(panels, results.items(), strict=True):
        ratios, bounds = zip(*measured.values(), strict=True)
        means, margins = zip(*ratios, strict=True)
        axes.barh(list(measured), means, 0.6, xerr=margins, color=canvas.SKY, label="measured")
        mark = {"color": canvas.VERMILION, "markersize": 24, "markeredgewidth": 2.5}
        axes.plot(bounds, list(measured), "|", label="bound", **mark)
        axes.set(title=name, xlabel="cost / optimum", xlim=(0, 1.08 * max(filter(None, bounds))))
    panels[0].invert_yaxis()
    common.legend_below(figure, panels[0], markerscale=0.5)


def describe(results):
    method = f"""
Each cell is {TRIALS} trials of 100 uniform draws, with λ = {MARKUP} and α = {FRACTION}. The
instances are a random set cover (100 elements, 200 sets), the multicover and facility hubs, and 50
random sites. LearnOrCover's Δ hides a constant, so the ratio measured in random order stands in.
"""
    rows = [
        (f"`{name}`", *(f"{r} ({bound:.1f})" if bound else r for r, bound in measured.values()))
        for name, measured in results.items()
    ]
    header = ["ratio (bound)", "random-order (Δ)", "prophet (2Δ)", "two-stage (2Δ)"]
    return (
        method,
        f"""
{common.table([*header, "with-sample (Δ/α)"], rows)}

A measured Δ is not a worst case. Two-stage is compared with the optimum in hindsight, which is
stricter than its claim.
""",
    )
