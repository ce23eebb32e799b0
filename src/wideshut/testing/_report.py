"""What the kit found, as values."""

from __future__ import annotations

import itertools
import textwrap
from collections import Counter
from typing import Any, Literal

from attrs import asdict, frozen

from wideshut._model.errors import counted
from wideshut._tables.printing import printable

_WIDTH = 80


@frozen(kw_only=True)
class Finding:
    """The outcome of one check on one plugin.

    Attributes:
        subject: What was checked, such as "problem steiner".
        check: The name of the check.
        status: Its outcome.
        cases: How many cases were tried and found right.
        counterexample: For a failure, a case that shows it.
        mend: For a failure, how to mend it.
        notes: What was left out, and why.
    """

    subject: str
    check: str
    status: Literal["passed", "failed", "skipped"]
    cases: int = 0
    counterexample: str | None = None
    mend: str | None = None
    notes: tuple[str, ...] = ()


@frozen(repr=False)
class Report:
    """The result of `check`. It is true only if `ok`, and prints as a listing.

    Attributes:
        findings: The outcome of each check.
    """

    findings: tuple[Finding, ...]

    @property
    def failures(self) -> tuple[Finding, ...]:
        """The findings that failed."""
        return tuple(finding for finding in self.findings if finding.status == "failed")

    @property
    def ok(self) -> bool:
        """Whether something was checked, and nothing failed."""
        return not self.failures and any(finding.cases for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        """The report as `check --json` gives it."""
        findings = [asdict(finding) | {"notes": list(finding.notes)} for finding in self.findings]
        return {"format": 1, "ok": self.ok, "findings": findings}

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        lines = []
        for subject, findings in itertools.groupby(self.findings, lambda each: each.subject):
            lines += [subject, *(line for finding in findings for line in _lines(finding)), ""]
        counts = Counter(finding.status for finding in self.findings)
        lines.append(
            ", ".join(f"{counts[word]} {word}" for word in ("passed", "failed", "skipped"))
        )
        return "\n".join(lines)


def _lines(finding: Finding) -> list[str]:
    status = "FAILED" if finding.status == "failed" else finding.status
    cases = counted(finding.cases, "case") if status == "passed" else ""
    paragraphs = [
        finding.counterexample and f"Found: {finding.counterexample}.",
        finding.mend and f"To fix it: {finding.mend}",
        *(f"Note: {note}." for note in finding.notes),
    ]
    indent = " " * 11
    wrapper = textwrap.TextWrapper(
        _WIDTH, indent, indent, break_long_words=False, break_on_hyphens=False
    )
    heading = f"  {status:<9}{finding.check:<18}{cases}".rstrip()
    return [heading, *(wrapper.fill(printable(text)) for text in paragraphs if text)]
