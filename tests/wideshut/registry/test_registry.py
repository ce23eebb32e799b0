import pickle
import warnings

import pytest

import wideshut as ws
from support.toy import Algorithm, Cover, CoverInstance, Loader, hooks

PLUGIN = """
import wideshut as ws
from support.toy import Algorithm

class Mine(Algorithm):
    rank = {rank}

@ws.hookimpl
def wideshut_algorithms():
    return {{"mine": Mine}}
"""


def names(registry, kind="algorithm"):
    return [entry.name for entry in registry.entries(kind)]


class NeedsAnOption(Algorithm):
    def __init__(self, eagerness):
        pass


class NeedsEdges(Cover):
    def __init__(self, edges):
        pass


class Stumbles(Algorithm):
    def __init__(self):
        raise RuntimeError("no licence")


class ObjectsWithAdvice(Algorithm):
    def objection(self, problem, advice):
        return None


class SettingAsAMethod(ws.Prophet):
    def setting(self):
        return "prophet"


@pytest.mark.parametrize(
    ("offer", "words"),
    [
        ({"reductoins": {}}, "no such hook. Did you mean 'wideshut_reductions'?"),
        ({"strategies": [ws.Cheapest]}, "must return {name: class}, not a list"),
        ({"strategies": None}, "must return {name: class}, not None"),
        ({"strategies": {"x": ws.Cheapest()}}, "register the class, not 'Cheapest' objects"),
        ({"strategies": {"x": Algorithm}}, "takes (problem, advice)"),
        ({"strategies": {"cheapest": ws.Cheapest}}, "already taken by plugin 'wideshut'"),
        ({"strategies": {"a:b": ws.Cheapest}}, "a name is text without"),
        ({"problems": {"x": NeedsEdges}}, "not a ProblemLoader: it lacks objection, load"),
        ({"problems": {"x": CoverInstance}}, "not a ProblemLoader"),
        ({"reductions": {"x": SettingAsAMethod}}, "an attribute or a property, not a method"),
        ({"algorithms": {"x": NeedsAnOption}}, "eagerness has none"),
        (
            {"algorithms": {"x": ObjectsWithAdvice}},
            "objection must be a method that takes (problem)",
        ),
        ({"algorithms": {"x": Stumbles}}, "RuntimeError: no licence (test_registry.py, line"),
    ],
)
def test_a_fault_names_its_owner_and_spares_the_rest(offer, words):
    registry = ws.Registry()
    plugin = hooks(**offer | {"algorithms": offer.get("algorithms", {}) | {"good": Algorithm}})
    with pytest.warns(ws.WideshutWarning, match="stranger") as caught:
        registry.register(plugin, "stranger")
    (fault,) = registry.faults
    assert (fault.owner, len(caught)) == ("stranger", 1)
    assert words in fault.message
    assert names(registry) == ["cheapest", "good"]
    assert registry.entry("strategy", "cheapest").owner == "wideshut"


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("import wideshut ⏎ import no_such_module", "'no_such_module' (bad.py, line 2)"),
        ("def f(:", "SyntaxError"),
        ("import sys ⏎ sys.exit(3)", "SystemExit: 3"),
        ("x = 1", "no function marked with @wideshut.hookimpl"),
        ("def wideshut_problems(): return {}", "wideshut_problems: it is not marked"),
        ("def wideshut_problem(): return {}", "Did you mean 'wideshut_problems'"),
        ("import wideshut ⏎ @wideshut.hookimpl ⏎ def wideshut_problems(x): 1", "declared"),
        ("import wideshut ⏎ @wideshut.hookimpl ⏎ def wideshut_problems(): 1 / 0", "bad.py, line 3"),
    ],
)
def test_a_broken_file_is_contained(write, source, words):
    registry = ws.Registry()
    with pytest.warns(ws.WideshutWarning):
        registry.register_file(write("bad.py", source))
    registry.register_file(write("good.py", PLUGIN.format(rank=100)))
    assert [words in fault.message for fault in registry.faults] == [True], registry.faults
    assert "mine" in names(registry)
    with pytest.raises(ws.InputError, match="could not be loaded: plugin 'bad"):
        registry.create("problem", "bad")


def test_a_missing_file_is_bad_input(write):
    with pytest.raises(ws.InputError, match="no such plugin file"):
        ws.Registry().register_file("absent.py")


def test_an_edited_file_is_run_afresh_and_its_rank_counts(write):
    for rank, order in [(200, ["cheapest", "mine"]), (1, ["mine", "cheapest"])]:
        registry = ws.Registry()
        registry.register_file(write("mine.py", PLUGIN.format(rank=rank)))
        assert names(registry) == order


def test_a_file_given_twice_counts_once_and_its_classes_pickle(write):
    registry = ws.Registry()
    for _ in range(2):
        registry.register_file(write("json.py", PLUGIN.format(rank=3)))
    assert not registry.faults
    assert pickle.loads(pickle.dumps(registry.create("algorithm", "mine"))).rank == 3


def test_a_package_loads_through_its_init_file(write, tmp_path):
    (tmp_path / "pack").mkdir()
    write("pack/__init__.py", "from ._hooks import wideshut_algorithms")
    for rank in (7, 18):
        write("pack/_hooks.py", PLUGIN.format(rank=rank))
        registry = ws.Registry()
        registry.register_file("pack/__init__.py")
        entry = registry.entry("algorithm", "mine")
        assert (entry.owner, entry.rank) == ("pack/__init__.py", rank)


def test_what_a_plugin_prints_stays_out_of_the_results(write, capsys):
    ws.Registry().register_file(write("loud.py", "print('hello')" + PLUGIN.format(rank=1)))
    assert capsys.readouterr() == ("", "hello\n")


def test_a_class_of_hooks_registers_as_its_objects_do():
    class Mine:
        @ws.hookimpl
        def wideshut_problems(self):
            return {"toy": Loader}

    registry = ws.Registry()
    registry.register(Mine)
    assert registry.entry("problem", "toy").owner == "Mine"


def test_add_replaces_only_what_add_put_there():
    registry = ws.Registry()
    registry.add("algorithm", "mine", Algorithm)
    registry.add("algorithm", "mine", ws.CheapestRule)
    assert registry.create("algorithm", "mine") == ws.CheapestRule()
    with pytest.raises(ws.PluginError, match="'cheapest': the name is already taken"):
        registry.add("algorithm", "cheapest", Algorithm)
    with pytest.raises(ws.InputError, match="no kind 'algorithms'"):
        registry.add("algorithms", "mine", Algorithm)


def test_warnings_as_errors_record_a_fault_once():
    registry = ws.Registry()
    with warnings.catch_warnings(action="error"), pytest.raises(ws.WideshutWarning):
        registry.register(hooks(algorithms={"x": Stumbles}))
    assert len(registry.faults) == 1


def test_a_wrong_name_gets_the_nearest_right_one():
    with pytest.raises(ws.InputError, match="Did you mean 'two-stage'"):
        ws.Registry().create("reduction", "twostage")
