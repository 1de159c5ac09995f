import gzip

import numpy as np
import pytest

from heurdsl.base import limits
from heurdsl.model.inputs import Column, TableInput, ValueInput
from heurdsl.model.values import Distances

CLEAN = "id,start,end,from_stop,from_lat\n007,05:18,06:00,岡山駅,34.5\n8,17:18,25:10,瀬戸駅,35\n"
TRIPS = {
    "id": ["007", "8"],
    "start": [318, 1038],
    "end": [360, 1510],
    "from_stop": ["岡山駅", "瀬戸駅"],
    "from_lat": [34.5, 35.0],
}
SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp932")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "padded": CLEAN.replace(",", " , "),
    "padded quotes": CLEAN.replace("007,", ' "007" , '),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "excel's hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "title": "Timetable, from start to end\n\n" + CLEAN.replace("\n", "\n,,,,\n"),
    "headers": CLEAN.replace("id,start,end,from_stop", "Trip ID, START ,Arrival,From"),
    "repeated header": CLEAN.replace("\n8", "\nid,start,end,from_stop,from_lat\n8"),
    "extra columns": CLEAN.replace("\n", ",note\n"),
    "a column without a header": CLEAN.replace("\n", ",\n").replace("35,", "35,late"),
    "clocks": CLEAN.replace("05:18", "０５：１８：００").replace("17:18", "5:18 PM"),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(load, file, form):
    bound = load("japan", file("t.csv", SAVED[form]))
    assert {name: bound.values["trips"].columns[name] for name in TRIPS} == TRIPS
    assert not bound.warnings


def test_legacy_encodings(load, refusal, file):
    def first(text, saved_as, **options):
        bound = load("bus", file("t.csv", f"id,start,end\n{text},5:00,6:00".encode(saved_as)), **options)
        return bound.values["trips"].columns["id"][0], bound.warnings

    note = "t.csv: read as Windows-1252, which gives 'Cafés'; if that is wrong, add `--encoding`"
    assert first("Cafés", "cp1252") == ("Cafés", [note])
    for text in ("John’s", "Größe", "“A”–“B”"):
        assert first(text, "cp1252")[0] == text
    assert first("1便", "cp932")[0] == "1便"
    assert first("Москва", "cp1251", encoding="cp1251") == ("Москва", [])
    assert "line 2 is not UTF-8, and the file does not show its encoding" in refusal("bus", "t.csv")
    assert "cp1251 gives 'Москва'" in refusal("bus", "t.csv")
    assert "line 2 is not valid ascii" in refusal("bus", "t.csv", encoding="ascii")
    assert "'rot13' is not a text encoding" in refusal("bus", "t.csv", encoding="rot13")
    assert "line 4 is not valid utf-8" in refusal("bus", file("t.csv", CLEAN.encode() + b"\xe9"))


def test_chinese_bytes_do_not_pass_for_japanese(refusal, file):
    assert "does not show its encoding" in refusal("japan", file("t.csv", CLEAN.encode("gbk")))


def test_aliases_do_not_work_backwards(refusal, file):
    jobs = TableInput("jobs", (Column("id", "text"), Column("arrival", "time")))
    assert "there is no column `arrival`" in refusal([jobs], file("t.csv", CLEAN))


def test_a_header_can_be_named(load, refusal, file):
    path = file("t.csv", "便,出発,到着\n1,5:00,6:00\n")
    columns = {"id": "便", "start": "出発", "trips.end": "到着"}
    assert load("bus", path, columns=columns).values["trips"].columns["end"] == [360]
    assert "the headers are `便`, `出発`, `到着`. Name the right one with `--column id=" in refusal(
        "bus", path
    )
    assert "no column `strat`; did you mean `start`?" in refusal("bus", path, columns={"strat": "出発"})
    assert "comes first: `--column start=出発`" in refusal("bus", path, columns={"出発": "start"})
    assert "no column `Abfahrt`" in refusal("bus", file("t.csv", CLEAN), columns={"start": "Abfahrt"})


def test_an_optional_column_is_not_missed_in_silence(load, file):
    bound = load("japan", file("t.csv", "id,start,end,From place\n1,5:00,6:00,A\n"))
    assert bound.warnings == [
        "t.csv: there is no column `from_stop`, and `From place` is not read; "
        'if they are the same, add `--column "from_stop=From place"`'
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "id,start,end\n1,5:00,6:00\n\n1,7:00,8:00",
            "row 4, column `id`: the id '1' is already used by row 2",
        ),
        ("id,start,end\n,5:00,6:00", "row 2, column `id`: the value is missing"),
        ("id,start,end\n1,5:00", "row 2, column `end`: the value is missing"),
        ("id,Start,end\n1,518,600", "row 2, column `Start`: '518' may be a clock time without its colon"),
        ("id,start,end\n1,0.22,0.25", "'0.22' may be hours, minutes or a part of a day"),
        ("id,strat,end\n1,5:00,6:00", "no column `start`; if `strat` is meant, add `--column start=strat`"),
        ("id,start,start,end\n1,5:00,5:01,6:00", "`start`, `start` could each be the column `start`"),
        ("id,start,end\nA,1,5:00,6:00", "row 2 has 4 cells, but the header has 3"),
        ('id,start,end\n"1,5:00,6:00\n2,7:00,8:00', "row 2, column `id`: a quote is not closed"),
        ("1,5:00,6:00\n", "Row 1 looks like data: the file needs a header row"),
        ("id^start^end\n1^5:00^6:00", "--delimiter"),
        ("\n", "the file is empty"),
        ("%PDF-1.7", "it is a PDF file"),
        ("<html><table>", "it is XML or HTML"),
        (b"\xd0\xcf\x11\xe0", "the workbook is damaged"),
        (bytes(range(256)), "it is not a text file"),
    ],
    ids=lambda value: ascii(value)[:25],
)
def test_bad_tables_are_located(refusal, file, text, message):
    said = refusal("bus", file("t.csv", text))
    assert said.startswith("t.csv: ") and message in said


def test_missing_and_oversized_files(refusal, file, monkeypatch):
    file("trips.csv", CLEAN)
    assert refusal("bus", "trip.csv") == "trip.csv: there is no such file; did you mean `trips.csv`?"
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    assert "larger than the limit" in refusal("bus", "trips.csv")


def test_an_ambiguous_number_needs_the_decimal_mark(load, refusal, file):
    path = file("w.csv", "weight;capacity\n1.000;9\n2.500;\n")
    assert "row 2, column `weight`: '1.000' may mean 1000 or 1.000" in refusal("bins", path)
    assert load("bins", path, decimal=",").values["weight"].tolist() == [1000, 2500]
    mixed = file("p.csv", "x;y\n1,5;0\n2.5;0\n")
    assert "'2.5' is not a number when the decimal mark is `,`" in refusal("tsp", mixed)


def test_units_in_headers_and_dated_times(load, file):
    trips = load("bus", file("t.csv", "id,start (min),end [h]\n1,318,6.5")).values["trips"]
    assert (trips.columns["start"], trips.columns["end"]) == ([318], [390])
    trips = load("bus", file("t.csv", "id,start,end\n1,2024-07-17 23:50,2024-07-18T04:10:00"), 180).values[
        "trips"
    ]
    assert (trips.columns["start"], trips.columns["end"]) == ([1430], [1690])


def test_seconds_are_rounded_with_one_warning(load, file):
    bound = load("bus", file("t.csv", "id,start,end\n1,5:00:29,6:00:30\n"))
    assert (bound.values["trips"].columns["start"], bound.values["trips"].columns["end"]) == ([300], [361])
    assert len(bound.warnings) == 1 and "row 2, column `start`: '5:00:29' has seconds" in bound.warnings[0]


def test_early_times_belong_to_the_night_before(load, file):
    path = file("t.csv", "id,start,end\na,2:50,3:10\nb,23:50,0:20\nc,3:00,4:00\nd,3:00,3:30\n")
    trips = load("bus", path, 180).values["trips"]
    assert trips.columns == {
        "id": list("cdba"),
        "start": [180, 180, 1430, 1610],
        "end": [240, 210, 1460, 1630],
    }
    assert trips.positions == [2, 3, 1, 0] and trips.place(2) == "t.csv: row 3"


def test_blank_cells_take_defaults_and_lists_are_split(load, file):
    columns = (Column("id", "label"), Column("rank", "int", 5), Column("after", "int", lists=1))
    table = load([TableInput("jobs", columns)], file("t.csv", "id,rank,after\n1,,\n2,3,1;4\n")).values["jobs"]
    assert table.columns == {"id": [1, 2], "rank": [5, 3], "after": [[], [1, 4]]}


def test_a_total_is_no_place(load, file):
    bound = load("tsp", file("p.csv", "name,x,y\na,0,0\nb,3,4\nTotal,3,4\n"))
    assert bound.values["n"] == 2 and bound.warnings == ["p.csv: row 4 is left out: 'Total' marks a total"]


@pytest.mark.parametrize(
    ("spec", "name", "text"),
    [("bus", "t.csv", "id,start,end\n"), ("bus", "t.json", "[]"), ("tsp", "t.csv", "name,x,y\n")],
)
def test_no_rows_get_a_warning(load, file, spec, name, text):
    (warning,) = load(spec, file(name, text)).warnings
    assert warning.startswith(name) and warning.endswith("has no rows")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("0,1,2\n3,0,4\n5,6,0", [0, 1, 2]),
        (",1,2\n3,,4\n5,6,", [0, 1, 2]),
        ("-,1,2\n3,-,4\n5,6,-", [0, 1, 2]),
        ("0,1,2\n0,1,2\n3,0,4\n5,6,0", [0, 1, 2]),
        ("0;1,0;2,0\n3,0;0;4,0\n5,0;6,0;0", [0, 1, 2]),
        ("a,b,c\n0,1,2\n3,0,4\n5,6,0", ["a", "b", "c"]),
        ("a,0,1,2\nb,3,0,4\nc,5,6,0", ["a", "b", "c"]),
        ("Distances\n\ncity,a,b,c\na,0,1,2\nb,3,0,4\nc,5,6,0", ["a", "b", "c"]),
        (",C,A,B\na,2,0,1\nb,4,3,0\nc,0,5,6", ["a", "b", "c"]),
        ("a,b,c\na,0,1,2\nb,3,0,4\nc,5,6,0", ["a", "b", "c"]),
        (",7,8,9\n7,0,1,2\n8,3,0,4\n9,5,6,0", [7, 8, 9]),
        ("km,01,2,3\n01,0,1,2\n2,3,0,4\n3,5,6,0", ["01", "2", "3"]),
        (",x,y,z\nx,0,1,2\ny,3,0,4\nz,5,6,0", ["x", "y", "z"]),
    ],
)
def test_matrices_with_and_without_names(load, file, text, names):
    values = load("tsp", file("m.csv", text)).values
    assert values["dist"].tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]] and values["name"].tolist() == names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,2\n1,0\n2,3,0", "m.csv: row 2 has 2 values, not 3"),
        (",a,b\na,0,far\nb,1,0", "m.csv: row 2, column `b`: 'far' is not a number"),
        ("0,1,2\n1,0,3", "must be square, but the file has 2 rows of 3 values"),
        ("town,east,north\na,0,0\nb,3,4\nc,1,1", "name them with `--column x=HEADER --column y=HEADER`"),
        ("town,east,north\na,5,1\nb,3,4", "name them with `--column x=HEADER --column y=HEADER`"),
        ("name,lat,lon\na,135,35", "row 2, column `lat`: '135' is not between -90 and 90"),
    ],
)
def test_bad_matrices_and_places(refusal, file, text, message):
    assert message in refusal("tsp", file("m.csv", text))


def test_places_on_a_plane(load, file):
    bound = load("cvrp", file("p.csv", "City,X,Y,Demand,Capacity\na,0,0,0,9\nb,300,400.4,2,9\n"))
    values = bound.values
    assert values["dist"].tolist() == [[0, 500], [500, 0]] and values["y"].tolist() == [0, 400.4]
    assert (values["name"].tolist(), values["demand"].tolist(), values["capacity"]) == (["a", "b"], [0, 2], 9)
    assert not bound.warnings
    small = file("p.csv", "x,y\n0,0\n0.3,0.4\n1,1\n")
    assert "rounding changes the short distances" in load("tsp", small).warnings[0]
    exact = load([ValueInput("k", "int"), ValueInput("d", "float", (("k",), ("k",)))], small)
    assert exact.values["d"][0, 1] == 0.5 and not exact.warnings


def test_places_on_the_globe(load, file, monkeypatch):
    path = file("p.csv", "name,Latitude,Longitude\nequator,0,10\npole,90,0\n")
    values = load("tsp", path).values
    assert values["dist"][0, 1] == round(np.pi / 2 * 6_371_000)
    assert (values["x"].tolist(), values["y"].tolist()) == ([10, 0], [0, 90])
    monkeypatch.setattr(limits, "STORED_DISTANCES", 1)
    lazy = load("tsp", path).values["dist"]
    assert isinstance(lazy, Distances) and lazy.between(0, 1) == values["dist"][0, 1]
