"""The shipped examples give answers that the independent checkers accept, at the objective they claim."""

import json
import re
from functools import cache
from itertools import pairwise

import pytest

import heurdsl
from tests import checkers
from tests.checkers.timetable import duties_of, minutes, read_timetable

# For each example: its checker, its own data, its output and the columns that scripts rely on.
EXAMPLES = {
    "bin_packing": (checkers.check_bin_packing, "parcels.txt", "bins", "bin item"),
    "bus_duties": (checkers.check_bus, "timetable.csv", "duties", "duty trip"),
    "bus_duties_austria": (checkers.check_austria, "legs_austria.json", "duties", "duty trip"),
    "bus_duties_japan": (checkers.check_japan, "timetable_japan.csv", "duties", "duty trip"),
    "coloring": (checkers.check_coloring, "exams.col", "colors", "vertex color"),
    "cvrp": (checkers.check_cvrp, "deliveries.vrp", "routes", "route node"),
    "jobshop": (checkers.check_jobshop, "workshop.txt", "schedule", "job machine start"),
    "knapsack": (checkers.check_knapsack, "cargo.txt", "chosen", "item"),
    "rostering": (checkers.check_rostering, "ward.xlsx", "roster", "person day shift"),
    "tsp": (checkers.check_tsp, "cities.csv", "tour", "city"),
    "tsp_large": (checkers.check_tsp, "cities.csv", "tour", "city"),
    "vrptw": (checkers.check_vrptw, "windows.txt", "routes", "route node"),
}


@pytest.fixture(scope="module")
def load(examples):
    return cache(lambda name: heurdsl.load(examples / f"{name}.heur"))


@pytest.fixture
def solve(load):
    return lambda name, data=None, evaluations=5000, **options: load(name).solve(
        data, evaluations=evaluations, seed=1, threads=1, **options
    )


def checked(name, path, result, **options):
    """The objective, once the checker has accepted the answer and arrived at the same value."""
    check, _, output, _ = EXAMPLES[name]
    assert result.status in ("feasible", "optimal"), result.message
    assert check(path, result.output[output], **options) == result.objective
    return result.objective


def test_every_example_is_covered(examples):
    assert {path.stem for path in examples.glob("*.heur")} == EXAMPLES.keys()


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_solves_its_own_data(name, solve, examples):
    _, file, output, columns = EXAMPLES[name]
    result = solve(name)
    checked(name, examples / "data" / file, result)
    assert list(result.output[output][0])[: len(columns.split())] == columns.split()
    assert not result.warnings


@pytest.mark.parametrize(
    ("name", "file", "best", "slack"),
    [
        ("bin_packing", "binpacking/Falkenauer_u120_00.txt", 48, 0.03),
        ("bus_duties", "bus/tiny.csv", 5, 0),
        ("bus_duties_austria", "bus_austria/realistic_10_1.json", 14417, 0.1),
        ("coloring", "coloring/myciel5.col", 6, 0),
        ("cvrp", "cvrp/A-n32-k5.vrp", 784, 0.1),
        ("jobshop", "jobshop/ft06", 55, 0.04),
        ("knapsack", "knapsack/knapPI_1_100_1000_1", 9147, 0.03),
        ("tsp", "tsplib/bayg29.tsp", 1610, 0.02),
        ("tsp", "tsplib/br17.atsp", 39, 0),
    ],
)
def test_an_example_comes_near_the_best_of_a_public_instance(name, file, best, slack, solve, shared):
    result = solve(name, shared / file, evaluations=20_000)
    assert checked(name, shared / file, result)[0] == pytest.approx(best, rel=slack, abs=0)


@pytest.mark.parametrize("heuristic", ["farthest", "nearest", "cheapest"])
@pytest.mark.parametrize("file", ["berlin52.tsp", "kro124p.atsp"])
def test_the_search_improves_on_each_rule_for_tours(file, heuristic, solve, shared):
    path = shared / "tsplib" / file
    result = solve("tsp", path, evaluations=1000, heuristic=heuristic)
    assert checked("tsp", path, result) < result.rule_alone.objective


@pytest.mark.parametrize(("instance", "cost"), [("10_1", 14417), ("20_7", 30609), ("100_47", 164372)])
def test_a_published_austrian_schedule_is_valid_at_its_cost(instance, cost, load, shared):
    stem = shared / "bus_austria" / f"realistic_{instance}"
    decisions = [
        {"phase": leg, "symbol": "extend", "key": duty[i - 1]} if i else {"phase": leg, "symbol": "open"}
        for duty in checkers.read_austria_solution(f"{stem}.solution.csv")
        for i, leg in enumerate(duty)
    ]
    verdict = load("bus_duties_austria").verify(f"{stem}.json", solution=decisions)
    assert (verdict.valid, verdict.objective) == (True, [cost]), verdict.message


@pytest.mark.parametrize(
    ("feed", "date", "trips"),
    [("kart", "2024-07-17", 256), ("marin", "2026-04-22", 624), ("unobus", "2019-09-25", 331)],
)
def test_each_trip_of_a_feed_is_in_one_valid_duty(feed, date, trips, solve, shared):
    path = shared / "gtfs" / f"{feed}.zip"
    result = solve("bus_duties_japan", path, evaluations=1000, date=date)
    checked("bus_duties_japan", path, result, date=date)
    assert len(result.output["duties"]) == trips
    assert_summary_holds(path, result, date)


def assert_summary_holds(path, result, date=None):
    figures = checkers.japanese_duties(path, result.output["duties"], date)
    assert [row["duty"] for row in result.output["summary"]] == list(figures)
    for row in result.output["summary"]:
        in_minutes = row | {column: minutes(row[column]) for column in ("sign_on", "sign_off")}
        assert in_minutes | {"gaps": figures[row["duty"]]["gaps"]} == figures[row["duty"]] | {
            "duty": row["duty"]
        }


def test_japanese_drivers_mostly_keep_their_bus(solve, examples):
    def changes(result):
        return sum(row["changes"] for row in result.output["summary"])

    result = solve("bus_duties_japan")
    assert_summary_holds(examples / "data/timetable_japan.csv", result)
    heedless = solve("bus_duties_japan", params={"change_cost": "0min", "change_time": "0min"})
    assert changes(result) < changes(heedless)


@pytest.mark.parametrize(("start", "objective"), [("09:05", [1, 65]), ("09:04", [2, 60])])
def test_a_japanese_driver_needs_time_to_change_buses_and_to_get_back(start, objective, solve, tmp_path):
    path = tmp_path / "trips.csv"
    path.write_text(f"id,start,end,from,to,block\nA,08:00,09:00,N,S,1\nB,{start},10:00,S,N,2\n", "utf-8")
    assert solve("bus_duties_japan", path, evaluations=50).objective == objective
    stranded = solve("bus_duties_japan", path, evaluations=50, params={"travel_back": False})
    assert stranded.objective == (objective if objective[0] == 1 else [2, 0])


def test_exact_proves_a_knapsack(load, shared):
    path = shared / "knapsack/knapPI_1_100_1000_1"
    result = load("knapsack").solve(path, strategy="exact", evaluations=1_000_000)
    assert (result.status, checked("knapsack", path, result)) == ("optimal", [9147])


def austrian(*legs):
    return json.dumps({"legs": legs, "distances": [[2]], "extra": {"0": {"startWork": 15, "endWork": 10}}})


def depot_and(*customers):
    nodes = list(enumerate([("0 0", 0), *customers], 1))
    return "\n".join(
        [
            f"TYPE: CVRP\nDIMENSION: {len(nodes)}\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 9\nNODE_COORD_SECTION",
            *(f"{node} {place}" for node, (place, _) in nodes),
            "DEMAND_SECTION",
            *(f"{node} {demand}" for node, (_, demand) in nodes),
            "DEPOT_SECTION\n1\n-1\nEOF\n",
        ]
    )


NO_ROWS = {
    "bin_packing": "0 10",
    "bus_duties": "id,start,end\n",
    "bus_duties_austria": austrian(),
    "bus_duties_japan": "id,start,end\n",
    "coloring": "p edge 0 0\n",
    "cvrp": depot_and(),
    "jobshop": "0 0",
    "knapsack": "0 10",
}


@pytest.mark.parametrize("name", NO_ROWS)
def test_no_rows_give_an_empty_answer(name, solve, tmp_path):
    _, file, output, _ = EXAMPLES[name]
    (tmp_path / file).write_text(NO_ROWS[name], "utf-8")
    result = solve(name, tmp_path / file, evaluations=50)
    assert (set(result.objective), result.output[output]) == ({0}, [])


ONE_ROW = {
    "bin_packing": ("1 10 10", [1]),
    "bus_duties_austria": (
        austrian({"tour": 1, "start": 480, "end": 540, "startPos": 0, "endPos": 0}),
        [2 * 390 + 15 + 60 + 10],
    ),
    "bus_duties_japan": ("id,start,end\nA,08:00,09:00\n", [1, 0]),
    "coloring": ("p edge 1 0\n", [1]),
    "cvrp": (depot_and(("3 4", 9)), [10]),
    "jobshop": ("1 1\n0 7\n", [7]),
    "knapsack": ("1 10\n5 10\n", [5]),
    "tsp": ("name,x,y\nHome,3,4\n", [0]),
}


@pytest.mark.parametrize("name", ONE_ROW)
def test_one_row_is_solved(name, solve, tmp_path):
    text, objective = ONE_ROW[name]
    path = tmp_path / EXAMPLES[name][1]
    path.write_text(text, "utf-8")
    assert checked(name, path, solve(name, path, evaluations=50)) == objective


def test_one_trip_is_a_duty_only_if_short_days_are_allowed(solve, tmp_path):
    path = tmp_path / "one.csv"
    path.write_text("id,start,end\nA,08:00,09:00\n", "utf-8")
    assert [breach.rule for breach in solve("bus_duties", path, evaluations=50).breaches] == ["short_day"]
    result = solve("bus_duties", path, evaluations=50, params={"min_day": "1h"})
    assert checked("bus_duties", path, result, min_day=60) == [1, 0]


def test_a_tour_of_no_cities_is_refused(solve):
    with pytest.raises(heurdsl.DataError, match="at least one city"):
        solve("tsp", {"dist": []})


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S)


def edited(spec, page):
    """The spec after every change that a guide shows."""
    for diff in blocks(page, "diff"):
        lines = diff.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] != mark) for mark in "+-")
        assert spec.count(old) == 1, old
        spec = spec.replace(old, new)
    return heurdsl.compile(spec)


def test_the_tutorial_ends_with_a_proved_programme(examples, tmp_path):
    page = examples.parent / "docs/tutorial.md"
    (tmp_path / "talks.csv").write_text(blocks(page, "csv")[0], "utf-8")
    result = edited(blocks(page, "heur")[0], page).solve(tmp_path / "talks.csv", strategy="exact")
    assert result.status == "optimal"
    assert max(row["end"] for row in result.output["programme"]) == "11:40"


def test_the_rules_that_the_duty_guide_adds_are_kept(examples):
    path = examples / "data/timetable.csv"
    problem = edited((examples / "bus_duties.heur").read_text("utf-8"), examples.parent / "docs/duties.md")
    result = problem.solve(path, evaluations=50_000, seed=1, threads=1)
    checked("bus_duties", path, result)
    for trips in duties_of(result.output["duties"], read_timetable(path)).values():
        assert 45 <= max(b.start - a.end for a, b in pairwise(trips)) <= 90
