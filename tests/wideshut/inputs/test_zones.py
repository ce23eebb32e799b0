import io
import warnings
from collections import Counter
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from zoneinfo import ZoneInfo, reset_tzpath

import pandas as pd
import polars as pl
import pytest

import wideshut as ws
from support.files import load, no_stray_warnings
from wideshut._inputs.periods import Calendar
from wideshut._inputs.times import read_time
from wideshut._serving.clock import period_label, period_number
from wideshut._tables.zones import zone_named

pytestmark = no_stray_warnings

NEW_YORK = "America/New_York"
HOUR = timedelta(hours=1)
PARTS = {"year": 2024, "month": 3, "day": 4, "hour": [930, 905, 859]}
CHANGES = [datetime(2024, 3, 9, 5, tzinfo=UTC), datetime(2024, 11, 2, 4, tzinfo=UTC)]


@pytest.fixture(scope="module")
def line():
    return load(pl.DataFrame({"x": [0], "y": [0]}), "metric-fl:cost=1")


def rows_by_period(line, cells, period, **options):
    frame = pd.DataFrame(cells if isinstance(cells, dict) else {"time": cells})
    frame = frame.assign(x=range(len(frame)), y=0)
    log = ws.read_log(line, frame, period=period, options=ws.ReadOptions(**options))
    return {at: [int(x) for x, _ in run] for at, run in zip(log.labels, log.runs(), strict=True)}


def calls(start, zone=NEW_YORK):
    """Three in every real hour of the three days from `start`."""
    every = (start + timedelta(minutes=20 * number) for number in range(3 * 73))
    local = [moment.astimezone(ZoneInfo(zone)) for moment in every]
    return [moment for moment in local if (moment.date() - local[0].date()).days < 3]


WRITTEN = {
    "offsets": (datetime.isoformat, {}),
    "pandas": (pd.Timestamp, {}),
    "offset last": ("%d/%m/%Y %H:%M%z", {"time_format": "%d/%m/%Y %H:%M%z"}),
    "offset first": ("%z %d-%m-%Y %H:%M", {"time_format": "%z %d-%m-%Y %H:%M"}),
    "offset inside": ("%H:%M %z %d-%m-%Y", {"time_format": "%H:%M %z %d-%m-%Y"}),
    "unix": (datetime.timestamp, {"timezone": NEW_YORK}),
    "utc": (
        lambda moment: f"{moment.astimezone(UTC):%Y-%m-%dT%H:%MZ}",
        {"timezone": NEW_YORK, "time_format": "%Y-%m-%dT%H:%MZ"},
    ),
    "names": ("%Y-%m-%d %H:%M %Z", {"timezone": NEW_YORK}),
    "browser": ("%a %b %d %Y %H:%M:%S GMT%z (Eastern Time)", {}),
    "short offset": (lambda at: f"{at:%Y-%m-%d %H:%M} GMT{at.utcoffset() // HOUR}", {}),
    "local": ("%Y-%m-%d %H:%M", {"timezone": NEW_YORK.lower()}),
}


@pytest.mark.parametrize("start", CHANGES, ids=["spring", "autumn"])
@pytest.mark.parametrize("form", WRITTEN)
def test_periods_are_right_across_daylight_saving(line, start, form):
    how, options = WRITTEN[form]
    moments = calls(start)
    cells = [moment.strftime(how) if isinstance(how, str) else how(moment) for moment in moments]
    hours = rows_by_period(line, cells, "hour", **options)
    assert list(hours.values()) == [[at, at + 1, at + 2] for at in range(0, len(cells), 3)]
    assert [label[:16] for label in hours] == [f"{at:%Y-%m-%d %H:%M}" for at in moments[::3]]
    days = rows_by_period(line, cells, "day", **options)
    assert {day: len(rows) for day, rows in days.items()} == Counter(
        f"{moment:%Y-%m-%d}" for moment in moments
    )
    assert [row for rows in days.values() for row in rows] == list(range(len(cells)))


@pytest.mark.parametrize("zone", [NEW_YORK, "Asia/Kolkata"])
@pytest.mark.parametrize("period", ["hour", "day"])
def test_one_time_is_in_the_period_that_a_log_puts_it_in(line, zone, period):
    warnings.filterwarnings("ignore", ".*only in part")
    texts = [moment.isoformat() for moment in calls(CHANGES[1])]
    periods = rows_by_period(line, texts, period, timezone=zone)
    options, numbers, cycle = ws.ReadOptions(timezone=zone), [], Calendar(period)
    for label, rows in periods.items():
        unix = str(datetime.fromisoformat(texts[rows[0]]).timestamp())
        moments = [read_time(text, options) for text in (unix, *(texts[r] for r in rows))]
        (found,) = {(period_number(at, cycle), period_label(at, cycle, None)) for at in moments}
        assert label == found[1]
        numbers.append(found[0])
    assert numbers == list(range(numbers[0], numbers[0] + len(periods)))


def test_the_zones_of_the_system_do_not_override_those_of_tzdata(tmp_path):
    (tmp_path / "Asia").mkdir()
    (tmp_path / "Asia/Tokyo").write_bytes(files("tzdata").joinpath("zoneinfo/UTC").read_bytes())
    reset_tzpath([tmp_path])
    ZoneInfo.clear_cache(only_keys=["Asia/Tokyo"])
    try:
        zone = zone_named.__wrapped__("Asia/Tokyo")
    finally:
        reset_tzpath()
    assert zone.utcoffset(datetime(2024, 1, 1)) == 9 * HOUR


@pytest.mark.parametrize("options", [{}, {"time_format": "%Y-%m-%d %H:%M%z"}])
@pytest.mark.parametrize("west", ["21:00-08:00", "23:00-06:00"])
def test_times_from_several_places_are_put_on_one_clock(line, options, west):
    texts = ["2024-03-14 " + at for at in (west, "23:00-05:00", "22:00-05:00")]
    days = rows_by_period(line, [*texts, "2024-03-15 09:00-05:00"], "day", **options)
    assert days == {"2024-03-14": [2, 1], "2024-03-15": [0, 3]}


@pytest.mark.parametrize("times", [[1710385200], ["2024-03-14T03:00Z"]])
def test_days_in_utc_are_pointed_out(line, times):
    with pytest.warns(ws.WideshutWarning, match="days are cut in UTC.* --timezone"):
        assert list(rows_by_period(line, times, "day")) == ["2024-03-14"]
    assert list(rows_by_period(line, times, "day", timezone="-03:30")) == ["2024-03-13"]
    assert list(rows_by_period(line, times, "day", timezone="UTC")) == ["2024-03-14"]


@pytest.mark.parametrize("options", [{}, {"time_format": "%F %R %Z"}])
def test_a_zone_name_is_read_on_its_own_clock_and_on_no_other(line, options):
    with pytest.raises(ws.InputError, match=r"row 1: .*'PST'.* --timezone"):
        rows_by_period(line, ["2024-01-14 23:00 PST"], "day", timezone=NEW_YORK, **options)
    days = rows_by_period(line, ["2024-01-14 23:00 PST"], "day", **options)
    assert days == {"2024-01-14": [0]}


@pytest.mark.parametrize(
    ("time", "message"), [("2024-03-10 02:30", "skipped this"), ("2024-11-03 01:30", "came twice")]
)
def test_a_local_time_that_is_in_doubt_gets_a_warning(line, time, message):
    with pytest.warns(ws.WideshutWarning, match=f"row 1: .*{message}"):
        rows_by_period(line, [time], "hour", timezone=NEW_YORK)


def test_an_unknown_zone_is_refused():
    with pytest.raises(ws.InputError, match="Did you mean 'Europe/Paris'"):
        ws.ReadOptions(timezone="Paris")


@pytest.mark.parametrize("zone", ["+05:30", "Asia/Kolkata"])
def test_parquet_keeps_its_zone(line, write, zone):
    times = pd.to_datetime(["2024-03-14 20:00Z"]).tz_convert(zone)
    pd.DataFrame({"time": times, "x": 0, "y": 0}).to_parquet(saved := io.BytesIO())
    write("a.parquet", saved.getvalue())
    assert ws.read_log(line, "a.parquet", period="hour").labels == ("2024-03-15 01:00",)
    options = ws.ReadOptions(timezone="UTC")
    assert ws.read_log(line, "a.parquet", period="day", options=options).labels == ("2024-03-14",)


@pytest.mark.parametrize(
    ("every", "period", "longer"),
    [("MS", "week", "month"), ("ME", "day", "month"), ("W", "day", "week")],
)
def test_periods_finer_than_the_dates_get_a_warning(line, every, period, longer):
    dates = pd.date_range("2024-01-01", periods=6, freq=every)
    with pytest.warns(ws.WideshutWarning, match=f"every {period} is empty. Give --period {longer}"):
        rows_by_period(line, dates, period)
    assert all(rows_by_period(line, dates, longer).values())


@pytest.mark.parametrize(
    ("cells", "columns"),
    [
        ({"YEAR": 2024, "MONTH": 3, "DAY": 4, "HOUR": [9, 9, 8], "MINUTE": [30, 5, 59]}, {}),
        ({"Day": 4, "Month": "March", "Year": "2024.0", "Time": ["9:30", "9:05", "8:59"]}, {}),
        (
            {"born_year": 1950, "call_year": 2024, "call_month": 3, "call_day": 4}
            | {"call_hour": [930, 905, 859]},
            {},
        ),
        ({"yr": 24, "mo": 3, "dy": 4, "hr": [930, 905, 859]}, {}),
        ({f"{part}_of_call": cells for part, cells in PARTS.items()}, {}),
        (PARTS | {"day": "Monday", "date": 4}, {}),
        (
            {"a": 2024, "b": 3, "c": 4, "d": ["9:30", "9:05", "8:59"]},
            {"year": "a", "month": "b", "day": "c", "hour": "d"},
        ),
    ],
)
def test_a_date_may_be_in_several_columns(line, cells, columns):
    hours = rows_by_period(line, cells, "hour", columns=columns)
    assert hours == {"2024-03-04 08:00": [2], "2024-03-04 09:00": [1, 0]}


def test_a_wrong_date_in_several_columns_is_named(line):
    with pytest.raises(ws.InputError, match="row 2: '2024-2-30' in 'day' is not a date"):
        rows_by_period(line, {"year": 2024, "month": 2, "day": [29, 30]}, "day")


def test_a_year_and_a_month_name_a_month(line):
    months = {"2024-03": [0], "2024-04": [1]}
    assert rows_by_period(line, list(months), "month") == months
    with pytest.raises(ws.InputError, match="--column day=NAME"):
        rows_by_period(line, {"year": 2024, "month": 3, "dzien": [4, 5]}, "day")


@pytest.mark.parametrize(
    "cells",
    [
        {"time": ["2024-03-14 20:00 America/Los_Angeles", "2024-03-15 05:00 Europe/Paris"]},
        {"Time (UTC)": ["2024-03-15 03:00", "2024-03-15 04:00"]},
        {"createdUtc": ["2024-03-15 03:00", "2024-03-15 04:00"]},
    ],
)
def test_a_zone_may_be_named_in_full_or_in_the_header(line, cells):
    hours = rows_by_period(line, cells, "hour", timezone=NEW_YORK)
    assert hours == {"2024-03-14 23:00": [0], "2024-03-15 00:00": [1]}


@pytest.mark.parametrize("name", ["MSK", "(PST)", "Pacific Standard Time", "Mars/Olympus"])
def test_one_zone_name_for_all_times_needs_no_offset(line, name):
    assert rows_by_period(line, [f"2024-03-14 23:00 {name}"], "day") == {"2024-03-14": [0]}


def test_a_column_of_zones_is_asked_about_if_it_would_matter(line):
    times = {"time": ["2024-03-14 23:00", "2024-03-15 01:00"]}
    rows_by_period(line, times | {"Time zone": "EST"}, "day")
    with pytest.raises(ws.InputError, match="ignore=tz"):
        rows_by_period(line, times | {"tz": ["PST", "EST"]}, "day")


def test_among_unix_times_zero_is_no_time_and_a_wrong_one_is_named(line):
    with pytest.warns(ws.WideshutWarning, match="skipped 1 row with no place or time, on row 2"):
        assert rows_by_period(line, [1710462600, 0], "day", timezone="UTC") == {"2024-03-15": [0]}
    with pytest.raises(ws.InputError, match="row 3: '17' in 'time' is not a Unix time"):
        rows_by_period(line, [1710462600, 1710462601, 17], "day")
