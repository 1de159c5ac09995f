from itertools import pairwise

import pytest

from tests.api.support import STRATEGIES, example, example_names, trips, valid_duties, write_trips
from tests.checkers import check_bus


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("evaluations", [1, 300])
def test_it_is_never_worse_than_a_valid_start(strategy, evaluations):
    start = valid_duties()
    result = example("bus_duties").solve(start=start, strategy=strategy, evaluations=evaluations, seed=2)
    assert result.status == "feasible"
    assert result.objective <= start.objective
    assert (result.start.valid, result.start.kept, result.start.decisions) == (True, 62, 62)
    assert result.genes > 0


@pytest.mark.parametrize("name", example_names())
def test_every_examples_answer_is_kept_whole(name):
    first = example(name).solve(evaluations=3000, seed=1)
    found = first.attempt or first
    again = example(name).solve(start=first, strategy="greedy")
    assert again.start.kept == len(found.decisions)
    assert (again.status != "unknown", (again.attempt or again).objective) == (
        not first.attempt,
        found.objective,
    )
    assert example(name).verify(solution=first).objective == found.objective


def test_a_start_found_with_another_rule_is_kept():
    first = example("tsp").solve(evaluations=2000, seed=1)
    again = example("tsp").solve(start=first, strategy="greedy", heuristic="nearest")
    assert (again.objective, again.start.valid) == (first.objective, True)


def retimed(rows):
    """A trip moves onto the one before it in its duty."""
    duties = valid_duties().output["duties"]
    before, trip = next((a, b) for a, b in pairwise(duties[30:]) if a["duty"] == b["duty"])
    clash = next(row for row in rows if str(row["id"]) == str(before["trip"]))
    return [clash | {"id": row["id"]} if str(row["id"]) == str(trip["trip"]) else row for row in rows]


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: [*rows, {"id": "new", "start": "12:00", "end": "12:40"}],
        lambda rows: rows[:30] + rows[31:],
        retimed,
    ],
    ids=["added", "removed", "retimed"],
)
def test_a_changed_timetable_keeps_most_decisions(change, tmp_path):
    path = write_trips(tmp_path / "changed.csv", change(trips()))
    result = example("bus_duties").solve(path, start=valid_duties(), target=99, evaluations=2_000_000, seed=1)
    assert check_bus(path, result.output["duties"]) == result.objective
    assert not result.start.valid
    assert result.start.kept >= 50
    assert result.start.in_answer == sum(each in valid_duties().decisions for each in result.decisions)


@pytest.mark.parametrize("start", [valid_duties, list])
def test_a_start_that_has_nothing_to_offer_does_no_harm(start):
    result = example("tsp").solve(start=start(), evaluations=50, seed=1)
    assert (result.start.kept, result.start.valid) == (0, False)
    assert result.objective <= result.rule_alone.objective
