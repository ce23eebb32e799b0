"""Imports point one way, the framework names no plugin, and plugins use only public names."""

import ast
import graphlib
import importlib
import re
from importlib.util import resolve_name

import pytest

import wideshut
from support.data import ROOT

FRAMEWORK = ROOT / "src" / "wideshut"
PLUGINS = sorted(ROOT.glob("plugins/*/wideshut_*"))
LAYERS = [
    {"_model"},
    {"_geometry"},
    {"_wrappers"},
    {"_ledger"},
    {"_engine"},
    {"_planner"},
    {"_strategies"},
    {"_optimum"},
    {"_registry"},
    {"_gis"},
    {"_tables"},
    {"_roles"},
    {"_roads"},
    {"_inputs"},
    {"_experiments", "_selection"},
    {"_plans"},
    {"_serving"},
    {"_report", "online", "testing", "travel", "timeline", "wrapping"},
    {"_cli", "__main__"},
]
# Layers below it that a layer may not use either.
KNOWS_NOTHING_OF = {
    "_engine": {"_ledger"},
    "_tables": {"_geometry", "_ledger", "_strategies", "_optimum", "_registry"},
    "_roles": {"_wrappers", "_ledger", "_strategies", "_optimum", "_registry"},
}
HEIGHT = {part: height for height, parts in enumerate(LAYERS) for part in parts}


def sources(folder, patterns=("*.py", "*.pyi", "*.py.in")):
    return sorted(path for pattern in patterns for path in folder.rglob(pattern))


def references(source, package):
    """Every dotted name that `source` imports, or reaches through a module it imports."""
    nodes = list(ast.walk(ast.parse(source)))
    found, bound = set(), {}
    for node in nodes:
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            name = alias.name
            if isinstance(node, ast.ImportFrom):
                name = f"{resolve_name('.' * node.level + (node.module or ''), package)}.{name}"
            elif alias.asname or "." not in name:
                bound[alias.asname or name] = name
            found.add(name)
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in bound:
            found.add(f"{bound[node.value.id]}.{node.attr}")
    return found


def homes():
    """The part of the framework in which each public name lives."""
    names = references((FRAMEWORK / "__init__.pyi").read_text("utf-8"), "wideshut")
    return {name.split(".")[-1]: name.split(".")[1] for name in names}


def upward(source, part, package="wideshut"):
    home = homes()
    used = {name for name in references(source, package) if name.startswith("wideshut.")}
    heights = {name: HEIGHT[home.get(name.split(".")[1], name.split(".")[1])] for name in used}
    return sorted(name for name, height in heights.items() if height > HEIGHT[part])


def private(source, own):
    def is_public(name):
        package, *rest = name.split(".")
        if package == "wideshut" and rest and rest[0] in HEIGHT and rest[0][0] != "_":
            package, rest = f"{package}.{rest[0]}", rest[1:]
        return not rest or (len(rest) == 1 and rest[0] in importlib.import_module(package).__all__)

    used = references(source, own)
    others = [name for name in used if name.startswith("wideshut") and name.split(".")[0] != own]
    return sorted(name for name in others if not is_public(name))


def package_of(path):
    return ".".join(path.parent.relative_to(FRAMEWORK.parent).parts)


@pytest.mark.parametrize("part", sorted(HEIGHT.keys() - {"__main__"}))
def test_a_layer_imports_none_above_it(part):
    paths = sources(FRAMEWORK / part, ["*.py"])
    assert paths
    found = {path.name: upward(path.read_text("utf-8"), part, package_of(path)) for path in paths}
    assert {name: imports for name, imports in found.items() if imports} == {}


def modules(package):
    """Each file of `package`, by its dotted name."""
    paths = sources(package, ["*.py"])
    names = [".".join(path.relative_to(package.parent).with_suffix("").parts) for path in paths]
    return dict(zip(names, paths, strict=True))


def circle(texts):
    """A circle of imports among these modules, also inside functions or for types, or None."""
    graph = {}
    for name, text in texts.items():
        used = references(text, name.rpartition(".")[0])
        graph[name] = {each for one in used for each in (one, one.rpartition(".")[0])} & set(texts)
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


@pytest.mark.parametrize("package", [FRAMEWORK, *PLUGINS], ids=lambda package: package.name)
def test_no_files_import_each_other_in_a_circle(package):
    assert (
        circle({name: path.read_text("utf-8") for name, path in modules(package).items()}) is None
    )


@pytest.mark.parametrize(("part", "unknown"), KNOWS_NOTHING_OF.items())
def test_a_layer_does_without_those_that_are_not_its_business(part, unknown):
    for path in sources(FRAMEWORK / part, ["*.py"]):
        used = references(path.read_text("utf-8"), package_of(path))
        parts = {name.split(".")[1] for name in used if name.startswith("wideshut.")}
        assert not parts & unknown, path.name


def test_every_part_of_the_framework_has_a_layer():
    parts = {path.relative_to(FRAMEWORK).parts[0] for path in sources(FRAMEWORK)}
    assert {part.partition(".")[0] for part in parts} - {"__init__"} == set(HEIGHT)


def test_the_framework_names_no_plugin():
    pattern = re.compile(rf"\b({'|'.join(plugin.name for plugin in PLUGINS)})\b")
    assert len(PLUGINS) >= 4
    assert [path for path in sources(FRAMEWORK) if pattern.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    "folder",
    [*PLUGINS, ROOT / "docs" / "examples", FRAMEWORK / "testing" / "templates"],
    ids=lambda folder: folder.name,
)
def test_plugins_use_only_public_names(folder):
    paths = sources(folder)
    assert paths
    found = {path.name: private(path.read_text("utf-8"), path.parent.name) for path in paths}
    assert {name: imports for name, imports in found.items() if imports} == {}


def test_the_modules_of_a_plugin_are_private():
    assert [path for folder in PLUGINS for path in sources(folder) if path.name[0] != "_"] == []


def test_the_kit_needs_neither_pytest_nor_assert():
    for path in sources(FRAMEWORK / "testing", ["*.py"]):
        source = path.read_text("utf-8")
        assert "pytest" not in references(source, "wideshut.testing")
        assert not any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(source)))


def test_these_tests_see_every_way_to_break_the_rules():
    assert "solve" in wideshut.__all__
    source = "import wideshut as ws\nfrom .._tables import table\ndef f(): return ws.solve, ws.Row"
    assert upward(source, "_ledger", "wideshut._ledger") == [
        "wideshut._tables.table",
        "wideshut.solve",
    ]
    source = "import wideshut as w\nfrom wideshut_nmfl._problem import C\nw._model, w.run"
    assert private(source, "wideshut_mine") == ["wideshut._model", "wideshut_nmfl._problem.C"]
    texts = {
        "p.a": "from p.b import x",
        "p.b": "def f():\n    from . import a",
        "p.c": "import p.a",
    }
    assert sorted(set(circle(texts))) == ["p.a", "p.b"]
