"""Budgets, targets, and what repeats a run."""

import pytest

from tests.api.support import KNAPSACK, STRATEGIES, cargo, cities, compiled, essence, example, valid_duties

RUNS = [
    {},
    {"islands": 3},
    {"strategy": "paper"},
    {"strategy": "paper", "population": 6, "mutation": 0.5},
    {"strategy": "greedy", "branches": 2},
    {"strategy": "exact"},
]


@pytest.mark.parametrize("options", RUNS, ids=str)
@pytest.mark.parametrize("warm", [False, True])
def test_evaluations_are_spent_but_never_exceeded(options, warm):
    for budget in (1, 2, 7, 101, 333):
        start = valid_duties() if warm else None
        result = example("bus_duties").solve(evaluations=budget, seed=1, start=start, **options)
        assert (result.evaluations, result.stopped_by) == (budget, "evaluations")
        assert all(each.evaluations <= budget for each in result.history)


@pytest.mark.parametrize("strategy", ["evolve", "paper", "exact"])
def test_a_target_ends_a_maximizing_search(strategy):
    problem, data = compiled(KNAPSACK), cargo(2, 16)
    target = problem.solve(data, strategy="greedy").objective[0] + 1
    result = problem.solve(data, strategy=strategy, target=target, seed=1, beta=0.9, time=60)
    assert result.stopped_by == "target"
    assert result.objective[0] >= target


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_clock_ends_a_search(strategy):
    options = {"branches": 3} if strategy == "greedy" else {}
    result = example("tsp").solve(cities(1, 40), strategy=strategy, time=0.2, **options)
    assert (result.status, result.stopped_by) == ("feasible", "time")
    objectives = [each.objective for each in result.history]
    assert objectives == sorted(objectives, reverse=True)
    assert objectives[-1] == result.objective


@pytest.mark.parametrize("threads", [1, 3])
def test_a_timed_run_is_repeated_by_its_evaluations_and_pace(threads):
    timed = example("bus_duties").solve(time=0.4, threads=threads)
    settings = timed.settings
    again = example("bus_duties").solve(
        seed=timed.seed, evaluations=timed.evaluations, population=settings.population, pace=settings.pace
    )
    assert essence(again) == essence(timed)


def test_a_timed_run_of_the_papers_ga_is_repeated_by_its_evaluations():
    timed = example("tsp").solve(cities(1, 40), strategy="paper", time=0.2)
    again = example("tsp").solve(
        cities(1, 40), strategy="paper", seed=timed.seed, evaluations=timed.evaluations
    )
    assert essence(again) == essence(timed)


@pytest.mark.parametrize("limit", [{"evaluations": 9000}, {"evaluations": 900_000, "target": 99}], ids=str)
def test_islands_give_one_answer_whatever_the_threads(limit):
    one, *others = (example("bus_duties").solve(islands=3, seed=4, threads=t, **limit) for t in (1, 2, 6))
    assert [essence(each) for each in others] == [essence(one)] * 2
