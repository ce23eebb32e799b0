"""The demo: the hub, where a guarantee matters, beside the town, where history does."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from attrs import frozen

import wideshut as ws
from wideshut_examples._families import hub
from wideshut_examples._town import OPENING_PRICE, town
from wideshut_metric_fl import PointLocation

_ELEMENTS, _TRIALS = 300, 5
_PAST_DAYS, _TESTED_DAYS = 14, 5
_MODES = ("guided", "paper")
_WIDTH = 78


@frozen
class Demo:
    """Two experiments, each of `cheapest` and of one algorithm in two modes."""

    hub: ws.Comparison
    town: ws.Comparison

    def __attrs_post_init__(self) -> None:
        for row in (*self.hub.failed, *self.town.failed):
            raise ws.PluginError(f"{row.name} failed on the {row.instance}: {row.error}")

    def to_dict(self) -> dict[str, Any]:
        """The rows of both, as `compare --json` gives them."""
        first, second = self.hub.to_dict(), self.town.to_dict()
        return first | {key: first[key] + second[key] for key in ("rows", "notes")}

    def __str__(self) -> str:
        hub_cheapest, _, hub_guided = _in_order(self.hub)
        _, town_paper, town_guided = _in_order(self.town)
        parts = [
            _wrapped(
                "Requests arrive one at a time, and each must be served at once. The ratio is the "
                "cost over the optimum in hindsight; the guarantee bounds it on average."
            ),
            _wrapped(
                f"1. The hub: why a guarantee matters. Each of {_ELEMENTS} elements has its own "
                "set at price 1, and one set at price 2 holds them all."
            ),
            _table(self.hub),
            _wrapped(
                f"The cheapest choice each time pays {hub_cheapest.ratio:.0f} times the optimum, "
                f"and more on a larger hub. Guided, the default, pays {hub_guided.ratio:.2f} "
                "times. In O(log mn), m counts sets and n requests."
            ),
            _wrapped(
                f"2. The town: the cost on everyday demand. A station costs {OPENING_PRICE} a day, "
                f"and a call 1 for each km to the nearest. Each of {_TESTED_DAYS} days is served "
                f"knowing only the {_PAST_DAYS} before it."
            ),
            _table(self.town),
            _wrapped(
                f"The published algorithm (paper) pays {town_paper.ratio:.2f} times the optimum. "
                f"Guided plans from the past days, pays {town_guided.ratio:.2f} times, and still "
                "has a guarantee."
            ),
            "Next: wideshut example town --out town",
        ]
        return "\n\n".join(parts)


def run_demo(seed: int) -> Demo:
    made = town(np.random.default_rng(seed))
    return Demo(
        ws.compare(
            hub(_ELEMENTS).problem,
            name="hub",
            setting="random-order",
            demand="all",
            trials=_TRIALS,
            algorithm="learn-or-cover",
            mode=_MODES,
            strategy="cheapest",
            seed=seed,
        ),
        ws.backtest(
            PointLocation(made.sites, OPENING_PRICE),
            made.days(),
            name="town",
            count=_TESTED_DAYS,
            samples=_PAST_DAYS,
            algorithm="kaplan-naori-raz",
            mode=_MODES,
            strategy="cheapest",
            seed=seed,
        ),
    )


def _in_order(comparison: ws.Comparison) -> list[ws.ComparisonRow]:
    by_mode = {row.mode: row for row in comparison.rows}
    return [by_mode[mode] for mode in (None, "paper", "guided")]


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH)


def _table(comparison: ws.Comparison) -> str:
    line = "   {:<18}{:<8}{:>9}{:>9}   {}".format
    lines = [line("strategy", "mode", "mean cost", "ratio", "guarantee")]
    for row in _in_order(comparison):
        promise = row.guarantee.bound if row.guarantee else "none"
        cost, ratio = f"{row.mean_cost:.1f}", f"{row.ratio:.2f}"
        lines.append(line(row.name, row.mode or "", cost, ratio, promise))
    return "\n".join(lines)
