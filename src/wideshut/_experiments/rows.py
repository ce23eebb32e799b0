"""The rows of an experiment, and their trials."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import asdict, field, frozen

from wideshut._ledger.ledger import Cost
from wideshut._model.values import Guarantee
from wideshut._strategies.random_order import AS_IT_IS
from wideshut._strategies.setting_traits import NEUTRAL, SettingTraits

PARAMETERS = (*NEUTRAL, "arrivals")
# The fields that tell one row from another.
IDENTITY = ("instance", "setting", "strategy", "reduction", "algorithm", "mode", *PARAMETERS)


@frozen(kw_only=True)
class ComparisonRow:
    """One strategy, in one setting, over all trials.

    `ratio` is mean cost over mean optimum in hindsight, at normal prices, with a 95% `interval`.
    Where an optimum is not proven it is taken against `mean_bound`, so it never flatters.
    `guarantee` is the weakest that any trial earned. A row that failed has `error`, and None
    for what could not be measured. Only backtests measure distances.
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
    _traits: SettingTraits = field(default=SettingTraits(""), repr=False, eq=False)
    _default_algorithm: str | None = field(default=None, repr=False, eq=False)
    # Whether the user asked for this row by name.
    _named: bool = field(default=False, repr=False, eq=False)
    _costs: tuple[float, ...] = field(default=(), repr=False, eq=False)

    @property
    def parameters(self) -> Mapping[str, float]:
        """Those of `samples`, `markup` and `fraction` that matter in this row's setting."""
        values = {key: getattr(self, key) for key in NEUTRAL}
        own = self._traits.parameters
        return {key: value for key, value in values.items() if key in own or value != NEUTRAL[key]}

    @property
    def name(self) -> str:
        """The strategy without its mode. The setting's own reduction goes without saying."""
        if self.strategy is not None:
            return self.strategy
        own = self.reduction in (self.setting, self._traits.acts_as, AS_IT_IS)
        return f"{self.algorithm}" if own else f"{self.reduction} × {self.algorithm}"


@frozen(kw_only=True)
class Trial:
    """One row of a comparison on one trial: a draw of demand, or one `period` of a log.

    `run` with this `seed`, on the same requests and advice, gives the same cost.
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


def row_record(row: ComparisonRow) -> dict[str, Any]:
    return asdict(row, filter=lambda attribute, _: not attribute.name.startswith("_"))


def shuffling_settings(rows: Iterable[ComparisonRow]) -> Iterable[str]:
    return dict.fromkeys(row.setting for row in rows if row._traits.shuffles)
