"""The roster example allows the same rosters as its checker, at the same costs."""

import itertools

import pytest

import heurdsl
from tests.checkers.rostering import check_rostering, read_rostering, roster_costs, write_rostering

CONTRACT = {
    "max_minutes": 6000,
    "min_minutes": 0,
    "max_run": 9,
    "min_run": 1,
    "min_rest": 1,
    "max_weekends": 2,
}


@pytest.fixture(scope="module")
def problem(examples):
    return heurdsl.load(examples / "rostering.heur")


def one_person(days, **contract):
    return {
        "days": days,
        "shifts": [
            {"id": "E", "minutes": 480, "not_next": []},
            {"id": "L", "minutes": 600, "not_next": ["E"]},
        ],
        "staff": [{"id": "Al", "max_shifts": [9, 9], "days_off": []} | CONTRACT | contract],
        "cover": [
            {"day": day, "shift": "E", "need": 2 * (day % 2), "under": 100, "over": 1} for day in range(3)
        ],
        "on_requests": [{"person": "Al", "day": 2, "shift": "L", "weight": 3}],
        "off_requests": [{"person": "Al", "day": 0, "shift": "E", "weight": 7}],
    }


def rows_of(line):
    return [{"person": "Al", "day": day, "shift": shift} for day, shift in enumerate(line) if shift != "."]


def costs_of(outcome):
    return {penalty.rule: penalty.cost for penalty in outcome.penalties}


# Each case is a line that just keeps a rule, and one that just breaks it.
@pytest.mark.parametrize(
    ("rule", "contract", "kept", "broken"),
    [
        ("day_off", {"days_off": [1]}, "E.E", "EEE"),
        ("rotation", {}, "ELL.E", "ELLE."),
        ("max_shifts", {"max_shifts": [9, 2]}, "ELL", "LLL"),
        ("max_minutes", {"max_minutes": 1080}, "E.L", "L.L"),
        ("min_minutes", {"min_minutes": 1080}, "E.L", "E.E"),
        ("max_run", {"max_run": 2}, "EE.EE", "EEEE."),
        ("min_run", {"min_run": 2}, "E.EE.E", "E.E..E"),
        ("min_rest", {"min_rest": 2}, ".E..E.", ".E.EE."),
        ("max_weekends", {"max_weekends": 1}, ".....EE....E..", ".....E.......E"),
    ],
)
def test_each_hard_rule(problem, rule, contract, kept, broken):
    data = one_person(len(kept), **contract)
    verdict = problem.verify(data, solution=rows_of(kept))
    assert verdict.valid and costs_of(verdict) == roster_costs(data, rows_of(kept))
    assert {breach.rule for breach in problem.verify(data, solution=rows_of(broken)).breaches} == {rule}
    with pytest.raises(AssertionError, match=f"Al breaks {rule}"):
        roster_costs(data, rows_of(broken))


def test_the_proved_best_is_the_best_of_all_lines(problem):
    data = one_person(7, min_minutes=2100, max_minutes=2200, min_run=2, min_rest=2, max_run=3)
    costs = []
    for line in itertools.product("EL.", repeat=7):
        try:
            costs.append(sum(roster_costs(data, rows_of(line)).values()))
        except AssertionError:
            continue
    result = problem.solve(data, strategy="exact")
    assert (result.status, result.objective) == ("optimal", [min(costs)]) and min(costs) < max(costs)


def test_a_public_instance_is_read_from_one_workbook(problem, shared, tmp_path):
    path = shared / "rostering/Instance2.txt"
    write_rostering(read_rostering(path), tmp_path / "ward.xlsx")
    result = problem.solve(tmp_path / "ward.xlsx", evaluations=10_000, seed=1, threads=1)
    assert check_rostering(path, result.output["roster"]) == result.objective
    assert costs_of(result) == roster_costs(read_rostering(path), result.output["roster"])
    assert 828 <= result.objective[0] < result.rule_alone.objective[0] and not result.warnings
