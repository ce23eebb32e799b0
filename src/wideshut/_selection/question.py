"""What `select` is asked, checked."""

from __future__ import annotations

from numbers import Real
from typing import Any

from attrs import evolve, field, frozen
from attrs.validators import optional

from wideshut._geometry.instances import Placed
from wideshut._geometry.sites import sites_of
from wideshut._inputs.instances import travel_of
from wideshut._model.blame import name_of
from wideshut._model.checks import check_count, check_not_negative, positive, share
from wideshut._model.errors import InputError
from wideshut._model.instance import Instance
from wideshut._model.views import Covering, Locating

OBJECTIVES = ("coverage", "mean", "worst")


def has_distances(instance: Instance[Any, Any]) -> bool:
    """A `Covering` problem has them only from a travel table, or for places among its sites."""
    problem = instance.problem
    among_sites = sites_of(problem) is not None and isinstance(instance, Placed)
    return among_sites or not isinstance(problem, Covering) or travel_of(instance) is not None


@frozen(kw_only=True)
class Question:
    at_most: int | None
    budget: float | None
    target: float | None = field()
    within: float | None
    objective: str
    """Empty until `suited` has chosen the default."""
    time_limit: float | None = field(validator=optional(positive))
    penalty: float | None = None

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
        if self.at_most is not None:
            check_count("at_most", self.at_most, 0)
        for name, value in (("budget", self.budget), ("within", self.within)):
            if value is not None:
                check_not_negative(name, value)
        if self.objective not in ("", *OBJECTIVES):
            raise InputError(
                f"objective must be one of {', '.join(OBJECTIVES)}, not {self.objective!r}"
            )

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
        return evolve(self, objective=objective)
