"""A table is a solution."""

import random

import openpyxl
import pandas as pd
import polars as pl
import pytest

import heurdsl
from tests import checkers
from tests.api.support import EXAMPLES, TIMETABLE, compiled, example, trips
from tests.workflows.plans import support
from tests.workflows.plans.support import GROUPED, WARD, groups, own_plan, solved, write

DAY = [
    {"id": name, "start": start, "end": end}
    for name, start, end in [
        ("a", "06:00", "09:00"),
        ("b", "06:30", "09:30"),
        ("c", "10:00", "13:00"),
        ("007", "10:30", "13:30"),
    ]
]


def duties(**named):
    return [{"duty": duty, "trip": trip} for duty, own in named.items() for trip in own.split()]


def faults(verdict):
    assert not verdict.valid
    return [(breach.rule, breach.group, breach.plan_rows) for breach in verdict.breaches]


@pytest.mark.parametrize("name", GROUPED)
def test_an_answer_verifies_under_other_names_and_in_another_order(name, tmp_path):
    verdict = example(name).verify(solution=write(tmp_path / "plan.csv", own_plan(name)))
    assert (verdict.valid, verdict.objective, verdict.warnings) == (True, solved(name).objective, [])


@pytest.mark.parametrize("form", [list, pd.DataFrame, pl.DataFrame, lambda rows: {"duties": rows}])
def test_python_takes_rows_and_frames(form):
    verdict = example("bus_duties").verify(solution=form(own_plan("bus_duties")))
    assert verdict.objective == solved("bus_duties").objective


def test_our_workbook_comes_back_after_editing(tmp_path):
    path, result = tmp_path / "duties.xlsx", solved("bus_duties_japan")
    result.save(path)
    book = openpyxl.load_workbook(path)
    for cell in book["duties"]["A"][1:]:
        cell.value = f"D{cell.value}"
    book.save(path)
    verdict = example("bus_duties_japan").verify(solution=path)
    assert (verdict.objective, verdict.warnings) == (result.objective, [])
    assert example("bus_duties_japan").explain(solution=path).steps == len(result.decisions)


def test_a_plan_is_valid_exactly_if_an_independent_check_says_so():
    chance, outcomes = random.Random(2), set()
    for _ in range(12):
        rows = [dict(row) for row in solved("bus_duties").output["duties"]]
        first = chance.randrange(len(rows))
        near = sorted(rows, key=lambda row: (row["start"] < rows[first]["start"], row["start"]))
        a, b = rows[first]["duty"], chance.choice(near[:4])["duty"]
        for row in rows:  # two duties swap their ends, which often is allowed
            if row["start"] >= rows[first]["start"] and row["duty"] in (a, b):
                row["duty"] = a + b - row["duty"]
        try:
            expected = checkers.check_bus(
                TIMETABLE, sorted(rows, key=lambda row: (row["duty"], row["start"]))
            )
        except AssertionError:
            expected = None
        verdict = example("bus_duties").verify(solution=rows)
        assert (verdict.objective if verdict.valid else None) == expected
        outcomes.add(verdict.valid)
    assert outcomes == {True, False}


def test_every_broken_rule_is_named_by_duty_and_row(tmp_path):
    path = write(tmp_path / "plan.csv", duties(early="a b", late="c 007"))
    verdict = example("bus_duties").verify(DAY, solution=path)
    assert faults(verdict) == [
        ("turnaround", "duty early", [2, 3]),
        ("rest", "duty early", [2, 3]),
        ("turnaround", "duty late", [4, 5]),
        ("rest", "duty late", [4, 5]),
        ("short_day", "duty early", [2, 3]),
        ("short_day", "duty late", [4, 5]),
    ]
    assert verdict.breaches[0].message == "-150 >= 2 is false"


def test_missing_unknown_and_doubled_rows_are_named(tmp_path):
    rows = [*duties(A="a c", B="c x"), {"duty": "", "trip": "b"}]
    verdict = example("bus_duties").verify(DAY, solution=write(tmp_path / "plan.csv", rows))
    assert {(breach.rule, breach.message, *breach.plan_rows) for breach in verdict.breaches} == {
        ("twice", "trip c is also in duty A", 3, 4),
        ("unknown", "the data has no trip x", 5),
        ("missing", "trip b has no duty", 6),
        ("missing", "trip 007 is not in the plan"),
    }
    assert (verdict.valid, verdict.objective) == (False, [])


def test_an_id_that_excel_made_a_number_of_is_found():
    assert example("bus_duties").verify(DAY, solution=duties(A="a c", B="b 7")).objective == [2, 120]


def test_a_name_is_the_same_whatever_its_spaces_and_widths():
    rows = duties(**{"早 1": "a", "早\u3000１": "c", "B 2": "b", "B\xa0 2": "007"})
    assert example("bus_duties").verify(DAY, solution=rows).objective == [2, 120]


def test_other_headers_are_named_with_column():
    rows = [{"Dienst": row["duty"], "Fahrt": row["trip"]} for row in duties(A="a c", B="b 007")]
    with pytest.raises(heurdsl.DataError, match="--column trip="):
        example("bus_duties").verify(DAY, solution=rows)
    with pytest.raises(heurdsl.DataError, match=r"no column `duty`.*--column duty="):
        example("bus_duties").verify(DAY, solution=rows, columns={"trip": "Fahrt"})
    assert example("bus_duties").verify(DAY, solution=rows, columns={"trip": "Fahrt", "duty": "Dienst"}).valid


def test_routes_are_followed_in_the_order_of_their_rows():
    rows = own_plan("cvrp")
    rows[0], rows[2] = rows[2], rows[0]
    numbers = {name: i + 1 for i, name in enumerate(groups(rows, "route", "node"))}
    expected = checkers.check_cvrp(
        EXAMPLES / "data/deliveries.vrp", [row | {"route": numbers[row["route"]]} for row in rows]
    )
    assert example("cvrp").verify(solution=rows).objective == expected != solved("cvrp").objective


def test_an_overfull_route_and_a_missing_stop():
    *rows, last = own_plan("cvrp")
    first, second, *_ = groups(rows, "route", "node")
    rows = [row | {"route": first} if row["route"] == second else row for row in rows]
    verdict = example("cvrp").verify(solution=rows)
    assert {(rule, group) for rule, group, _ in faults(verdict)} == {
        ("fits", f"route {first}"),
        ("missing", None),
    }
    assert verdict.breaches[-1].message == f"node {last['node']} is not in the plan"


def test_a_colouring_that_the_construction_would_not_give():
    path = {"n": 4, "edges": [(0, 1), (1, 2), (2, 3)]}

    def verdict(colors):
        return example("coloring").verify(
            path, solution=[{"vertex": v, "color": c} for v, c in enumerate(colors)]
        )

    for colors in ("rgrg", "rgbr", "rgrb", "rgby"):
        assert (verdict(colors).valid, verdict(colors).objective) == (True, [len(set(colors))])
    assert faults(verdict("rrgg")) == [("apart", "color r", [0, 1]), ("apart", "color g", [2, 3])]


def test_the_roster_example_names_what_an_edit_breaks():
    problem = example("rostering")
    result = problem.solve(evaluations=300, seed=1)
    rows = result.output["roster"]
    verdict = problem.verify(solution=rows[::-1])
    assert (verdict.valid, verdict.objective, verdict.penalties) == (True, result.objective, result.penalties)
    person = rows[0]["person"]
    verdict = problem.verify(solution=[row for row in rows if row["person"] != person])
    assert [(breach.rule, breach.rows) for breach in verdict.breaches] == [
        ("min_minutes", [f"staff {person}"])
    ]


def test_a_rest_that_breaks_a_rule_is_named_by_its_day():
    spec = support.ROSTER.replace("heuristic 0.5", "feasible min_run: run[person] != 1")
    verdict = compiled(spec).verify(WARD, solution=[{"person": "Bo", "day": 3, "shift": "late"}])
    assert faults(verdict) == [("min_run", "person Bo, day 4", [])]


def test_a_roster_has_no_row_for_a_rest():
    problem = compiled(support.ROSTER)
    result = problem.solve(WARD, evaluations=300, seed=1)
    assert problem.verify(WARD, solution=result.output["roster"][::-1]).objective == result.objective
    rows = [{"person": "Bo", "day": day, "shift": "late"} for day in (1, 3, 4, 5, 6, 9)]
    verdict = problem.verify(WARD, solution=rows)
    assert faults(verdict) == [("day_off", None, [0]), ("max_run", None, [4]), ("not on offer", None, [5])]


def test_a_filter_is_named_as_the_cause():
    rows = [{"box": box, "thing": thing} for thing, box in enumerate("aaabcccb")]
    [breach] = compiled(support.BINS).verify(solution=rows).breaches
    assert (breach.message, breach.group, breach.plan_rows) == ("14 <= 10 is false", "box a", [2])


@pytest.mark.parametrize(
    ("spec", "columns", "rows", "objective"),
    [
        (support.BINS, "thing box", enumerate("aabcbbcc"), 3),
        (support.WORKERS, "job worker", enumerate([2, 0, 0, 1, 1, 0]), 18),
        (support.VANS, "van node", [(1, 3), (0, 5), (1, 1), (0, 2), (0, 0), (1, 4)], 22),
        (support.SEQUENCE, "job", [[4], [0], [1], [2], [3]], 52),
        (support.BREAKS, "job", [[3], [1], [0], [2]], 5),
    ],
    ids=["bins", "workers", "vans", "sequence", "breaks"],
)
def test_users_specs_take_tables_with_no_line_for_it(spec, columns, rows, objective):
    verdict = compiled(spec).verify(solution=[dict(zip(columns.split(), row, strict=True)) for row in rows])
    assert (verdict.valid, verdict.objective) == (True, [objective]), verdict.breaches


@pytest.mark.parametrize("name", ["tsp", "jobshop"])
def test_a_spec_that_cannot_take_a_table_says_what_to_add(name):
    with pytest.raises(heurdsl.OptionError, match=r"cannot take a table.*Add an output"):
        example(name).verify(solution=[{"city": 1}])


def test_a_plan_that_cannot_be_built_is_not_explained():
    with pytest.raises(heurdsl.FileError, match=r"`verify` lists why.*missing"):
        example("bus_duties").explain(solution=[{"duty": 1, "trip": trips()[0]["id"]}])


@pytest.mark.parametrize(("instance", "cost"), [("10_1", 14417), ("20_7", 30609), ("100_47", 164372)])
def test_the_published_austrian_schedules(instance, cost, shared, tmp_path):
    stem = shared / "bus_austria" / f"realistic_{instance}"
    published = checkers.read_austria_solution(f"{stem}.solution.csv")
    rows = [{"duty": f"D{i}", "trip": leg} for i, legs in enumerate(published) for leg in legs]
    verdict = example("bus_duties_austria").verify(
        f"{stem}.json", solution=write(tmp_path / "plan.csv", rows)
    )
    assert (verdict.valid, verdict.objective) == (True, [cost])
