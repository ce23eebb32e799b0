import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import wideshut as ws
from wideshut.testing import check, new_plugin

KINDS = ("problem", "algorithm", "reduction")


def registered(folder):
    registry = ws.Registry.installed()
    (init,) = folder.glob("src/*/__init__.py")
    registry.register_file(init)
    return registry


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_passes_the_kit_and_compares(tmp_path, kind):
    folder = new_plugin(tmp_path / "my-plugin", kind)
    registry = registered(folder)
    report = check("my-plugin", registry=registry)
    assert report.ok, report
    assert {finding.subject for finding in report.findings} == {f"{kind} my-plugin"}
    if kind == "problem":
        instance = ws.load_instance(folder / "example.csv", registry=registry)
        assert (instance.problem_name, ws.solve(instance).cost) == ("my-plugin", 16)
    else:
        instance = next(iter(registry.create("problem", "set-cover").examples()))
        flags = {kind: "my-plugin", "mode": "paper", "trials": 2}
        rows = ws.compare(instance, registry=registry, **flags).rows
        assert "my-plugin" in {getattr(row, kind) for row in rows}


def test_they_pass_ruff_even_with_the_longest_name(tmp_path):
    folders = [new_plugin(tmp_path / f"{kind}-".ljust(40, "x"), kind) for kind in KINDS]
    for verb in (["check", "--select", "B,E,F,I,UP,W"], ["format", "--check"]):
        command = [sys.executable, "-m", "ruff", *verb, "--no-cache", *folders]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("name", "module"),
    [
        ("two-words", "wideshut_two_words"),
        ("two_words", "wideshut_two_words"),
        ("class", "wideshut_class"),
        ("json", "wideshut_json"),
        ("3d", "wideshut_3d"),
        ("MyRule", "wideshut_myrule"),
        ("wideshut-ferry", "wideshut_ferry"),
    ],
)
def test_an_awkward_name_registers_as_typed(tmp_path, name, module):
    folder = new_plugin(tmp_path / name, "reduction")
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    assert project["entry-points"] == {"wideshut": {name: module}}
    assert project["dependencies"] == []
    assert (folder / "src" / module / "py.typed").is_file()
    assert registered(folder).entry("reduction", name).name == name


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("my plugin", "such as 'my-plugin'"),
        ("a:b=1", "such as 'a-b-1'"),
        ("café", "ASCII"),
        ("trailing-", "such as 'trailing'"),
        ("x" * 41, "up to 40"),
        ("", "cannot name a package"),
        ("all", "is kept for"),
        ("prophet", "the plugin 'wideshut' has the reduction 'prophet'"),
        ("Set_Cover", "is taken"),
        ("baselines", "is taken"),
        ("examples", "is taken"),
        ("wideshut", "is taken"),
        ("absent/mine", "the folder 'absent' does not exist"),
    ],
)
def test_a_name_that_cannot_work_is_refused(cli, write, name, words):
    result = cli("new-plugin", name)
    assert (result.exit_code, list(Path().iterdir())) == (2, [])
    assert words in result.stderr


def test_only_an_empty_folder_is_written_into(cli, write):
    Path("mine").mkdir()
    assert "wideshut check mine" in cli("new-plugin", "mine").stdout
    write("mine/README.md", "edited")
    for name in ("mine", write("file", "text")):
        result = cli("new-plugin", name, "--kind", "algorithm")
        assert (result.exit_code, "exists already" in result.stderr) == (2, True)
    assert Path("mine/README.md").read_text() == "edited\n"


def test_a_failed_write_leaves_nothing(tmp_path, monkeypatch):
    write_text = Path.write_text

    def until_the_disk_is_full(path, text, **options):
        if path.name == "README.md":
            raise OSError(28, "No space left on device")
        return write_text(path, text, **options)

    monkeypatch.setattr(Path, "write_text", until_the_disk_is_full)
    with pytest.raises(OSError, match="No space"):
        new_plugin(tmp_path / "mine")
    assert list(tmp_path.iterdir()) == []
