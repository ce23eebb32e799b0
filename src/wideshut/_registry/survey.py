"""Which algorithm applies to which problem, found by asking on each problem's examples."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

from wideshut._model.errors import explain, warn
from wideshut._model.instance import Exemplified
from wideshut._model.problem import Problem
from wideshut._model.values import Guarantee
from wideshut._model.views import narrow
from wideshut._registry.choice import applicable_algorithms
from wideshut._registry.registry import Registry


def survey(registry: Registry) -> Mapping[str, Mapping[str, Sequence[Guarantee | None]]]:
    """For each problem, the algorithms that run on its examples, and their guarantees there.

    An algorithm has several guarantees if the examples differ, as in their prices. A problem whose
    loader has no examples lists no algorithms.

    Args:
        registry: The problems and algorithms to list.
    """
    found: dict[str, dict[str, list[Guarantee | None]]] = {}
    for entry in registry.entries("problem"):
        earned = found[entry.name] = {}
        try:
            problems = _examples(entry.create())
        except Exception as error:
            warn(f"the examples of {entry.name} ({entry.owner}) raised {explain(error)}")
            continue
        for problem in problems:
            for name in applicable_algorithms(registry, problem):
                with contextlib.suppress(Exception):
                    guarantee = registry.create("algorithm", name).guarantee(problem, problem.costs)
                    if guarantee not in earned.setdefault(name, []):
                        earned[name].append(guarantee)
    return found


def _examples(loader: object) -> list[Problem[Any]]:
    problems = []
    for instance in loader.examples() if isinstance(loader, Exemplified) else ():
        problems += [narrow(instance.problem, instance.universe() or ()), instance.problem]
    return problems
