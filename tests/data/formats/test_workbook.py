import datetime as dt

from heurdsl.base import limits

HEADER = ["id", "start", "end"]
MONDAY = [HEADER, ["m", "5:00", "6:00"]]


def test_time_cells_and_padded_ids(load, file, workbook):
    rows = [
        ["Timetable"],
        [],
        [None, *HEADER],
        [None, (7, "000"), dt.time(5, 18), (0.25, "h:mm AM/PM")],
        [None, 8, dt.timedelta(hours=24, minutes=5), (1510 / 1440, "h:mm"), "a note"],
    ]
    trips = load("bus", file("t.xlsx", workbook(Plan=rows))).values["trips"]
    assert trips.columns == {"id": ["007", "8"], "start": [318, 1445], "end": [360, 1510]}
    assert trips.place(1) == "t.xlsx, sheet `Plan`: row 5"


def test_doubtful_cells_are_refused(refusal, file, workbook):
    for row, message in (
        (["a", 0.22, 0.25], "column `start`: 0.22 may be hours, minutes or a part of a day"),
        (["a", 518, 600], "518 may be a clock time without its colon"),
        (["#N/A", "5:00", "6:00"], "column `id`: the error #N/A is not text"),
        ([dt.datetime(2024, 1, 2), "5:00", "6:00"], "column `id`: 2024-01-02 00:00:00 is not text"),
    ):
        assert message in refusal("bus", file("t.xlsx", workbook(Plan=[HEADER, row])))


def test_the_choice_of_sheet(load, refusal, file, workbook):
    path = file("t.xlsx", workbook(Notes=[["by hand"]], Monday=MONDAY))
    bound = load("bus", path)
    assert bound.values["trips"].columns["id"] == ["m"] and "passed over `Notes`" in bound.warnings[0]
    path = file("t.xlsx", workbook(Monday=MONDAY, Sunday=[HEADER, ["s", "7:00", "8:00"]]))
    assert "the sheets `Monday`, `Sunday` could each be `trips`; choose one with `--sheet`" in refusal(
        "bus", path
    )
    for sheet in ("sunday", "2"):
        assert load("bus", path, sheet=sheet).values["trips"].columns["id"] == ["s"]
    assert "no sheet `May`; the sheets are `Monday`, `Sunday`" in refusal("bus", path, sheet="May")


def test_a_sheet_for_each_input(load, file, workbook):
    legs = [["tour", "start", "end", "startPos", "endPos"], [1, "5:00", "6:00", 0, 1]]
    extra = [["startWork", "endWork"], [15, 10], [0, 0]]
    values = load(
        "austria", file("t.xlsx", workbook(Legs=legs, Distances=[[0, 3], [4, 0]], Sheet3=extra))
    ).values
    assert values["distances"].tolist() == [[0, 3], [4, 0]] and values["extra"].columns["endWork"] == [10, 0]


def test_damaged_and_oversized_workbooks(refusal, file, workbook, zipped, monkeypatch):
    content = workbook(Monday=MONDAY)
    assert "damaged or cut short" in refusal("bus", file("t.xlsx", content[:-40]))
    assert "the workbook is damaged" in refusal("bus", file("t.xlsx", zipped({"xl/workbook.xml": "<"})))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "unpacks to more than the limit" in refusal("bus", file("t.xlsx", content))
