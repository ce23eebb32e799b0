"""A covering integer program from an MPS or LP file, which HiGHS parses."""

from __future__ import annotations

import math
import re
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import wideshut as ws


class Parts(NamedTuple):
    """What a file says of a program, in the order that `CoveringIp` takes it."""

    amounts: ws.Pairs[str]
    names: Sequence[str]
    need: ws.Costs
    costs: ws.Costs
    limits: ws.Costs | None


def read_model(text: str, layout: str, *, whole: bool, older: bool) -> Parts:
    """Columns become items, and rows requests. `layout` is "mps" or "lp".

    An `older` plan keeps the reading that HiGHS alone gave it.
    """
    model = _parse(text if older or layout == "lp" else _with_plain_objective(text), layout)
    lp = model.lp_
    if model.hessian_.dim_ or lp.sense_.name != "kMinimize":
        raise ws.InputError("the objective must be a linear cost to minimise")
    rows, names = lp.row_names_, lp.col_names_
    # HiGHS drops all the names of an MPS file in which one comes twice.
    if len(rows) < lp.num_row_ or len(names) < lp.num_col_:
        raise ws.InputError("two rows or two columns have the same name")
    for name, count in Counter(rows).most_common(1):
        if count > 1:
            raise ws.InputError(f"two rows have the name {name!r}")
    amounts, needs = _covering_rows(lp, rows, names)
    return Parts(amounts, names, needs, lp.col_cost_, _limits(lp, names, whole or older))


def _with_plain_objective(text: str) -> str:
    """HiGHS misses some ways to say "maximise", and takes the first free row for the objective."""
    if re.search(r"(?mi)^(OBJSENSE\s+|\*SENSE:\s*)MAX", text):
        raise ws.InputError("the objective must be a linear cost to minimise, and it maximises")
    if not (named := re.search(r"(?m)^OBJNAME\s+(\S+).*\n", text)):
        return text
    text = text.replace(named[0], "", 1)
    if not (row := re.search(rf"(?m)^[ \t]+N[ \t]+{re.escape(named[1])}\s*\n", text)):
        raise ws.InputError(f"OBJNAME is {named[1]!r}, and no row of type N has that name")
    return re.sub(
        r"(?m)^ROWS.*\n", lambda rows: rows[0] + row[0], text.replace(row[0], ""), count=1
    )


def _parse(text: str, layout: str) -> Any:
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("small_matrix_value", 1e-12)  # The least that HiGHS allows.
    log: list[str] = []
    highs.cbLogging.subscribe(lambda event: log.append(event.message))
    # HiGHS reads only from a file, and takes the layout from its name.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{layout}")
        path.write_text(text, encoding="utf-8", newline="")
        status = highs.readModel(str(path))
    errors = [line for line in log if line.startswith("ERROR")]
    losses = [line for line in log if line.startswith("WARNING") and "ignored" in line]
    if status == highspy.HighsStatus.kError or losses:
        message = (errors or losses or ["it gives no reason"])[0].replace(str(path), "the file")
        place = re.search(r"--> the file:(\d+)", message)
        cause = re.sub(r"^[A-Z]+:\s+", "", message).splitlines()[0]
        where = f" at line {place[1]}" if place else ""
        raise ws.InputError(f"HiGHS cannot read all of it as {layout.upper()}{where}: {cause}")
    highs.ensureColwise()
    return highs.getModel()


def _covering_rows(lp: Any, rows: list[str], names: list[str]) -> tuple[ws.Pairs[str], ws.Floats]:
    """The rows as Σ a·z ≥ need. One written as −Σ a·z ≤ −need is turned round."""
    lower, upper = np.array(lp.row_lower_), np.array(lp.row_upper_)
    row_of = np.array(lp.a_matrix_.index_, dtype=np.intp)
    column_of = np.arange(len(names)).repeat(np.diff(lp.a_matrix_.start_))
    turned = lower == -math.inf
    amounts = np.where(turned[row_of], -1.0, 1.0) * lp.a_matrix_.value_
    needs = np.where(turned, -upper, lower)
    negative = (amounts < 0) & (needs[row_of] > -math.inf)
    two_sided = ~turned & (upper < math.inf)
    for row in np.union1d(np.flatnonzero(two_sided), row_of[negative])[:1].tolist():
        if two_sided[row]:
            cause = "it is an equation" if lower[row] == upper[row] else "it has two bounds"
        elif turned[row]:
            cause = "it sets an upper bound (≤)"
        else:
            name = names[column_of[negative & (row_of == row)][0]]
            cause = f"the coefficient of {name!r} is negative"
        raise ws.InputError(
            f"row {rows[row]!r} is not a covering row: {cause}. A covering row is "
            "Σ amount·column ≥ need, with no negative amount"
        )
    kept = np.flatnonzero(needs > 0)
    if not len(kept):
        raise ws.InputError("no row has a need above 0")
    if len(kept) < len(rows):
        count, first = len(rows) - len(kept), rows[int((needs > 0).argmin())]
        ws.warn(f"left out {count:,} of the rows, such as {first!r}, since they need nothing")
    used = needs[row_of] > 0
    requests = [rows[row] for row in kept.tolist()]
    pairs = ws.Pairs(requests, kept.searchsorted(row_of[used]), column_of[used], amounts[used])
    return pairs, needs[kept]


def _limits(lp: Any, names: list[str], whole: bool) -> ws.Floats:
    """Each column's upper bound, once the columns are found to count copies from 0."""
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * len(names)
    for name, kind, lower in zip(names, kinds, lp.col_lower_, strict=True):
        if kind.startswith("kSemi"):
            raise ws.InputError(f"column {name!r} is semi-continuous, not a count of copies")
        if lower != 0:
            raise ws.InputError(
                f"column {name!r} has the lower bound {lower:g}, and a count of copies starts "
                "at 0. Name the copies that are owned already with --owned"
            )
    if "kContinuous" in kinds and not whole:
        first = names[kinds.index("kContinuous")]
        raise ws.InputError(
            f"column {first!r} is continuous, and copies are whole. To read such columns as "
            "integer, give --problem covering-ip:whole=true"
        )
    if lp.offset_:
        ws.warn(f"costs leave out the objective's constant, {lp.offset_:g}")
    limits: ws.Floats = np.floor(lp.col_upper_)
    return limits
