from wideshut.testing import check


def test_it_passes_the_conformance_kit() -> None:
    report = check("wideshut-steiner")
    assert report.ok, report
