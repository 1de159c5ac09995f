import pytest

import heurdsl
from heurdsl.report.explanation import show_explanation
from heurdsl.report.screen import Screen
from tests.api.support import BOTH_BOUNDS, KNAPSACK, cargo, cities, compiled, example, valid_duties

# A last place must be filled, so a cheap start can be ruled out by the bounds alone.
PICKS = """problem picks
state cost = 0
phase step
alphabet pick(k in range(6)) {
    heuristic k
    apply { cost += (7 * k + 3 * step) % 6 * (4 if k < 2 else 1) }
}
complete when step == 8
minimize cost
bounds {
    lower cost
    upper cost + 2 * (8 - step)
}
"""


@pytest.mark.parametrize(
    ("problem", "data", "options"),
    [
        (lambda: example("tsp"), cities(1, 20), {"heuristic": "cheapest", "width": 4, "beta": 0.7}),
        (lambda: example("bus_duties"), None, {"width": 3, "params": {"min_day": 0}}),
        (lambda: compiled(KNAPSACK + BOTH_BOUNDS), cargo(1, 20), {"beta": 0.9}),
        (lambda: compiled(PICKS), None, {"width": 2, "beta": 0.9}),
    ],
)
def test_under_the_papers_ga_the_smallest_q_is_taken(problem, data, options, tmp_path):
    path = tmp_path / "result.json"
    result = problem().solve(data, strategy="paper", generations=3, seed=1, out=path, **options)
    overruled = {each.step: each.rank for each in problem().explain(data, solution=path).overruled}
    assert overruled
    for step in range(len(result.decisions)):
        candidates = problem().explain(data, solution=path, step=step).candidates
        weighed = [each for each in candidates if each.q is not None]
        chosen = min(weighed, key=lambda each: each.q)
        assert chosen.taken
        assert chosen.rank == overruled.get(step, 1)
        assert len(weighed) <= result.settings.width


def test_the_rule_alone_is_never_overruled():
    result = example("tsp").solve(strategy="greedy", heuristic="nearest")
    explanation = example("tsp").explain(solution=result)
    assert (explanation.heuristic, explanation.overruled) == ("nearest", [])
    assert example("tsp").explain(solution=result, heuristic="farthest").overruled


def test_a_step_shows_each_candidate_or_what_barred_it():
    problem, result = example("bus_duties"), valid_duties()
    at = problem.explain(solution=result).overruled[-1]
    candidates = problem.explain(solution=result, step=at.step).candidates
    ranked = [each for each in candidates if not each.barred]
    assert [each.rank for each in ranked] == list(range(1, at.candidates + 1))
    assert [(each.symbol, each.h) for each in ranked if each.taken] == [(at.symbol, at.h)]
    assert (ranked[0].symbol, ranked[0].h) == (at.rule_symbol, at.rule_h)
    opened = sum(decision["symbol"] == "open" for decision in result.decisions[: at.step])
    assert len(candidates) == opened + 1


def test_the_dead_end_of_an_attempt_can_be_looked_at():
    result = example("bus_duties").solve(strategy="greedy", params={"max_stint": 60})
    step = len(result.attempt.decisions)
    candidates = example("bus_duties").explain(solution=result, step=step).candidates
    assert all(each.barred for each in candidates)
    assert candidates[-1].barred.message.endswith("<= 60 is false")


def test_a_step_or_a_solution_that_does_not_fit_is_named():
    with pytest.raises(heurdsl.OptionError, match="no step 99: the solution has steps 0 to 61"):
        example("bus_duties").explain(solution=valid_duties(), step=99)
    with pytest.raises(heurdsl.FileError, match=r"does not fit this spec.*no alphabet `open`"):
        example("tsp").explain(solution=valid_duties())


ORDER = """input jobs: table {{id: text, length: int, weight: int}}
alphabet run(job in jobs) once {{ heuristic {h} }}
complete when step == len(jobs)
"""
JOBS = {
    "jobs": [
        {"id": name, "length": length, "weight": weight}
        for name, length, weight in zip("abcdef", (1, 2, 2, 3, 4, 5), (1, 5, 7, 6, 9, 4), strict=True)
    ]
}


def explained(order, h="job.length", **options):
    decisions = [{"symbol": "run", "key": name} for name in order]
    return compiled(ORDER.format(h=h)).explain(JOBS, solution={"decisions": decisions}, **options)


def test_a_tie_is_no_overruling():
    explanation = explained("acbdef")
    assert (explanation.overruled, explanation.ties, explanation.forced) == ([], 1, 1)
    first = explained("acbdef", step=1).candidates[0]
    assert (first.symbol, first.rank, first.taken) == ("run(c)", 1, True)


def test_a_tie_needs_every_part_of_a_tuple():
    assert explained("acbdef", "job.length, job.weight > 4").ties == 1
    explanation = explained("acbdef", "job.length, job.weight")
    assert (explanation.ties, [(each.step, each.rank) for each in explanation.overruled]) == (0, [(1, 2)])


def test_a_postponed_symbol_is_one_row():
    explanation = explained("bcdafe")
    assert [each.step for each in explanation.overruled] == [0, 1, 2, 4]
    rows = [(each.symbol, each.steps, each.taken_at) for each in explanation.postponed]
    assert rows == [("run(a)", [0, 1, 2], 3), ("run(e)", [4], 5)]


def test_a_symbol_that_is_used_again_and_again_is_put_off_anew_in_each_phase():
    spec = "phase step\nalphabet stay { heuristic step % 3 == 2 }\nalphabet go { heuristic 0.5 }\n"
    symbols = ["stay", "go", "go", "go", "go", "go", "stay"]
    decisions = [{"symbol": symbol, "phase": step} for step, symbol in enumerate(symbols)]
    explanation = compiled(spec + "complete when step == 7").explain(solution={"decisions": decisions})
    assert [(each.steps, each.taken_at) for each in explanation.postponed] == [([1], 6), ([3, 4], 6)]
    assert [dict(each) for each in explanation.switches] == [
        {"rule_alphabet": "stay", "alphabet": "go", "steps": 3}
    ]


def test_the_symbols_taken_are_compared_with_the_rules_choices():
    found = [(c.term, c.larger, c.smaller, c.equal, c.median) for c in explained("bcdafe").contrasts]
    assert found == [("job.length", 4, 0, 0, 1), ("job.weight", 3, 1, 0, 4.5)]


def test_the_summary_comes_first():
    screen = Screen()
    show_explanation(screen, explained("bcdafe"))
    lines = screen.text().splitlines()
    assert lines[0] == "The answer follows the rule at 2 of 6 steps (33%)."
    [row] = [line for line in lines if "run(a)" in line]
    assert "run(b), run(c) and 1 more" in row and "3 times" in row
