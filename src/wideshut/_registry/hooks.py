"""The hooks. They only register: none fires during a run."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeAlias

import pluggy

from wideshut._model.instance import ProblemLoader, ProblemWrapper
from wideshut._model.solver import Solver
from wideshut._model.strategy import Forecaster, RandomOrderAlgorithm, Reduction, Setting, Strategy

Kind: TypeAlias = Literal[
    "problem", "algorithm", "reduction", "strategy", "setting", "solver", "forecaster", "wrapper"
]

Problems: TypeAlias = Mapping[str, Callable[..., ProblemLoader]]
"""What `wideshut_problems` returns: loader classes by name."""
Algorithms: TypeAlias = Mapping[str, Callable[..., RandomOrderAlgorithm[Any]]]
"""What `wideshut_algorithms` returns: algorithm classes by name."""
Reductions: TypeAlias = Mapping[str, Callable[..., Reduction]]
"""What `wideshut_reductions` returns: reduction classes by name."""
Strategies: TypeAlias = Mapping[str, Callable[..., Strategy[Any]]]
"""What `wideshut_strategies` returns: strategy classes by name."""
Settings: TypeAlias = Mapping[str, Callable[..., Setting]]
"""What `wideshut_settings` returns: setting classes by name."""
Solvers: TypeAlias = Mapping[str, Callable[..., Solver]]
"""What `wideshut_solvers` returns: solver classes by name."""
Forecasters: TypeAlias = Mapping[str, Callable[..., Forecaster]]
"""What `wideshut_forecasters` returns: forecaster classes by name."""
Wrappers: TypeAlias = Mapping[str, Callable[..., ProblemWrapper]]
"""What `wideshut_wrappers` returns: wrapper classes by name."""

hookimpl = pluggy.HookimplMarker("wideshut")
"""Marks a function as one of the hooks."""

_hookspec = pluggy.HookspecMarker("wideshut")

HOOKS: Mapping[Kind, str] = {
    "problem": "wideshut_problems",
    "algorithm": "wideshut_algorithms",
    "reduction": "wideshut_reductions",
    "strategy": "wideshut_strategies",
    "setting": "wideshut_settings",
    "solver": "wideshut_solvers",
    "forecaster": "wideshut_forecasters",
    "wrapper": "wideshut_wrappers",
}

PROTOCOLS: Mapping[Kind, type[Any]] = {
    "problem": ProblemLoader,
    "algorithm": RandomOrderAlgorithm,
    "reduction": Reduction,
    "strategy": Strategy,
    "setting": Setting,
    "solver": Solver,
    "forecaster": Forecaster,
    "wrapper": ProblemWrapper,
}


class Specifications:
    """Each hook gives `{name: class}`. A class's keyword parameters are its options."""

    @_hookspec
    def wideshut_problems(self) -> Problems | None:
        """Problem loaders."""

    @_hookspec
    def wideshut_wrappers(self) -> Wrappers | None:
        """Wrappers, which turn any problem into another."""

    @_hookspec
    def wideshut_algorithms(self) -> Algorithms | None:
        """Random-order algorithms."""

    @_hookspec
    def wideshut_reductions(self) -> Reductions | None:
        """Reductions."""

    @_hookspec
    def wideshut_strategies(self) -> Strategies | None:
        """Strategies that stand alone: the baselines."""

    @_hookspec
    def wideshut_settings(self) -> Settings | None:
        """Settings for experiments."""

    @_hookspec
    def wideshut_solvers(self) -> Solvers | None:
        """Methods for the optimum in hindsight."""

    @_hookspec
    def wideshut_forecasters(self) -> Forecasters | None:
        """Forecasts of demand, for the planner."""
