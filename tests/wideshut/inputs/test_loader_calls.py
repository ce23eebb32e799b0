"""How loaders are called. Those in first_release/ are copies from that release: never edit them."""

from pathlib import Path
from string import Template

import polars as pl
import pytest

import wideshut as ws
from support.files import no_stray_warnings
from wideshut_set_cover import SetCoverLoader

pytestmark = no_stray_warnings

RELEASED = Path(__file__).with_name("first_release")
# For each problem: its columns by role, a request, and that request's least cost.
CASES = {
    "parking": ({"permit": ["day", "week"], "days": [1, 7], "cost": [2, 9]}, "3", 2),
    "steiner": ({"from": ["r", "a"], "to": ["a", "b"], "cost": [2, 3]}, "b", 5),
    "tiers": ({"tier": ["low", "high"], "level": [1, 4], "cost": [2, 7]}, "4", 7),
}


@pytest.fixture(scope="module")
def registry(tmp_path_factory):
    tiers = tmp_path_factory.mktemp("released") / "tiers.py"
    tiers.write_text(Template((RELEASED / "problem.py.in").read_text()).substitute(name="tiers"))
    return ws.Registry.installed([RELEASED / "parking.py", RELEASED / "steiner/__init__.py", tiers])


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_a_released_loader_gets_columns_frames_and_plans(registry, tmp_path, name, as_frame):
    columns, request, cost = CASES[name]
    source = pl.DataFrame({f"c{at}": cells for at, cells in enumerate(columns.values())})
    if not as_frame:
        source.write_csv(tmp_path / "a.csv")
        source = tmp_path / "a.csv"
    options = ws.ReadOptions(columns={role: f"c{at}" for at, role in enumerate(columns)})
    instance = ws.load_instance(source, options=options, registry=registry)
    options.check_columns_used()
    assert instance.problem_name == name
    ws.make_plan(instance, strategy="cheapest", registry=registry).save(tmp_path / "plan.json")
    (tmp_path / "a.csv").unlink(missing_ok=True)
    with ws.LiveRun(ws.load_plan(tmp_path / "plan.json", registry=registry)) as live:
        assert instance.problem.costs[list(live.serve({"request": request}).use)].sum() == cost


def test_a_released_loader_gets_the_format(registry, write):
    write("a.csv", "tier;level;cost ⏎ low;1;1.500")
    for mark, cost in ("point", 1.5), ("comma", 1500):
        options = ws.ReadOptions(format=f"decimal-{mark}")
        instance = ws.load_instance("a.csv", options=options, registry=registry)
        assert instance.problem.costs.tolist() == [cost]


def with_loader(loader):
    extended = ws.Registry.installed()
    extended.add("problem", "mine", loader)
    return extended


def test_a_released_subclass_keeps_its_own_formats(write):
    class Mine(SetCoverLoader):
        def load(self, source):
            assert ws.read_numbers(source).format == "mine"
            return super().load(source.with_name("b.csv"))

    write("b.csv", "item,request ⏎ A,u")
    options, extended = ws.ReadOptions(format="mine"), with_loader(Mine)
    instance = ws.load_instance(write("a", "1 1"), "mine", options=options, registry=extended)
    assert instance.item_ids == ("A",)


def test_a_loader_is_handed_a_plain_path_and_the_options_and_is_not_probed(write):
    calls = []

    class Mine:
        roles, formats = ("request", "weight"), ("mine",)

        def objection(self, source, /, *, options=None):
            calls.append((type(source), source.name, options))

        def load(self, source, /, *, options=None):
            self.objection(source, options=options)
            return next(SetCoverLoader().examples())

    options = ws.ReadOptions(format="mine")
    instance = ws.load_instance(write("a", "1 1"), options=options, registry=with_loader(Mine))
    assert calls == [(type(Path()), "a", options)] * 2
    assert list(ws.read_requests(instance, write("r.csv", "request,weight ⏎ u,2"))) == ["u"]


def test_an_instance_parses_only_what_the_user_wrote(write):
    rows = []

    class Noting(ws.ListedInstance):
        def parse(self, row):
            rows.append(dict(row.data) if hasattr(row, "data") else row)
            return super().parse(row)

    cover = next(SetCoverLoader().examples())
    instance = Noting(cover.problem, cover.item_ids, {"u": "u"})
    with pytest.warns(ws.WideshutWarning, match="'need' is not used"):
        ws.read_requests(instance, write("r.csv", "request,need ⏎ u,2"))
    assert rows and all(row == {"request": "u", "need": "2"} for row in rows)
