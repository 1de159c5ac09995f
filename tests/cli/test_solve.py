import errno
import json
import os
import shlex
from pathlib import Path

import pytest
import typer

from heurdsl.cli.app import app
from heurdsl.model.settings import Settings

QUICK = "--seed 1 --evaluations 2000 --set min_day=1h"


def test_every_setting_is_an_option():
    options = {parameter.name for parameter in typer.main.get_command(app).commands["solve"].params}
    assert set(Settings.model_fields) <= options


def test_the_answer_is_printed_then_written(run, bus):
    names = ["r.json", "r.csv", "r.xlsx", "r.html"]
    ran = run("solve", bus, QUICK, *(f"--out {name}" for name in names))
    assert (ran.code, ran.err) == (0, "")
    assert "rule alone" in ran.out and ran.out.endswith("Wrote r.html\n")
    assert sorted(os.listdir()) == sorted(names)
    assert "Gantt chart of duties" in Path("r.html").read_text("utf-8")


def test_json_is_all_of_stdout_and_equals_the_file(run, tsp):
    ran = run("solve", tsp, "--strategy greedy --json --out r.json")
    assert (ran.code, ran.json["status"]) == (0, "feasible")
    assert ran.out == Path("r.json").read_text("utf-8")


@pytest.mark.parametrize("strategy", ["evolve", "paper"])
def test_the_printed_command_repeats_a_timed_run(run, tsp, strategy):
    first = run("solve", tsp, f"--strategy {strategy} --time 0.2 --set start=2 --out r.json")
    command = shlex.split(first.out.partition("Repeat with: heurdsl ")[2].splitlines()[0])
    again = run(*map(Path, command), "--json")
    assert again.json["decisions"] == json.loads(Path("r.json").read_text("utf-8"))["decisions"]


def test_no_solution_is_exit_1_with_the_row_and_the_rule(run, bus):
    Path("t.csv").write_text("id,start,end\nfine,05:00,06:00\nmarathon,07:00,12:30\n")
    ran = run("solve", bus, "t.csv", QUICK, "--out r.csv")
    assert ran.code == 1
    assert "marathon" in ran.out and "rest" in ran.out
    assert "NOT VALID" in Path("r.csv").read_text("utf-8")


def test_reading_options_reach_the_reader(run, bus):
    Path("t.csv").write_text("id;出発;end\n始発;05:00;08:00\n007;09:00;12:00\n", "shift_jis")
    ran = run("solve", bus, "t.csv --column start=出発 --encoding shift_jis --delimiter ; --json", QUICK)
    assert [row["trip"] for row in ran.json["output"]["duties"]] == ["始発", "007"]


def test_a_start_is_reported(run, bus):
    run("solve", bus, QUICK, "--out r.json")
    ran = run("solve", bus, "--evaluations 100 --set min_day=1h --start r.json --out r.json")
    assert ran.code == 0 and "The start was still valid" in ran.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--time 0", "`time` cannot be 0"),
        ("--time soon", "--time"),
        ("--strategy fast", "'greedy'"),
        ("--heuristic fartest", "farthest"),
        ("--set start", "NAME=VALUE"),
        ("--set strat=1", "`start`"),
        ("--target low", "--target cannot be 'low'"),
        ("--sed 1", "--seed"),
        ("missing.tsp", "missing.tsp"),
        ("--out r.pdf", "must end in .json"),
        ("--out no/r.json", "no/r.json: cannot write"),
        ("--checkpoint c.json --out c.json", "would overwrite"),
    ],
)
def test_bad_input_is_exit_2_with_its_cause(run, tsp, arguments, words):
    ran = run("solve", tsp, "--json", arguments)
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err


def test_out_never_overwrites_the_specs_own_data(run):
    run("example bus_duties")
    before = Path("data/timetable.csv").read_bytes()
    ran = run("solve bus_duties.heur --out data/timetable.csv")
    assert ran.code == 2 and "would overwrite" in ran.err
    assert Path("data/timetable.csv").read_bytes() == before


def test_a_failed_file_costs_neither_the_answer_nor_the_other_files(run, tsp, monkeypatch):
    replace = os.replace

    def full(draft, target):
        if Path(target).name == "a.json":
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(draft, target)

    monkeypatch.setattr(os, "replace", full)
    ran = run("solve", tsp, "--strategy greedy --out a.json --out b.json")
    assert ran.code == 2 and "a valid solution" in ran.out
    assert ran.err == "error: a.json: cannot write: No space left on device\n"
    assert os.listdir() == ["b.json"]
