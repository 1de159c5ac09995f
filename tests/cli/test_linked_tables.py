"""A spec with two tables, one of which names the rows of the other."""

from pathlib import Path

import pytest

SPEC = """
data "guests.csv", "wishes.csv"
input guests: table {id: label, age: int, avoids: list[guests] = [], diet: list[text] = []} sorted by age
input wishes: table {a: guests, b: guests, score: int}
param seats = 2
state at: int[len(guests)] = -1
phase guests[step]
alphabet seat(t in range(2)) {
    feasible room: at.count(t) < seats
    apply { at[step] = t }
}
complete when step == len(guests)
maximize joy: sum(w.score for w in wishes if at[w.a] == at[w.b])
output pairs = [{a: w.a, b: w.b, gap: w.a.age - w.b.age} for w in argsort(w.score for w in wishes)]
output people = [{guest: g, avoids: g.avoids, diet: g.diet} for g in guests]
"""
SOLVE = "solve s.heur --strategy exact"


def write(name, text):
    Path(name).write_text(text, "utf-8")


@pytest.fixture(autouse=True)
def files(in_an_empty_folder):
    write("s.heur", SPEC)
    write("guests.csv", "name,age,avoids\nAnn,40,Bob;Eve\nBob,30,\nEve,10,\nJo,20,Ann\n")
    write("wishes.csv", "A,B,score\nAnn,Eve,5\nBob,Ann,3\n")


def test_ids_become_rows_of_the_sorted_table(run):
    result = run(SOLVE, "--json").json
    assert (result["objective"], result["goals"][0]["name"], result["warnings"]) == ([5], "joy", [])
    pairs = [{"a": "Bob", "b": "Ann", "gap": -10}, {"a": "Ann", "b": "Eve", "gap": 30}]
    assert result["output"]["pairs"] == pairs
    assert result["output"]["people"][-1] == {"guest": "Ann", "avoids": ["Bob", "Eve"], "diet": []}


def test_an_unknown_id_is_placed(run):
    write("wishes.csv", "A,B,score\nAnn,Eve,5\nBob,Anne,3\n")
    message = (
        "wishes.csv: row 3, column `B`: 'Anne' is not an id of `guests` (guests.csv); did you mean 'Ann'?"
    )
    assert message in run("check s.heur").err


@pytest.mark.parametrize(
    ("guests", "warning"),
    [
        ("who,age\nAnn,40\nBob,30\n", "if `who` names them, add `--column guests.id=who`"),
        ("name,age\nAnn,40\nAnn,30\n", "`name` has blank or repeated values"),
        ("shoe,age\n38,40\n44,30\n", None),
    ],
)
def test_numbering_rows_that_seem_to_have_names_is_warned_of(run, guests, warning):
    write("guests.csv", guests)
    write("wishes.csv", "a,b,score\n0,1,5\n")
    result = run(SOLVE, "--json").json
    assert result["output"]["pairs"] == [{"a": 0, "b": 1, "gap": 10}]
    assert [warning in each for each in result["warnings"]] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("id: label, ", "", "`guests` has no column `id` to name its rows by"),
        ("score: int}", "score: int} sorted by a", "cannot be sorted by a column of rows"),
        ("[{guest: g, avoids: g.avoids, diet: g.diet} for g in guests]", "sorted([{a: 1}])", "`argsort`"),
        ("maximize joy:", "maximize joy: 1, joy:", "already an objective `joy`"),
    ],
)
def test_faults_in_the_spec(run, old, new, message):
    write("s.heur", SPEC.replace(old, new))
    assert message in run("check s.heur").err


def test_partial_data_and_a_param_given_as_data_get_their_fix(run):
    partial = run(SOLVE, "wishes=wishes.csv").err
    assert "add `guests=guests.csv`" in partial and "replaces the spec's whole `data` line" in partial
    assert "`--set seats=VALUE`" in run(SOLVE, "seats=4").err


def test_verify_finds_its_files_and_tells_a_breach_once(run):
    write("w2.csv", "a,b,score\nJo,Eve,7\n")
    run(SOLVE, "guests.csv wishes=w2.csv --out r.json")
    assert "maximize joy: 7" in run("verify r.json").out
    assert run("verify s.heur --solution r.json --json").json["objective"] == [7]
    broken = run("verify r.json --set seats=1")
    assert (broken.code, broken.out.count("room")) == (1, 1)
    assert "1 < 1 is false, by 1 (guests Jo)." in " ".join(broken.out.split())


def test_the_repeating_command_has_the_start(run):
    run(SOLVE, "--out r.json")
    run("solve s.heur --start r.json --evaluations 50 --out r.html")
    assert "--start r.json" in Path("r.html").read_text("utf-8")


def test_a_row_without_id_is_called_a_position(run):
    write("s.heur", SPEC + "require modest: w.score < 4 for w in wishes")
    assert run(SOLVE, "--json").json["breaches"][0]["rows"] == ["wishes position 0"]


def test_a_time_objective_is_shown_as_a_time_and_stored_as_minutes(run):
    write("t.heur", 'param late = 1h\nalphabet go once {}\nminimize "last end": 06:30 + late, 2')
    solve = "solve t.heur --set late=1d6h --evaluations 20"
    result = run(solve, "--json").json
    assert result["objective"] == [2190, 2]
    assert [(goal["name"], goal["type"]) for goal in result["goals"]] == [
        ("last end", "time"),
        ("2", "number"),
    ]
    assert "36:30" in run(solve, "--out t.html --out t.json").out
    assert "36:30" in Path("t.html").read_text("utf-8")
    assert "minimize last end: 36:30" in run("verify t.json").out
