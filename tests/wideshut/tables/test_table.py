import bz2
import codecs
import csv
import gzip
import io
import json
import lzma

import numpy as np
import pandas as pd
import polars as pl
import pytest

import wideshut as ws
from support.files import no_stray_warnings, workbook, zipped

pytestmark = no_stray_warnings

IDS, COSTS = ["007", "Müller, Süd", "NA", "1.10"], [1200.5, 3.0, 0.25, 12.0]
RECORDS = [{"site": site, "cost": cost} for site, cost in zip(IDS, COSTS, strict=True)]
CSV = 'site,cost\n007,1200.5\n"Müller, Süd",3\nNA,0.25\n1.10,12\n'
GERMAN = "site;cost\n007;1.200,5\nMüller, Süd;3\nNA;0,25\n1.10;12\n"


def parquet(frame):
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


SAVED_AS = {
    "clean": CSV.encode(),
    "utf-8 with a mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CSV.encode("utf-16-be"),
    "utf-16 with no mark": CSV.encode("utf-16-le"),
    "windows-1252": CSV.encode("cp1252"),
    "crlf": CSV.replace("\n", "\r\n").encode(),
    "cr": CSV.replace("\n", "\r").encode(),
    "no last line end": CSV.rstrip().encode(),
    "decimal commas": GERMAN.encode(),
    "declared separator": f"sep=;\n{GERMAN}".encode(),
    "tabs": GERMAN.replace(";", "\t").encode("utf-16"),
    "titles": f"Sites, as of today\nExported,2024-01-31\n,\n{CSV}".encode(),
    "remarks": f"# Source: town hall\n{CSV}".encode(),
    "blank rows": CSV.replace("\nNA", "\n\n,\n  \nNA").encode() + b"\n,\n",
    "header twice": CSV.replace("\nNA", "\nsite,cost\nNA").encode(),
    "spellings": CSV.replace("site,cost", " Site ID ,PRICE (€)").encode(),
    "cost for a period": CSV.replace("cost", "cost_per_day").encode(),
    "header on two lines": CSV.replace("site,cost", 'site,"cost\n(EUR)"').encode(),
    "spaces": 'cost, site\n1200.5, 007 \n 3, "Müller, Süd"\n0.25,NA\n12,\u00a01.10\n'.encode(),
    "spare separators": CSV.replace("\n", ",\n").replace("cost,", "cost").encode(),
    "money": CSV.replace("1200.5", '"$1,200.50"').encode(),
    "accents apart": CSV.replace("ü", "u\u0308").encode(),
    "code fence": f"```csv\n{CSV}```\n".encode(),
    "gz": gzip.compress(GERMAN.encode("cp1252")),
    "bz2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "zip": zipped({"a/b.csv": CSV, "__MACOSX/a/._b.csv": "x", "README.txt": "x"}),
    "json lines": "\n\n".join(map(json.dumps, RECORDS)).encode(),
    "json array": json.dumps(RECORDS, indent=1).encode(),
    "parquet": parquet(pl.DataFrame(RECORDS)),
    "parquet in gz": gzip.compress(parquet(pl.DataFrame(RECORDS))),
    "xlsx": workbook([["Notes"]], [["Sites"], [], ["site", "cost"], *zip(IDS, COSTS, strict=True)]),
    "xlsx in zip": zipped({"a.xlsx": workbook([["site", "cost"], *zip(IDS, COSTS, strict=True)])}),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_way_of_saving_reads_the_same(write, form):
    table = ws.read_table(write("a[1].dat", SAVED_AS[form]))
    assert table.texts("item") == IDS
    assert table.numbers("cost").tolist() == COSTS


@pytest.mark.parametrize(
    "frame",
    [
        pl.DataFrame(RECORDS),
        pl.LazyFrame(RECORDS),
        pd.DataFrame(RECORDS),
        pd.DataFrame(RECORDS).set_index("site"),
        pd.DataFrame(RECORDS).set_index("site", drop=False),
        pd.DataFrame(RECORDS).set_index(["site", "cost"], drop=False).drop(columns="site"),
        pd.DataFrame(RECORDS).convert_dtypes(),
        pd.DataFrame(RECORDS).astype({"site": "category", "cost": object}),
    ],
)
def test_frames_read_as_files_do(frame):
    table = ws.read_table(frame)
    assert (table.texts("item"), table.numbers("cost").tolist()) == (IDS, COSTS)


def test_whole_ids_survive_the_floats_of_pandas():
    table = ws.read_table(pd.DataFrame({"request": [1, None, 3], "x": [1, 2, 3]}))
    assert table.texts("request", default="none") == ["1", "none", "3"]


def test_a_long_id_beside_a_gap_keeps_every_digit():
    frame = pd.DataFrame({"request": pd.array([2**60 + 1, None], dtype="Int64")})
    assert ws.read_table(frame).texts("request") == [str(2**60 + 1)]


def test_a_workbook_keeps_small_numbers_and_its_row_numbers(write):
    rows = [["site", "cost"], ["A", 1.25e-12], ["B", 1.125]]
    table = ws.read_table(write("a.xlsx", workbook(rows, corner=(3, 2))))
    assert table.numbers("cost").tolist() == [1.25e-12, 1.125]
    assert table.where(1) == "a.xlsx, row 6"


def test_one_of_two_tables_in_a_workbook_must_be_chosen(write):
    write("a.xlsx", workbook([["site", "cost"], ["A", 1]], [["site", "cost"], ["B", 2]]))
    with pytest.raises(ws.InputError, match="--sheet"):
        ws.read_table("a.xlsx")
    assert ws.read_table("a.xlsx", ws.ReadOptions(sheet="Sheet2")).texts("item") == ["B"]


def test_errors_name_the_true_line(write):
    table = ws.read_table(write("a.csv", 'Title\n\nsite,cost\n"two\nlines",1\n\nB,dear'))
    with pytest.raises(ws.InputError, match=r"a.csv, line 7: 'cost' must be a number, not 'dear'"):
        table.numbers("cost")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        ("site,cost ⏎ A,1 ⏎ B,1,5", "line 3: it has 3 cells, and the header on line 1 has 2"),
        ('site,cost ⏎ "A,1 ⏎ B,2', "line 2: a quote is opened and never closed"),
        ("site,cost,Cost ⏎ A,1,2", "both 'cost' and 'Cost'"),
        ("site,pickup cost,setup cost ⏎ A,1,2", "--column cost=NAME"),
        ("site,cots ⏎ A,1", "no 'cost' column. Did you mean 'cots'"),
        ("site,cost ⏎ A,1e999", "line 2: 'cost' must be a finite number"),
        ("site,cost ⏎ A,1e300 ⏎ B,1e308", "line 3: 'cost' must be a finite number within"),
        ("site,cost ⏎ A,-1", "line 2: 'cost' must be 0 or more"),
        ('{"cost": 1}\n{"cost": }', "line 2: it is not JSON"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(32)) * 4, "an image"),
        (gzip.compress(CSV.encode())[:-9], "damaged or cut short"),
        (SAVED_AS["parquet"][:-20], "Parquet file is damaged"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), "holds 2 .'a.csv', 'b.csv'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_bad_tables_get_a_place_and_a_cause(write, content, message):
    with pytest.raises(ws.InputError, match=f"^a.csv.*({message})"):
        ws.read_table(write("a.csv", content)).numbers("cost", least=0)


@pytest.mark.parametrize(
    ("content", "costs"),
    [
        ("site,cost ⏎ A,1.200", [1.2]),
        ("site;cost ⏎ A;1,200", [1.2]),
        ("site;cost ⏎ A;1.200 ⏎ B;2,5", [1200, 2.5]),
        ("site;cost ⏎ A;1.200 ⏎ B;2.5", [1.2, 2.5]),
        ("site;cost;lat ⏎ A;1.200;48,125", [1200]),
        ('site,cost,x ⏎ A,"1,200",0.5', [1200]),
        ("site;cost ⏎ A;1 200,5 ⏎ B;−2 ⏎ C;1'000 ⏎ D;３", [1200.5, -2, 1000, 3]),
    ],
)
def test_the_file_settles_its_decimal_mark(write, content, costs):
    assert ws.read_table(write("a.csv", content)).numbers("cost").tolist() == costs


@pytest.mark.parametrize(
    ("content", "point", "comma"),
    [('site,cost ⏎ A,"1,200"', 1200, 1.2), ("site;cost ⏎ A;1.200", 1.2, 1200)],
)
def test_a_doubtful_mark_names_the_flag_that_settles_it(write, content, point, comma):
    with pytest.raises(
        ws.InputError, match=r"line 2.*--format decimal-point or --format decimal-c"
    ):
        ws.read_table(write("a.csv", content)).numbers("cost")
    for name, cost in (("decimal-point", point), ("decimal-comma", comma)):
        assert ws.read_table("a.csv", ws.ReadOptions(format=name)).numbers("cost") == [cost]


def test_a_mark_that_only_other_columns_settle_is_asked_about(write):
    write("a.csv", "lat;lon;cost ⏎ 48.13712;11.56211;1.200 € ⏎ 48.20111;11.60122;950 €")
    with pytest.raises(ws.InputError, match=r"line 2: .* --format decimal-comma"):
        ws.read_table("a.csv").numbers("cost")
    told = ws.ReadOptions(format="decimal-comma")
    assert ws.read_table("a.csv", told).numbers("cost").tolist() == [1200, 950]


def test_rows_between_two_stray_quotes_are_not_lost(write):
    write("a.csv", 'x,y,note ⏎ 0,0,ok ⏎ 1,1," ⏎ 2,2,ok ⏎ 3,3," ⏎ 4,4,ok')
    with pytest.raises(ws.InputError, match="line 3: a quote runs on to line 5"):
        ws.read_table("a.csv")
    assert len(ws.read_table(write("a.csv", 'x,y,note ⏎ 0,0,"1 Main St, ⏎ Springfield"'))) == 1


def test_totals_and_units_are_left_out_but_a_site_called_total_stays(write):
    with pytest.warns(ws.WideshutWarning, match="row of (units|totals)"):
        table = ws.read_table(write("a.csv", "site,cost ⏎ ,(EUR) ⏎ A,1 ⏎ B,2 ⏎ Total,3"))
    assert table.texts("item") == ["A", "B"]
    table = ws.read_table(write("a.csv", "site,cost ⏎ Aral,1 ⏎ Shell,2 ⏎ Total,4"))
    assert table.texts("item") == ["Aral", "Shell", "Total"]


def test_a_third_party_reads_any_column_by_name(write):
    options = ws.ReadOptions(columns={"to": "Target"})
    table = ws.read_table(write("a.csv", "Links ⏎ FROM,Target,Km ⏎ x,y,2 ⏎ y,z,"), options)
    assert table.columns == ("FROM", "Target", "Km")
    assert table.has("from", "to") and not table.has("from", "cost")
    assert (table.texts("from"), table.texts("to")) == (["x", "y"], ["y", "z"])
    assert table.numbers("km", default=9).tolist() == [2, 9]
    assert list(table.rows())[1] == {"from": "y", "to": "z", "target": "z"}
    assert str(table.error(1, "no")) == "a.csv, line 4: no"
    options.check_columns_used(table)


def test_delimited_text_agrees_with_the_csv_module(write):
    rng = np.random.default_rng(0)
    pieces = ["a", "é", "1", " ", ",", ";", '"', "\n", "\t", "#"]
    for _ in range(150):
        cells = ["".join(rng.choice(pieces, rng.integers(4))) + "z" for _ in range(8)]
        rows = list(zip(cells[:4], cells[4:], strict=True))
        text = io.StringIO()
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]).item()
        writer = csv.writer(text, delimiter=str(rng.choice(list(",;\t"))), quoting=quoting)
        writer.writerows([("item", "request"), *rows])
        try:
            table = ws.read_table(write("a.csv", text.getvalue().encode()))
        except ws.InputError as error:  # Lines in quotes that look like rows.
            assert "a quote runs on" in str(error) and any("\n" in cell for cell in cells)
            continue
        assert table.texts("item") + table.texts("request") == [cell.strip() for cell in cells]


@pytest.mark.parametrize(
    ("rows", "items"),
    [
        ('5" pipe,u ⏎ 6" pipe,v', ['5" pipe', '6" pipe']),
        ('5" by 6",u ⏎ B,v', ['5" by 6"', "B"]),
        ('"A" ,u ⏎ "B" side,v', ["A", "B side"]),
    ],
)
def test_quotes_typed_by_hand_do_not_swallow_cells(write, rows, items):
    table = ws.read_table(write("a.csv", f"item,request ⏎ {rows}"))
    assert (table.texts("item"), table.texts("request")) == (items, ["u", "v"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ids", [("€12", "tests/a.py::t[x-1]"), ("Süd", "007"), ("+", "-")])
def test_ids_that_are_not_prose_keep_their_letters(write, encoding, ids):
    table = ws.read_table(write("a.csv", f"item,request\n{','.join(ids)}\n".encode(encoding)))
    assert (*table.texts("item"), *table.texts("request")) == ids


@pytest.mark.parametrize(("site", "encoding"), [("Łódź", "cp1250"), ("東京", "shift_jis")])
def test_another_code_page_is_read_by_its_name(write, site, encoding):
    write("a.gz", gzip.compress(f"site,x,y\n{site},0,0\n".encode(encoding)))
    assert ws.read_table("a.gz", ws.ReadOptions(encoding=encoding)).texts("item") == [site]
    with pytest.raises(ws.InputError, match=r"^a\.gz: .* position 9.* --encoding utf-8 right"):
        ws.read_table("a.gz", ws.ReadOptions(encoding="utf-8"))


@pytest.mark.parametrize("name", ["klingon", "zlib"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(ws.InputError, match=f"'{name}' is not an encoding"):
        ws.ReadOptions(encoding=name)
