import csv
import errno
import json
import os
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest

from heurdsl.base.errors import FileError
from heurdsl.model.results import Result
from heurdsl.model.studies import Study
from heurdsl.report import check_out, save

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "＝1"]


def read_csv(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_json_reads_back_whole_with_a_decision_to_a_line(result, tmp_path):
    original = result(["始発", "b"])
    save(original, tmp_path / "r.json")
    text = (tmp_path / "r.json").read_text("utf-8")
    assert Result.model_validate_json(text) == original
    assert '    {"phase": "始発", "symbol": "open", "key": null},' in text.splitlines()


def test_json_holds_no_infinity(result, tmp_path):
    save(result(output={"t": [{"x": float("inf")}]}), tmp_path / "r.json")
    assert json.loads((tmp_path / "r.json").read_text())["output"] == {"t": [{"x": None}]}


def test_a_file_name_that_is_not_utf8_survives(result, tmp_path):
    odd = result(data=["\udcff.csv"])
    for ending in ("json", "xlsx", "html"):
        save(odd, tmp_path / f"r.{ending}")
    assert json.loads((tmp_path / "r.json").read_bytes())["data"] == odd.data


def test_csv_has_a_bom_and_keeps_text(result, tmp_path):
    save(result(["007", '始発, "急行"', "-5"]), tmp_path / "r.CSV")
    assert (
        (tmp_path / "r.CSV").read_bytes().startswith(b"\xef\xbb\xbfduty,trip,start,end\r\n1,007,05:00,05:55")
    )
    assert [row[1] for row in read_csv(tmp_path / "r.CSV")[2:]] == ['始発, "急行"', "-5"]


def test_csv_cells_are_never_formulas(result, tmp_path):
    save(result(FORMULAS), tmp_path / "r.csv")
    assert [row[1] for row in read_csv(tmp_path / "r.csv")[1:]] == [f"'{text}" for text in FORMULAS]


def test_further_tables_go_to_sibling_files_even_when_empty(result, tmp_path):
    columns = {"a": {"x": "float", "legs": "list"}, "b": {"y": "int"}}
    save(result(output={"a": [{"x": -1 / 3, "legs": [1, 2]}], "b": []}, columns=columns), tmp_path / "r.csv")
    assert read_csv(tmp_path / "r.csv") == [["x", "legs"], [repr(-1 / 3), "1, 2"]]
    assert read_csv(tmp_path / "r.b.csv") == [["y"]]


def test_a_spec_without_output_writes_its_decisions(result, tmp_path):
    save(result(["a"], output={}, columns={}), tmp_path / "r.csv")
    assert read_csv(tmp_path / "r.csv") == [["phase", "symbol", "key"], ["a", "open", ""]]


def test_every_row_of_an_attempt_is_marked(failure, tmp_path):
    save(failure, tmp_path / "r.csv")
    save(failure, tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    marks = ["NO SOLUTION", *["NOT VALID"] * 3]
    assert [row[0] for row in read_csv(tmp_path / "r.csv")] == marks
    assert [cell.value for cell in book["duties"]["A"]] == marks
    assert "short_day: 80 >= 390 is false, by 310 (trips c)" in dict(book["about"].values).values()


def test_no_attempt_does_not_look_like_an_empty_solution(failure, tmp_path):
    save(failure.model_copy(update={"attempt": None}), tmp_path / "r.csv")
    assert [row[0] for row in read_csv(tmp_path / "r.csv")] == ["NO SOLUTION", "NOT VALID"]


def test_a_workbook_has_real_times_and_numbers(result, tmp_path):
    row = {"duty": 1, "trip": "007", "start": "05:18:30", "end": "25:10"}
    save(result(output={"duties": [row]}), tmp_path / "r.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "r.xlsx").worksheets[0][2]
    assert [c.value for c in cells] == [1, "007", timedelta(minutes=318.5), timedelta(hours=25, minutes=10)]
    assert cells[3].number_format == "[h]:mm"


def test_a_workbook_keeps_text_as_text(result, tmp_path):
    save(result(["=1+1", "#N/A", "05:18", "a\x07", 2**60]), tmp_path / "r.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "r.xlsx")["duties"]["B"][1:]
    assert [cell.value for cell in cells] == ["=1+1", "#N/A", "05:18", "a\\x07", str(2**60)]
    assert {cell.data_type for cell in cells} == {"s"}


def test_sheet_names_fit_and_differ(result, tmp_path):
    names = ["x" * 40, "x" * 41, "About"]
    save(result(output={name: [{"n": 1}] for name in names}, columns={}), tmp_path / "r.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "r.xlsx").sheetnames
    assert len({name.lower() for name in sheets}) == 4
    assert max(map(len, sheets)) == 31


def test_a_study_is_saved_in_every_format(study, tmp_path):
    for ending in ("json", "csv", "xlsx"):
        save(study, tmp_path / f"s.{ending}")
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


@pytest.fixture
def refuse_to_replace(monkeypatch):
    """As Windows does for a file that another program has open."""

    def refuse(held, code=errno.EACCES, times=100):
        refusals = iter(range(1, times + 1))

        def replace(draft, target, real=os.replace):
            if Path(target) == held.resolve() and next(refusals, 0):
                raise OSError(code, os.strerror(code))
            real(draft, target)

        held.write_text("open in Excel")
        monkeypatch.setattr(os, "replace", replace)

    return refuse


@pytest.mark.parametrize("ending", ["xlsx", "csv", "json"])
def test_a_file_that_is_open_in_excel_is_saved_under_a_free_name(result, tmp_path, refuse_to_replace, ending):
    held, taken, free = (tmp_path / f"plan{number}.{ending}" for number in ("", "-2", "-3"))
    refuse_to_replace(held)
    taken.write_text("saved before")
    saved = save(result(), held)
    assert saved.path == free and free.stat().st_size > 50
    assert len(saved.warnings) == 1 and f"saved as {free}" in saved.warnings[0]
    assert (held.read_text(), taken.read_text()) == ("open in Excel", "saved before")
    assert set(tmp_path.iterdir()) == {held, taken, free}


def test_a_file_that_is_held_for_a_moment_keeps_its_name(result, tmp_path, refuse_to_replace):
    refuse_to_replace(tmp_path / "plan.csv", times=2)
    assert save(result(), tmp_path / "plan.csv") == (tmp_path / "plan.csv", [])
    assert read_csv(tmp_path / "plan.csv")[0][0] == "duty"


def test_another_name_is_no_cure_for_other_faults(result, tmp_path, refuse_to_replace):
    refuse_to_replace(tmp_path / "plan.csv", errno.EIO)
    with pytest.raises(FileError, match=r"plan\.csv: cannot write"):
        save(result(), tmp_path / "plan.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["plan.csv"]


def test_text_that_a_cell_cannot_hold_gets_a_warning(result, tmp_path):
    texts = ["a" * 32_767, "b" * 32_768, "𠮷" * 16_384]  # Excel counts the last character as two
    (warning,) = save(result(texts), tmp_path / "r.xlsx").warnings
    assert "the text in duties!B3, duties!B4 is cut to the 32,767 characters" in warning
    cells = openpyxl.load_workbook(tmp_path / "r.xlsx")["duties"]["B"][1:]
    assert [len(cell.value) for cell in cells] == [32_767, 32_767, 16_383]
    assert not save(result(texts), tmp_path / "r.csv").warnings
