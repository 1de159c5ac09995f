import datetime as dt

import pytest

from heurdsl.model.inputs import Column, TableInput

TRIPS = "id,start,end,Depot,Line\na,5:00,6:00,North,1\nb,7:00,8:00,south,2\nc,9:00,9:30,,1\n"


@pytest.mark.parametrize(
    ("where", "ids"),
    [
        ({"depot": "north"}, "a"),
        ("Depot=North,South", "ab"),
        ({"route": 1}, "ac"),
        ({"trips.route": 1.0, "depot": ""}, "c"),
        ({"start": "07:00"}, "b"),
    ],
)
def test_rows_are_kept_by_any_column(load, file, where, ids):
    bound = load("bus", file("t.csv", TRIPS), where=where)
    assert bound.values["trips"].columns["id"] == list(ids) and not bound.warnings


def test_rows_keep_their_numbers_and_others_are_not_converted(load, file):
    trips = load("bus", file("t.csv", TRIPS.replace("5:00", "?")), where={"id": "c"}).values["trips"]
    assert trips.place(0) == "t.csv: row 4"


def test_python_values_and_sheets(load, file, workbook):
    rows = [
        {"id": id_, "start": 1, "end": 2, "day": dt.datetime(2026, 3, day)}
        for id_, day in (("a", 2), ("b", 3))
    ]
    path = file(
        "t.xlsx", workbook(Plan=[list(rows[0]), *([r["id"], "1:00", "2:00", r["day"]] for r in rows)])
    )
    for data in (rows, {"trips": rows}, path):
        assert load("bus", data, where={"day": dt.date(2026, 3, 3)}).values["trips"].columns["id"] == ["b"]


def test_places_are_left_out_of_the_distances_too(load, file):
    path = file("p.csv", "name,x,y,zone\na,0,0,1\nb,9,9,2\nc,3,4,1")
    assert load("tsp", path, where={"zone": 1}).values["dist"].tolist() == [[0, 5], [5, 0]]


def test_one_table_or_all_that_have_the_column(load, refusal):
    day = Column("day", "int")
    inputs = [
        TableInput("a", (Column("id", "text"), day)),
        TableInput("b", (day, Column("of", "text", refers="a"))),
    ]
    data = {"a": [("x", 1), ("y", 2)], "b": [(1, "x"), (2, "y")]}
    assert list(map(len, load(inputs, data, where={"day": 1}).values.values())) == [1, 1]
    assert list(map(len, load(inputs, data, where={"b.day": 1}).values.values())) == [2, 1]
    assert "If `--where` left that row out" in refusal(inputs, data, where={"a.day": 1})


def test_slips_do_not_give_all_rows_or_none(load, refusal, file, workbook):
    path = file("t.csv", TRIPS)
    assert "no table has a column `depto`; did you mean `Depot`?" in refusal("bus", path, where="depto=North")
    assert "no row has `East` in `depot`; it has `North`, `south`" in refusal("bus", path, where="depot=East")
    assert "no row has `East`" in load("bus", path, where="depot=East,North").warnings[0]
    assert "no rows that `--where` keeps" in load("bus", path, where=["depot=North", "id=b"]).warnings[0]
    path = file(
        "t.xlsx", workbook(Notes=[["id", "day"], ["a", 1]], Plan=[["id", "start", "end"], ["a", 0, 0]])
    )
    assert "no table has a column `day`" in refusal("bus", path, where="day=1")
