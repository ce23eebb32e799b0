import io
import itertools
import math
import subprocess
import sys
import warnings

import matplotlib
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import wideshut as ws
from support.reports import (
    CORNERS,
    ODD_IDS,
    Broken,
    backtested,
    key,
    located,
    near,
    plain_run,
    registry_with,
    simulated,
    texts,
)
from wideshut._report.lettering import wrapped

PLOTS = ["plot_ratios", "plot_costs", "plot_periods", "plot_sweep", "plot_map"]


def row_of(comparison, **wanted):
    return next(r for r in comparison.rows if all(getattr(r, k) == v for k, v in wanted.items()))


def test_ratios_show_every_row_of_the_group_with_most_history():
    rows = [row for row in backtested().rows if row.samples == 2]
    (axes,) = ws.plot_ratios(backtested()).axes
    marks = [line for line in axes.lines if len(line.get_xdata()) == 1]
    drawn = [(mark.get_xdata()[0], mark.get_markerfacecolor() != "white") for mark in marks]
    assert sorted(drawn) == sorted((row.ratio, row.guarantee is not None) for row in rows)
    assert {row.interval for row in rows} <= {tuple(line.get_xdata()) for line in axes.lines}


def test_each_setting_gets_a_panel_and_rows_choose_among_them():
    comparison = simulated(setting="all")
    assert len(ws.plot_ratios(comparison).axes) == 4
    assert len(ws.plot_ratios(comparison, rows=iter(comparison.rows[:2])).axes) == 2


def test_costs_of_a_run_add_up_beside_the_optimum():
    # Open site 0 for 4 and travel 1, travel 3, then open site 1 for 4. Hindsight does the same.
    figure = ws.plot_costs(plain_run(located(), [(0.0, 1.0), (3.0, 0.0), (40.0, 0.0)]))
    curve, optimum = figure.axes[0].lines
    assert curve.get_xydata().tolist() == [[0, 0], [1, 5], [2, 8], [3, 12]]
    assert list(optimum.get_ydata()) == [12, 12]


def test_an_unproven_optimum_is_a_range():
    result = plain_run(located(), [(0.0, 1.0)])
    figure = ws.plot_costs(result, optimum=ws.Solution("time-limit", 5.0, 3.0, (0,)))
    assert key(figure) == ["this run: 5", "optimum: between 3 and 5"]


def test_a_solver_that_is_behind_the_run_does_not_set_the_scale():
    result = plain_run(located(), [(0.0, 1.0)])
    figure = ws.plot_costs(result, optimum=ws.Solution("time-limit", 900.0, 3.0, (3,)))
    assert key(figure) == ["this run: 5", "optimum: at least 3"]
    assert 5 < figure.axes[0].get_ylim()[1] < 6


def test_a_single_row_still_has_room_for_its_name():
    figure = ws.plot_ratios(simulated())
    figure.draw_without_rendering()
    (name,) = figure.axes[0].get_yticklabels()
    assert figure.axes[0].get_window_extent().height > name.get_window_extent().height


def test_a_long_title_breaks_between_its_clauses():
    figure = ws.plot_costs(simulated(name="a file name.csv", arrivals=60))
    assert figure.subfigs[0].get_suptitle().splitlines()[1:] == ["trial 2"]


def test_lines_can_be_told_apart_without_their_colours():
    *lines, _optimum = ws.plot_costs(backtested()).axes[0].lines
    assert len(lines) > 2
    assert len({line.get_marker() for line in lines}) == len(lines)
    assert len({line.get_color() for line in lines}) == len(lines)


def test_what_a_run_owned_must_be_given_again():
    result = plain_run(located(), [(0.0, 1.0)], owned=[0])
    assert key(ws.plot_costs(result, owned=[0]))[-1] == "optimum in hindsight: 1"
    with pytest.raises(ws.InputError, match="owned"):
        ws.plot_costs(result)


def test_periods_and_sweeps_follow_the_rows_asked_for():
    comparison = backtested()
    one, two = (row_of(comparison, mode="paper", samples=samples) for samples in (1, 2))
    by_period = [t.cost.total / t.optimum for t in comparison.trials if t.row == two]
    line = ws.plot_periods(comparison, rows=[two]).axes[0].lines[0]
    assert list(line.get_ydata()) == pytest.approx(by_period)
    (axes,) = ws.plot_sweep(comparison, "samples", rows=[two]).axes
    assert [one.ratio, two.ratio] in [list(line.get_ydata()) for line in axes.lines]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["1", "2"]


def test_two_swept_parameters_get_a_panel_each():
    figure = ws.plot_sweep(simulated(markup=(3, 2), samples=(1, 2)))
    assert [axes.get_xlabel() for axes in figure.axes] == ["past runs", "markup λ"]


def test_an_empty_period_leaves_a_gap():
    days = [near(CORNERS, 5), [], near(CORNERS, 5)]
    figure = ws.plot_periods(ws.backtest(located(), days, strategy="cheapest"))
    assert list(map(math.isnan, figure.axes[0].lines[0].get_ydata())) == [False, True, False]


def test_a_year_of_periods_has_labels_that_do_not_touch():
    days = [near(CORNERS, 1, seed=day) for day in range(120)]
    figure = ws.plot_periods(ws.backtest(located(), days, count=120, strategy="cheapest"))
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert len(boxes) > 2
    assert not any(left.overlaps(right) for left, right in itertools.pairwise(boxes))


@pytest.mark.parametrize(
    ("plot", "message"),
    [
        (lambda: ws.plot_periods(simulated()), "only a backtest"),
        (lambda: ws.plot_sweep(simulated()), "no sweep"),
        (lambda: ws.plot_sweep(backtested(), "markup"), "several values of markup"),
        (lambda: ws.plot_sweep(backtested(), "seed"), "must be one of"),
        (lambda: ws.plot_ratios(plain_run(located(), [0])), "compare or a backtest"),
        (lambda: ws.plot_ratios(simulated(), rows=backtested().rows), "own rows"),
        (lambda: ws.plot_costs(simulated(), rows=[]), "own rows"),
        (
            lambda: ws.plot_costs(simulated(strategy="bad", registry=registry_with(bad=Broken))),
            "every row failed",
        ),
    ],
)
def test_a_plot_that_does_not_apply_says_why(plot, message):
    with pytest.raises(ws.InputError, match=message):
        plot()


@pytest.mark.parametrize("name", PLOTS)
def test_users_text_is_as_typed_and_nothing_global_changes(name):
    settings = dict(matplotlib.rcParams)
    figure = getattr(ws, name)(backtested())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        if matplotlib.__version_info__ < (3, 11):
            warnings.filterwarnings("ignore", "Glyph")
        with matplotlib.rc_context({"svg.fonttype": "none"}):
            figure.savefig(svg := io.StringIO(), format="svg")
    assert all(any(each in text for text in texts(figure)) for each in ODD_IDS)
    assert "$x^2$ Łódź _under 東京" in svg.getvalue()
    assert "<!-- " not in svg.getvalue(), "text was set as mathematics"
    assert dict(matplotlib.rcParams) == settings


def test_a_legend_keeps_a_name_that_starts_with_an_underscore():
    from wideshut._report import canvas

    def draw(axes, label):
        canvas.add_legend(axes, [(axes.plot([1])[0], label)])

    assert key(canvas.figure_of(["_mine"], draw, 2)) == ["_mine"]


def test_pyplot_is_never_imported(tmp_path):
    script = (
        "import sys, wideshut as ws, wideshut_metric_fl as fl\n"
        "result = ws.run(fl.PointLocation(ws.Sites([(0, 0)]), [1]), ws.Cheapest(), [0])\n"
        "ws.write_report(result, sys.argv[1])\n"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "r.html"]).returncode == 0


def test_a_name_is_broken_at_a_hyphen_only_if_it_fits_no_line():
    assert wrapped("learn-or-cover-weighted", 22) == "learn-or-cover-\nweighted"
    assert wrapped("prophet × learn-or-cover", 22) == "prophet ×\nlearn-or-cover"


@pytest.mark.parametrize(
    "name", ["ratios", "costs", "periods", "sweep", "map", "network", "frontier", "loads"]
)
def test_a_plot_draws_on_the_axes_that_it_is_given_and_on_nothing_else(name):
    result = backtested()
    if name in ("network", "frontier", "loads"):
        result = ws.select(located(ids=ODD_IDS), near(CORNERS, 20), at_most=5, frontier=True)
    plot, figure = getattr(ws, f"plot_{name}"), Figure(figsize=(10, 6))
    other, axes = figure.subplots(1, 2)
    theirs = axes.text(0, 0, "$x$")
    assert plot(result, ax=axes) is figure
    figure.draw_without_rendering()
    own = plot(result).axes[0]
    assert axes.has_data() and len(axes.get_children()) >= len(own.get_children())
    assert not (other.has_data() or figure.texts or figure.legends or figure.subfigs)
    assert figure.get_size_inches().tolist() == [10, 6] and theirs.get_parse_math()
    typed = [text for text in axes.findobj(Text) if "$x^2$" in text.get_text()]
    assert not any(text.get_parse_math() for text in typed if text.get_visible())


def test_a_plot_of_several_panels_takes_as_many_axes():
    comparison, axes = simulated(setting=["prophet", "two-stage"]), Figure().subplots(1, 2)
    ws.plot_ratios(comparison, ax=axes)
    assert ["prophet" in each.get_title() for each in axes] == [True, False]
    with pytest.raises(ws.InputError, match="2 panels, so ax"):
        ws.plot_ratios(comparison, ax=axes[0])
    with pytest.raises(ws.InputError, match="ax must be"):
        ws.plot_ratios(comparison, ax=Figure())
