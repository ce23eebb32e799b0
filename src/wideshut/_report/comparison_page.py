"""The report of a compare or a backtest."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from attrs import evolve

from wideshut._experiments import verdict
from wideshut._experiments.folding import fold
from wideshut._experiments.lengths import row_to_explain
from wideshut._experiments.results import Comparison
from wideshut._geometry.instances import Placed
from wideshut._model.errors import counted
from wideshut._report import answer
from wideshut._report.content import Exhibit, Page, PageTable, Section
from wideshut._report.costs import plot_costs
from wideshut._report.demand_map import plot_map, site_states
from wideshut._report.drawn_rows import Group, families, featured, lines_of, shortlist
from wideshut._report.item_names import places_table
from wideshut._report.periods import plot_periods
from wideshut._report.ratios import plot_ratios
from wideshut._report.sweep import plot_sweep, sweepable
from wideshut._report.tables import group_table, picks_table
from wideshut._report.timeline import TIMELINE_KEY, plot_timeline

# Past this many pairs of instance and setting, the rest get tables only.
_MOST_DRAWN = 12
_MODES = (
    "Paper mode runs a strategy as published. Lazy mode delays each purchase until the item is "
    "used. Guided mode follows a planner that forecasts demand, and falls back on the strategy "
    "when that is needed to keep a guarantee."
)
_UNPROVEN = (
    "Not every optimum is proven. Those ratios use a lower bound, so the true ratio may be "
    "smaller. If the solver ran out of time, raise --time-limit."
)
_PICK = (
    "The default strategy is recommended unless another with a guarantee is clearly cheaper. "
    "That means a saving of over 1% that is also significant in a paired t-test at 95%."
)


def comparison_page(comparison: Comparison) -> Page:
    cases, groups = families(comparison), verdict.groups(comparison.rows)
    drawn = cases[:_MOST_DRAWN]
    sections = [Section("Every case", tables=[picks_table(groups)])] * (len(groups) > len(drawn))
    is_backtest, lead = any(row.arrivals is None for row in comparison.rows), None
    for family in drawn:
        first = family[0][0]
        title = "Results" if len(cases) == 1 else f"{first.instance}: {first.setting}"
        *exhibits, on_map = _exhibits(comparison, family)
        lead = on_map if is_backtest and len(cases) == 1 else None
        shown = exhibits if lead else [*exhibits, on_map]
        sections.append(Section(title, shown))
    tables = [
        group_table(group, comparison.within, all_rows=comparison._all_rows) for group in groups
    ]
    sections.append(
        Section("All strategies" if comparison._all_rows else "Main strategies", tables=tables)
    )
    if is_backtest:
        places = [table for family in drawn for table in _places(comparison, featured(family))]
        sections.append(Section("The sites on the map", tables=places))
    cautions = []
    if failed := comparison.failed:
        cautions.append(f"{counted(len(failed), 'row')} failed. The tables give the reasons.")
    if len(cases) > len(drawn):
        cautions.append(f"Only the first {len(drawn)} cases are drawn. The tables have them all.")
    rows = comparison.rows
    cautions += [_UNPROVEN] * any(not row.optimum_proven for row in rows)
    notes = [_PICK, verdict.guarantee_key(rows)] if any(row.guarantee for row in rows) else []
    notes += [_MODES] * any(row.mode for row in rows)
    kind = "Backtest" if is_backtest else "Simulation"
    instances = {row.instance for row in rows}
    named = instances.pop() if len(instances) == 1 else counted(len(instances), "instance")
    return Page(
        subject=f"{kind} on {named}",
        headline=answer.headline(list(map(featured, cases))),
        lead=lead,
        cards=[answer.card(featured(family), comparison.within) for family in drawn],
        cautions=cautions,
        sections=sections,
        notes=[*comparison.notes, *notes],
    )


def _exhibits(comparison: Comparison, family: Sequence[Group]) -> list[Exhibit]:
    group = featured(family)
    listed = fold(group, all_rows=comparison._all_rows).rows
    few = _few(comparison, group)
    some = f" It has {len(few)} of the table's {len(listed)} rows." * (len(few) < len(listed))
    trial = verdict.trial_word(group[0])
    one = answer.yardstick(proven=group[0].optimum_proven)
    bars = " Bars are 95% intervals." if group[0].interval else ""
    sweeps = [
        Exhibit(
            f"Ratio by {words}",
            f"All other parameters are held fixed.{bars}",
            partial(plot_sweep, comparison, parameter, rows=_to_sweep(group, few, parameter)),
        )
        for parameter, words in sweepable(comparison).items()
    ]
    return [
        Exhibit(
            "What was hired, and when",
            f"In the last {trial}. {TIMELINE_KEY}",
            partial(plot_timeline, comparison, rows=[*filter(None, [row_to_explain(group)])]),
        ),
        Exhibit(
            "Cost against the optimum",
            f"Further left is cheaper, and 1 is {one}.{bars} The recommended name is in blue.",
            partial(plot_ratios, comparison, rows=listed),
        ),
        Exhibit(
            "Cost as requests arrive",
            f"In the last {trial}. A line starts above 0 if items were bought early.{some}",
            partial(plot_costs, comparison, rows=few),
        ),
        Exhibit(
            f"Ratio by {trial}",
            f"Each {trial} starts with nothing bought. Its cost is divided by {one}.{some}",
            partial(plot_periods, comparison, rows=few),
        ),
        *sweeps,
        Exhibit(
            "Demand, and the sites opened",
            f"In the last {trial}. Rings mark the sites chosen in hindsight.",
            partial(plot_map, comparison, rows=few[:1]),
        ),
    ]


def _few(comparison: Comparison, group: Group) -> Group:
    return lines_of(fold(group, all_rows=comparison._all_rows).rows, shortlist(group))


def _places(comparison: Comparison, group: Group) -> list[PageTable]:
    """The table of the group's map, if it has one."""
    return [
        evolve(
            places_table(last.instance, site_states(last)),
            title=f"{verdict.heading(row)}, in the last {verdict.trial_word(row)}",
        )
        for row in _few(comparison, group)[:1]
        if (last := comparison._last_runs.get(row)) and isinstance(last.instance, Placed)
    ]


def _to_sweep(group: Group, few: Group, parameter: str) -> Group:
    """A strategy's own option may belong to none of the `few` rows."""
    having = [row for row in group if parameter in row.options]
    return few if len(having) in (0, len(group)) else list(dict.fromkeys([*having, *few]))
