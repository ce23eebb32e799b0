"""What `select` is asked, checked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from attrs import evolve, field, frozen
from attrs.validators import optional

from wideshut._engine.ruled.rules import Count
from wideshut._geometry.instances import Placed
from wideshut._geometry.sites import sites_of
from wideshut._inputs.instances import travel_of
from wideshut._inputs.travel import Travel
from wideshut._model.blame import name_of
from wideshut._model.checks import check_count, check_not_negative, positive, share
from wideshut._model.errors import InputError
from wideshut._model.instance import Instance
from wideshut._model.types import Floats, Items
from wideshut._model.views import Covering, Locating

OBJECTIVES = ("coverage", "mean", "worst")
_COUNTS = {"at_most": 0, "close": 0, "move": 0, "need": 1, "top": 1, "differ": 1}


def has_distances(instance: Instance[Any, Any]) -> bool:
    """A `Covering` problem has them only from a travel table, or for places among its sites."""
    problem = instance.problem
    among_sites = sites_of(problem) is not None and isinstance(instance, Placed)
    return among_sites or not isinstance(problem, Covering) or travel_of(instance) is not None


@frozen(eq=False)
class Per:
    """A `count` for each of the `values` of a column, as the `flag` states it."""

    flag: str
    count: Count
    values: Sequence[str]


def _by_column(given: Mapping[str, int] | None) -> Mapping[str, int]:
    if not isinstance(given, Mapping | None):
        raise InputError(
            f"min_per and max_per take a mapping such as {{'district': 1}}, not {given!r}"
        )
    return dict(given or {})


@frozen(kw_only=True)
class Question:
    at_most: int | None
    budget: float | None
    target: float | None = field()
    within: float | None
    objective: str
    """Empty until `suited` has chosen the default."""
    time_limit: float | None = field(validator=optional(positive))
    close: int | None = None
    move: int | None = None
    min_per: Mapping[str, int] = field(default=None, converter=_by_column, hash=False)
    max_per: Mapping[str, int] = field(default=None, converter=_by_column, hash=False)
    by: str | None = None
    fair: bool = False
    need: int | None = None
    top: int | None = None
    differ: int | None = None
    # The rest is known once the inputs are read. `capacity` is for one period.
    penalty: float | None = None
    keep: Items = ()
    per: tuple[Per, ...] = field(default=(), eq=False)
    capacity: Floats | None = field(default=None, eq=False)
    travel: Mapping[int, Travel] = field(factory=dict, eq=False)

    @target.validator
    def _check_target(self, attribute: Any, value: Any) -> None:
        if isinstance(value, Real) and 1 < float(value) <= 100:
            raise InputError(
                f"target is a share, above 0 and at most 1, not {value:g}: "
                f"for {value:g}%, give {float(value) / 100:g}"
            )
        if value is not None:
            share(self, attribute, value)

    def __attrs_post_init__(self) -> None:
        if (self.at_most, self.budget, self.target).count(None) != 2:
            raise InputError("give exactly one limit: --at-most P, --budget B or --target SHARE")
        for name, least in _COUNTS.items():
            if (count := getattr(self, name)) is not None:
                check_count(name, count, least)
        if not isinstance(self.by, str | None):
            raise InputError(f"by takes the name of one column, or 'time:7,19', not {self.by!r}")
        if self.fair and not self.by:
            raise InputError("--fair needs groups: give --by COLUMN, or --by time:7,19")
        if self.differ is not None and self.top is None:
            raise InputError("--differ is for the options of --top N")
        for name, value in (("budget", self.budget), ("within", self.within)):
            if value is not None:
                check_not_negative(name, value)
        if self.objective not in ("", *OBJECTIVES):
            raise InputError(
                f"objective must be one of {', '.join(OBJECTIVES)}, not {self.objective!r}"
            )

    @property
    def has_rules(self) -> bool:
        """Whether more than the limit bears on the choice, capacities aside."""
        more = (self.need or 1) > 1 or (self.top or 1) > 1
        return bool(self.close or self.move or self.per or self.fair or more)

    def suited(self, instance: Instance[Any, Any]) -> Question:
        """With the objective that is the default for `instance`. Raises if it has no answer."""
        problem, measured = instance.problem, has_distances(instance)
        if not isinstance(problem, Covering | Locating):
            raise InputError(
                f"select needs a Covering or a Locating problem, and {name_of(problem)} is neither"
            )
        covers = isinstance(problem, Covering) or self.within is not None
        objective = self.objective or ("coverage" if covers else "mean")
        if not covers and (objective == "coverage" or self.target is not None):
            what = "coverage" if self.target is None else "a target"
            raise InputError(f"{what} needs --within T: how far away a request counts as covered")
        if not measured and objective != "coverage":
            raise InputError(
                f"the objective {objective} needs distances, and this problem has none"
            )
        if not measured and self.within is not None:
            raise InputError(
                "--within needs distances, and this instance says only what covers what. Name "
                "them with --column distance=NAME, or leave --within out"
            )
        if (self.need or 1) > 1 and (objective != "coverage" or self.capacity is not None):
            raise InputError(
                "--need is for the objective coverage, with --within and without capacities. "
                "To leave out a column of those, give --column capacity=none"
            )
        if self.travel and isinstance(problem, Covering):
            raise InputError(
                "--travel needs distances to cover by: give --within, and no --problem"
            )
        return evolve(self, objective=objective)
