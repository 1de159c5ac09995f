"""Solving again from a plan: what is pinned stays, and the result says what changed."""

import pandas as pd
import pytest

import heurdsl
from tests import checkers
from tests.api.support import STRATEGIES, TIMETABLE, compiled, example
from tests.workflows.plans import support
from tests.workflows.plans.support import GROUPED, WARD, groups, own_plan, solved, write
from tests.workflows.plans.test_tables import DAY, duties

LOOSE = {"min_day": 0}


def pinned(rows, which):
    return [row | {"pinned": "x" if which(row) else None} for row in rows]


def poor_duties():
    """Valid under `LOOSE`: every duty of a good plan is cut in two."""
    own = groups(solved("bus_duties").output["duties"], "duty", "trip")
    return [
        {"duty": f"{duty}{'ab'[2 * i >= len(legs)]}", "trip": trip}
        for duty, legs in own.items()
        for i, trip in enumerate(legs)
    ]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_pinned_duties_come_back_unchanged_and_the_rest_improves(strategy):
    kept, rows = ("1a", "2b", "5a"), poor_duties()
    plan = pinned(rows, lambda row: row["duty"] in kept)
    result = example("bus_duties").solve(start=plan, params=LOOSE, strategy=strategy, evaluations=500, seed=1)
    answer = result.output["duties"]
    before, after = groups(rows, "duty", "trip"), groups(answer, "duty", "trip")
    assert [after[name] for name in kept] == [before[name] for name in kept]
    assert result.objective[0] == len(after) < len(before) == result.start.objective[0]
    assert {answer[i]["duty"] for i in result.start.pinned} == set(kept)
    duty_of = {row["trip"]: row["duty"] for row in rows}
    assert [(move.row, move.before, move.after) for move in result.start.moved] == [
        (f"trip {row['trip']}", f"duty {duty_of[row['trip']]}", f"duty {row['duty']}")
        for row in answer
        if duty_of[row["trip"]] != row["duty"]
    ]
    verdict = example("bus_duties").verify(solution=result)
    assert (verdict.objective, verdict.warnings) == (result.objective, [])


def test_pinned_rows_of_a_duty_stay_together_and_others_may_join():
    plan = pinned(poor_duties(), lambda row: False)
    first, last = plan[0], groups(plan, "duty", "trip")["2b"][-1]
    first["pinned"] = True
    next(row for row in plan if row["trip"] == last).update(duty=first["duty"], pinned=True)
    plan = [row for row in plan if row["pinned"] or row["duty"] != first["duty"]]
    result = example("bus_duties").solve(
        start=plan, params=LOOSE | {"max_day": "20h"}, evaluations=500, seed=1
    )
    assert groups(result.output["duties"], "duty", "trip")[first["duty"]] == [first["trip"], last]
    plan.append({"duty": first["duty"], "trip": poor_duties()[1]["trip"]})
    result = example("bus_duties").solve(
        start=plan, params=LOOSE | {"max_day": "20h"}, evaluations=500, seed=1
    )
    assert {first["trip"], last} < set(groups(result.output["duties"], "duty", "trip")[first["duty"]])


@pytest.mark.parametrize("name", ["bin_packing", "coloring", "cvrp"])
def test_a_whole_group_and_part_of_another_are_kept(name):
    group, key = GROUPED[name]
    rows = own_plan(name)
    before = groups(rows, group, key)
    whole, part = sorted(before, key=lambda each: len(before[each]))[-2:]
    plan = pinned(rows, lambda row: row[group] == whole or row[key] in before[part][::2])
    # The paper's GA soon leaves its start, so only the hidden rules can hold it.
    result = example(name).solve(start=plan, strategy="paper", evaluations=300, seed=1)
    after = groups(result.output[result.plan_table], group, key)
    assert sorted(after[whole]) == sorted(before[whole])
    assert set(before[part][::2]) <= set(after[part])
    assert result.objective <= result.start.objective == solved(name).objective


def test_a_pinned_route_keeps_its_order():
    rows = own_plan("cvrp")
    rows[0], rows[3] = rows[3], rows[0]
    name = rows[0]["route"]
    held = example("cvrp").solve(
        start=pinned(rows, lambda row: row["route"] == name), evaluations=3000, seed=1
    )
    assert groups(held.output["routes"], "route", "node")[name] == groups(rows, "route", "node")[name]
    free = example("cvrp").solve(start=rows, evaluations=3000, seed=1)
    assert free.objective < held.objective and free.start.moved


def test_a_roster_keeps_pinned_shifts_rests_and_whole_lines():
    rows = [
        *({"person": "Ann", "day": day, "shift": "late", "pinned": 1} for day in (2, 3)),
        {"person": "Bo", "day": 2, "shift": "late", "pinned": 1},
        {"person": "Bo", "day": 3, "shift": "late", "pinned": 0},
        {"person": "Cy", "day": 0, "shift": None, "pinned": 1},
    ]
    result = compiled(support.ROSTER).solve(WARD, start=rows, evaluations=2000, seed=1)
    shifts = {(row["person"], row["day"]): row["shift"] for row in result.output["roster"]}
    assert {day: shift for (person, day), shift in shifts.items() if person == "Ann"} == {
        2: "late",
        3: "late",
    }
    assert shifts["Bo", 2] == "late" and ("Cy", 0) not in shifts
    assert result.objective < result.start.objective


@pytest.mark.parametrize(
    ("spec", "columns", "rows", "pins", "best"),
    [
        (support.BINS, "thing box", [*enumerate("abacdefg")], [0, 2], 4),
        (support.WORKERS, "job worker", [*enumerate([2, 0, 0, 1, 1, 2])], [0], 18),
        (support.VANS, "van node", [(1, 3), (1, 1), (1, 4), (0, 2), (0, 5), (0, 0)], [3], 15),
        (support.SEQUENCE, "job", [[4], [0], [1], [2], [3]], [0], 45),
    ],
    ids=["bins", "workers", "vans", "sequence"],
)
def test_the_optimum_under_pins_of_users_specs(spec, columns, rows, pins, best):
    plan = [dict(zip(columns.split(), row, strict=True)) for row in rows]
    result = compiled(spec).solve(start=pinned(plan, lambda row: plan.index(row) in pins), strategy="exact")
    assert (result.status, result.objective) == ("optimal", [best])
    [answer] = result.output.values()
    assert [answer[i] for i in result.start.pinned] == [plan[i] for i in pins]


@pytest.mark.parametrize(
    ("rows", "trips_pinned", "rule"),
    [
        (duties(A="a b", B="c 007"), "a b", "turnaround"),
        (duties(A="a", B="b c 007"), "a", "short_day"),
        (duties(A="a b c", B="007"), "a b", "turnaround"),
        (duties(A="a c x", B="b 007"), "x", "unknown"),
        (duties(A="a c", B="b 007 c"), "c", "twice"),
        ([*duties(A="a c", B="b"), {"duty": "", "trip": "007"}], "007", "missing"),
    ],
)
def test_pins_that_cannot_be_kept_give_the_cause(rows, trips_pinned, rule):
    plan = pinned(rows, lambda row: row["trip"] in trips_pinned.split())
    result = example("bus_duties").solve(DAY, start=plan, evaluations=200, seed=1)
    assert result.status in ("unknown", "infeasible") and not result.output
    assert result.breaches[0].rule == rule and result.breaches[0].plan_rows
    assert "pin" in result.message and "pin__" not in result.model_dump_json()


def test_a_mark_that_is_neither_true_nor_false_is_refused(tmp_path):
    path = write(tmp_path / "plan.csv", [row | {"pinned": "maybe"} for row in duties(A="a c", B="b 007")])
    with pytest.raises(heurdsl.DataError, match=r"plan\.csv: row 2, column `pinned`: 'maybe'"):
        example("bus_duties").solve(DAY, start=path)


@pytest.mark.parametrize("ending", ["xlsx", "csv", "json"])
def test_pins_and_names_last_through_our_own_files(ending, tmp_path):
    plan, path = pinned(poor_duties(), lambda row: row["duty"] == "1a"), tmp_path / f"next.{ending}"
    first = example("bus_duties").solve(start=plan, params=LOOSE, evaluations=200, seed=1, out=path)
    again = example("bus_duties").solve(start=path, params=LOOSE, evaluations=200, seed=2)
    assert again.start.objective == first.objective
    assert {again.output["duties"][i]["duty"] for i in again.start.pinned} == {"1a"}


def test_a_broken_plan_is_mended_and_new_trips_are_placed():
    rows = [*own_plan("bus_duties")[2:], {"duty": "spare", "trip": "withdrawn"}]
    result = example("bus_duties").solve(start=rows, evaluations=20_000, target=99, seed=1)
    assert checkers.check_bus(TIMETABLE, result.output["duties"]) == result.objective
    assert (result.start.valid, result.start.objective) == (False, [])
    assert sum(move.before is None for move in result.start.moved) == 2
    assert any("no trip withdrawn" in warning for warning in result.warnings)


def test_a_result_as_the_start_tells_what_changed_too():
    first = solved("bus_duties_japan")
    again = example("bus_duties_japan").solve(start=first, strategy="greedy")
    assert (again.start.objective, again.start.moved, again.output) == (first.objective, [], first.output)
    named = example("bus_duties_japan").solve(start=own_plan("bus_duties_japan"), strategy="greedy")
    names = {row["duty"] for row in own_plan("bus_duties_japan")}
    assert [{row["duty"] for row in rows} for rows in named.output.values()] == [names, names]


def test_a_workbook_that_went_through_pandas(tmp_path):
    solved("bus_duties").save(tmp_path / "duties.xlsx")
    frame = pd.read_excel(tmp_path / "duties.xlsx", engine="openpyxl")
    frame.loc[frame["duty"] == 2, "pinned"] = 1
    result = example("bus_duties").solve(start=frame, strategy="greedy")
    assert {result.output["duties"][i]["duty"] for i in result.start.pinned} == {2}


def test_a_checkpoint_belongs_to_its_pins(tmp_path):
    options = {"params": LOOSE, "checkpoint": tmp_path / "run.json", "seed": 1}
    plan = pinned(poor_duties(), lambda row: row["duty"] == "1a")
    first = example("bus_duties").solve(start=plan, evaluations=200, **options)
    assert example("bus_duties").solve(start=plan, evaluations=400, **options).objective <= first.objective
    with pytest.raises(heurdsl.FileError):
        example("bus_duties").solve(start=pinned(plan, lambda row: row["duty"] == "2a"), **options)
