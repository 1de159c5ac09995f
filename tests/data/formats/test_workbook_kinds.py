"""What a user sees in a sheet is what is read, in each kind of workbook."""

import datetime as dt
import io
import re
import zipfile
from dataclasses import dataclass, field
from xml.sax.saxutils import escape

import pytest

from heurdsl.model.inputs import Column, TableInput, ValueInput

HEADER = ["id", "start", "end", "route"]
A, B = ["A", "6:00", "7:00", "red"], ["B", "8:00", "9:00", "red"]
BOTH = {"id": ["A", "B"], "start": [360, 480], "end": [420, 540], "route": ["red", "red"]}


@dataclass
class Sheet:
    """Text that begins with = is a formula without a result. Rows and columns count from 0."""

    rows: list
    merged: list = field(default_factory=list)  # first row, last row, first column, last column
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    hidden: bool = False

    def cells(self):
        return [(r, c, v) for r, row in enumerate(self.rows) for c, v in enumerate(row) if v is not None]


def is_formula(value):
    return isinstance(value, str) and value.startswith("=")


def xlsx(sheets):
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, sheet in sheets.items():
        page = book.create_sheet(title)
        page.sheet_state = "hidden" if sheet.hidden else "visible"
        for r, c, value in sheet.cells():
            page.cell(r + 1, c + 1, value)
        for top, bottom, left, right in sheet.merged:
            page.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
        for r in sheet.hidden_rows:
            page.row_dimensions[r + 1].hidden = True
        for c in sheet.hidden_columns:
            page.column_dimensions["ABCDEF"[c]].hidden = True
    book.save(content)
    return content.getvalue()


def xls(sheets):
    import xlwt

    book, content = xlwt.Workbook(), io.BytesIO()
    for title, sheet in sheets.items():
        page = book.add_sheet(title, cell_overwrite_ok=True)
        page.visibility = int(sheet.hidden)
        for area in sheet.merged:
            page.merge(*area)
        for r, c, value in sheet.cells():
            if isinstance(value, dt.timedelta | dt.datetime):
                days = value / dt.timedelta(1) if isinstance(value, dt.timedelta) else value
                page.write(r, c, days, xlwt.easyxf(num_format_str="h:mm"))
            else:
                page.write(r, c, xlwt.Formula(value[1:]) if is_formula(value) else value)
        for line in [*map(page.row, sheet.hidden_rows), *map(page.col, sheet.hidden_columns)]:
            line.hidden = True
    book.save(content)
    return content.getvalue()


def ods_cell(sheet, r, c, value):
    area = next((a for a in sheet.merged if a[0] <= r <= a[1] and a[2] <= c <= a[3]), (r, r, c, c))
    if (r, c) != (area[0], area[2]):
        return "<t:covered-table-cell/>"
    cell = f'<t:table-cell t:number-rows-spanned="{area[1] - r + 1}"'
    cell += f' t:number-columns-spanned="{area[3] - c + 1}"'
    if value is None or is_formula(value):
        return cell + (f' t:formula="of:{value}"/>' if value else "/>")
    if isinstance(value, dt.timedelta):
        cell += f' o:value-type="time" o:time-value="PT{value // dt.timedelta(minutes=1)}M"'
    elif isinstance(value, dt.datetime):
        cell += f' o:value-type="date" o:date-value="{value.isoformat()}"'
    elif not isinstance(value, str):
        cell += f' o:value-type="float" o:value="{value}"'
    return (
        f"{cell}><o:annotation><x:p>a note</x:p></o:annotation><x:p>{escape(str(value))}</x:p></t:table-cell>"
    )


def ods(sheets):
    spaces = {"o": "office", "t": "table", "x": "text", "s": "style"}
    names = " ".join(f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in spaces.items())
    text = (
        f'<o:document-content {names}><s:style s:name="h"><s:table-properties t:display="false"/></s:style>'
    )
    shown = {True: 't:visibility="collapse"', False: ""}
    for title, sheet in sheets.items():
        text += f'<t:table t:name="{title}" t:style-name="{"h" if sheet.hidden else "v"}">'
        text += "".join(f"<t:table-column {shown[c in sheet.hidden_columns]}/>" for c in range(6))
        for r, row in enumerate(sheet.rows):
            cells = "".join(ods_cell(sheet, r, c, value) for c, value in enumerate(row))
            rest = '<t:table-cell t:number-columns-repeated="16000"/>'
            text += f"<t:table-row {shown[r in sheet.hidden_rows]}>{cells}{rest}</t:table-row>"
        text += '<t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row></t:table>'
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("content.xml", text + "</o:document-content>")
    return content.getvalue()


@pytest.fixture(params=[xlsx, xls, ods])
def book(request, file):
    return lambda plan=None, **sheets: file("book", request.param({"Plan": plan} if plan else sheets))


def trips(bound):
    return {name: bound.values["trips"].columns[name] for name in HEADER}


@pytest.mark.parametrize(
    "sheet",
    [
        Sheet([HEADER, [*A[:1], dt.timedelta(hours=6), *A[2:]], B]),
        Sheet([HEADER, ["A", *(dt.datetime(2026, 3, 2, hour) for hour in (6, 7)), "red"], B]),
        Sheet([HEADER, A, B[:3]], merged=[(1, 2, 3, 3)]),
        Sheet([["Trip"], HEADER, A, B], merged=[(0, 0, 0, 3)]),
        Sheet([HEADER, A, [], B, []], merged=[(r, r + 1, c, c) for r in (1, 3) for c in range(4)]),
        Sheet(
            [["id", "Time", None, "route"], [None, "start", "end"], A, B],
            merged=[(0, 1, 0, 0), (0, 0, 1, 2), (0, 1, 3, 3)],
        ),
        Sheet(
            [[*HEADER, "Crew"], [None] * 4 + ["first", "second"], A, B],
            merged=[(0, 1, c, c) for c in range(4)],
        ),
    ],
    ids=["clock", "date", "merged", "title", "double height", "two header rows", "an unread group"],
)
def test_layouts(load, book, sheet):
    bound = load("japan", book(sheet))
    assert trips(bound) == BOTH and not bound.warnings


def test_times_past_midnight_and_whole_numbers(load, book):
    rows = [HEADER, [7, dt.timedelta(hours=23), dt.timedelta(hours=27, minutes=15), 12.0]]
    assert trips(load("japan", book(Sheet(rows)))) == {
        "id": ["7"],
        "start": [1380],
        "end": [1635],
        "route": ["12"],
    }


def test_a_value_merged_across_columns(load, book):
    rows = [[*HEADER, "from", "to"], ["Morning"], [*A, "Depot"], [*B, "North", "South"]]
    bound = load("japan", book(Sheet(rows, merged=[(1, 1, 0, 5), (2, 2, 4, 5)])))
    assert bound.values["trips"].columns["to_stop"] == ["Depot", "South"]
    assert bound.warnings == ["book, sheet `Plan`: left out 1 row merged across the table: 2"]


def test_hidden_rows_and_columns_are_read_and_named(load, book):
    bound = load("japan", book(Sheet([HEADER, A, B, []], hidden_rows=(1, 2, 3), hidden_columns=(3, 4))))
    assert trips(bound) == BOTH and len(bound.warnings) == 2
    assert "2 rows are hidden (rows 2, 3)" in bound.warnings[0]
    assert "column D (`route`) is hidden" in bound.warnings[1]


def test_a_formula_without_a_result_is_an_error_only_where_it_is_read(load, refusal, book):
    said = refusal("japan", book(Sheet([HEADER, A, [*B[:3], "=D2"]])))
    assert "row 3, column `route`: the formula in D3 has never been computed; open the workbook" in said
    assert "formula in B1 has never" in refusal("bus", book(Sheet([["id", "=A2", "end"], A[:3]])))
    assert "formula in B1 has never" in refusal("tsp", book(Sheet([[0, "=A2"], [1, 0]])))
    bound = load("japan", book(Sheet([[*HEADER, "pay"], [*A, "=1+1"], B, [None] * 4 + ["=E2"]])))
    assert trips(bound) == BOTH and "formulas in E2, E4 have never" in bound.warnings[0]


def test_a_sheet_that_is_passed_over_raises_no_doubts(load, book):
    bound = load("japan", book(Notes=Sheet([["=1+1"], ["x"]], hidden_rows=(1,)), Plan=Sheet([HEADER, A, B])))
    assert bound.warnings == ["book: passed over `Notes`; to read another sheet, add `--sheet`"]


ROSTER = [
    ValueInput("days", "int"),
    ValueInput("rest", "duration", default=0),
    TableInput("shifts", (Column("id", "text"), Column("not_next", "text", lists=1, refers="shifts"))),
    TableInput("staff", (Column("id", "text"), Column("days_off", "int", lists=1))),
    TableInput("on_requests", (Column("person", "text", refers="staff"),)),
]
TABLES = {
    "Staff": Sheet([["id", "days off"], ["Ann", 3], [7, "1, 2"], ["Cy"]]),
    "Shifts": Sheet([["id", "not_next"], ["E"], ["L", "E|L"]], hidden=True),
    "On requests": Sheet([["person"], [7]]),
}


@pytest.mark.parametrize(
    ("title", "rows", "rest"),
    [
        ("days", [[14]], 0),
        ("days", [["days"], [14]], 0),
        ("Settings", [["days", "rest"], [14, "11h"]], 660),
        ("Settings", [["Ward 3"], ["Days:", 14, "from a Monday"], ["Rest (h)", 11], ["Author", "me"]], 660),
        ("Settings", [["name", "value"], ["rest", "11:00"], ["days", 14]], 660),
    ],
)
def test_a_whole_problem_in_one_workbook(load, book, title, rows, rest):
    bound = load(ROSTER, book(**TABLES, **{title: Sheet(rows)}))
    values = bound.values
    assert (values["days"], values["rest"], values["on_requests"].columns["person"]) == (14, rest, [1])
    assert values["staff"].columns["days_off"] == [[3], [1, 2], []]
    assert values["shifts"].columns["not_next"] == [[], [0, 1]]
    assert bound.warnings == ["book: the sheet `Shifts` is hidden, but read"]


def test_an_optional_setting_is_found_on_a_sheet_of_any_name(load, book):
    path = book(**TABLES, days=Sheet([[14]]), Rules=Sheet([["rest", 90]]))
    assert load(ROSTER, path).values["rest"] == 90


@pytest.fixture
def edited(file, zipped):
    """An .xlsx file of trips A and B, with some of its XML replaced."""

    def edited(*changes):
        with zipfile.ZipFile(io.BytesIO(xlsx({"Plan": Sheet([HEADER, A, B])}))) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        for old, new in changes:
            assert any(re.search(old, text) for text in parts.values())
            parts = {name: re.sub(old, new, text) for name, text in parts.items()}
        return file("t.xlsx", zipped(parts))

    return edited


def cell(name, xml):
    return f'<c r="{name}".*?</c>', f'<c r="{name}"{xml}</c>'


def styled(number, code=""):
    own = f'<numFmts><numFmt numFmtId="{number}" formatCode="{code}"/></numFmts>' if code else ""
    return "<cellXfs.*</cellXfs>", f'{own}<cellXfs><xf/><xf numFmtId="{number}"/></cellXfs>'


SIX = cell("B2", ' s="1"><v>0.25</v>')
COMPUTED = ('fullCalcOnLoad="1"', "")


@pytest.mark.parametrize(
    "changes",
    [
        *([SIX, styled(number)] for number in (20, 32, 33, 35, 46, 55, 76)),
        [SIX, styled(164, "[$-411]h&quot;時&quot;mm&quot;分&quot;;@")],
        [cell("B2", ' t="d"><v>06:00:00</v>')],
        [cell("B2", ' t="d"><v>1899-12-30T06:00:00Z</v>')],
        [cell("D2", ' t="inlineStr"><is><r><t>r</t></r><r><t>_x0065_d</t></r><rPh><t>アカ</t></rPh></is>')],
        [cell("D3", ' t="str"><f>D2</f><v>red</v>'), COMPUTED],
        [(' r="[A-D]?[123]"', "")],
    ],
)
def test_the_ways_in_which_xlsx_holds_a_cell(load, edited, changes):
    bound = load("japan", edited(*changes))
    assert trips(bound) == BOTH and not bound.warnings


def test_letters_in_a_number_format_do_not_make_a_date(load, edited):
    path = edited(cell("D2", ' s="1"><v>5</v>'), styled(164, "[Red]0 &quot;days&quot;\\\\h"))
    assert trips(load("japan", path))["route"] == ["5", "red"]


def test_saved_results_are_trusted_unless_they_are_placeholders(load, refusal, edited):
    zero = cell("D3", "><f>1-1</f><v>0</v>")
    assert "the formula in D3 has never been computed" in refusal("japan", edited(zero))
    assert trips(load("japan", edited(zero, COMPUTED)))["route"] == ["red", "0"]
    bound = load("japan", edited(zero, cell("D2", "><f>1+1</f><v>2</v>")))
    assert trips(bound)["route"] == ["2", "0"] and "results in D2, D3 may be out of date" in bound.warnings[0]
