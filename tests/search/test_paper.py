"""The paper's GA, and the figures of its Table 1 that do not depend on chance."""

import statistics

import pytest

import heurdsl
from tests.api.support import BOTH_BOUNDS, KNAPSACK, cargo, cities, compiled, essence, example
from tests.checkers import check_tsp

DATA = cities(1, 30)


def paper(**options):
    return example("tsp").solve(DATA, **{"strategy": "paper", "seed": 1, "generations": 10} | options)


@pytest.mark.parametrize(
    ("heuristic", "mean", "sd"),
    [("farthest", 59222.93, 1200.00), ("nearest", 69827.41, 738.59), ("cheapest", 69105.00, 1228.88)],
)
def test_the_rule_alone_gives_the_papers_figures(shared, heuristic, mean, sd):
    path, lengths = shared / "tsplib" / "gr96.tsp", []
    for start in range(96):
        result = example("tsp").solve(path, strategy="greedy", heuristic=heuristic, params={"start": start})
        lengths += result.objective
    assert check_tsp(path, result.output["tour"]) == result.objective
    assert (round(statistics.fmean(lengths), 2), round(statistics.pstdev(lengths), 2)) == (mean, sd)


@pytest.mark.parametrize(
    ("options", "evaluations"),
    [
        ({}, 100 + 10 * 30),
        ({"generations": 0}, 100),
        ({"population": 20, "replace": 7}, 20 + 10 * 7),
        ({"population": 2}, 2 + 10),
        ({"population": 10, "replace": 3, "mutation": 1}, 10 + 10 * (6 + 3)),
        ({"population": 10, "replace": 3, "mutation": 1e-12}, 10 + 10 * 3),
    ],
)
def test_a_generation_costs_its_children_and_its_mutants(options, evaluations):
    result = paper(**options)
    assert (result.evaluations, result.stopped_by) == (evaluations, "generations")


def test_the_defaults_are_the_papers():
    result = example("tsp").solve(cities(1, 6), strategy="paper", seed=1)
    assert (result.settings.population, result.settings.replace, result.evaluations) == (100, 30, 15_100)


@pytest.mark.parametrize("options", [{}, {"mutation": 0.05}, {"epsilon": 200}, {"branches": 2, "width": 3}])
def test_threads_change_nothing(options):
    data = cities(2, 8) if "branches" in options else DATA
    one, three = (
        example("tsp").solve(data, strategy="paper", seed=5, generations=8, threads=threads, **options)
        for threads in (1, 3)
    )
    assert (essence(one), one.priorities) == (essence(three), three.priorities)


@pytest.mark.parametrize("option", [{"seed": 2}, {"epsilon": 200}, {"mutation": 0.05}, {"beta": 0.9}])
def test_each_setting_takes_effect(option):
    assert paper(generations=30, **option).priorities != paper(generations=30).priorities


@pytest.mark.parametrize("option", [{"width": 1}, {"beta": 0}])
def test_without_freedom_it_is_the_rule_alone(option):
    assert paper(**option).decisions == example("tsp").solve(DATA, strategy="greedy").decisions


def test_a_genome_is_sorted_triples_with_no_key_twice():
    result = paper(mutation=0.1)
    keys = [(u, s) for u, s, _ in result.priorities]
    assert keys == sorted(set(keys))
    assert len(keys) == result.genes
    assert all(0 < p < 1 for _, _, p in result.priorities)


def test_every_branch_finds_the_optimum():
    problem = compiled(KNAPSACK + BOTH_BOUNDS)
    result = problem.solve(cargo(4), strategy="paper", branches=2, population=2, generations=0)
    assert result.objective == problem.solve(cargo(4), strategy="exact").objective


def test_the_rule_stands_in_when_the_ga_finds_no_solution():
    problem = compiled(KNAPSACK + "require everything: len(chosen) == n")
    data = cargo(1, 40) | {"capacity": 9999}
    result = problem.solve(data, strategy="paper", beta=1, generations=0, seed=1)
    assert result.objective == [sum(data["profit"])]
    assert "rule alone" in result.warnings[0]


def test_it_cannot_replace_everyone():
    with pytest.raises(heurdsl.OptionError, match="population is only 10"):
        paper(population=10, replace=10)
