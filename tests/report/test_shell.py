import shlex

import pytest

from heurdsl.report import shell
from heurdsl.report.repeat import repeat_command

WINDOWS = {
    r"C:\plans\時刻表.csv": r"C:\plans\時刻表.csv",
    "max_day=11h": "max_day=11h",
    "my trips.csv": '"my trips.csv"',
    "R&D.csv": '"R&D.csv"',
    "Bob's.csv": '"Bob\'s.csv"',
    "3,4": '"3,4"',
    ";": '";"',
    "": '""',
    "C:\\my feed\\": '"C:\\my feed\\\\"',
    'names=["a", "b"]': '"names=[""a"", ""b""]"',
}


@pytest.mark.parametrize("word", WINDOWS)
def test_windows_gets_double_quotes(word, monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    assert shell.join(["heurdsl", word]) == f"heurdsl {WINDOWS[word]}"


def test_a_posix_shell_reads_every_word_back(monkeypatch):
    monkeypatch.setattr("sys.platform", "linux")
    assert shlex.split(shell.join(WINDOWS)) == list(WINDOWS)


def test_the_repeating_command_is_quoted_for_the_platform(result, monkeypatch):
    solved = result()
    monkeypatch.setattr("sys.platform", "win32")
    assert repeat_command(solved).startswith('heurdsl solve bus.heur "my trips.csv" ')
