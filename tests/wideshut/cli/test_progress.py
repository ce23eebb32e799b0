import io
import sys
import time

import click
import pytest

from wideshut._cli import output


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
def test_slow_work_shows_its_stage_and_quick_work_shows_nothing(stream, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", shown := stream())
    with click.Context(click.Command("verb")):
        monkeypatch.setattr(output, "_SILENT_SECONDS", 600.0)
        with output.waiting("quick work"):
            pass
        assert shown.getvalue() == ""
        monkeypatch.setattr(output, "_SILENT_SECONDS", 0.0)
        monkeypatch.setattr(output, "_SECONDS_BETWEEN_LINES", 0.01)
        with output.waiting("slow work") as report:
            report("[bold]trials", 3, 8)
            for _ in range(3000):
                if "[bold]trials: 3 of 8" in shown.getvalue():
                    break
                time.sleep(0.01)
    assert "[bold]trials: 3 of 8" in shown.getvalue()
