"""An answer with exit 0 is right for the file as its owner meant it. Otherwise it asks."""

import io
import json
import shlex

import polars as pl
import pytest
import xlsxwriter

import wideshut as ws

T = "item,request ⏎ a,1 ⏎ b,2 ⏎ slow,1 ⏎ slow,2 ⏎ slow,3"
M = "zone,A,B ⏎ u,5,20 ⏎ v,20,5 ⏎ w,5,20"
XY = "site,x,y ⏎ P,0,0 ⏎ Q,10,0"
GLOBE = "site,lat,lon ⏎ N,47.60,-122.3 ⏎ S,47.55,-122.3"
OD = "OriginName,DestinationName,Total_Time,Total_Distance ⏎ u,N,14,5 ⏎ u,S,7,9"
OD_IDS = "--column request=OriginName --column item=DestinationName --within 8"
PAIRS = "site,request,{} ⏎ A,u,5 ⏎ A,v,20 ⏎ B,u,20 ⏎ B,v,5"
BESIDE = "zone,A,B,{} ⏎ u,5,20,1 ⏎ v,20,5,7 ⏎ w,5,20,1"
PRICED = "id,{} ⏎ a,0.5 ⏎ b,0.5 ⏎ slow,40"
PEOPLE = "zone,{} ⏎ u,1 ⏎ v,700 ⏎ w,1"
UNITS_SENT = "Call Number,Unit ID,x,y ⏎ 1,E1,0,0 ⏎ 1,T1,0,0 ⏎ 1,M1,0,0 ⏎ 2,M2,10,0 ⏎ 3,M2,10,1"
ISLE = "zone,N,Isle ⏎ u,4,0 ⏎ v,9,0 ⏎ w,6,0 ⏎ x,12,3"
DEGREES = "site,X,Y ⏎ N,-89.21,40.21 ⏎ S,-89.21,40.01"
DEPOTS = "depot,u,v,w ⏎ A,1,1,9 ⏎ B,9,9,1"
TOTAL = "name,x,y,population ⏎ a,0,0,100 ⏎ b,1,0,200 ⏎ c,10,0,400 ⏎ Kent,1,1,700"
PARTS = (
    "origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost ⏎ "
    "1,A,5,100,2,107 ⏎ 2,A,7,800,2,809"
)

# The tables, which the flags call 1, 2 and 3; the flags; the items; the objective's value.
RIGHT = {
    "summed coordinates": (
        [GLOBE + " ⏎ Total,95.15,-244.6", "lat,lon ⏎ 47.55,-122.3"],
        "2",
        "S",
        0,
    ),
    "a row of units": (["site,request,minutes ⏎ ,,min ⏎ A,u,5"], "", "A", 5),
    "zones with a date": (
        [M, "zone,pop_total,census_date ⏎ u,1,2020-04-01 ⏎ v,8,2020-04-01"],
        "2 --within 8",
        "B",
        8 / 9,
    ),
    "owned, in German": ([M, "site,existing ⏎ A,ja ⏎ B,nein"], "--sites 2 --within 8", "B", 1),
    "margins in any language": (["Zone;N;S;Razem ⏎ u;4;20;4 ⏎ v;12;5;5 ⏎ Razem;4;5;4"], "", "N", 8),
    "miles in the header": (
        ["zone,A (mi),B (mi) ⏎ u,4,20 ⏎ v,6,20"],
        "--within 8 --unit km",
        ["A (mi)"],
        0.5,
    ),
    "a geocoder's -1": ([GLOBE, "lat,lon ⏎ 47.55,-122.3 ⏎ -1,-1"], "2 --objective worst", "S", 0),
    "percentages": (
        [M, "zone,share ⏎ u,1% ⏎ v,97% ⏎ w,2%"],
        "2 --within 8 --column weight=share",
        "B",
        0.97,
    ),
    "harmless answers": (
        [M, "site,cost,Open 24h,need ⏎ A,1,Yes,paint ⏎ B,1,No,"],
        "--sites 2",
        "A",
        10,
    ),
    "no total": ([XY, TOTAL], "2 --within 2 --column total=none", "P", 10 / 14),
    "a named price": (
        [T, PRICED.format("duration")],
        "--sites 2 --budget 2 --column cost=duration",
        "ab",
        2 / 3,
    ),
    "a row of costs": ([M + " ⏎ cost,9,2"], "--budget 3 --within 8", "B", 1 / 3),
    "prices that cannot matter": ([T, PRICED.format("rent")], "--sites 2", ["slow"], 1),
    "a population": ([M, PEOPLE.format("pop_total")], "2 --within 8", "B", 700 / 702),
    "no weight on purpose": (
        [M, PEOPLE.format("households")],
        "2 --within 8 --column weight=none",
        "A",
        2 / 3,
    ),
    "minutes": ([PAIRS.format("minutes")], "--within 8", "A", 0.5),
    "a travel time": ([PAIRS.format("travel_time")], "--within 8", "A", 0.5),
    "owned": ([M, "site,owned ⏎ A,yes ⏎ B,no"], "--sites 2 --within 8", "B", 1),
    "existing": ([M, "site,existing ⏎ A,1 ⏎ B,0"], "--sites 2 --within 8", "B", 1),
    "the measure in the unit": ([OD], f"{OD_IDS} --unit min", "S", 1),
    "incidents": ([BESIDE.format("incidents")], "--within 8", "B", 7 / 9),
    "a population beside": ([BESIDE.format("population")], "--within 8", "B", 7 / 9),
    "an area beside": ([BESIDE.format("area_km2")], "--within 8", "A", 2 / 3),
    "an ignored column": ([BESIDE.format("Zork")], "--within 8 --column ignore=Zork", "A", 2 / 3),
    "the nearest": (
        ["zone,A,B,Nearest ⏎ u,5,20,5 ⏎ v,20,5,5 ⏎ w,5,20,5"],
        "--within 8",
        "A",
        2 / 3,
    ),
    "margins": (
        ["Row Labels,N,S,Grand Total ⏎ u,4,20,4 ⏎ v,12,5,5 ⏎ Grand Total,4,5,4"],
        "",
        "N",
        8,
    ),
    "an average": (["zone,N,S ⏎ u,4,20 ⏎ v,12,5 ⏎ Average,8,12.5"], "--objective worst", "N", 12),
    "a total among ages": (
        [M, "zone,age,population ⏎ u,young,2 ⏎ u,old,2 ⏎ u,Total,4 ⏎ v,all,5 ⏎ w,young,0"],
        "2 --within 8",
        "B",
        5 / 9,
    ),
    "sites down the side": ([DEPOTS], "--format matrix-by-item", "A", 11 / 3),
    "nines": (["zone,A,B ⏎ u,5,99999 ⏎ v,99999,5 ⏎ w,5,99999"], "--within 1e6", "A", 2 / 3),
    "real nines": (["zone,A,B ⏎ u,5,999 ⏎ v,999,5 ⏎ w,5,999"], "--no-route none", "A", 1009 / 3),
    "zeros for no route": ([ISLE], "--within 8 --no-route 0", "N", 0.5),
    "zones past the cut-off": (
        ["site,request,distance ⏎ N,u,4", "zone,x,y,population ⏎ u,0,0,200 ⏎ v,9,0,800"],
        "--zones 2 --within 8",
        "N",
        0.2,
    ),
    "calls outside the zones": (
        [
            "zone,N,S ⏎ u,4,20 ⏎ v,20,4",
            "lat,lon ⏎ 47.55,-122.3 ⏎ 48.2,-122.3 ⏎ 48.3,-122.3",
            "zone,lat,lon ⏎ u,47.60,-122.3 ⏎ v,47.55,-122.3",
        ],
        "2 --zones 3 --within 8",
        "S",
        1 / 3,
    ),
    "a row for each unit": ([XY, UNITS_SENT], "2 --within 2", "Q", 2 / 3),
    "each row on purpose": ([XY, UNITS_SENT], "2 --within 2 --column incident=none", "P", 0.6),
    "one id at two places": (
        [XY, "call_id,x,y ⏎ 1,0,0 ⏎ 1,0,1 ⏎ 2,10,0"],
        "2 --within 2",
        "P",
        2 / 3,
    ),
    "where": ([XY, UNITS_SENT], "2 --within 2 --where 'Unit ID!=M2'", "P", 1),
    "dots between thousands": (
        [XY, "x,y,population ⏎ 0,0,12.400 ⏎ 10,0,850"],
        "2 --within 2 --format decimal-comma",
        "P",
        12400 / 13250,
    ),
    "a comma between thousands": (
        [XY, 'x,y,population ⏎ 0,0,"1,200" ⏎ 10,0,800'],
        "2 --within 2",
        "P",
        0.6,
    ),
    "degrees": ([DEGREES], "--within 2 --column lon=X --column lat=Y", "N", 0.5),
    "a plane on purpose": ([DEGREES], "--within 2 --crs plane", "N", 1),
    "a failed geocode": (
        [GLOBE, "lat,lon ⏎ 47.55,-122.3 ⏎ 0,0 ⏎ 47.55,-122.3"],
        "2 --objective worst",
        "S",
        0,
    ),
    "metres": ([GLOBE], "--within 5000 --unit m", "N", 0.5),
    "parts of a cost": (
        [PARTS],
        "--column request=origin_id --column item=destination_id --column distance=total_cost",
        "A",
        458,
    ),
    "remarks": (["zone,A,B,Remarks ⏎ u,5,20,ferry ⏎ v,20,5, ⏎ w,5,20,see map"], "", "A", 10),
    "ids last": (["A,B,zone ⏎ 5,20,u ⏎ 20,5,v ⏎ 5,20,w"], "", "A", 10),
    "a pivot table": (
        [M.replace("zone", "Min of minutes,Column Labels, ⏎ Row Labels")],
        "",
        "A",
        10,
    ),
    "R": (['"A" "B" ⏎ "u" 5 20 ⏎ "v" 20 5 ⏎ "w" 5 20'], "", "A", 10),
    "a source": ([M + " ⏎ Source: the county's router"], "", "A", 10),
    "mixed units": (["site,request,distance ⏎ A,u,850 m ⏎ B,u,1.2 km"], "--unit km", "A", 0.85),
    "clock times": (["zone,A,B ⏎ u,5:30,7:00"], "--unit min", "A", 5.5),
    "a GIS export": (
        [
            "OBJECTID,site,x,y,zip,year_built ⏎ 1,P,0,0,19401,1950 ⏎ "
            "2,Q,10,0,19402,1987 ⏎ 3,R,11,0,19402,2001"
        ],
        "--within 2 --target 0.6",
        "Q",
        None,
    ),
    "a log counts its rows": (
        [
            XY,
            "time,x,y,units ⏎ 2024-01-01 10:00,0,0,9 ⏎ "
            "2024-01-01 11:00,10,0,1 ⏎ 2024-01-01 12:00,10,0,2",
        ],
        "2 --within 2",
        "Q",
        2 / 3,
    ),
}

# The tables, the flags, and what the refusal must name.
ASKED = {
    "a stray full stop": (["site,request,km ⏎ Ost,u,5 ⏎ Ost.,v,5"], "", "spell them alike"),
    "a count for each day": (
        [M, "zone,date,visits ⏎ u,2024-01-01,1 ⏎ v,2024-01-01,9 ⏎ u,2024-01-02,2"],
        "2",
        "weight=visits",
    ),
    "an odd answer": ([M, "site,owned ⏎ A,Yes (leased) ⏎ B,No"], "--sites 2", "yes or no"),
    "a total of any name": ([XY, TOTAL], "2", "total=none"),
    "far more columns than rows": (
        ["from,t,u,v,w,y,z ⏎ A,1,2,3,4,5,6 ⏎ B,7,5,4,3,2,2"],
        "",
        "matrix-by-item",
    ),
    "one huge distance": (["zone,A,B ⏎ u,5,20 ⏎ v,1000000,5"], "", "--no-route 1000000"),
    "a body weight": ([XY, "x,y,Weight (kg) ⏎ 0,0,20 ⏎ 9,0,110"], "2", "weight=none"),
    "a duration beside a distance": (
        ["site,request,distance,duration ⏎ N,u,5,14 ⏎ S,u,9,7"],
        "",
        "distance=",
    ),
    "a duration": ([T, PRICED.format("duration")], "--sites 2 --budget 2", "cost=duration"),
    "a rent": ([T, PRICED.format("rent")], "--sites 2 --budget 2", "cost=rent"),
    "a dated cost": ([T, PRICED.format("cost_2024")], "--sites 2 --target 0.5", "cost=cost_2024"),
    "a budget with no prices": ([T], "--budget 2", "--budget needs prices"),
    "within with no distances": ([T], "--within 8", "--within needs distances"),
    "idle sites": ([M, "site,colour ⏎ A,red ⏎ B,blue"], "--sites 2", "leave the file out"),
    "households": ([M, PEOPLE.format("households")], "2 --within 8", "weight=households"),
    "an unknown amount": ([M, PEOPLE.format("zork")], "2 --within 8", "weight=none"),
    "a status": (
        [M, "site,cost,status ⏎ A,1,existing ⏎ B,1,proposed"],
        "--sites 2",
        "owned=status",
    ),
    "two measures": ([OD], OD_IDS, "--column distance="),
    "a number for each pair": ([PAIRS.format("zork")], "", "distance=zork"),
    "sites down the side": ([DEPOTS], "", "matrix-by-item"),
    "a row of demand": (["from,u,v,w ⏎ A,1,1,9 ⏎ B,9,9,1 ⏎ demand,3,4,5"], "", "matrix-by-item"),
    "zeros": ([ISLE], "--within 8", "--no-route 0"),
    "dots between thousands": (
        [XY, "x,y,population ⏎ 0,0,12.400 ⏎ 10,0,850"],
        "2 --within 2",
        "decimal-comma",
    ),
    "degrees": ([DEGREES], "--within 2", "--crs plane"),
    "swapped": ([GLOBE, "lat,lon ⏎ -122.3,47.55"], "2", "swapped"),
    "a site with no place": ([GLOBE + " ⏎ Z,0,0"], "", "line 4"),
    "kilometres called minutes": ([GLOBE], "--within 8 --unit min", "--unit"),
    "a stray quote": (
        [XY, 'x,y,note ⏎ 0,0,"5 inch ⏎ 10,0,a ⏎ 10,0,b ⏎ 10,0,6 inch"'],
        "2",
        "line 2",
    ),
    "clock times": (["zone,A,B ⏎ u,5:30,7:00"], "", "--unit min"),
    "a value that no row has": ([XY, UNITS_SENT], "2 --where 'Unit ID=X9'", "'E1'"),
    "a column that no table has": ([XY], "--where kind=a", "no table has"),
}


def command(write, tables, flags):
    names = {str(at): write(f"t{at}.csv", table) for at, table in enumerate(tables, 1)}
    words = shlex.split(flags)
    is_file = [before in ("", "--sites", "--zones") for before in ["", *words]]
    words = [
        names.get(word, word) if file else word for word, file in zip(words, is_file, strict=False)
    ]
    limit = [] if {"--budget", "--target"} & set(words) else ["--at-most", "1"]
    return ["select", names["1"], *words, *limit]


@pytest.mark.parametrize("case", RIGHT)
def test_a_file_that_settles_the_question_is_read_so(cli, write, case):
    tables, flags, items, value = RIGHT[case]
    found = cli.json(*command(write, tables, flags))
    assert len(found["items"]) == len(items)
    if case not in (
        "minutes",
        "a travel time",
        "degrees",
        "a plane on purpose",
        "metres",
        "a GIS export",
    ):
        assert found["items"] == list(items)  # The others have ties.
    assert value is None or found["value"] == pytest.approx(value)


@pytest.mark.parametrize("case", ASKED)
def test_an_open_question_is_asked(cli, write, case):
    tables, flags, named = ASKED[case]
    result = cli(*command(write, tables, flags))
    assert result.exit_code == 2
    assert named in result.stderr
    assert "In Python" not in result.stderr


def test_a_question_in_python_names_the_keyword(write):
    with pytest.raises(ws.InputError, match=r"ReadOptions\(crs="):
        ws.select(write("s.csv", DEGREES), at_most=1)


def test_a_weight_means_the_same_in_every_verb(cli, write):
    given = write("m.csv", M), "--problem", "nmfl:cost=5000"
    demand = write("d.csv", "request,weight ⏎ u,1 ⏎ v,70 ⏎ w,1")
    solved = cli.json("solve", *given, "--requests", demand)
    assert (solved["items"], solved["cost"]) == (["B"], 5000 + 20 + 350 + 20)
    ran = cli.json("run", *given, "--requests", demand, "--owned", "B", "--strategy", "cheapest")
    assert ran["cost"]["total"] == 20 + 350 + 20
    listed = write("l.csv", BESIDE.format("weight")), "--problem", "nmfl:cost=5000"
    assert cli.json("solve", *listed)["cost"] == 5000 + 20 + 35 + 20
    instance = ws.load_instance("m.csv", "nmfl:cost=5000")
    assert ws.solve(instance, ws.read_requests(instance, demand), owned=["B"]).cost == 390


@pytest.mark.parametrize("problem", ["set-cover:radius=8", "multicover:need=1,radius=8"])
def test_the_nearest_holder_serves_a_request(cli, write, problem):
    table = write("m.csv", "zone,A,B ⏎ u,1,20 ⏎ v,7,2 ⏎ w,20,5 ⏎ x,3,20")
    cli.json("select", table, "--problem", problem, "--at-most", 2, "--csv", "who.csv")
    assert pl.read_csv("who.csv")["item"].to_list() == ["A", "B", "B", "A"]


@pytest.mark.parametrize("code", [4674, 7844, 4979])
def test_any_system_in_degrees_is_measured_in_km(cli, write, code):
    def feature(name, lat):
        point = {"type": "Point", "coordinates": [-47.9, lat]}
        return {"type": "Feature", "properties": {"site": name}, "geometry": point}

    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    features = [feature("N", -15.0), feature("S", -16.0)]
    file = write(
        "s.geojson", json.dumps({"type": "FeatureCollection", "crs": crs, "features": features})
    )
    found = cli.json("select", file, "--at-most", 1, "--objective", "worst")
    assert (found["unit"], found["value"]) == ("km", pytest.approx(111.2, abs=0.1))


def test_a_formula_that_was_never_calculated_is_refused(cli, write):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["item", "size", "request", "cost"], ["a", 3, "u", "=B2*2"]]):
            sheet.write_row(at, 0, row)
    result = cli("solve", write("b.xlsx", content.getvalue()))
    assert (result.exit_code, "formula" in result.stderr) == (2, True)


MPS = """{before}NAME t
{sense}ROWS
 N first
 N second
 G u
COLUMNS
 m1 'MARKER' 'INTORG'
 a first 1 second 9
 a u 1
 b first 9 second 1
 b u 1
 m2 'MARKER' 'INTEND'
RHS
 r u 1
ENDATA"""


@pytest.mark.parametrize(
    ("before", "sense"),
    [("", "OBJSENSE MAXIMIZE\n"), ("", "OBJSENSE\n MAX\n"), ("*SENSE:Maximize\n", "")],
)
def test_a_program_that_maximises_is_refused(cli, write, before, sense):
    result = cli("solve", write("p.mps", MPS.format(before=before, sense=sense)))
    assert (result.exit_code, "maximises" in result.stderr) == (2, True)


@pytest.mark.parametrize("sense", ["OBJNAME second\n", "OBJNAME\n second\n"])
def test_a_program_may_name_its_objective(cli, write, sense):
    assert (
        cli.json("solve", write("p.mps", MPS.format(before="", sense=sense)))["items"][0][0] == "b"
    )


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1250", "Plzeň"), ("cp1254", "Şişli"), ("cp850", "Köln")]
)
def test_ids_in_another_code_page_join_or_are_asked_about(cli, write, encoding, name):
    matrix = write("m.csv", f"zone,A,B ⏎ u,5,20 ⏎ {name},20,5")
    log = f"zone,time\nu,2024-01-01\n{name},2024-01-02\n{name},2024-01-03\n"
    given = "select", matrix, write("d.csv", log.encode(encoding)), "--at-most", 1
    assert "--encoding" in (result := cli(*given)).stderr
    assert result.exit_code == 2
    assert cli.json(*given, "--encoding", encoding)["items"] == ["B"]


def test_warnings_are_in_the_json_and_the_result(cli, write):
    file = write("m.csv", M + " ⏎ Average,10,15")
    (said,) = cli.json("select", file, "--at-most", 1)["warnings"]
    with pytest.warns(ws.WideshutWarning, match="Average"):
        assert ws.select(file, at_most=1).to_dict()["warnings"] == [said]
