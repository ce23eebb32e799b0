from wideshut._cli.output import show
from wideshut._tables.printing import text_table


def test_a_crowded_table_keeps_short_words_whole_and_breaks_long_ones(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    headers = ["strategy", *[">number"] * 8, "guarantee"]
    show(text_table(headers, [["learn-or-cover-weighted", *"12345678", "4.38·O(log mn)"]]))
    assert {"learn-or-cover-weighted", "guarantee", "4.38·O(log"} <= {
        *capsys.readouterr().out.split()
    }
    show(text_table(["test", ">seconds"], [["z" * 200, "1"]]))
    shown = capsys.readouterr().out
    assert (shown.count("z"), max(map(len, shown.splitlines()))) == (200, 80)
