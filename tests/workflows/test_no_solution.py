import json

import pytest

from tests.api.support import EXAMPLES, STRATEGIES, compiled, example, launch, trips, write_trips

LONG = {"id": "X55", "start": "15:00", "end": "20:30"}
SEATS = """problem seats
state used = 0
alphabet sit(k in range(1, 3)) {
    feasible room: used + k <= 5
    heuristic k
    apply { used += k }
}
complete when step == 6
minimize used
"""


def test_a_trip_too_long_for_anyone_ends_in_exit_1_with_its_id_and_rule(tmp_path):
    path = write_trips(tmp_path / "long.csv", [*trips(), LONG])
    with launch("solve", EXAMPLES / "bus_duties.heur", path, "--time", 600, "--json") as process:
        result = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, result["status"], result["stopped_by"]) == (1, "unknown", "finished")
    assert "(trips X55)" in result["message"]
    assert "`open` breaks rest: 330 <= 240 is false" in result["message"]
    assert "gave up" in result["warnings"][0]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_shows_the_dead_end(strategy, tmp_path):
    path = write_trips(tmp_path / "long.csv", [*trips(), LONG])
    result = example("bus_duties").solve(path, strategy=strategy, evaluations=9000, seed=1)
    first = result.breaches[0]
    assert (first.symbol, first.rule, first.by, first.rows) == ("open", "rest", 90, ["trips X55"])
    assert (result.status, result.objective, result.output, result.decisions) == ("unknown", [], {}, [])
    assert (result.attempt.valid, result.attempt.complete) == (False, False)
    assert len(result.attempt.output["duties"]) == len(result.attempt.decisions) == first.step
    assert result.evaluations == (1 if strategy == "greedy" else 9000)


def test_a_dead_end_that_decisions_cause_gets_all_the_time():
    result = compiled(SEATS).solve(time=0.3, strategy="paper")
    assert (result.status, result.stopped_by, result.warnings) == ("unknown", "time", [])
    assert [each.message for each in result.breaches] == ["6 <= 5 is false", "7 <= 5 is false"]


def test_a_missed_require_names_rows_and_amounts(tmp_path):
    rows = [{"id": "a", "start": "06:00", "end": "07:00"}, {"id": "b", "start": "07:10", "end": "08:00"}]
    result = example("bus_duties").solve(write_trips(tmp_path / "two.csv", rows), strategy="exact")
    assert (result.status, result.message) == ("infeasible", "Rule `short_day` is missed by 245 in all.")
    [breach] = result.breaches
    assert (breach.message, breach.by, breach.rows) == ("145 >= 390 is false", 245, ["trips a", "trips b"])
    assert (result.attempt.complete, result.attempt.objective) == (True, [1, 10])


def test_a_total_says_when_it_is_not_of_every_breach():
    spec = SEATS.replace("== 6", "== 1") + "require small: i < 0 for i in range(300)"
    assert "in its first 200 breaches" in compiled(spec).solve(strategy="greedy").message


def test_an_output_that_fails_on_an_attempt_hides_nothing():
    result = compiled(SEATS + "output o = [{x: 1 // (used - 5)}]").solve(strategy="greedy")
    assert (result.breaches[0].rule, result.attempt.output) == ("room", {})


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_no_rows_and_one_row(strategy, tmp_path):
    problem = example("bus_duties")
    none = problem.solve(write_trips(tmp_path / "none.csv", []), strategy=strategy)
    assert (none.status, none.objective, none.output) == ("optimal", [0, 0], {"duties": []})
    path = write_trips(tmp_path / "one.csv", trips()[:1])
    short = problem.solve(path, strategy=strategy)
    assert (short.status, short.breaches[0].rows) == ("infeasible", [f"trips {trips()[0]['id']}"])
    one = problem.solve(path, strategy=strategy, params={"min_day": 0})
    assert (one.status, one.objective) == ("optimal", [1, 0])
    assert example("tsp").solve({"dist": [[0]]}, strategy=strategy).objective == [0]
