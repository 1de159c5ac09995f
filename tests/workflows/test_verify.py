import copy

import pytest

import heurdsl
from tests.api.support import TIMETABLE, compiled, example, trips, valid_duties, write_trips
from tests.checkers import check_bus

NAMES = """problem names
input jobs: table {id: text, due: time}
state order: list[jobs] = []
state sum_of = 0
alphabet put(job in jobs, late in [false, true]) as (job.due, late) {
    feasible new: job not in order
    heuristic -int(job) - int(late)
    apply { order.append(job); sum_of += step * int(job) }
}
complete when step == len(jobs)
minimize sum_of
output order = [{job: job} for job in order]
"""


def verify(edit=lambda decisions: None, **options):
    decisions = copy.deepcopy(valid_duties().decisions)
    edit(decisions)
    return example("bus_duties").verify(solution=decisions, **options)


def test_a_result_is_valid_as_an_object_a_file_a_dict_or_its_decisions(tmp_path):
    result = valid_duties()
    result.save(tmp_path / "result.json")
    for solution in (result, tmp_path / "result.json", result.model_dump(), result.decisions):
        verdict = example("bus_duties").verify(solution=solution)
        assert (verdict.valid, verdict.warnings) == (True, [])
        assert verdict.objective == check_bus(TIMETABLE, result.output["duties"])


def test_decisions_follow_ids_not_the_order_of_rows_or_lines(tmp_path):
    verdict = verify(list.reverse, data=write_trips(tmp_path / "back.csv", trips()[::-1]))
    assert (verdict.valid, verdict.objective) == (True, valid_duties().objective)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (
            lambda d: d[1].update(symbol="extend", key="B01"),
            "(trips D01), `extend(B01)` breaks turnaround: -17 >= 2",
        ),
        (lambda d: d[1].update(symbol="extend", key="C01"), "`extend(C01)` is not on offer"),
        (lambda d: d[1].update(symbol="extend", key="nope"), "`trips` has no row nope"),
        (lambda d: d[1].update(symbol="extend"), "should have 1 part(s), not 0"),
        (lambda d: d[1].update(symbol="opne"), "did you mean `open`?"),
        (lambda d: d[1].update(symbol=["open"]), "no alphabet"),
        (lambda d: d[1].clear(), "Decision 1"),
        (lambda d: d.pop(1), "no decision for step 1 (trips D01)"),
        (lambda d: d.append(d[0]), "1 more decision(s) remain, such as `open` in phase B01"),
        (list.clear, "no decision for step 0"),
    ],
)
def test_an_edit_that_breaks_it_is_named(edit, words):
    verdict = verify(edit)
    assert (verdict.valid, verdict.objective) == (False, [])
    assert words in verdict.message


def test_a_complete_edit_that_misses_a_require_keeps_its_objective():
    verdict = verify(lambda d: d.append({"phase": d.pop()["phase"], "symbol": "open"}))
    assert (verdict.valid, verdict.objective[0]) == (False, valid_duties().objective[0] + 1)
    assert verdict.breaches[-1].rows == [f"trips {valid_duties().decisions[-1]['phase']}"]


def test_params_try_a_new_rule_and_the_stored_ones_hold_otherwise():
    assert verify(params={"max_day": "7h"}).breaches[0].rule == "long_day"
    lax = example("bus_duties").solve(strategy="greedy", params={"min_day": "1h"})
    assert example("bus_duties").verify(solution=lax, params={"paperwork": 25}).valid
    assert not example("bus_duties").verify(solution=lax, params={"min_day": 390}).valid


def test_an_edited_output_is_not_taken_for_verified():
    content = valid_duties().model_dump()
    content["output"]["duties"][0]["duty"] = 2
    assert (
        "`output` is not what its decisions give"
        in example("bus_duties").verify(solution=content).warnings[0]
    )


def test_without_data_that_of_the_result_is_used(tmp_path):
    result = example("bus_duties").solve(write_trips(tmp_path / "few.csv", trips()[:5]), strategy="greedy")
    verdict = example("bus_duties").verify(solution=result)
    assert verdict.objective == result.attempt.objective
    assert example("bus_duties").explain(solution=result).steps == 5
    (tmp_path / "few.csv").unlink()
    with pytest.raises(heurdsl.DataError, match=r"few\.csv(.|\n)*the solution names this data"):
        example("bus_duties").verify(solution=result)


def test_symbols_of_one_name_are_told_apart(tmp_path):
    problem, data = compiled(NAMES), {"jobs": [{"id": name, "due": "25:10"} for name in "abc"]}
    result = problem.solve(data, strategy="greedy", out=tmp_path / "result.json")
    assert [decision["key"] for decision in result.decisions] == [["25:10", True]] * 3
    verdict = problem.verify(data, solution=tmp_path / "result.json")
    assert (verdict.valid, verdict.objective, verdict.warnings) == (True, result.objective, [])
    warm = problem.solve(data, strategy="greedy", start=result)
    assert (warm.start.valid, warm.start.kept) == (True, 3)


@pytest.mark.parametrize(
    "text", ["{", "[]", '{"decisions": 5}', '{"format": 2}', '{"format": "x"}', "\udcff"]
)
def test_a_file_that_is_no_result_is_refused_by_name(text, tmp_path):
    (tmp_path / "odd.json").write_text(text, errors="surrogateescape")
    with pytest.raises(heurdsl.FileError, match=r"odd\.json"):
        example("bus_duties").verify(solution=tmp_path / "odd.json")


def test_a_filter_that_excludes_a_decision_is_named():
    problem = heurdsl.compile("alphabet take(x in range(9) if x < 4) once {}\ncomplete when step == 1")
    verdict = problem.verify(solution=[{"symbol": "take", "key": 7}])
    assert (
        verdict.message
        == "At step 0, `take(7)` is not on offer: it is left out by `if x < 4`: 7 < 4 is false."
    )
