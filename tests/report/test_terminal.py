import io
import re

import pytest

from heurdsl.model.results import Explanation, Progress
from heurdsl.model.settings import Settings
from heurdsl.report import terminal
from heurdsl.report.explanation import show_explanation
from heurdsl.report.live import live_progress
from heurdsl.report.repeat import repeat_command
from heurdsl.report.screen import Screen


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown(show, outcome, stream=None):
    screen = Screen(stream)
    show(screen, outcome)
    return re.sub(" +", " ", screen.text())


def test_the_answer_stands_beside_the_rule_alone(result):
    text = shown(terminal.show_result, result())
    assert "1 007 05:00 05:55" in text
    assert "bus: a valid solution" in text
    assert "objective this run rule alone change" in text
    assert "minimize len(duties) 2 4 -50.00%" in text


def test_a_long_answer_folds_by_its_first_column(result):
    text = shown(terminal.show_result, result([f"t{n}" for n in range(87)], per_duty=3))
    assert "29 07:20 10:25 t84, t85, t86" in text
    assert "--out duties.csv" in text


def test_a_long_answer_that_cannot_fold_keeps_its_ends(result):
    text = shown(terminal.show_result, result([f"t{n}" for n in range(500)], per_duty=1))
    assert "500 rows" in text and " t0 " in text and " t499 " in text
    assert len(text.splitlines()) < 40


def test_a_long_roster_is_shown_as_its_grid(roster):
    shifts = [(who, day, "EL"[day % 2]) for who in ("Al", "Bo", "Cy") for day in range(12) if day != len(who)]
    screen = Screen()
    terminal.show_result(screen, roster(shifts))
    assert "person \\ day  0 1 2 3 4 5 6 7 8 9 10 11\n" in screen.text()
    assert "Bo            E L . L E L E L E L E  L\n" in screen.text()


def test_users_text_is_neither_markup_nor_control(result):
    text = shown(terminal.show_result, result(["[/bold]", ":bus:", "\x1b[2J", "a\nb", "全角　空白"]))
    for expected in ("[/bold]", ":bus:", "\\x1b[2J", "a\\nb", "全角　空白"):
        assert expected in text
    assert "\x1b" not in text


def test_a_narrow_terminal_loses_no_digit(result, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    text = shown(terminal.show_result, result(objective=[123456789012, 10]), Terminal())
    assert "123456789012" in text and "05:55" in text


def test_no_solution_names_the_rule_and_marks_the_attempt(failure):
    text = shown(terminal.show_result, failure)
    assert text.startswith("This is the best attempt. It is NOT VALID.")
    assert "bus: no solution was found" in text
    assert "short_day: 80 >= 390 is false, by 310 (trips c)" in text


def test_a_step_lists_candidates_and_what_barred_the_rest():
    barred = {"rule": "rest", "message": "262 <= 240 is false"}
    candidates = [
        {"symbol": "extend(3)", "barred": barred},
        {"symbol": "open", "rank": 1, "h": 720, "p": 0.25, "q": 0.5, "taken": True},
    ]
    explanation = Explanation(heuristic=None, steps=9, step=4, candidates=candidates)
    text = shown(show_explanation, explanation)
    assert "1 open 720 0.25 0.5 taken" in text
    assert "extend(3) rest: 262 <= 240 is false" in text


def test_a_study_shows_table_1_and_its_verdicts(study):
    text = shown(terminal.show_study, study)
    assert "heuristic width beta hits mean sd genes" in text
    assert study.summary in text and study.verdicts[1].text in text


def test_progress_goes_to_a_terminal_only(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    with live_progress(io.StringIO()) as show:
        assert show is None
    with live_progress(stream := Terminal()) as show:
        show(Progress(1.5, 12000, [29, 5100], False, 0.15))
    assert "best (29, 5100) not valid  12,000 evaluations" in stream.getvalue()


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({"time": 2, "threads": 2, "pace": [3, 4]}, "--seed 7 --evaluations 5000 --pace 3,4"),
        (
            {"time": 2, "strategy": "paper", "beta": 0},
            "--strategy paper --seed 7 --evaluations 5000 --beta 0",
        ),
        ({"params": {"day": "6h", "on": True}}, "--set day=6h --set on=true --seed 7"),
        ({"columns": {"id": "a b"}, "target": [2, 1.5]}, "--column 'id=a b' --seed 7 --target 2,1.5"),
    ],
)
def test_the_repeating_command_does_not_depend_on_the_clock(result, settings, options):
    command = repeat_command(result(settings=Settings(**settings), stopped_by="time"))
    assert command == f"heurdsl solve bus.heur 'my trips.csv' {options}"
