"""One table of options feeds the API, the command line and the command that repeats a run."""

import inspect
import shlex

import pytest
import typer

import heurdsl
from heurdsl.cli.app import app
from heurdsl.model.options import ReplayOptions, SolveOptions, StudyOptions, rows
from heurdsl.model.settings import Reading
from heurdsl.report.repeat import repeat_command
from tests.api.support import example

TABLES = {"solve": SolveOptions, "study": StudyOptions}
TABLES |= dict.fromkeys(("check", "verify", "explain"), ReplayOptions)


def flags(command):
    return {flag for each in typer.main.get_command(app).commands[command].params for flag in each.opts}


@pytest.mark.parametrize(("command", "table"), TABLES.items())
def test_each_row_is_a_keyword_and_a_flag(command, table):
    keywords = inspect.signature(getattr(heurdsl.Problem, command)).parameters
    assert {"time", "params", *rows(table)} <= keywords.keys()
    assert {"--time", "--set", *(row.flag for row in rows(table).values() if row.value)} <= flags(command)


@pytest.mark.parametrize(
    "where", [{"stop": ("A, north", 7)}, 'stop="A, north",7', ['stop="A, north"', "stop=7"]], ids=str
)
def test_where_takes_values_in_any_form(where):
    assert Reading.of(where=where).where == {"stop": ["A, north", "7"]}


def test_the_repeat_command_has_each_option_that_was_given():
    result = example("tsp").solve(
        strategy="paper", generations=1, seed=4, target=[1], beta=0.25, params={"start": 2}, mutation=0.5
    )
    words = shlex.split(repeat_command(result))[3:]
    given = dict(zip(words[::2], words[1::2], strict=True))
    assert given.keys() <= flags("solve")
    expected = {"--strategy": "paper", "--set": "start=2", "--target": "1", "--beta": "0.25", "--seed": "4"}
    assert expected.items() <= given.items()
