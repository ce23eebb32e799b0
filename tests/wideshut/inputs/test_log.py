import csv
import re
import warnings
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import wideshut as ws
from support.files import load, no_stray_warnings, workbook
from support.times import MOMENTS, TIME_SPELLINGS

pytestmark = no_stray_warnings

MONDAY = datetime(2024, 1, 1)


@pytest.fixture(scope="module")
def line():
    """An instance that serves any point, so that x can number the rows."""
    return load(pl.DataFrame({"x": [0], "y": [0]}), "metric-fl:cost=1")


def log_of(instance, times, period, **options):
    frame = pl.DataFrame({"time": times, "x": range(len(times)), "y": [0] * len(times)})
    return ws.read_log(instance, frame, period=period, options=ws.ReadOptions(**options))


def filled(log):
    runs = zip(log.labels, log.runs(), strict=True)
    return {label: [x for x, _ in run] for label, run in runs if run}


def every(step, count, start=MONDAY):
    return [start + number * step for number in range(count)]


BY_HOUR = {"2024-03-02 00:00": [1], "2024-03-02 12:00": [2], "2024-03-14 13:00": [0]}


def twelve_silent_days():
    return pytest.warns(ws.WideshutWarning, match="288 hours in a row have no requests")


@pytest.mark.parametrize("pattern", TIME_SPELLINGS)
def test_usual_spellings_of_times(line, pattern):
    texts = [moment.strftime(pattern) for moment in MOMENTS]
    with twelve_silent_days():
        assert filled(log_of(line, texts, "hour")) == BY_HOUR


@pytest.mark.parametrize(
    "times",
    [
        MOMENTS,
        pl.Series(MOMENTS).dt.replace_time_zone("Asia/Tokyo"),
        [(moment - datetime(1970, 1, 1)).total_seconds() for moment in MOMENTS],
        [(moment - datetime(1970, 1, 1)).total_seconds() * 1000 for moment in MOMENTS],
        [(moment - datetime(1970, 1, 1)) // timedelta(microseconds=1) for moment in MOMENTS],
        pl.Series(MOMENTS).dt.epoch("ns"),
        ["March 14th, 2024 1:05 p.m.", "2nd Mar 2024 12:30 a. m.", "2024-03-02 @ 12:00"],
        [(moment - datetime(1899, 12, 30)) / timedelta(days=1) for moment in MOMENTS],
        ["3/14/2024 1:05 pm", " 2024-03-02T00:30", "2 March 2024 12:00:00.5"],
        ["2024-03-14T08:05-05:00", "2024-03-02T00:30Z", "2024-03-02T12:00Z"],
    ],
)
def test_times_as_values_numbers_and_mixtures(line, times):
    with twelve_silent_days():
        assert filled(log_of(line, times, "hour")) == BY_HOUR


def test_summer_and_winter_times_stay_on_their_own_clocks(line):
    times = ["2024-03-14T13:05+02:00", "2024-03-02T00:30+01:00", "2024-03-02T12:00+01:00"]
    with pytest.warns(ws.WideshutWarning, match="287 hours in a row"):  # the clocks skipped one
        assert filled(log_of(line, times, "hour")) == BY_HOUR


def test_times_from_pandas_a_workbook_and_two_columns(line, write):
    rows = [(moment, x, 0) for x, moment in enumerate(MOMENTS)]
    apart = [(moment.date(), moment.time(), x, y) for moment, x, y in rows]
    frame = pd.DataFrame(rows, columns=["when", "x", "y"])
    for source in (
        frame,
        frame.assign(when=frame["when"].dt.tz_localize("UTC")).set_index("when"),
        write("a.xlsx", workbook([("Created", "x", "y"), *rows])),
        write("b.xlsx", workbook([("Date", "Time", "x", "y"), *apart])),
        pd.DataFrame(apart, columns=["Date", "Time", "x", "y"]),
    ):
        with twelve_silent_days():
            assert filled(ws.read_log(line, source, period="hour")) == BY_HOUR


def test_day_or_month_first_is_settled_by_a_date_or_by_the_flag(line):
    texts = ["01/02/2024", "02/02/2024"]
    with pytest.raises(ws.InputError, match=r"row 1: .*--time-format '%d/%m/%Y' or"):
        log_of(line, texts, "day")
    assert log_of(line, texts, "day", time_format="%d/%m/%Y").labels[0] == "2024-02-01"
    assert log_of(line, [*texts, "13/02/2024"], "day").labels[0] == "2024-02-01"
    assert log_of(line, [*texts, "01/13/2024"], "day").labels[0] == "2024-01-02"
    with pytest.raises(ws.InputError, match=r"row 2: .* month first, but .* row 1 has the day"):
        log_of(line, ["13/01/2024", "01/13/2024"], "day")


def test_a_month_may_be_sept(line):
    assert log_of(line, ["30 Sept 2024", "Sept. 29, 2024", "28 September 2024"], "day").labels == (
        "2024-09-28",
        "2024-09-29",
        "2024-09-30",
    )


def test_a_short_year_that_may_be_first_is_not_taken_for_the_day(line):
    texts = [None, "24-03-11 10:00", "24-03-12 10:00"]
    with pytest.raises(ws.InputError, match=r"row 2: .* year first or last.*'%y-%m-%d %H:%M'"):
        log_of(line, texts, "day")
    assert log_of(line, texts[1:], "day", time_format="%y-%m-%d %H:%M").labels[0] == "2024-03-11"
    assert log_of(line, ["31-12-23", "01-01-24"], "day").labels == ("2023-12-31", "2024-01-01")


def test_dates_alone_are_not_cut_by_hour(line):
    with pytest.raises(ws.InputError, match="no time of day"):
        log_of(line, ["2024-01-01", "2024-01-02"], "hour")


@pytest.mark.parametrize("row", ["#VALUE!,1,0", "0000-00-00,1,0", "2024-01-01,#DIV/0!,0"])
def test_what_programs_write_for_no_value_is_a_gap(line, write, row):
    write("a.csv", f"time,x,y ⏎ 2024-01-01,0,0 ⏎ {row}")
    with pytest.warns(ws.WideshutWarning, match="skipped 1 row with no place or time, on line 3"):
        assert ws.read_log(line, "a.csv", period="day").runs() == [[(0, 0)]]


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        ("soon", {}, "row 2: 'soon' in 'time' is not a date.*--time-format"),
        ("2024-02-30", {}, "row 2: '2024-02-30'"),
        ("2024-01-02 10:00", {"time_format": "%Y-%m-%d"}, "row 2: .* does not fit --time-format"),
    ],
)
def test_a_wrong_time_is_named(line, second, options, message):
    with pytest.raises(ws.InputError, match=message):
        log_of(line, ["2024-01-01", second], "day", **options)


@pytest.mark.parametrize("copies", [1, 20])
def test_repeated_times_read_as_single_ones_do(line, copies):
    with pytest.warns(ws.WideshutWarning, match=r"no place or time.* row 2"):
        log = log_of(line, ["1/14/2024", None, "2024-01-13", "NA"] * copies, "day")
    rows = range(0, 4 * copies, 4)
    assert filled(log) == {"2024-01-13": [row + 2 for row in rows], "2024-01-14": list(rows)}
    with pytest.raises(ws.InputError, match=f"row {2 * copies + 1}: 'soon'"):
        log_of(line, [*["1/14/2024", None] * copies, "soon"], "day")
    with pytest.raises(ws.InputError, match="only rows with no place or time"):
        log_of(line, pl.Series([None] * copies, dtype=pl.String), "day")


def test_two_columns_of_dates_need_a_choice(line, write):
    write("a.csv", "opened,closed,x,y ⏎ 2024-01-01,2024-02-02,0,0")
    with pytest.raises(ws.InputError, match=r"'opened', 'closed'.*--column time=NAME"):
        ws.read_log(line, "a.csv", period="day")
    options = ws.ReadOptions(columns={"time": "closed"})
    assert ws.read_log(line, "a.csv", period="day", options=options).labels == ("2024-02-02",)


def test_a_period_column_keeps_first_appearance(line, write):
    log = ws.read_log(line, write("h.csv", "period,x,y ⏎ b,0,0 ⏎ a,1,0 ⏎ b,2,0"))
    assert list(filled(log).items()) == [("b", [0, 2]), ("a", [1])]
    assert log.position("a") == 1


@pytest.mark.parametrize(
    "labels", [("2023-12-31", "2024-01-01"), ("2024-09", "2024-10"), ("2023-W52", "2024-W01")]
)
def test_periods_named_by_date_are_sorted(line, labels):
    log = ws.read_log(line, pl.DataFrame({"period": labels[::-1], "x": [1, 2], "y": 0}))
    assert list(filled(log).items()) == [(labels[0], [2]), (labels[1], [1])]


def test_numbered_periods_go_by_number_and_may_wrap_round(line, write):
    assert (
        ws.read_log(line, write("h.csv", "period,x,y ⏎ 9,0,0 ⏎ 11,0,0 ⏎ 10,0,0")).labels[1] == "10"
    )
    log = ws.read_log(line, write("h.csv", "period,x,y ⏎ 52,0,0 ⏎ 1,0,0"))
    assert log.labels == ("52", "1")


def test_with_no_period_history_is_one_run(line, write):
    assert ws.read_log(line, write("h.csv", "x,y ⏎ 0,0 ⏎ 1,0")).runs() == [[(0, 0), (1, 0)]]
    with pytest.warns(ws.WideshutWarning, match=r"one run.*--period"):
        assert len(log_of(line, MOMENTS, None)) == 1


def test_order_is_by_time_and_stable_and_an_empty_period_is_an_empty_run(line):
    log = log_of(line, ["2024-01-03", "2024-01-01", "2024-01-03", "2024-01-01"], "day")
    assert log.runs() == [[(1, 0), (3, 0)], [], [(0, 0), (2, 0)]]
    assert log.runs(-1) == log.runs(2, 9) == [[(0, 0), (2, 0)]]
    assert log.position("2024-01-02 17:00") == 1
    with pytest.raises(ws.InputError, match="from 2024-01-01 to 2024-01-03"):
        log.position("2024-02-01")


HOUR, DAY = timedelta(hours=1), timedelta(days=1)
WORKDAYS = [day for day in every(DAY, 21) if day.weekday() < 5]
OFFICE_HOURS = [moment for moment in every(HOUR / 4, 96 * 3) if 9 <= moment.hour < 17]


@pytest.mark.parametrize(
    ("times", "period", "first", "count"),
    [
        (every(DAY, 14), "week", "2024-01-01", 2),
        (WORKDAYS, "week", "2024-01-01", 3),
        (every(DAY, 60), "month", "2024-01", 2),
        (OFFICE_HOURS, "day", "2024-01-01", 3),
        ([*every(HOUR / 60, 1440 * 3)[:-18]], "day", "2024-01-01", 3),
        ([MONDAY + 20 * HOUR, MONDAY + 36 * HOUR, MONDAY + 50 * HOUR], "day", "2024-01-01", 3),
    ],
)
def test_whole_periods_are_kept(line, times, period, first, count):
    log = log_of(line, times, period)
    assert (log.labels[0], len(log), sum(map(len, log.runs()))) == (first, count, len(times))


@pytest.mark.parametrize(
    ("times", "period", "left_out", "labels"),
    [
        (every(DAY, 16), "week", "week of 2024-01-15", ("2024-01-01", "2024-01-08")),
        (WORKDAYS[1:], "week", "week of 2024-01-01", ("2024-01-08", "2024-01-15")),
        (every(DAY, 70)[5:], "month", "2024-01 and the month of 2024-03", ("2024-02",)),
        (every(HOUR, 60), "day", "day of 2024-01-03", ("2024-01-01", "2024-01-02")),
        (every(HOUR / 60, 150)[20:], "hour", "00:00 and .*02:00", ("2024-01-01 01:00",)),
    ],
)
def test_a_partly_covered_period_is_left_out(line, times, period, left_out, labels):
    with pytest.warns(ws.WideshutWarning, match=f"left out .*{left_out}"):
        log = log_of(line, times, period)
    assert log.labels == labels
    for label, rows in filled(log).items():
        assert times[int(rows[0])].isoformat(" ").startswith(label)


def test_leaving_out_never_leaves_nothing(line):
    with pytest.warns(ws.WideshutWarning, match=r"only part of .* no whole one"):
        assert len(log_of(line, every(DAY, 9)[3:], "week")) == 2


@pytest.mark.parametrize("stray", [datetime(1970, 1, 1), datetime(9999, 12, 31)])
def test_a_stray_date_is_left_out(line, stray):
    with pytest.warns(ws.WideshutWarning, match=f"1 row dated far .* row 49: {stray.date()}"):
        assert len(log_of(line, [*every(HOUR, 48), stray], "hour")) == 48


def test_countless_empty_periods_are_refused(line):
    with pytest.raises(ws.InputError, match=r"hours in a row .* row 1 and row 2"):
        log_of(line, [datetime(1900, 1, 1), MONDAY], "hour")


def test_rows_are_parsed_only_for_the_periods_asked_for(write):
    instance = load(write("i.csv", "item,request ⏎ A,u"))
    log = ws.read_log(instance, write("h.csv", "period,request ⏎ 1,u ⏎ 2,old ⏎ 3,gone ⏎ 3,u"))
    assert log.runs(0, 1) == [["u"]]
    with pytest.warns(ws.WideshutWarning, match=r"skipped 2 rows .* line 3: .*'old'") as caught:
        assert log.runs() == [["u"], [], ["u"]]
    assert len(caught) == 1
    with pytest.raises(ws.Unservable, match="line 4"):
        log.runs(2, unservable="fail")


@pytest.mark.parametrize(
    ("name", "first", "days", "point"),
    [
        ("montgomery_ems.csv", "2015-12-11", 257, (40.2, -75.3)),
        ("chicago_assaults.csv.gz", "2010-01-01", 3652, (41.8, -87.7)),
        ("uber_nyc_april_2014.csv.zip", "2014-04-01", 30, (40.7, -74.0)),
    ],
)
def test_the_real_logs_load_with_no_flags(data, name, first, days, point):
    instance = load(pl.DataFrame({"lat": [point[0]], "lon": [point[1]]}), "metric-fl:cost=1")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*covers only in part")
        warnings.filterwarnings("ignore", ".*line 32918: 30.334,-95.596 is")  # a call in Texas
        log = ws.read_log(instance, data / "logs" / name, period="day")
    assert (log.labels[0], len(log)) == (first, days)
    assert np.median(log.runs(5, 6)[0], axis=0) == pytest.approx(point, abs=0.2)


def test_days_of_a_real_log_agree_with_a_plain_count(data):
    path = data / "logs" / "montgomery_ems.csv"
    with path.open(newline="") as file:
        counts = Counter(row["timeStamp"][:10] for row in csv.DictReader(file))
    instance = load(data / "logs" / "montgomery_sites.csv", "metric-fl:cost=1")
    with pytest.warns(ws.WideshutWarning, match=re.escape("2015-12-10 and the day of 2016-08-24")):
        log = ws.read_log(instance, path, period="day")
    assert list(map(len, log.runs(-20))) == [counts[label] for label in log.labels[-20:]]


SPLIT = [("2024-03-14", "13:05:00"), ("2024-03-02", "12:00:00"), ("2024-03-02", "00:30:00")]
IN_TIME_ORDER = {"2024-03-02": [2, 1], "2024-03-14": [0]}


def split_log(instance, date, clock, *, dummy="", columns=None, **others):
    dates, clocks = zip(*SPLIT, strict=True)
    cells = {date: dates, clock: [dummy + each for each in clocks], "x": range(3), "y": [0] * 3}
    options = ws.ReadOptions(columns=columns or {})
    log = ws.read_log(instance, pl.DataFrame(others | cells), period="day", options=options)
    options.check_columns_used(log)
    return filled(log)


@pytest.mark.parametrize("dummy", ["", "1899-12-30 ", "1900-01-01T", "12/30/1899 "])
@pytest.mark.parametrize(
    "names",
    [("Date", "Time"), ("call_date", "call_time"), ("FROM_DT", "FROM_TM"), ("Datum", "Uhrzeit")],
)
def test_a_time_of_day_joins_the_date_that_it_is_named_after(line, names, dummy):
    waits = ["00:01:00", "00:02:00", "00:03:00"]
    assert split_log(line, *names, dummy=dummy, wait=waits) == IN_TIME_ORDER


def test_a_time_of_day_of_another_name_is_pointed_out_and_can_be_chosen(line):
    with pytest.warns(ws.WideshutWarning, match="no time of day.*--column time=received"):
        assert split_log(line, "date", "received")["2024-03-02"] == [1, 2]
    assert split_log(line, "date", "received", columns={"time": "received"}) == IN_TIME_ORDER
    both, born = {"time": "received", "Date": "on"}, ["1950-01-01"] * 3
    assert split_log(line, "on", "received", columns=both, born=born) == IN_TIME_ORDER


def test_the_times_of_a_single_day_keep_their_own_date(line):
    times = ["2024-03-02 12:00", "2024-03-02 00:30"]
    frame = pl.DataFrame({"time": times, "born": ["1950-01-01", "1960-01-01"], "x": [0, 1], "y": 0})
    assert filled(ws.read_log(line, frame, period="day")) == {"2024-03-02": [1, 0]}


def test_a_date_and_hour_in_digits_is_not_taken_for_unix_seconds(line):
    texts = ["2025030323", "2025030400"]
    assert log_of(line, texts, "hour").labels == ("2025-03-03 23:00", "2025-03-04 00:00")


@pytest.mark.parametrize("left", ["13/03/2024 10:00", "03/13/2024 10:00"])
def test_dates_that_a_spreadsheet_half_converted_are_refused(line, left):
    texts = ["2024-03-03 10:00:00", "2024-04-03 10:00:00", left]
    with pytest.raises(ws.InputError, match=r"row 1: .* day and month swapped"):
        log_of(line, texts, "day")
    assert len(log_of(line, ["2024-03-14 10:00:00", *texts], "day")) == 32


@pytest.mark.parametrize(
    ("date", "clocks", "options"),
    [
        ("2024-03-14T00:00:00.000", "15:00 09:00 10:00", {}),
        ("04/03/2024", "15:00 09:00 10:00", {"time_format": "%d/%m/%Y"}),
        ("04/03/2024", "15:00 09:00 10:00", {"time_format": "%d/%m/%Y %H:%M"}),
        ("2024-03-14", "1500 0900 1000", {"time_format": "%Y-%m-%d %H%M"}),
        ("14.03.2024", "15.00 09.00 10.00", {"time_format": "%d.%m.%Y %H.%M"}),
        ("2024-03-14", "1500 900 1000", {}),
        ("2024-03-14", "150000 90000 100000", {}),
        ("2024-03-14", "15 9 10", {}),
        ("2024-03-14", "15.00 09:00 10:00", {}),
        ("2024-03-14", "3:00p.m. 9am 10:00AM", {}),
        ("2024-03-14", "0.625 0.375 0.4166667", {}),
        ("45365", "15:00 09:00 10:00", {}),
        ("20240314", "1500 0900 1000", {"columns": {"date": "date", "time": "time"}}),
    ],
)
def test_a_time_of_day_is_used_however_it_is_written(line, date, clocks, options):
    frame = pl.DataFrame({"date": date, "time": clocks.split(), "x": range(3), "y": 0})
    log = ws.read_log(line, frame, period="hour", options=ws.ReadOptions(**options))
    assert {at[-5:]: run for at, run in filled(log).items()} == {
        "09:00": [1],
        "10:00": [2],
        "15:00": [0],
    }


def test_a_spreadsheets_day_numbers_are_found_by_their_time_of_day(line, write):
    write("a.csv", "call_date,call_time,x,y ⏎ 45365,15:00,0,0 ⏎ 45365,09:00,1,0")
    assert filled(ws.read_log(line, "a.csv", period="day")) == {"2024-03-14": [1, 0]}


def test_am_and_pm_may_have_a_column_of_their_own(line, write):
    write("a.csv", "date,time,half,x,y ⏎ 2024-03-14,3:00,PM,0,0 ⏎ 2024-03-14,9:00,a.m.,1,0")
    assert filled(ws.read_log(line, "a.csv", period="day")) == {"2024-03-14": [1, 0]}


@pytest.mark.parametrize("at", [0, 2])
def test_a_bad_time_of_day_is_named_wherever_it_stands(line, at):
    clocks = ["15:00", "09:00", "10:00"]
    clocks[at] = "??"
    frame = pl.DataFrame({"date": "2024-03-14", "time": clocks, "x": range(3), "y": 0})
    with pytest.raises(ws.InputError, match=rf"row {at + 1}: '\?\?' in 'time' is not"):
        ws.read_log(line, frame, period="day")


def test_a_time_column_of_something_else_is_pointed_out(line):
    frame = pl.DataFrame({"date": "2024-03-14", "time": [75.0, 12.5], "x": range(2), "y": 0})
    with pytest.warns(ws.WideshutWarning, match="no time of day.*If 'time' has it"):
        assert filled(ws.read_log(line, frame, period="day")) == {"2024-03-14": [0, 1]}


def test_dates_that_name_months_cover_them(line):
    assert len(log_of(line, ["2024-01-01", "2024-02-01", "2024-03-01"], "month")) == 3


def test_the_dates_of_git_are_read(line):
    texts = ["Thu Mar 14 10:00:00 2024 +0100", "Fri Mar 1 23:30:00 2024 +0100"]
    assert filled(log_of(line, texts, "day")) == {"2024-03-01": [1], "2024-03-14": [0]}


@pytest.mark.parametrize(
    "cells",
    [
        {"period": ["c3", "b2"], "date": ["2024-03-15", "2024-03-14"]},
        {"period": ["03/15/2024", "03/14/2024"]},
    ],
)
def test_periods_with_the_newest_first_are_put_in_order(line, cells):
    frame = pl.DataFrame(cells | {"x": [0, 1], "y": 0})
    assert ws.read_log(line, frame).runs() == [[(1, 0)], [(0, 0)]]
    assert ws.read_log(line, frame.reverse()).runs() == [[(1, 0)], [(0, 0)]]
