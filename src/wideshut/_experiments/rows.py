"""The rows of an experiment, and their trials."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from attrs import asdict, field, frozen

from wideshut._experiments.sweeps import Option
from wideshut._ledger.ledger import Cost
from wideshut._model.leases import ByLength
from wideshut._model.values import Guarantee
from wideshut._registry.choice import guidance_in_words
from wideshut._strategies.random_order import RANDOM_ORDER
from wideshut._strategies.setting_traits import NEUTRAL, SettingTraits

_NAMES = ("instance", "setting", "strategy", "reduction", "algorithm", "mode")
# The plugins whose options are part of a row's name.
NAMED_KINDS = ("strategy", "reduction", "algorithm", "adviser", "forecaster")
# The fields that tell one row from another.
IDENTITY = (*_NAMES, "adviser", "gamma", "forecaster", *NEUTRAL, "arrivals")
_ASKED_FOR = (
    "share_within",
    "mean_refused",
    "refused",
    "options",
    "runs_as",
    "adviser",
    "gamma",
    "forecaster",
    "refuted",
    "by_length",
    "one_length",
)


@frozen(kw_only=True)
class ComparisonRow:
    """The result of one strategy in one setting, over all trials.

    A row that failed has an `error`, and None for what could not be measured. Only backtests
    measure distances and `share_within`, each by weight.

    Attributes:
        instance: The instance's name.
        setting: The setting's name.
        strategy: The baseline's name, or None.
        reduction: The reduction's name, or None for a baseline.
        algorithm: The algorithm's name, or None for a baseline.
        mode: The mode's name, or None for a baseline.
        samples: How many past runs it was given.
        markup: λ, the factor on prices once requests arrive.
        fraction: α, the share of a run that the advice shows.
        arrivals: The number of requests in a simulated run, or None.
        trials: The number of trials.
        mean_optimum: The mean cost of the best solution found in hindsight, at normal prices.
        mean_bound: The mean proven lower bound on the optimum.
        optimum_proven: Whether every trial's optimum was proven.
        guarantee: The weakest guarantee of any trial, or None.
        mean_cost: The strategy's mean cost.
        ratio: Mean cost over mean optimum. If an optimum is not proven, it is over `mean_bound`, so
            it is never too low.
        interval: The 95% confidence interval of `ratio`.
        mean_items: The mean number of items bought.
        mean_distance: The mean distance from a request to its item.
        worst_distance: The greatest such distance.
        error: Why the row failed, or None.
        share_within: The share of requests served within `Comparison.within`.
        options: The plugins' options that were given, such as `{"algorithm.rate": 2}`.
        runs_as: "cheapest" if the reduction never had a sample, and so never ran its algorithm.
        mean_refused: The mean number of requests that paid the penalty, if there is one.
        always: The bound that holds whatever requests come, or None.
        why_no_guarantee: Why `guarantee` is None, if it is.
        why_no_always: Why `always` is None, if it is.
        refuted: The guarantee that it claimed, if these trials refute that.
        adviser: The guided mode's adviser, if one was named.
        gamma: The guided mode's γ, if one was given.
        forecaster: The planner's forecaster, if one was named.
        by_length: With leases, the mean `count` and `cost` of those of each length.
        one_length: The same strategy's mean cost with only the shortest leases, and with only the
            longest, by length. Only one row of a setting has it: the default, if that is run.
    """

    instance: str
    setting: str
    strategy: str | None
    reduction: str | None
    algorithm: str | None
    mode: str | None
    samples: int
    markup: float
    fraction: float
    arrivals: int | None
    trials: int
    mean_optimum: float
    mean_bound: float
    optimum_proven: bool
    guarantee: Guarantee | None = None
    mean_cost: float | None = None
    ratio: float | None = None
    interval: tuple[float, float] | None = None
    mean_items: float | None = None
    mean_distance: float | None = None
    worst_distance: float | None = None
    error: str | None = None
    share_within: float | None = None
    options: Mapping[str, Option] = field(factory=dict, hash=False)
    runs_as: str | None = None
    mean_refused: float | None = None
    always: Guarantee | None = None
    why_no_guarantee: str | None = None
    why_no_always: str | None = None
    refuted: Guarantee | None = None
    adviser: str | None = None
    gamma: float | None = None
    forecaster: str | None = None
    by_length: ByLength = field(factory=dict, hash=False)
    one_length: Mapping[str, float] = field(factory=dict, hash=False)
    _traits: SettingTraits = field(default=SettingTraits(""), repr=False, eq=False)
    _default_algorithm: str | None = field(default=None, repr=False, eq=False)
    # Whether the user asked for this row by name.
    _named: bool = field(default=False, repr=False, eq=False)
    # What a backtest calls its trials, such as "week".
    _period: str = field(default="period", repr=False, eq=False)
    # The unit of its distances, if that is known.
    _unit: str = field(default="", repr=False, eq=False)
    _costs: tuple[float, ...] = field(default=(), repr=False, eq=False)

    @property
    def parameters(self) -> Mapping[str, float]:
        """Those of `samples`, `markup` and `fraction` that matter in this row's setting."""
        values = {key: getattr(self, key) for key in NEUTRAL}
        own = self._traits.parameters
        return {key: value for key, value in values.items() if key in own or value != NEUTRAL[key]}

    @property
    def name(self) -> str:
        """The strategy's name, without its mode and without the setting's own reduction."""
        return self._plain_name + guidance_in_words(self.adviser, self.gamma, self.forecaster)

    @property
    def _plain_name(self) -> str:
        if self.strategy is not None:
            return self.strategy
        name = f"{self.algorithm}"
        if self.reduction not in (self.setting, self._traits.acts_as, RANDOM_ORDER):
            name = f"{self.reduction} × {name}"
        return f"{self.runs_as} (no sample for {name})" if self.runs_as else name


@frozen(kw_only=True)
class Trial:
    """The result of one row on one trial: a draw of demand, or one period of a log.

    Attributes:
        row: The row that it belongs to.
        trial: The trial's number.
        period: The period's label, or None in a simulation.
        seed: With this seed, and the same requests and advice, `run` gives the same cost.
        requests: The number of requests.
        cost: The strategy's cost.
        optimum: The cost of the best solution found in hindsight.
        bound: A proven lower bound on the optimum.
        optimum_proven: Whether `optimum` is proven.
        items: The number of items bought.
        mean_distance: The mean distance from a request to its item, if measured.
        worst_distance: The greatest such distance, if measured.
        share_within: The share of requests served within `Comparison.within`, if measured.
        refused: How many requests paid the penalty, if there is one.
    """

    row: ComparisonRow = field(repr=False)
    trial: int
    period: str | None
    seed: int
    requests: int
    cost: Cost
    optimum: float
    bound: float
    optimum_proven: bool
    items: int
    mean_distance: float | None
    worst_distance: float | None
    share_within: float | None = None
    refused: int | None = None


def case_options(row: ComparisonRow) -> dict[str, Option]:
    """The options that change what a row is run on, and not its strategy."""
    return {
        key: row.options[key] for key in row.options if key.startswith(("problem.", "setting."))
    }


def records(rows: Sequence[ComparisonRow] | Sequence[Trial]) -> list[dict[str, Any]]:
    """Their public fields. One that must be asked for is left out unless some row has it."""
    found = [asdict(row, recurse=False, filter=lambda f, _: f.name[0] != "_") for row in rows]
    unused = {key for key in _ASKED_FOR if all(each.get(key) in (None, {}) for each in found)}
    return [{key: each[key] for key in each if key not in unused} for each in found]


def shuffling_settings(rows: Iterable[ComparisonRow]) -> Iterable[str]:
    return dict.fromkeys(row.setting for row in rows if row._traits.shuffles)
