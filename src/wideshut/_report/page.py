"""A result as one self-contained HTML page."""

from __future__ import annotations

import contextlib
import os
import platform
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from attrs import evolve

from wideshut._experiments.results import Comparison
from wideshut._ledger.result import RunResult
from wideshut._model.errors import InputError
from wideshut._model.instance import Instance
from wideshut._optimum.solution import Solution
from wideshut._plans.plan import Plan
from wideshut._registry.choice import Choice
from wideshut._report.comparison_page import comparison_page
from wideshut._report.content import Exhibit, Page, PageTable
from wideshut._report.lettering import legible
from wideshut._report.plan_page import plan_page
from wideshut._report.redaction import redacted_command, redacted_message
from wideshut._report.run_page import run_page
from wideshut._report.run_record import optimum_of
from wideshut._report.saving import inline_svg
from wideshut._report.select_page import select_page
from wideshut._selection.result import Selection
from wideshut._tables.output import write_whole

# Those that a result can depend on, and the one that draws it.
_LIBRARIES = ("numpy", "scipy", "highspy", "pulp", "polars", "matplotlib")


def write_report(
    result: Comparison | RunResult[Any],
    path: str | os.PathLike[str],
    *,
    command: str | None = None,
    cautions: Sequence[str] = (),
    instance: Instance[Any, Any] | None = None,
    owned: Iterable[int] = (),
    optimum: Solution | None = None,
    choice: Choice | None = None,
) -> None:
    """Write a result as one self-contained HTML page. The file is written whole or not at all.

    The page gives the answer in words, then every figure that applies, and the full tables. It ends
    with the seed and the versions. It shows no point of a log, and no folder of an absolute path.

    Args:
        result: A run or a comparison. For a selection or a plan, use `write_network_report`.
        path: The file to write.
        command: The command that reproduces the result, to show at the end.
        cautions: Warnings to show under the answer, such as those about the data.
        instance: For a run: the source of ids and coordinates.
        owned: For a run: the `owned` that it was given.
        optimum: For a run: the result of `solve` on its requests. By default they are solved for at
            most 30 seconds, and an unproven optimum is shown as a bound.
        choice: For a run: the names of its strategy.
    """
    if isinstance(result, RunResult):
        owned = tuple(owned)
        optimum = optimum_of(result, owned, optimum)
        page = run_page(result, result._named(instance), owned, optimum, choice)
    elif isinstance(result, Comparison):
        page = comparison_page(result)
    else:
        raise InputError(
            f"a report needs a Comparison or a RunResult, not {type(result).__name__}. "
            "For a Selection or a Plan, use write_network_report"
        )
    _write(page, path, command, cautions, result.seed)


def write_network_report(
    result: Selection | Plan[Any],
    path: str | os.PathLike[str],
    *,
    command: str | None = None,
    cautions: Sequence[str] = (),
) -> None:
    """Write a selection or a plan as one self-contained HTML page, with its map and its items.

    The other parameters are as in `write_report`.

    Args:
        result: What `select` or `make_plan` returned.
    """
    if isinstance(result, Selection):
        _write(select_page(result), path, command, cautions, None)
    elif isinstance(result, Plan):
        _write(plan_page(result), path, command, cautions, result._recipe.seed)
    else:
        raise InputError(f"this report needs a Selection or a Plan, not {type(result).__name__}")


def _write(
    page: Page,
    path: str | os.PathLike[str],
    command: str | None,
    cautions: Sequence[str],
    seed: int | None,
) -> None:
    added = [cautions] if isinstance(cautions, str) else cautions
    page = evolve(page, cautions=[*page.cautions, *map(redacted_message, added)])
    write_whole(Path(path), _html(page, command and redacted_command(command), seed))


def _html(page: Page, command: str | None, seed: int | None) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # The test leaves alone the figures, which are markup.
        finalize=lambda value: legible(value) if type(value) is str else value,
    )
    sections = [
        (section.title, _drawn(section.exhibits, f"s{index}"), _filled(section.tables))
        for index, section in enumerate(page.sections)
    ]
    return environment.get_template("page.html").render(
        page=page,
        lead=_drawn([page.lead] if page.lead else [], "lead"),
        sections=[(title, svgs, tables) for title, svgs, tables in sections if svgs or tables],
        command=command,
        seed=seed,
        versions=_versions(),
    )


def _filled(tables: Sequence[PageTable]) -> list[PageTable]:
    return [table for table in tables if table.lines]


def _drawn(exhibits: Sequence[Exhibit], prefix: str) -> list[tuple[object, str]]:
    """The exhibits that apply, each with its SVG."""
    import matplotlib.style

    drawn: list[tuple[object, str]] = []
    for index, exhibit in enumerate(exhibits):
        # The page has one look, whatever style the user has set for figures of their own.
        with matplotlib.style.context("default"), contextlib.suppress(InputError):
            drawn.append((exhibit, inline_svg(exhibit.plot(), f"{prefix}f{index}", exhibit.title)))
    return drawn


def _versions() -> str:
    plugins = {point.dist.name for point in metadata.entry_points(group="wideshut") if point.dist}
    versions = []
    for name in dict.fromkeys(["wideshut", *sorted(plugins), *_LIBRARIES]):
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    return ", ".join([*versions, f"Python {platform.python_version()}"])
