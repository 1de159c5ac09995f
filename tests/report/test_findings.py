"""Soft rules' costs, a plan's faults, pins and moves, in each place where people read them."""

import re

import openpyxl
import pytest

from heurdsl.model.results import Start, Verdict
from heurdsl.report import save, terminal
from heurdsl.report.page import page
from heurdsl.report.screen import Screen

CHARGES = [
    {"message": f"{n} >= 9 is false", "rows": [f"cover c{n}"], "by": 9 - n, "cost": 90 - 10 * n}
    for n in range(7)
]
PENALTIES = [
    {"rule": "covered", "cost": 450, "count": 9, "charges": CHARGES},
    {"rule": "wishes", "cost": 0, "count": 0, "charges": []},
]
START = {
    "decisions": 3,
    "valid": True,
    "kept": 3,
    "in_answer": 2,
    "objective": [3, 10],
    "moved": [
        {"row": "trip b", "before": "duty <X>", "after": "duty 1", "index": 1},
        {"row": "trip z", "before": "duty Y", "after": None},
    ],
    "pinned": [2],
}


def shown(show, outcome):
    screen = Screen()
    show(screen, outcome)
    return re.sub(" +", " ", screen.text())


def text_of(markup):
    return re.sub(r"(<[^>]*>|\s)+", " ", markup)


@pytest.fixture
def sheets(tmp_path):
    def sheets(result):
        save(result, tmp_path / "r.xlsx")
        return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "r.xlsx")}

    return sheets


def test_each_soft_rule_has_its_cost_and_its_rows(result, sheets):
    solved = result(penalties=PENALTIES, history=[])
    text = shown(terminal.show_result, solved)
    assert (
        "Soft rule covered costs 450, missed 9 times\n cost 90 cover c0 0 >= 9 is false (off by 9)\n" in text
    )
    assert "and 4 more" in text and "Soft rule wishes costs 0, always met\n" in text
    verdict = Verdict(valid=True, objective=[450], goals=solved.goals, penalties=PENALTIES)
    assert "30 cover c6 6 >= 9 is false (off by 3)\n ... and 2 more." in shown(terminal.show_verdict, verdict)
    book = sheets(solved)
    assert book["penalties"][1] == ("covered", 90, "cover c0", "0 >= 9 is false", 9)
    assert sum(row[1] for row in book["penalties"][1:]) == dict(book["about"])["cost of covered"] == 450
    text = text_of(page(solved))
    assert "covered 9 450 wishes 0 0" in text and "covered 30 cover c6" in text


def test_verify_names_every_fault_by_the_plans_own_names_and_rows():
    late = {"rule": "turnaround", "message": "-5 >= 2 is false", "by": 7, "step": 3, "symbol": "extend(a)"}
    breaches = [late | {"group": f"duty Early {n}", "plan_rows": [n, 99]} for n in range(30)]
    breaches.append({"rule": "unknown", "message": "there is no trip Q", "plan_rows": [5]})
    for some in breaches, breaches[:1]:
        text = shown(terminal.show_verdict, Verdict(valid=False, objective=[], goals=[], breaches=some))
        assert "duty Early 0, rows 0, 99: turnaround: -5 >= 2 is false, by 7\n" in text
        assert len(text.splitlines()) == 1 + len(some) and "extend" not in text
        assert ("row 5: unknown: there is no trip Q" in text) == (some is breaches)


def test_a_workbook_has_room_for_pins_and_every_file_keeps_them(result, sheets, tmp_path):
    def csv_lines(result):
        save(result, tmp_path / "r.csv")
        return (tmp_path / "r.csv").read_text("utf-8-sig").splitlines()

    fresh, pinned = result(plan_table="duties"), result(plan_table="duties", start=START)
    assert [row[-1] for row in sheets(fresh)["duties"]] == ["pinned", None, None, None]
    assert [row[-1] for row in sheets(pinned)["duties"]] == ["pinned", None, None, True]
    assert sheets(result())["duties"][0][-1] == "end"
    assert csv_lines(fresh)[0] == "duty,trip,start,end"
    assert [line.split(",")[-1] for line in csv_lines(pinned)] == ["pinned", "", "", "true"]


def test_a_start_is_compared_with_the_answer(result, sheets):
    solved = result(plan_table="duties", start=START, history=[])
    markup = page(solved)
    for text in shown(terminal.show_result, solved), text_of(markup):
        assert "objective before after change rule alone" in text and "len(duties) 3 2 -33.33% 4" in text
        assert "2 rows moved. 1 row stayed pinned." in text and "trip z duty Y (gone)" in text
    assert re.findall(r'class="box (\w+)"[^>]*><title>[^<]*trip: (\w+)', markup) == [
        ("moved", "b"),
        ("pinned", "c"),
    ]
    assert '<tr data-rows="0.1"><td>trip b</td><td>duty &lt;X&gt;</td>' in markup
    book = sheets(solved)
    assert book["moved"][1] == ("trip b", "duty <X>", "duty 1")
    assert dict(book["about"])["len(duties) before"] == 3


def test_a_start_that_broke_a_rule_says_so_beside_its_objective(result):
    text = shown(terminal.show_result, result(start=START | {"valid": False, "moved": []}))
    assert "objective before (not valid) after" in text and "No row moved." in text


def test_pins_that_cannot_be_kept_are_all_named(failure):
    breaches = [failure.breaches[0].model_copy(update={"plan_rows": [n]}) for n in range(2, 22)]
    changes = {"attempt": None, "evaluations": 0, "breaches": breaches, "start": Start(**START)}
    text = shown(terminal.show_result, failure.model_copy(update=changes))
    assert "row 21: short_day" in text and "stayed pinned" not in text and "evaluations" not in text
