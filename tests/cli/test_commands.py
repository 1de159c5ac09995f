import json
import os
import shlex
from pathlib import Path

import pytest

import heurdsl
from heurdsl.workflows.gallery import examples


@pytest.fixture
def duties(run, bus):
    """Valid duties, also saved as r.json."""
    return run("solve", bus, "--seed 1 --evaluations 5000 --set min_day=1h --json --out r.json").json


def test_version_and_help(run):
    assert run("--version").out == f"heurdsl {heurdsl.__version__}\n"
    assert "Reading data:\n  --date" in run("solve --help").out


def test_example_lists_each_with_its_description(run):
    out = run("example").out
    assert {"tsp", "bus_duties"} <= set(examples())
    assert all(name in out and text and text in out for name, text in examples().items())


def test_every_example_can_be_copied_into_one_folder_and_checked_there(run):
    for name in examples():
        assert run("example", name).code == 0
        assert run(f"check {name}.heur") == (0, f"{name}.heur: no errors\n", "")


def test_example_overwrites_nothing(run):
    Path("data").mkdir()
    Path("data/timetable.csv").write_text("mine")
    ran = run("example bus_duties")
    assert ran.code == 2 and "exists already" in ran.err
    assert os.listdir() == ["data"] and Path("data/timetable.csv").read_text() == "mine"


def test_an_unknown_example_gets_a_suggestion(run):
    assert run("example bus_duty") == (
        2,
        "",
        "error: there is no example `bus_duty`. did you mean `bus_duties`?\n",
    )


def test_check_points_into_the_spec(run, bus):
    Path("b.heur").write_text(
        bus.read_text("utf-8").replace("duties: len(duties)", "duties: len(dutis)"), "utf-8"
    )
    ran = run("check b.heur")
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.startswith("b.heur:") and "^^^^^ did you mean `duties`?" in ran.err


def test_verify_accepts_an_answer_and_tries_it_against_a_new_rule(run, bus, duties):
    ran = run("verify", bus, "--solution r.json --json")
    assert (ran.code, ran.json["objective"]) == (0, duties["objective"])
    ran = run("verify", bus, "--solution r.json --set max_driving=3h")
    assert ran.code == 1 and "NOT VALID" in ran.out and "driving" in ran.out


def test_verify_refuses_an_edit_that_drops_a_decision(run, bus, duties):
    duties["decisions"].pop()
    Path("r.json").write_text(json.dumps(duties))
    assert run("verify", bus, "--solution r.json").code == 1


def test_explain_finds_its_files_in_the_result(run, bus, duties):
    ran = run("explain r.json --json")
    assert ran == run("explain", bus, "--solution r.json --json")
    first = ran.json["overruled"][0]
    assert first["rule_symbol"] in run("explain r.json").out
    lines = run(f"explain r.json --step {first['step']}").out.splitlines()
    assert any(first["symbol"] in line and line.endswith("taken") for line in lines)


def test_explain_says_what_it_lacks(run, bus):
    ran = run("explain", bus)
    assert ran.code == 2 and "--solution" in ran.err


def test_a_study_rates_every_rule_and_can_be_repeated(run, tsp):
    ran = run("study", tsp, "--widths 2,4 --betas 0.5 --trials 2 --generations 3 --out s.json")
    study = json.loads(Path("s.json").read_text("utf-8"))
    assert ran.code == 0 and "too few" in ran.out
    assert [rule["heuristic"] for rule in study["alone"]] == ["farthest", "nearest", "cheapest"]
    again = run(
        *map(Path, shlex.split(ran.out.partition("Repeat with: heurdsl ")[2].splitlines()[0])), "--json"
    )
    assert [cell["mean"] for cell in again.json["cells"]] == [cell["mean"] for cell in study["cells"]]
    assert len(study["cells"]) == 6


def test_farthest_insertion_is_the_best_rule_alone_on_gr96(run, tsp, shared):
    ran = run("study", tsp, shared / "tsplib/gr96.tsp", "--widths 4 --betas 0.3 --trials 1 --generations 1")
    assert "The best rule alone is farthest." in ran.out


def test_a_reversed_rule_is_rated_worse(run, bus, shared):
    rules = "heuristic reversed: -gap\n    heuristic shipped: gap"
    Path("b.heur").write_text(bus.read_text("utf-8").replace("heuristic gap", rules), "utf-8")
    grid = "--widths 4 --betas 0.3 --trials 6 --generations 15 --seed 1 --json"
    verdicts = run("study b.heur", shared / "bus/medium.csv", grid).json["verdicts"]
    assert [(v["heuristic"], v["rank"]) for v in verdicts] == [("shipped", 1), ("reversed", 2)]


@pytest.mark.parametrize("command", ["solve", "check", "verify", "explain", "study", "tune"])
@pytest.mark.parametrize("name", ["ward.xlsx", "timetable.csv", "deliveries.vrp", ""])
def test_data_in_the_place_of_the_spec_gets_the_form_of_the_command(command, name, run, examples):
    path = examples / "data" / name
    for more in ["", "--solution plan.csv"] if command in ("verify", "explain") else [""]:
        ran = run(command, path, more)
        assert ran.code == 2 and ran.err.count("\n") == 1
        assert f"{path} is not a spec. The first argument is a .heur file: `heurdsl {command} SPEC" in ran.err


def test_a_spec_may_have_any_name(run, examples, tmp_path):
    (tmp_path / "spec.csv").write_text("state n = 0\nalphabet a once { apply { n += 1 } }\nminimize n")
    assert run("check spec.csv").code == 0
    ran = run("check", examples / "data/workshop.txt")
    assert ran.code == 2 and "The first argument is a .heur file" in ran.err and "workshop.txt:" in ran.err
