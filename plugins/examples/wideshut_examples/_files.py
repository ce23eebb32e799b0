"""The examples as files, with commands to try on them."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

import wideshut as ws
from wideshut_examples._clinics import Table, clinic_tables
from wideshut_examples._extract import extract
from wideshut_examples._families import MAX_DEPTH, Example, check_size, hub, star, tree
from wideshut_examples._roads import drive_minutes, zones
from wideshut_examples._star import star_ids
from wideshut_examples._suite import suite
from wideshut_examples._town import OPENING_PRICE, town
from wideshut_set_cover import SetCover

if TYPE_CHECKING:
    from numpy.random import Generator

_STATIONS = ("D4", "D7", "G3")


@frozen
class ExampleFiles:
    """Tables or texts by file name, and commands with {0}, {1} and so on for their paths."""

    tables: Mapping[str, Table | str]
    commands: Sequence[str]

    def write(self, folder: Path, *, replace: bool) -> list[Path]:
        """Write every table, or none if one would replace a different file unasked."""
        folder.mkdir(parents=True, exist_ok=True)
        paths = [folder / name for name in self.tables]
        with tempfile.TemporaryDirectory(dir=folder, prefix=".") as scratch:
            for path in paths:
                draft = Path(scratch, path.name)
                if isinstance(content := self.tables[path.name], str):
                    draft.write_bytes(content.encode())
                else:
                    ws.write_csv(draft, *content)
                if path.is_dir():
                    raise ws.InputError(f"{path} is a folder: choose another --out")
                if path.exists() and not replace and path.read_bytes() != draft.read_bytes():
                    raise ws.InputError(
                        f"{path} already holds something else: choose another --out, "
                        "or replace it with --force"
                    )
            for path in paths:
                Path(scratch, path.name).replace(path)
        return paths


def example_files(name: str, size: int, seed: int) -> ExampleFiles:
    build, largest = _EXAMPLES[name]
    check_size(f"--size of {name}", size, largest)
    return build(size, np.random.default_rng(seed))


def _town_files(size: int, rng: Generator) -> ExampleFiles:
    made = town(rng, size)
    places = zip(made.sites.ids, made.sites.coordinates.tolist(), strict=True)
    return ExampleFiles(
        {
            "sites.csv": (("site", "lat", "lon"), [(name, *place) for name, place in places]),
            "calls.csv": (("time", "lat", "lon"), [(str(at), *place) for at, place in made.calls]),
        },
        [
            f"backtest {{0}} {{1}} --problem metric-fl:cost={OPENING_PRICE} --period day",
            "backtest {0} {1} --problem set-cover:radius=2.5 --period day",
        ],
    )


def _stations_files(size: int, rng: Generator) -> ExampleFiles:
    made, areas = town(rng, size), zones()
    sites, minutes = made.sites, drive_minutes(areas, made.sites, rng).tolist()
    stations = [
        (name, *sites.point(at), "yes" if name in _STATIONS else "no")
        for at, name in enumerate(sites.ids)
    ]
    return ExampleFiles(
        {
            "minutes.csv": (
                ("zone", *sites.ids),
                [(name, *row) for name, row in zip(areas.ids, minutes, strict=True)],
            ),
            "calls.csv": (("time", "lat", "lon"), [(str(at), *place) for at, place in made.calls]),
            "zones.csv": (
                ("zone", "lat", "lon"),
                [(name, *areas.point(at)) for at, name in enumerate(areas.ids)],
            ),
            "sites.csv": (("site", "lat", "lon", "existing"), stations),
            "town.osm": extract(),
        },
        [
            "select {0} {1} --zones {2} --sites {3} --column owned=existing --period day "
            "--within 6 --unit min --at-most 3",
            "select {0} --at-most 4 --objective worst --unit min",
        ],
    )


def _clinics_files(size: int, rng: Generator) -> ExampleFiles:
    return ExampleFiles(
        clinic_tables(size, rng),
        [
            "select {0} {2} --sites {3} --unit min --move 1 --by deprived",
            "select {0} {2} --sites {3} --unit min --at-most 1 --by mode --travel bus={1} --top 3",
        ],
    )


def _suite_files(size: int, rng: Generator) -> ExampleFiles:
    files, seconds = suite(size, rng)
    return ExampleFiles(
        {
            "coverage.json": json.dumps({"meta": {"show_contexts": True}, "files": files}),
            "durations.csv": (("test", "cost"), list(seconds.items())),
        },
        [
            "select {0} --sites {1} --column request=line --budget 10",
            "solve {0} --sites {1} --column request=line",
        ],
    )


def _hub_files(size: int, rng: Generator) -> ExampleFiles:
    return ExampleFiles(
        _cover_tables(hub(size), lambda element: f"e{element + 1}"),
        [
            "run {0} --requests {1} --strategy cheapest",
            "run {0} --requests {1}",
            "compare {0} --demand all",
        ],
    )


def _tree_files(size: int, rng: Generator) -> ExampleFiles:
    return ExampleFiles(
        _cover_tables(tree(size, rng), lambda node: f"node{node}"),
        ["run {0} --requests {1} --mode paper", "solve {0} --requests {1}"],
    )


def _star_files(size: int, rng: Generator) -> ExampleFiles:
    # Every distance is listed: in the plane, neighbouring leaves could not be two spokes apart.
    family = star(size)
    problem, ids = family.problem, star_ids(size)
    pairs = [
        (ids[site], ids[client], distance, 1)
        for site in range(len(ids))
        for client, distance in enumerate(problem.distances(site).tolist())
    ]
    return ExampleFiles(
        {
            "instance.csv": (("item", "request", "distance", "cost"), pairs),
            "requests.csv": (("request",), [(ids[leaf],) for leaf in family.requests]),
        },
        [
            "run {0} --requests {1} --problem metric-fl --mode paper",
            "compare {0} --problem metric-fl --demand all --mode paper",
        ],
    )


def _cover_tables(family: Example[SetCover[int]], name: Callable[[int], str]) -> dict[str, Table]:
    cover = family.problem
    pairs = sorted(
        (item, element) for element in cover.universe() for item in cover.holders(element).tolist()
    )
    rows = [(cover.item_ids[item], name(each), int(cover.costs[item])) for item, each in pairs]
    return {
        "instance.csv": (("item", "request", "cost"), rows),
        "requests.csv": (("request",), [(name(request),) for request in family.requests]),
    }


# The largest sizes keep each file to a few million rows.
_EXAMPLES: Mapping[str, tuple[Callable[[int, Generator], ExampleFiles], int]] = {
    "town": (_town_files, 50_000),
    "stations": (_stations_files, 50_000),
    "clinics": (_clinics_files, 100_000_000),
    "suite": (_suite_files, 30_000),
    "hub": (_hub_files, 1_000_000),
    "star": (_star_files, 1_500),
    "tree": (_tree_files, MAX_DEPTH),
}
