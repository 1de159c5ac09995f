"""The planner's loop, as it is typed."""

import random

import openpyxl
import pytest

from tests.workflows.plans.support import groups, write

SOFT = """
input guests: table {id: text, wish: int}
state seat: int[guests] = -1
state taken: int[2] = 0
let guest = guests[step]
phase guest
alphabet sit(table in range(2)) {
    heuristic taken[table]
    apply { seat[guest] = table; taken[table] += 1 }
}
complete when step == len(guests)
prefer wishes: seat[g] == g.wish costs 3 for g in guests
prefer room: n <= 2 costs 10 for n in taken
output seats = [{guest: g.id, table: seat[g]} for g in guests]
"""


def test_solve_edit_verify_pin_and_solve_again(run, bus, shared, tmp_path):
    given = (bus, shared / "bus/medium.csv", "--set min_day=0min")
    first = run("solve", *given, "--strategy greedy --out duties.xlsx --json").json
    header, *cells = openpyxl.load_workbook("duties.xlsx")["duties"].values
    assert header[-1] == "pinned"
    rows = [{"trip": trip, "duty": f"Duty {duty}"} for duty, trip, *_ in cells]
    random.Random(1).shuffle(rows)
    verdict = run("verify", *given, "--json --solution", write(tmp_path / "plan.csv", rows))
    assert (verdict.code, verdict.json["objective"]) == (0, first["objective"])

    # The morning's first four trips are all under way at once.
    own = groups(first["output"]["duties"], "duty", "trip")
    moves = {own[2][0]: "Duty 1", own[4][0]: "Duty 3"}
    edited = [row | {"duty": moves.get(row["trip"], row["duty"])} for row in rows]
    broken = run("verify", *given, "--solution", write(tmp_path / "plan.csv", edited))
    assert broken.code == 1 and "duty Duty 1, rows" in broken.out and "duty Duty 3, rows" in broken.out

    pins = ("Duty 1", "Duty 5", "Duty 9")
    write(tmp_path / "plan.csv", [row | {"pinned": row["duty"] in pins} for row in edited])
    refused = run("solve", *given, "--start plan.csv")
    assert refused.code == 1 and "cannot be kept" in refused.out and "duty Duty 1, rows" in refused.out

    write(tmp_path / "plan.csv", [row | {"pinned": row["duty"] in pins} for row in rows])
    again = run("solve", *given, "--start plan.csv --evaluations 2000 --seed 1 --json").json
    after = groups(again["output"]["duties"], "duty", "trip")
    assert [after[name] for name in pins] == [own[1], own[5], own[9]]
    assert again["objective"] < again["start"]["objective"] == first["objective"]


def test_a_plan_is_not_overwritten(run, bus, tmp_path):
    write(tmp_path / "plan.csv", [{"duty": 1, "trip": "A01"}])
    ran = run("solve", bus, "--start plan.csv --out plan.csv")
    assert ran.code == 2 and "would overwrite" in ran.err


def test_solve_and_verify_tell_what_each_soft_rule_costs(run, tmp_path):
    (tmp_path / "seats.heur").write_text(SOFT)
    write(tmp_path / "guests.csv", [{"id": name, "wish": 0} for name in ("Ann", "Bo", "Cy")])
    write(
        tmp_path / "plan.csv",
        [{"guest": "Ann", "table": 0}, {"guest": "Bo", "table": 1}, {"guest": "Cy", "table": 0}],
    )
    solved = run("solve seats.heur guests.csv --strategy greedy --out result.json --json").json
    assert solved["objective"] == [3]
    assert solved["penalties"] == [
        {
            "rule": "wishes",
            "cost": 3,
            "count": 1,
            "charges": [{"message": "got 1, wanted 0", "rows": ["guests Bo"], "by": 1, "cost": 3}],
        },
        {"rule": "room", "cost": 0, "count": 0, "charges": []},
    ]
    for solution in ("result.json", "plan.csv"):
        verified = run("verify seats.heur guests.csv --json --solution", solution).json
        assert verified["penalties"] == solved["penalties"]


def test_the_checkers_warnings_are_shown(run, tmp_path):
    text = "input a: table {id: text}\ninput b: table {id: text}\nstate n: int[len(a)] = 0\n"
    (tmp_path / "slip.heur").write_text(
        text + "alphabet x(r in b) once { apply { n[r] += 1 } }\nminimize n[0]\n"
    )
    (tmp_path / "rows.json").write_text('{"a": [{"id": "p"}], "b": [{"id": "q"}]}')
    for command in ("check slip.heur", "check slip.heur rows.json", "solve slip.heur rows.json"):
        ran = run(command)
        assert ran.code == 0 and ran.err.startswith("slip.heur:4:") and ran.err.count("warning:") == 1


@pytest.mark.parametrize(("name", "offered"), [("jobshop", False), ("tsp", False), ("bin_packing", True)])
def test_a_workbook_offers_pins_only_if_it_can_come_back(name, offered, run, examples, tmp_path):
    spec = examples / f"{name}.heur"
    assert run("solve", spec, "--strategy greedy --out a.xlsx").code == 0
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet.values for cell in row
    ]
    assert cells.count("pinned") == 2 * offered  # the header, and its line in `about`
    assert run("verify", spec, "--solution a.xlsx").code == (0 if offered else 2)


def test_a_missed_soft_rule_tells_where_and_what_was_wanted(run, examples):
    out = run("solve", examples / "rostering.heur", "--strategy greedy").out
    assert "  cost 100  cover (day 12, shift L)  got 0, wanted at least 1\n" in out
    assert "  cost 1  off_requests (person Aiko, day 3)  got E, wanted anything but E\n" in out
