import csv
import json
from datetime import timedelta

import openpyxl
import pytest

from heurdsl.base.errors import FileError
from heurdsl.model.results import Result
from heurdsl.model.studies import Study
from heurdsl.report import check_out

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "＝1"]


def read_csv(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_json_reads_back_whole_with_a_decision_to_a_line(result, tmp_path):
    original = result(["始発", "b"])
    original.save(tmp_path / "r.json")
    text = (tmp_path / "r.json").read_text("utf-8")
    assert Result.model_validate_json(text) == original
    assert '    {"phase": "始発", "symbol": "open", "key": null},' in text.splitlines()


def test_json_holds_no_infinity(result, tmp_path):
    result(output={"t": [{"x": float("inf")}]}).save(tmp_path / "r.json")
    assert json.loads((tmp_path / "r.json").read_text())["output"] == {"t": [{"x": None}]}


def test_a_file_name_that_is_not_utf8_survives(result, tmp_path):
    odd = result(data=["\udcff.csv"])
    for ending in ("json", "xlsx", "html"):
        odd.save(tmp_path / f"r.{ending}")
    assert json.loads((tmp_path / "r.json").read_bytes())["data"] == odd.data


def test_csv_has_a_bom_and_keeps_text(result, tmp_path):
    result(["007", '始発, "急行"', "-5"]).save(tmp_path / "r.CSV")
    assert (
        (tmp_path / "r.CSV").read_bytes().startswith(b"\xef\xbb\xbfduty,trip,start,end\r\n1,007,05:00,05:55")
    )
    assert [row[1] for row in read_csv(tmp_path / "r.CSV")[2:]] == ['始発, "急行"', "-5"]


def test_csv_cells_are_never_formulas(result, tmp_path):
    result(FORMULAS).save(tmp_path / "r.csv")
    assert [row[1] for row in read_csv(tmp_path / "r.csv")[1:]] == [f"'{text}" for text in FORMULAS]


def test_further_tables_go_to_sibling_files_even_when_empty(result, tmp_path):
    columns = {"a": {"x": "float", "legs": "list"}, "b": {"y": "int"}}
    result(output={"a": [{"x": -1 / 3, "legs": [1, 2]}], "b": []}, columns=columns).save(tmp_path / "r.csv")
    assert read_csv(tmp_path / "r.csv") == [["x", "legs"], [repr(-1 / 3), "1, 2"]]
    assert read_csv(tmp_path / "r.b.csv") == [["y"]]


def test_a_spec_without_output_writes_its_decisions(result, tmp_path):
    result(["a"], output={}, columns={}).save(tmp_path / "r.csv")
    assert read_csv(tmp_path / "r.csv") == [["phase", "symbol", "key"], ["a", "open", ""]]


def test_every_row_of_an_attempt_is_marked(failure, tmp_path):
    failure.save(tmp_path / "r.csv")
    failure.save(tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    marks = ["NO SOLUTION", *["NOT VALID"] * 3]
    assert [row[0] for row in read_csv(tmp_path / "r.csv")] == marks
    assert [cell.value for cell in book["duties"]["A"]] == marks
    assert "short_day: 80 >= 390 is false, by 310 (trips c)" in dict(book["about"].values).values()


def test_no_attempt_does_not_look_like_an_empty_solution(failure, tmp_path):
    failure.model_copy(update={"attempt": None}).save(tmp_path / "r.csv")
    assert [row[0] for row in read_csv(tmp_path / "r.csv")] == ["NO SOLUTION", "NOT VALID"]


def test_a_workbook_has_real_times_and_numbers(result, tmp_path):
    row = {"duty": 1, "trip": "007", "start": "05:18:30", "end": "25:10"}
    result(output={"duties": [row]}).save(tmp_path / "r.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "r.xlsx").worksheets[0][2]
    assert [c.value for c in cells] == [1, "007", timedelta(minutes=318.5), timedelta(hours=25, minutes=10)]
    assert cells[3].number_format == "[h]:mm"


def test_a_workbook_keeps_text_as_text(result, tmp_path):
    result(["=1+1", "#N/A", "05:18", "a\x07", 2**60]).save(tmp_path / "r.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "r.xlsx")["duties"]["B"][1:]
    assert [cell.value for cell in cells] == ["=1+1", "#N/A", "05:18", "a\\x07", str(2**60)]
    assert {cell.data_type for cell in cells} == {"s"}


def test_sheet_names_fit_and_differ(result, tmp_path):
    names = ["x" * 40, "x" * 41, "About"]
    result(output={name: [{"n": 1}] for name in names}, columns={}).save(tmp_path / "r.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "r.xlsx").sheetnames
    assert len({name.lower() for name in sheets}) == 4
    assert max(map(len, sheets)) == 31


def test_a_study_is_saved_in_every_format(study, tmp_path):
    for ending in ("json", "csv", "xlsx"):
        study.save(tmp_path / f"s.{ending}")
    assert Study.model_validate_json((tmp_path / "s.json").read_text("utf-8")) == study
    header, *rows = read_csv(tmp_path / "s.csv")
    assert header[:7] == ["heuristic", "width", "beta", "trials", "valid", "hits", "mean len(duties)"]
    assert len(rows) == 12
    assert openpyxl.load_workbook(tmp_path / "s.xlsx").sheetnames == ["cells", "rules", "about"]


@pytest.mark.parametrize(("name", "cause"), [("r.txt", "must end in .json"), ("no/r.csv", "No such file")])
def test_a_bad_path_is_refused_beforehand(tmp_path, name, cause):
    with pytest.raises(FileError, match=cause):
        check_out(tmp_path / name)
    assert not list(tmp_path.iterdir())
