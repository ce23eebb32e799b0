"""The instances that a subject is tried on, and the rules that each kind is held to."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from typing import Any

from attrs import define

from wideshut._model.conformity import mismatch
from wideshut._model.instance import Exemplified, ProblemWrapper
from wideshut._model.strategy import FreeOrderAlgorithm, Setting
from wideshut._planner.strategy import Planner
from wideshut._registry.hooks import PROTOCOLS
from wideshut._registry.registry import Registry
from wideshut._strategies.free_order import free_order
from wideshut._strategies.settings import (
    PredictedSetting,
    ProphetSetting,
    RandomOrderSetting,
    TwoStageSetting,
    WithSampleSetting,
)
from wideshut.testing._brute_force import BruteForce
from wideshut.testing._claim_rule import claim_rule, hard_cases
from wideshut.testing._instance_rules import LOADER_RULE, TEXT_RULES
from wideshut.testing._optimum_rules import solver_rule
from wideshut.testing._problem_rules import PROBLEM_RULES
from wideshut.testing._report import Finding
from wideshut.testing._rules import Rule, Violation, abridged, apply, blaming, failure
from wideshut.testing._run_rules import RUN_RULES, Pairing
from wideshut.testing._scenarios import BareAlgorithm, KnownSteps, RandomBuyer, Viewless
from wideshut.testing._setting_rules import SETTING_RULES, stagings
from wideshut.testing._subject import Subject
from wideshut.testing._view_rules import VIEW_RULES
from wideshut.testing._wrapper_rules import WRAPPER_RULES, Wrapping

_PROTOCOLS = {str(kind): protocol for kind, protocol in PROTOCOLS.items()}
_PROTOCOLS["free-order algorithm"] = FreeOrderAlgorithm
_SETTINGS: Sequence[Setting] = (
    TwoStageSetting(),
    WithSampleSetting(),
    RandomOrderSetting(),
    ProphetSetting(),
)
_NEEDS_EXAMPLES = (
    "give the loader a method examples() that returns a few small instances, each with a "
    "universe of some requests. Or name an instance file, with --requests if it lists none."
)
_NEEDS_INSTANCE = (
    "give an instance file that it can run on, or register a problem whose examples it accepts."
)
_INSTANCE_RULES = (*PROBLEM_RULES, *TEXT_RULES, *VIEW_RULES)


@define(slots=False)
class Checker:
    """`given` makes the user's own instances for a subject. With none, examples are used."""

    registry: Registry
    seed: int
    given: Callable[[Subject], list[BruteForce]]

    def examine(self, subject: Subject) -> list[Finding]:
        title, protocol = str(subject), _PROTOCOLS.get(subject.kind)
        if protocol and (wrong := mismatch(subject.make(), protocol)):
            return [failure(title, "members", wrong, f"follow wideshut.{protocol.__name__}.")]
        if subject.kind == "setting":
            return apply(title, SETTING_RULES, stagings(subject.make, self.seed))
        if subject.kind == "wrapper":
            return self._wrapper(subject)
        if subject.kind in ("problem", "instance"):
            return self._problem(subject)
        return self._solver(subject) if subject.kind == "solver" else self._runner(subject)

    def _solver(self, subject: Subject) -> list[Finding]:
        examples = self.given(subject) or self._all_examples[0]
        excuse = partial(_fault_of, rules=PROBLEM_RULES)
        findings = apply(str(subject), [solver_rule(subject.make)], examples, excuse)
        if not any(finding.cases or finding.status == "failed" for finding in findings):
            never = "it objects to every instance with requests, so it never ran"
            findings.append(failure(str(subject), "examples", never, _NEEDS_INSTANCE))
        return findings

    def _wrapper(self, subject: Subject) -> list[Finding]:
        title, examples = str(subject), self.given(subject) or self._all_examples[0]
        # A wrapper is not to blame for a faulty problem.
        wrappings = [Wrapping(subject.make(), each) for each in examples if not _fault_of(each)]
        findings = apply(title, WRAPPER_RULES, wrappings)
        if _failures(findings):
            return findings
        if wrapped := [each for one in wrappings if (each := one.wrapped_example(self.seed))]:
            return findings + apply(title, _INSTANCE_RULES, wrapped)
        never = "there is no sound instance that it applies to, so it never ran"
        return [*findings, failure(title, "examples", never, _NEEDS_INSTANCE)]

    def _problem(self, subject: Subject) -> list[Finding]:
        title = str(subject)
        try:
            examples = self.given(subject) or self._examples(
                subject.make(), subject.name, subject.wrappers
            )
        except Violation as violation:
            return [failure(title, "examples", str(violation), _NEEDS_EXAMPLES)]
        findings = apply(title, _INSTANCE_RULES, examples)
        if subject.kind == "problem":
            findings += apply(title, [LOADER_RULE], [subject.make()])
        if not _failures(findings) and not any(example.servable for example in examples):
            lack = "no request that can be served" if examples else "no instance"
            nothing = f"there is {lack} to check it on"
            findings.append(failure(title, "examples", nothing, _NEEDS_EXAMPLES))
        return findings

    def _runner(self, subject: Subject) -> list[Finding]:
        title, make = str(subject), subject.make
        settings = _SETTINGS
        known = [entry.name for entry in self.registry.entries("setting")]
        if subject.kind == "reduction":
            if make().setting not in known:
                lost = f"it is made for the setting {make().setting!r}, which is not registered"
                mend = f"name one of {', '.join(known)}, or register the setting too."
                return [failure(title, "setting", lost, mend)]
            settings = [self.registry.create("setting", make().setting)] * 2
        elif subject.kind == "forecaster":
            settings = [ProphetSetting()] * 2
        elif subject.kind == "strategy":
            settings = _settings_for(make())
        elif subject.kind == "algorithm":
            settings = [RandomOrderSetting()] * 2
        builders: dict[str, Callable[[], Any]] = {
            "algorithm": lambda: BareAlgorithm(make()),
            "free-order algorithm": lambda: free_order(make()),
            "reduction": lambda: make().compose(RandomBuyer()),
            "strategy": make,
            "forecaster": lambda: Planner(forecaster=make()),
        }
        compose = (lambda inner: make().compose(inner)) if subject.kind == "reduction" else None
        examples, notes = (given, []) if (given := self.given(subject)) else self._all_examples
        pairings = [
            Pairing(example, builders[subject.kind], settings, known, compose)
            for example in [*examples, *self._viewless(examples)]
        ]
        excuse = cache(lambda pairing: _fault_of(pairing.example))
        findings = apply(title, RUN_RULES, pairings, excuse)
        if not _failures(findings):
            named = {name: each for each in settings if (name := getattr(each, "acts_as", None))}
            rule = claim_rule(
                {make().setting: settings[0]} if compose else named,
                compose or (lambda _: builders[subject.kind]()),
            )
            findings += apply(title, [rule], [*hard_cases(self.seed), *examples], _fault_of)
        if not _failures(findings) and not any(f.check == "serves" and f.cases for f in findings):
            findings.append(
                failure(title, "examples", _why_never(pairings, excuse), _NEEDS_INSTANCE)
            )
        elif notes:
            left_out = abridged(notes)
            findings.append(
                Finding(subject=title, check="examples", status="skipped", notes=left_out)
            )
        return findings

    def _examples(
        self, loader: object, name: str, wrappers: Sequence[ProblemWrapper] = ()
    ) -> list[BruteForce]:
        with blaming("examples"):
            examples = list(loader.examples()) if isinstance(loader, Exemplified) else []
        found = [
            BruteForce(f"example {number} of {name}", example, None, self.seed)
            for number, example in enumerate(examples, 1)
        ]
        for wrapper in wrappers:
            with blaming("its wrapper"):
                wrapped = [Wrapping(wrapper, each).wrapped_example(self.seed) for each in found]
            found = [each for each in wrapped if each]
        return found

    @cached_property
    def _all_examples(self) -> tuple[list[BruteForce], list[str]]:
        found, notes = [], []
        for entry in self.registry.entries("problem"):
            try:
                examples = self._examples(entry.create(), entry.name)
            except Violation as violation:
                notes.append(f"the problem {entry.name} is left out, since {violation}")
            else:
                found += examples
                notes += [] if examples else [f"the problem {entry.name} has no examples"]
        return found, notes

    def _viewless(self, examples: Sequence[BruteForce]) -> list[BruteForce]:
        for example in examples:
            if not _failures(apply("", PROBLEM_RULES[:4], [example])) and example.servable:
                name = f"{example} with its views hidden"
                return [BruteForce(name, Viewless(example.problem), example.servable, self.seed)]
        return []


def _settings_for(strategy: object) -> Sequence[Setting]:
    if getattr(strategy, "needs_demand", False):
        return [KnownSteps(markup) for markup in (3.0, 1.0)]
    return (*_SETTINGS[:-1], PredictedSetting(), _SETTINGS[-1])


def _failures(findings: Sequence[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.status == "failed"]


def _fault_of(
    example: BruteForce, rules: Sequence[Rule[BruteForce]] = _INSTANCE_RULES
) -> str | None:
    """An algorithm is not to blame for what it does on a faulty problem."""
    for finding in _failures(apply("", rules, [example])):
        return f"{example} is left out, since it fails the check {finding.check!r} itself"
    return None


def _why_never(pairings: Sequence[Pairing], excuse: Callable[[Pairing], str | None]) -> str:
    for pairing in pairings:
        if reason := excuse(pairing):
            return f"it never ran: {reason}"
        for scenario in pairing.offered:
            objection = scenario.objection(pairing.make())
            return f"it objects to every instance, so it never ran. On {pairing}: {objection}"
    return "there is no instance with requests to check it on"
