"""A row that cannot be placed is one fault, and causes no others."""

import pytest

from tests.api.support import compiled, example
from tests.workflows.plans.support import SCHOOL, TIMETABLE

WEEK = {"sport": (0, "Gym"), "maths": (0, "Hall"), "music": (0, "Lab"), "latin": (1, "Hall")}
FILTER = " if not any(slot[o] == period and place[o] == int(room) for o in lessons)"


def verify(spec=TIMETABLE % "", **changes):
    week = {name: place for name, place in (WEEK | changes).items() if place}
    rows = [{"lesson": name, "period": period, "room": room} for name, (period, room) in week.items()]
    return compiled(spec).verify(SCHOOL, solution=rows)


def faults(verdict):
    assert (verdict.valid, verdict.objective, verdict.penalties, verdict.warnings) == (False, [], [], [])
    return [(breach.rule, breach.message) for breach in verdict.breaches]


@pytest.mark.parametrize("spec", [TIMETABLE % "", TIMETABLE % FILTER], ids=["feasible", "filter"])
@pytest.mark.parametrize(
    ("sport", "fault"),
    [
        ((0, "Gim"), ("unknown", "the data has no room Gim (did you mean Gym?)")),
        ((0, "Pool"), ("unknown", "the data has no room Pool")),
        (
            ("x", "Gim"),
            ("unknown", "the data has no period x, and the data has no room Gim (did you mean Gym?)"),
        ),
        ((0, ""), ("missing", "lesson sport has no period or room")),
        (None, ("missing", "lesson sport is not in the plan")),
        ((7, "Gym"), ("not on offer", "the spec offers no way to put lesson sport in period 7, room Gym")),
    ],
)
def test_an_open_row_is_in_no_other_rows_way(spec, sport, fault):
    assert verify(spec).objective == [1]
    assert faults(verify(spec, sport=sport)) == [fault]


def test_true_faults_stay():
    verdict = verify(sport=(0, "Gim"), latin=(0, "Hall"))
    assert [rule for rule, _ in faults(verdict)] == ["unknown", "room_free", "teacher_free"]
    assert [breach.plan_rows for breach in verdict.breaches] == [[0], [3], [3]]


def test_a_misspelt_lesson_is_taken_for_one_that_has_no_row():
    assert faults(verify(sport=None, sprot=(0, "Gym"))) == [
        ("unknown", "the data has no lesson sprot (did you mean sport?)"),
        ("missing", "lesson sport is not in the plan"),
    ]
    assert faults(verify(sprot=(2, "Gym"))) == [("unknown", "the data has no lesson sprot")]


def test_an_unknown_shift_is_not_taken_for_a_rest():
    problem = example("rostering")
    rows = problem.solve(strategy="greedy").output["roster"]
    shift, rows[1]["shift"] = rows[1]["shift"], rows[1]["shift"].lower()
    unknown = ("unknown", f"the data has no shift {shift.lower()} (did you mean {shift}?)")
    assert faults(problem.verify(solution=rows)) == [unknown]
    absent = rows[-1]["person"]
    verdict = problem.verify(solution=[row for row in rows if row["person"] != absent])
    assert [(each.rule, each.rows) for each in verdict.breaches[1:]] == [("min_minutes", [f"staff {absent}"])]


def test_a_misspelt_person_is_not_taken_to_rest():
    problem = example("rostering")
    rows = problem.solve(strategy="greedy").output["roster"]
    rows[1]["person"] = "Aikko"
    assert faults(problem.verify(solution=rows)) == [
        ("unknown", "the data has no person Aikko (did you mean Aiko?)")
    ]


def test_a_start_with_an_unknown_value_is_repaired():
    rows = [{"lesson": name, "period": period, "room": room} for name, (period, room) in WEEK.items()]
    rows[0]["room"] = "Gim"
    result = compiled(TIMETABLE % "").solve(SCHOOL, start=rows, strategy="exact")
    assert result.objective == [1] and "row 0 is left out" in result.warnings[-1]
