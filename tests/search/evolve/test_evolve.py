"""`evolve` on problems that it has no knowledge of, each small enough to know its optimum."""

import itertools
import random

import pytest

import heurdsl
from tests import checkers

ASSIGN = """
input n: int
input cost: int[n, n]
state total = 0
%s
alphabet give(task in range(n)) once { heuristic cost[step, task]; apply { total += cost[step, task] } }
minimize total
"""


def matrix(n, seed):
    chance = random.Random(seed)
    return [[chance.randrange(100) for _ in range(n)] for _ in range(n)]


@pytest.mark.parametrize("phase", ["", "phase step"])
def test_it_finds_the_best_assignment_whether_or_not_the_spec_names_the_phase(phase):
    problem = heurdsl.compile(ASSIGN % phase)
    for seed in range(3):
        cost = matrix(8, seed)
        best = min(sum(map(list.__getitem__, cost, order)) for order in itertools.permutations(range(8)))
        result = problem.solve({"cost": cost}, evaluations=20_000, seed=seed)
        assert result.objective == [best] < result.rule_alone.objective


@pytest.mark.parametrize("evaluations", [1, 2, 17, 300])
def test_it_is_never_worse_than_the_rule_and_keeps_to_its_budget(examples, evaluations):
    result = heurdsl.load(examples / "cvrp.heur").solve(evaluations=evaluations, seed=1)
    assert result.objective <= result.rule_alone.objective
    assert result.evaluations == evaluations


@pytest.mark.parametrize("example", ["bus_duties", "jobshop", "tsp", "bus_duties_austria"])
def test_threads_do_not_change_the_answer(examples, example):
    problem = heurdsl.load(examples / f"{example}.heur")
    one, *others = (problem.solve(evaluations=15_000, seed=3, threads=threads) for threads in (1, 2, 5))
    assert one.decisions
    assert all(other.decisions == one.decisions for other in others)


def test_units_do_not_matter():
    def mean(unit):
        spec = (ASSIGN % "phase step").replace("minimize total", f"minimize total * {unit}")
        problem, data = heurdsl.compile(spec), {"cost": matrix(30, 1)}
        results = [problem.solve(data, evaluations=60_000, seed=seed) for seed in range(5)]
        assert all(each.objective[0] < 0.9 * each.rule_alone.objective[0] for each in results)
        return sum(each.objective[0] for each in results) / float(unit)

    assert [mean("1e-6"), mean("1e9")] == pytest.approx([mean("1")] * 2, rel=0.08)


def test_it_crosses_a_plateau_and_stops_at_the_bound(examples):
    result = heurdsl.load(examples / "bin_packing.heur").solve(evaluations=500_000, seed=1)
    assert checkers.check_bin_packing(examples / "data" / "parcels.txt", result.output["bins"]) == [13]
    assert (result.rule_alone.objective, result.status, result.stopped_by) == ([14], "optimal", "bound")
    assert result.evaluations < 500_000


def test_it_works_its_way_out_of_dead_ends():
    result = heurdsl.compile("""
        state rising: bool[80] = false
        state falling: bool[80] = false
        phase step
        alphabet queen(column in range(40)) once {
            feasible not rising[step + column] and not falling[step - column + 40]
            apply { rising[step + column] = true; falling[step - column + 40] = true }
        }
        complete when step == 40
    """).solve(evaluations=100_000, seed=1)
    columns = [decision["key"] for decision in result.decisions]
    assert not result.rule_alone.valid
    assert (
        len({row + c for row, c in enumerate(columns)})
        == len({row - c for row, c in enumerate(columns)})
        == 40
    )


def test_a_require_wins_even_against_the_first_objective():
    result = heurdsl.compile("""
        state loads: list[int] = []
        state cost = 0
        phase step
        alphabet join(i in range(len(loads))) { heuristic i; apply { loads[i] += 1; cost += i } }
        alphabet open { heuristic 99; apply { loads.append(1) } }
        complete when step == 30
        require small: load <= 6 for load in loads
        minimize len(loads), cost
    """).solve(evaluations=100_000, seed=1)
    assert result.objective == [5, 50]  # five members beyond the first in each of groups 0 to 4


def test_a_child_that_goes_round_in_circles_is_given_up():
    result = heurdsl.compile("""
        state done = 0
        state idle = 0
        alphabet work(job in range(20)) once { feasible job != idle; heuristic -job; apply { done += 1 } }
        alphabet wait { heuristic 1; apply { idle += 1 } }
        complete when done == 20
        minimize idle
    """).solve(evaluations=20_000, seed=1)
    assert result.objective == [1]


@pytest.mark.parametrize(
    "objective", ["1e308", "-1e308 + 1e307 * first", "9_223_372_036_854_775_800 + first"]
)
def test_extreme_objectives_are_no_trouble(objective):
    result = heurdsl.compile(f"""
        state first = 0
        alphabet a(i in range(4)) once {{ heuristic -i; apply {{ if step == 0 {{ first = i }} }} }}
        minimize {objective}
    """).solve(evaluations=2000, seed=1)
    assert result.objective == [eval(objective, {"first": 0})]


def test_a_start_keeps_most_of_its_decisions(examples):
    problem = heurdsl.load(examples / "bus_duties.heur")
    before = problem.solve(evaluations=100_000, seed=1)
    after = problem.solve(evaluations=100_000, seed=2, start=before, params={"min_turnaround": 6})
    assert after.status == "feasible"
    assert after.start.in_answer > after.start.decisions / 2
