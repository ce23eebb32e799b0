"""For the authors of plugins: the conformance kit, and a package to start from.

    def test_it_conforms():
        report = wideshut.testing.check("my-problem")
        assert report.ok, report

The kit needs no test framework: whatever it finds is a value in the `Report`.
"""

from wideshut.testing._check import check
from wideshut.testing._report import Finding, Report
from wideshut.testing._scaffold import new_plugin

__all__ = ["Finding", "Report", "check", "new_plugin"]
