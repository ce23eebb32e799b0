"""Reading the largest log as it is published, against polars alone with every choice given."""

import zipfile

import polars as pl

import wideshut as ws
from support.data import DATA
from support.times import MOMENTS, TIME_SPELLINGS
from support.timing import Figure, best_times

LOG, ROWS = DATA / "logs/uber_nyc_april_2014.csv.zip", 564_516


def with_polars():
    # polars cannot open a zip.
    with zipfile.ZipFile(LOG) as archive:
        frame = pl.read_csv(archive.read("uber-raw-data-apr14.csv"))
    return frame.with_columns(pl.col("Date/Time").str.to_datetime("%m/%d/%Y %H:%M:%S"))


def polars_infers(spelling):
    """Why wideshut works out a column's format itself, and leaves only the parsing to polars."""
    texts = pl.Series([moment.strftime(spelling) for moment in MOMENTS])
    try:
        days = texts.str.to_datetime().dt.date().to_list()
    except pl.exceptions.PolarsError:
        return False
    return days == [moment.date() for moment in MOMENTS]


def measure():
    title = f"Of the {len(TIME_SPELLINGS)} spellings of a time that wideshut reads, polars infers"
    inferred = sum(map(polars_infers, TIME_SPELLINGS))
    yield Figure(title, inferred, "spellings", at_most=len(TIME_SPELLINGS) - 1)

    instance = ws.load_instance(ws.grid_sites(LOG, 2), "metric-fl:cost=20")

    def with_wideshut():
        return ws.read_log(instance, LOG, period="day")

    if not len(with_polars()) == sum(map(len, with_wideshut().runs())) == ROWS:
        raise SystemExit("the two readers do not give every row")
    ours, alone = best_times(with_wideshut, with_polars, repeats=7)
    title = f"`read_log` on {ROWS:,} rows, against polars reading them and parsing their dates"
    yield Figure(title, ours / alone, "times", at_most=3)
