"""How a stranger's loader is called."""

from pathlib import Path

import pytest

import wideshut as ws
from support.files import no_stray_warnings
from wideshut_set_cover import SetCoverLoader

pytestmark = no_stray_warnings


def with_loader(loader):
    extended = ws.Registry.installed()
    extended.add("problem", "mine", loader)
    return extended


def test_a_loader_that_takes_only_a_path_is_told_so():
    class Mine(SetCoverLoader):
        def load(self, source):
            return super().load(source)

    with pytest.raises(ws.PluginError, match="options"):
        with_loader(Mine)


def test_a_loader_that_drops_the_options_cannot_read_the_wrong_column(write):
    class Mine(SetCoverLoader):
        def load(self, source, /, *, options=None):
            return super().load(Path(source))

    options = ws.ReadOptions(columns={"cost": "fee"})
    file = write("a.csv", "item,request,cost,fee ⏎ A,u,1,2")
    with pytest.raises(ws.PluginError, match="must pass `options` on"):
        ws.load_instance(file, "mine", options=options, registry=with_loader(Mine))


def test_a_loader_is_handed_a_plain_path_and_the_options_and_is_not_probed(write):
    calls = []

    class Mine:
        roles, formats = ("request", "weight"), ("mine",)

        def objection(self, source, /, *, options=None):
            calls.append((type(source), source.name, options.format))

        def load(self, source, /, *, options=None):
            self.objection(source, options=options)
            return next(SetCoverLoader().examples())

    options = ws.ReadOptions(format="mine")
    instance = ws.load_instance(write("a", "1 1"), options=options, registry=with_loader(Mine))
    assert calls == [(type(Path()), "a", "mine")] * 2
    assert list(ws.read_requests(instance, write("r.csv", "request,weight ⏎ u,2"))) == ["u"]
