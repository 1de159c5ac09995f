"""Small invented files, each of a kind that readers are known to get wrong, through the public API."""

from functools import cache
from pathlib import Path

import pytest

import heurdsl

FOLDER = Path(__file__).parent / "awkward"
CLEAN = [
    {"id": "A1", "start": "06:10", "end": "06:55", "route": "red"},
    {"id": "A2", "start": "07:05", "end": "07:50", "route": "blue"},
    {"id": "A3", "start": "08:00", "end": "08:45", "route": "blue"},
]
BUSES = [row | {"route": "bus"} for row in CLEAN]


@cache
def problem(spec):
    return heurdsl.load(FOLDER / f"{spec}.heur")


def read(spec, *files, **options):
    date = "2026-03-02" if files[0].startswith("gtfs") else None
    result = problem(spec).solve([FOLDER / name for name in files], strategy="greedy", date=date, **options)
    return result.output["rows"], result.warnings


@pytest.mark.parametrize(
    ("name", "rows", "warning"),
    [
        ("clean.csv", CLEAN, None),
        ("merged_route.xlsx", CLEAN, None),
        ("hidden_row.xlsx", CLEAN, "row 3 is hidden"),
        ("two_row_header.xlsx", CLEAN, None),
        ("japanese_time_format.xlsx", CLEAN, None),
        ("strict.xlsx", CLEAN, None),
        ("odd_style.xlsx", CLEAN, None),
        ("old.xls", CLEAN, None),
        ("libre.ods", CLEAN, None),
        ("iso_times.csv", CLEAN, None),
        ("header_only.csv", [], "`trips` has no rows"),
        ("gtfs_stray_quote.zip", BUSES, None),
        ("gtfs_same_trip_twice.zip", BUSES, "row 5 repeats row 2 ('A1')"),
        ("gtfs_untimed_trip.zip", BUSES, "without two timed stops: `X`"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_timetables(name, rows, warning):
    found, warnings = read("trips", name)
    assert found == rows
    assert [warning in each for each in warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("formulas_never_computed.xlsx", "the formula in A4 has never been computed; open the workbook"),
        ("formulas_saved_as_zero.xlsx", "the formula in C2 has never been computed; open the workbook"),
        ("gtfs_one_stop_id_two_places.zip", "the stop_id 'S' is in row 3 too, at another place"),
    ],
)
def test_timetables_that_cannot_be_read(name, message):
    with pytest.raises(heurdsl.DataError, match=message):
        read("trips", name)


def test_a_ferry_among_buses():
    rows, (warning,) = read("trips", "gtfs_with_ferry.zip")
    assert len(rows) == 4 and "mix modes" in warning and "`--where mode=bus`" in warning
    assert read("trips", "gtfs_with_ferry.zip", where={"mode": "bus"}) == (BUSES, [])


def test_headers_of_two_words():
    rows, warnings = read("customers", "two_word_headers.txt")
    assert [(row["ready"], row["due"]) for row in rows] == [(60, 90), (0, 240)] and not warnings


@pytest.mark.parametrize(
    ("files", "column", "values"),
    [
        (("km.csv", "demand_in_another_order.csv"), "demand", [0, 10, 30]),
        (("exact_2d.vrp",), "away", [0, 5000, 2828]),
        (("floor_2d.vrp",), "away", [0, 5, 2]),
    ],
)
def test_places(files, column, values):
    rows, warnings = read("places", *files)
    assert [row[column] for row in rows] == values and not warnings


def test_a_spec_in_a_legacy_encoding(tmp_path):
    assert read("legacy_encoding", "clean.csv") == (CLEAN, [])
    western = tmp_path / "western.heur"
    western.write_bytes((FOLDER / "trips.heur").read_text().replace('""', '"Café"').encode("cp1252"))
    result = heurdsl.load(western).solve([{"id": "a", "start": 1, "end": 2}], strategy="greedy")
    assert result.output["rows"][0]["route"] == "Café" and "read as Windows-1252" in result.warnings[0]
