"""What a spec means where Python has no say."""

import inspect
import re

import pytest

import heurdsl
from heurdsl import language
from heurdsl.model.faults import MATH
from heurdsl.model.tree import Opcode
from heurdsl.reference import evaluator, numbers
from tests.native.harness import IDLE, results


def solved(text, data=None, **options):
    return heurdsl.compile(text).solve(data, **{"strategy": "exact"} | options)


def test_literals_and_built_ins():
    expected = {
        "6h30min + 90min": 480,
        "2d": 2880,
        "1d6h + 1d5min": 3245,
        "25:10 - 06:00": 1150,
        "list(range(20))[10:12]": [10, 11],
        "1_000 + 1e3": 2000.0,
        "argmin(abs(x) for x in [3, -1, 1])": -1,
        "argmax([4, 9, 9])": 1,
        "argmax(a * b for a in range(3) for b in range(2))": [2, 1],
        "argsort(-x % 3 for x in range(5))": [0, 3, 2, 1, 4],
        "round(2.5) + round(0.125, 2)": 2.12,
        "list({3, 1, 2})": [1, 2, 3],
        "Bin(load=2)": [[], 2],
        "factorial(5)": 120,
    }
    declarations = """record Bin {items: list[int] = [], load: int}
        fn factorial(n) -> int = n * factorial(n - 1) if n else 1"""
    assert results(declarations, list(expected)) == list(expected.values())


def test_names_in_any_script():
    names = ["仕業", "смена", "पाली", "กะงาน", "شیفت\u200cها", "state", "data"]
    assert results("\n".join(f"let {name} = {i}" for i, name in enumerate(names)), names) == [*range(7)]
    assert results("let dure\u0301e = 1\nlet か\u3099 = 2", ["dur\u00e9e + が"]) == [3]


def test_a_spec_may_redefine_a_built_in():
    assert results("fn len(x) = 7\nfn find(x) -> int = 0", ["len([1])", "[5, 6].index(6)"]) == [7, 1]


def test_without_complete_when_a_solution_ends_when_nothing_is_on_offer():
    assert solved("alphabet a(i in range(3) if i < 2) once {}\nminimize step").objective == [2]
    barred = solved("alphabet a(i in range(3)) once { feasible small: i < 2 }\nminimize step")
    assert barred.status == "infeasible"
    assert "breaks small" in barred.message


def test_a_dead_end_among_symbols_named_by_text_is_explained():
    text = 'alphabet a(w in ["x", "y"]) as (w, 1) once { feasible only_x: w == "x" }\nminimize 0'
    assert [breach.symbol for breach in solved(text).breaches] == ["a(y, 1)"]


def test_a_breach_can_be_explained_through_another_name_for_a_matrix():
    text = "input m: int[2, 2]\nlet d = m\nrequire d[0, 1] < 2\n" + IDLE
    assert solved(text, {"m": [[0, 5], [5, 0]]}).breaches[0].message == "5 < 2 is false"


def test_feasible_stops_at_its_first_failure():
    text = "let xs = [1, 0]\nalphabet a once { feasible all(xs[i] > 0 for i in range(3)) }\nminimize 0"
    assert solved(text).status == "infeasible"


def test_a_let_of_an_alphabet_waits_for_the_rules_that_guard_it():
    text = """alphabet a(i in range(3)) { let share = 6 // i; feasible i > 0; heuristic share }
        complete when step == 1"""
    assert solved(text, strategy="greedy").decisions == [{"symbol": "a", "key": 2}]


@pytest.mark.parametrize(("heuristic", "kept"), [("plain", ["total"]), ("counted", ["total", "counts"])])
def test_state_that_only_another_heuristic_reads_is_dropped(heuristic, kept):
    text = """state total = 0; state counts: int[3] = 0
        alphabet a(i in range(3)) {
            heuristic plain: i; heuristic counted: counts[i]
            apply { for k in range(i) { counts[k] += 1; total += 1 } }
        }
        complete when step == 2; minimize total"""
    model = language.specialise(language.check(text, "test.heur"), heuristic)
    assert [let.variable.name for let in model.states] == kept


def test_the_reference_has_a_meaning_for_every_operation():
    written = inspect.getsource(evaluator) + inspect.getsource(numbers)
    named = {Opcode[name] for name in re.findall(r"Opcode\.(\w+)", written)}
    assert named | set(MATH) == set(Opcode)
