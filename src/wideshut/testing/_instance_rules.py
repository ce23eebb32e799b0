"""What an instance and its loader must do with text. A bare problem has neither."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from wideshut._geometry.instances import Placed
from wideshut._model.conformity import mismatch
from wideshut._model.instance import Instance, ProblemLoader
from wideshut._wrappers.layers import unwrapped
from wideshut.testing._brute_force import BruteForce
from wideshut.testing._rules import Cases, Rule, Violation, blaming

_MOST_ROWS = 500
_RESERVED_FOR_SERVE = ("key", "command")


def _instance(example: BruteForce) -> Cases:
    if not example.has_text_form:
        return
    if wrong := mismatch(example.subject, Instance):
        raise Violation(f"on {example}, {wrong}")
    ids = example.instance.item_ids
    if len(ids) != len(example.problem.costs):
        raise Violation(f"{example} has {len(ids)} ids for {len(example.problem.costs)} items")
    for name, count in Counter(ids).items():
        if count > 1 or not isinstance(name, str):
            raise Violation(f"on {example}, {count} item(s) have the id {name!r}")
    yield None


def _round_trip(example: BruteForce) -> Cases:
    if not example.has_text_form:
        return
    instance = example.instance
    for request, count in Counter(example.all_requests).items():
        if count > 1:
            raise Violation(f"on {example}, universe lists the request {request!r} {count} times")
    for request in dict.fromkeys(
        [*example.requests, *example.sample(example.all_requests, _MOST_ROWS)]
    ):
        with blaming(f"on {example}, row({request!r})"):
            row = instance.row(request)
        cells = [*row, *row.values()] if isinstance(row, Mapping) else [None]
        if not all(isinstance(cell, str) for cell in cells):
            raise Violation(f"on {example}, row({request!r}) gave {row!r}, which is not all text")
        for column in row:
            if column != column.strip().lower() or column in _RESERVED_FOR_SERVE:
                raise Violation(
                    f"on {example}, row gave the column {column!r}, which parse never gets"
                )
        with blaming(f"on {example}, parse({row!r})"):
            back = instance.parse(row)
        if back != request:
            raise Violation(f"on {example}, {request!r} became {row!r}, and then {back!r}")
        yield None


def _placed(example: BruteForce) -> Cases:
    instance = example.instance
    if not isinstance(instance, Placed):
        return
    if len(instance.sites) != len(unwrapped(example.problem).costs):
        raise Violation(f"{example} has {len(instance.sites)} sites for {len(example.costs)} items")
    for request in example.requests:
        with blaming(f"{example.about(request)}, place"):
            first, second = instance.place(request)
            instance.sites.point((first, second))
        yield None


def _inference(loader: ProblemLoader) -> Cases:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "other.csv")
        table.write_text("colour,flavour\nred,sweet\n", encoding="utf-8")
        with blaming("asked about a table with the columns colour and flavour, objection"):
            try:
                objection: object = loader.objection(table, options=None)
            except ValueError as refusal:
                objection = str(refusal)
    if not isinstance(objection, str | None):
        raise Violation(f"objection gave {objection!r}, which is neither a reason nor None")
    yield None
    if objection is None:
        yield "it accepts an unrelated table, so other problems' files will need --problem"


INSTANCE_RULE: Rule[BruteForce] = Rule(
    "instance",
    _instance,
    "give each item its own id, as text. wideshut.ListedInstance is a ready-made instance.",
    needs=("members",),
)

TEXT_RULES: tuple[Rule[BruteForce], ...] = (
    Rule(
        "round-trip",
        _round_trip,
        "row gives text by column name, and parse(row(request)) must equal the request. Write "
        "floats with repr, and list each request once. Column names must be in lower case. The "
        "names key and command are reserved for serve.",
        needs=("requests",),
    ),
    Rule(
        "placed",
        _placed,
        "sites has one site for each item, and place gives two coordinates of the same kind.",
        needs=("requests",),
    ),
)

LOADER_RULE: Rule[ProblemLoader] = Rule(
    "inference",
    _inference,
    "objection is called on every file that comes with no --problem. Return None only for a "
    "file that is clearly in your format, and otherwise a reason.",
)
