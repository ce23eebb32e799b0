"""A rule, and how a list of rules turns into findings."""

from __future__ import annotations

import copy
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Generic, TypeAlias, TypeVar

from attrs import frozen

from wideshut._model.blame import located
from wideshut.testing._report import Finding

T = TypeVar("T")
_MOST_NOTES = 4


class Violation(Exception):
    """Stops a rule. Its message is the counterexample."""


Cases: TypeAlias = Iterator[str | None]
"""A rule at work: None for each case that holds, and a note for whatever it leaves out."""


@frozen
class Rule(Generic[T]):
    """It is skipped once a rule that it `needs` has failed, since it would only fail again."""

    name: str
    cases: Callable[[T], Cases]
    mend: str
    needs: tuple[str, ...] = ()


def apply(
    subject: str,
    rules: Iterable[Rule[T]],
    targets: Sequence[T],
    excuse: Callable[[T], str | None] = lambda target: None,
) -> list[Finding]:
    """A finding for each rule that has something to say about `targets`.

    A violation becomes a note if `excuse` finds that the target, not the subject, is at fault.
    """
    findings = []
    failed: dict[str, str] = {}
    for rule in rules:
        if cause := next((failed[name] for name in rule.needs if name in failed), None):
            failed[rule.name] = cause
            note = f"this check runs once {cause!r} passes"
            finding = Finding(subject=subject, check=rule.name, status="skipped", notes=(note,))
        else:
            finding = _try(subject, rule, targets, excuse)
        if finding.status == "failed":
            failed[rule.name] = rule.name
        if finding.status != "skipped" or finding.notes:
            findings.append(finding)
    return findings


def _try(
    subject: str, rule: Rule[T], targets: Sequence[T], excuse: Callable[[T], str | None]
) -> Finding:
    count, notes = 0, []
    for target in targets:
        try:
            with blaming(f"on {target}, it"):
                for note in rule.cases(target):
                    if note is None:
                        count += 1
                    else:
                        notes.append(note)
        except Violation as violation:
            if (reason := excuse(target)) is None:
                return failure(subject, rule.name, str(violation), rule.mend, count)
            notes.append(reason)
    return Finding(
        subject=subject,
        check=rule.name,
        status="passed" if count else "skipped",
        cases=count,
        notes=abridged(notes),
    )


def failure(subject: str, check: str, counterexample: str, mend: str, cases: int = 0) -> Finding:
    return Finding(
        subject=subject,
        check=check,
        status="failed",
        cases=cases,
        counterexample=counterexample.removesuffix("."),
        mend=mend,
    )


def abridged(notes: Iterable[str]) -> tuple[str, ...]:
    distinct = tuple(dict.fromkeys(notes))
    if len(distinct) <= _MOST_NOTES + 1:
        return distinct
    return (*distinct[:_MOST_NOTES], f"and {len(distinct) - _MOST_NOTES} more like these")


@contextmanager
def blaming(what: str) -> Iterator[None]:
    """Turns whatever a plugin raises into a counterexample."""
    try:
        yield
    except Violation:
        raise
    except (Exception, SystemExit) as error:
        raise Violation(f"{what} raised {located(error)}") from error


def through_pickle(value: T, what: str) -> T:
    with blaming(f"pickling {what}"):
        again: T = pickle.loads(pickle.dumps(value))
    return again


def copy_of(plugin: T) -> T:
    # What cannot be copied cannot be pickled either, which has a rule of its own.
    with suppress(Exception):
        return copy.deepcopy(plugin)
    return plugin


def shrink(parts: Sequence[T], still_fails: Callable[[list[T]], object]) -> list[T]:
    """Drop parts, in halves and then one by one, for as long as the fault stays."""
    kept, budget = list(parts), 200
    size = max(len(kept) // 2, 1)
    while size and budget:
        start = 0
        while start < len(kept) and budget:
            budget -= 1
            fewer = kept[:start] + kept[start + size :]
            if still_fails(fewer):
                kept = fewer
            else:
                start += size
        size //= 2
    return kept


PICKLE_MEND = (
    "define classes and functions at the top of a module, and hold no lambda, open file or lock. "
    "Parallel trials send a copy to each worker."
)
