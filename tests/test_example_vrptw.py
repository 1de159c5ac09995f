"""The routing example reads each layout of its instances, and keeps to their convention for distances."""

import pytest

import heurdsl
from tests.checkers import check_vrptw

SOLOMON = """TINY\n\nVEHICLE\nNUMBER CAPACITY\n {vehicles} {capacity}\n\nCUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n
0 0 0 0 0 {closes} 0
1 1 1 4 0 2 10
2 4 5 5 0 {due} 10
"""
VRPLIB = """NAME : tiny\nTYPE : VRPTW\nDIMENSION : 3\nVEHICLES : {vehicles}\nCAPACITY : {capacity}\n%s
DEMAND_SECTION\n1 0\n2 4\n3 5\nTIME_WINDOW_SECTION\n1 0 {closes}\n2 0 2\n3 0 {due}\nDEPOT_SECTION\n1\n-1\nEOF
"""
PLACES = "NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 4 5"
SERVICE = "SERVICE_TIME_SECTION\n1 0\n2 10\n3 10"
LAYOUTS = {
    "solomon": SOLOMON,
    "one service time": VRPLIB % f"SERVICE_TIME : 10\nEDGE_WEIGHT_TYPE : EUC_2D\n{PLACES}",
    "service times": VRPLIB % f"EDGE_WEIGHT_TYPE : EUC_2D\n{PLACES}\n{SERVICE}",
    "exact": VRPLIB % f"EDGE_WEIGHT_TYPE : EXACT_2D\n{PLACES}\n{SERVICE}",
}
# One van reaches the second customer at 16.4 and is home at 32.8.
LOOSE = {"vehicles": 2, "capacity": 9, "due": 17, "closes": 33}
TIGHT = {"carries 9": {"capacity": 8}, "at 16.4": {"due": 16}, "at 32.8": {"closes": 32}}


@pytest.fixture(scope="module")
def problem(examples):
    return heurdsl.load(examples / "vrptw.heur")


@pytest.fixture
def solve(problem, tmp_path):
    def solve(layout, **changes):
        path = tmp_path / "tiny.txt"
        path.write_text(layout.format(**LOOSE | changes))
        return path, problem.solve(path, evaluations=200, seed=1, threads=1)

    return solve


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_limit_can_call_for_a_second_van(layout, solve):
    path, together = solve(LAYOUTS[layout])
    assert check_vrptw(path, together.output["routes"]) == together.objective == [12.8]  # 1.4 + 5 + 6.4
    assert not together.warnings
    for fault, change in TIGHT.items():
        path, apart = solve(LAYOUTS[layout], **change)
        assert check_vrptw(path, apart.output["routes"]) == apart.objective == [15.6]
        with pytest.raises(AssertionError, match=fault):
            check_vrptw(path, together.output["routes"])
    path, short = solve(LAYOUTS[layout], capacity=8, vehicles=1)
    assert [breach.rule for breach in short.breaches] == ["fleet"]
    with pytest.raises(AssertionError, match="2 routes for 1 vehicles"):
        check_vrptw(path, short.attempt.output["routes"])


def test_a_matrix_comes_before_the_coordinates(solve):
    matrix = "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n"
    matrix += "EDGE_WEIGHT_SECTION\n0 2 9 9 0 3 4 9 0"
    path, result = solve(VRPLIB % f"{matrix}\n{PLACES}\n{SERVICE}")
    assert check_vrptw(path, result.output["routes"]) == result.objective == [9]


@pytest.mark.parametrize("kind", ["EXACT_3D", "EUC_3D\nSCALE : 10"])
def test_distances_that_would_lose_their_decimals_are_refused(solve, kind):
    places = "NODE_COORD_SECTION\n1 0 0 0\n2 1 1 0\n3 4 5 0"
    with pytest.raises(heurdsl.DataError, match="scaled distances are read only from"):
        solve(VRPLIB % f"EDGE_WEIGHT_TYPE : {kind}\n{places}\n{SERVICE}")


def test_a_spreadsheet_of_customers_will_do(problem, tmp_path):
    path = tmp_path / "nodes.csv"
    path.write_text("id,x,y,demand,ready,due,service\nyard,0,0,0,0,33,0\nAl,1,1,4,0,2,10\nBo,4,5,5,0,17,10\n")
    result = problem.solve([str(path), "capacity=9"], strategy="greedy")
    assert [(row["node"], row["start"]) for row in result.output["routes"]] == [("Al", 1.4), ("Bo", 16.4)]


def test_a_public_instance_comes_near_its_proven_best_and_not_below(problem, shared):
    path = shared / "vrptw/R101.txt"
    result = problem.solve(path, evaluations=30_000, seed=1, threads=1, heuristic="soonest")
    assert check_vrptw(path, result.output["routes"]) == result.objective
    assert 1637.7 <= result.objective[0] <= 1.05 * 1637.7 and not result.warnings
