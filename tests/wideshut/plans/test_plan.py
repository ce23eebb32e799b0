import base64
import gzip
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas
import polars
import pytest

import wideshut as ws
from support.serving import answer, cover_history, cover_plan, draw_rows, write_cover
from wideshut._plans.plan_file import read_document, write_document
from wideshut_set_cover import SetCover, SetCoverLoader

SITES = {"site": ["P", "007", "é"], "lat": [48.0, 48.1, 48.2], "lon": [11.0, 11.5, 200.0]}
CALLS = {"lat": [48.0, 48.1, 48.01, 48.2], "lon": [11.0, 11.5, 11.0, 200.0]}
# One site for each call, whatever the planner would decide.
NEAREST = {"problem": "metric-fl:cost=1", "algorithm": "cheapest", "mode": "lazy"}


def decisions(plan, rows):
    with ws.LiveRun(plan) as live:
        return answer(live, *rows, {"command": "new-period"}, *rows, {"command": "status"})


@pytest.mark.parametrize(
    "choices",
    [{"seed": 2**70, "owned": [3]}, {"markup": 2.0}, {"fraction": 0.3}, {"strategy": "planner"}],
    ids=str,
)
def test_a_saved_plan_needs_no_other_file(choices, tmp_path):
    plan = cover_plan(tmp_path, **choices)
    (tmp_path / "cover.csv").unlink()
    loaded = ws.load_plan(tmp_path / "plan.json")
    assert loaded.to_dict() == plan.to_dict()
    assert loaded.universal_map().rows() == plan.universal_map().rows()
    assert decisions(loaded, draw_rows(0, 20)) == decisions(plan, draw_rows(0, 20))
    loaded.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "plan.json").read_bytes()


@pytest.mark.parametrize("frame", [pandas.DataFrame, polars.DataFrame])
def test_a_plan_from_frames_can_be_saved(frame, tmp_path):
    plan = ws.make_plan(frame(SITES), frame(CALLS), **NEAREST)
    plan.save(tmp_path / "plan.json")
    loaded = ws.load_plan(tmp_path / "plan.json")
    assert loaded.to_frame().equals(plan.to_frame())
    assert dict(loaded.to_frame()["item", "share"].rows()) == {"P": 0.5, "007": 0.25, "é": 0.25}


def test_a_packed_instance_can_be_saved(tmp_path):
    packed = tmp_path / "cover.csv.gz"
    packed.write_bytes(gzip.compress(write_cover(tmp_path).read_bytes()))
    plan = ws.make_plan(packed)
    plan.save(tmp_path / "plan.json")
    assert ws.load_plan(tmp_path / "plan.json").instance.item_ids == plan.instance.item_ids


def reopened(source, problem, folder, **keywords):
    plan = ws.make_plan(source, problem=problem, strategy="cheapest", **keywords)
    plan.save(folder / "plan.json")
    return plan, ws.load_plan(folder / "plan.json", registry=keywords.get("registry"))


def test_a_table_is_stored_as_it_was_parsed(write, tmp_path, monkeypatch):
    text = "Depots ⏎ site;;request;km;Price;km2;km2 ⏎ '=é;;u;1,250;1.000,5;; ⏎ B;;v;0,5;2;;"
    source = write("pairs.csv", text.replace(" ⏎ ", "\r\n").encode("cp1252"))
    options = ws.ReadOptions(columns={"distance": "km"})
    plan, _ = reopened(source, "nmfl", tmp_path, options=options)
    with monkeypatch.context() as patch:
        for rule in ("_inputs.source.read_sheet", "_roles.columns.assign_roles"):
            patch.setattr(f"wideshut.{rule}", None)
        loaded = ws.load_plan(tmp_path / "plan.json")
    assert list(loaded.instance.item_ids) == ["=é", "B"]
    assert loaded.instance.problem.costs.tolist() == [1000.5, 2]
    served = decisions(loaded, [{"request": "u"}])
    assert served == decisions(plan, [{"request": "u"}]) and served[0]["service_cost"] == 1.25
    _, again = reopened(loaded.instance, None, tmp_path)
    assert decisions(again, [{"request": "u"}]) == served


@pytest.mark.parametrize(
    "travel", ["zone,A,B,note ⏎ u,5,20,secret", "site,zone,km,note ⏎ A,u,5,secret ⏎ B,u,20,"]
)
def test_a_plan_holds_only_the_columns_that_were_read(write, tmp_path, travel):
    sites = write("s.csv", "site,cost,phone,kind ⏎ A,3,secret,a ⏎ B,4,secret,a ⏎ secret,1,,b")
    options = ws.ReadOptions(where="kind=a")
    _, loaded = reopened(write("t.csv", travel), "nmfl", tmp_path, sites=sites, options=options)
    assert ws.solve(loaded.instance).cost == 3 + 5
    stored = read_document(tmp_path / "plan.json")["instance"]
    assert "text" not in stored
    for table in stored["tables"].values():
        assert "secret" not in polars.read_parquet(base64.b64decode(table["parquet"])).write_csv()


class Peeking(SetCoverLoader):
    """Reads the table, and the file itself as well."""

    def load(self, source, /, **given):
        assert source.read_bytes().startswith(b"item")
        return super().load(source, **given)


@pytest.mark.parametrize(
    ("text", "problem"), [("1 2 ⏎ 3 4 ⏎ 2 1 2", "set-cover"), ("item,request ⏎ 1,u ⏎ 2,u", "peek")]
)
def test_the_file_is_stored_where_a_table_would_not_do(text, problem, write, tmp_path):
    registry = ws.Registry.installed()
    registry.add("problem", "peek", Peeking)
    _, loaded = reopened(write("sets.txt", text), problem, tmp_path, registry=registry)
    assert list(loaded.instance.item_ids) == ["1", "2"]


def test_geojson_puts_longitude_first():
    plan = ws.make_plan(polars.DataFrame(SITES), polars.DataFrame(CALLS), **NEAREST)
    features = plan.to_geojson()["features"]
    places = {each["properties"]["item"]: each["geometry"]["coordinates"] for each in features}
    assert places == {"P": [11.0, 48.0], "007": [11.5, 48.1], "é": [-160.0, 48.2]}


def test_a_problem_built_in_python_is_not_saved(tmp_path):
    plan = ws.make_plan(SetCover.from_sets({"A": ["u"]}), [["u"]])
    with pytest.raises(ws.InputError, match="built in Python"):
        plan.save(tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())


def test_history_must_be_runs():
    with pytest.raises(ws.InputError, match="list of past runs"):
        ws.make_plan(SetCover.from_sets({"A": ["u"]}), ["u", "u"])


def test_the_expected_cost_comes_from_runs_that_the_plan_has_not_seen(tmp_path):
    plan = cover_plan(tmp_path, markup=3.0)
    problem, history = plan.instance.problem, cover_history(plan.instance)
    costs = []
    for position in (2, 3):
        setup = ws.choose(problem, history[:position], markup=3.0)
        costs.append(ws.run(problem, setup.strategy, history[position], advice=setup.advice).cost)
    early = problem.costs[list(plan.upfront)].sum()
    assert plan.expected_cost == pytest.approx(early + np.mean([cost.online for cost in costs]))
    assert "latest 2 past runs" in plan.expected_cost_method


@pytest.mark.parametrize("lengths", [(1, 1, 1, 1, 0, 0, 1), (1, 0, 0, 0), (0, 0, 1, 1, 0)])
def test_closed_days_do_not_lower_the_expected_cost(lengths):
    plan = ws.make_plan(SetCover.from_sets({"A": ["u"]}, [7]), [["u"] * n for n in lengths])
    assert plan.expected_cost == 7
    assert "passed over" in plan.expected_cost_method


@pytest.mark.parametrize(("days", "cost", "firm"), [(40, 5, "mid"), (42, 25, "top")])
def test_a_day_of_the_week_is_rehearsed_on_days_like_it(days, cost, firm):
    tiers = SetCover.from_sets({"mid": ["usual"], "top": ["rush"]}, [5, 25])
    history = [["rush"] * 3 if day % 7 < 5 else ["usual"] * 3 for day in range(days)]
    told = []
    plan = ws.make_plan(tiers, history, progress=lambda *stage: told.append(stage))
    assert plan.expected_cost == cost
    assert "cycle of 7" in plan.expected_cost_method
    assert plan.to_dict()["firmness"][firm] == 1
    assert ("trying other seeds", 1, 2) in told


def test_an_estimate_with_nothing_held_out_says_so(tmp_path):
    instance = ws.load_instance(write_cover(tmp_path))
    assert "too low" in ws.make_plan(instance, cover_history(instance, 1)).expected_cost_method
    assert ws.make_plan(instance).expected_cost is None


def test_a_long_run_is_thinned_and_its_service_scaled_up(write):
    instance = ws.load_instance(write("i.csv", "item,request,distance ⏎ A,u,2"), "nmfl:cost=5")
    run = [instance.parse({"request": "u"})] * 50_000
    plan = ws.make_plan(instance, [run], strategy="cheapest")
    assert plan.expected_cost == pytest.approx(5 + 2 * 50_000)
    assert "20,000 requests" in plan.expected_cost_method


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plan_opens_after_an_editor_has_laid_it_out_again(encoding, tmp_path):
    plan, path = cover_plan(tmp_path), tmp_path / "plan.json"
    text = json.dumps(json.loads(path.read_text()), indent=4, sort_keys=True)
    path.write_text(re.sub(r"\.0(,?)$", r"\1", text, flags=re.M), encoding, newline="\r\n")
    assert ws.load_plan(path).to_dict() == plan.to_dict()


def test_a_plan_opens_with_its_whole_numbers_written_as_floats(tmp_path):
    plan, path = cover_plan(tmp_path, samples=2, mode="lazy"), tmp_path / "plan.json"
    path.write_text(json.dumps(json.loads(path.read_text(), parse_int=float)))
    assert decisions(ws.load_plan(path), draw_rows(0, 9)) == decisions(plan, draw_rows(0, 9))


SPOILT = {
    "newer": (
        lambda text: text.replace(b'"format": 3', b'"format": 4'),
        "format 4, which is newer",
    ),
    "edited": (lambda text: text.replace(b'"seed": "0"', b'"seed": "1"'), "damaged"),
    "cut short": (lambda text: text[:-200], "damaged"),
    "empty": (lambda text: b"", "not a wideshut plan"),
    "other json": (lambda text: b'{"format": 1, "rows": []}', "not a wideshut plan"),
    "list": (lambda text: b"[]", "not a wideshut plan"),
    "nested": (lambda text: b"[" * 100_000, "not a wideshut plan"),
    "pickle": (pickle.dumps, "damaged|not a wideshut plan"),
}


@pytest.mark.parametrize("how", SPOILT)
def test_a_spoilt_plan_is_refused_by_name(how, tmp_path):
    cover_plan(tmp_path, mode="lazy")
    path, (spoil, reason) = tmp_path / "plan.json", SPOILT[how]
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(ws.InputError, match=f"plan.json: .*({reason})"):
        ws.load_plan(path)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda stored: stored["items"]["prices"].reverse(), "read differently: its items"),
        (lambda stored: stored["items"]["ids"].reverse(), r"its items .* Use wideshut \d+\.\d+"),
        (lambda stored: stored["history"]["rows"].append({}), "read differently: its history"),
        (lambda stored: stored.pop("choice"), "damaged"),
        (lambda stored: stored.pop("id"), "damaged"),
    ],
)
def test_an_instance_that_reads_differently_is_noticed(change, reason, tmp_path):
    cover_plan(tmp_path, mode="lazy")
    stored = read_document(tmp_path / "plan.json")
    change(stored)
    write_document(tmp_path / "plan.json", stored)
    with pytest.raises(ws.InputError, match=reason):
        ws.load_plan(tmp_path / "plan.json")


def test_the_file_name_in_a_plan_is_never_a_path(tmp_path):
    cover_plan(tmp_path, mode="lazy")
    stored = read_document(tmp_path / "plan.json")
    stored["instance"]["file"] = str(tmp_path / "elsewhere.csv")
    write_document(tmp_path / "plan.json", stored)
    ws.load_plan(tmp_path / "plan.json")
    assert not Path(stored["instance"]["file"]).exists()


def test_a_free_item_in_use_is_listed_as_owned():
    cover = SetCover.from_sets({"depot": ["u"], "new": ["v"], "idle": ["w"]}, [0, 3, 0])
    items = ws.make_plan(cover, [["u", "u", "u", "v"]] * 2).to_dict()["items"]
    assert [(each["item"], each["when"], each["share"]) for each in items] == [
        ("depot", "owned", 0.75),
        ("new", "when needed", 0.25),
    ]
